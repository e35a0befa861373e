"""Investment limits, judged on a day's holdings."""

from custody.limits.evaluating import evaluate
from custody.limits.readings import Action, Reading, State

__all__ = ["Action", "Reading", "State", "evaluate"]
