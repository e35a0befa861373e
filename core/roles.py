from django.db import models
from django.utils.translation import gettext_lazy as _


class Role(models.TextChoices):
    INVESTOR = "investor", _("Investor")
    OPERATOR = "operator", _("Operator")
    REVIEWER = "reviewer", _("Reviewer")
    PUBLISHER = "publisher", _("Publisher")
    CUSTODIAN = "custodian", _("Custodian")
    AUDITOR = "auditor", _("Auditor")
    ADMIN = "admin", _("Admin")


STAFF = tuple(role for role in Role if role != Role.INVESTOR)
# The registrar's own people, who may read the whole console.
READERS = (Role.OPERATOR, Role.REVIEWER, Role.AUDITOR, Role.ADMIN)
# Those who key in, approve or audit holders' identity and bank numbers, and so may see them whole.
NEED_NUMBERS = (Role.OPERATOR, Role.REVIEWER, Role.AUDITOR)
