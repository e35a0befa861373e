"""Regular plans: purchases of a set amount on set days, through the direct channel."""

from registry.plans.operations import end_plan, end_plans_of, pause_plan, quote_plan, resume_plan, set_up_plan
from registry.plans.placing import keep_plans, place_instalments
from registry.plans.schedule import LAST_DAY, Due, coming, first_due

__all__ = [
    "LAST_DAY",
    "Due",
    "coming",
    "end_plan",
    "end_plans_of",
    "first_due",
    "keep_plans",
    "pause_plan",
    "place_instalments",
    "quote_plan",
    "resume_plan",
    "set_up_plan",
]
