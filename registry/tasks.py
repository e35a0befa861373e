"""Where Celery looks for this app's tasks."""

from registry.clearing.tasks import keep_clearing, work_on_run
from registry.contacts import send_alert
from registry.disclosure.drafts import keep_disclosing
from registry.exchange.tasks import keep_exchanging
from registry.inbox.tasks import keep_mailing, keep_telling
from registry.plans import keep_plans
from registry.sign_ins.codes import send_code
from registry.statements.issuing import keep_issuing_statements
from registry.uploads.work import keep_importing, work_on_upload

__all__ = [
    "keep_clearing",
    "keep_disclosing",
    "keep_exchanging",
    "keep_importing",
    "keep_issuing_statements",
    "keep_mailing",
    "keep_plans",
    "keep_telling",
    "send_alert",
    "send_code",
    "work_on_run",
    "work_on_upload",
]
