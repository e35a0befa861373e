"""Where Celery looks for this app's tasks."""

from registry.clearing.tasks import keep_clearing, work_on_run
from registry.disclosure.drafts import keep_disclosing
from registry.plans import keep_plans
from registry.uploads.work import keep_importing, work_on_upload

__all__ = ["keep_clearing", "keep_disclosing", "keep_importing", "keep_plans", "work_on_run", "work_on_upload"]
