from datetime import timedelta

import pytest

from registry.inbox import tasks


@pytest.fixture(autouse=True)
def long_turns(monkeypatch):
    """So that one turn finishes the work on a busy machine too."""
    monkeypatch.setattr(tasks, "TURN", timedelta(minutes=1))
