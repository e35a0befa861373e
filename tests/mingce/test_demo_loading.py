from datetime import date

import pytest

from core.models import DemoClock
from core.problems import Refused
from funds.models import Fund
from mingce.demo import FIRST_DAY, load_demo
from mingce.demo.scenes import everyday
from registry.models import Posting, Registrar, Run
from registry.registrar import open_register


def test_an_interrupted_load_leaves_nothing(db, monkeypatch):
    def stop_after_the_first_run(day):
        if day.date > FIRST_DAY:
            assert Run.objects.filter(state="posted").exists()
            raise KeyboardInterrupt

    monkeypatch.setattr(everyday, "play", stop_after_the_first_run)
    with pytest.raises(KeyboardInterrupt):
        load_demo()
    assert [model for model in (Registrar, Fund, Posting, DemoClock) if model.objects.exists()] == []


def test_it_is_not_loaded_into_an_open_register(db):
    open_register("登记中心", date(2024, 1, 2))
    with pytest.raises(Refused):
        load_demo()
    assert not Fund.objects.exists()
