"""Why a limit can't be decided."""

from typing import NamedTuple

from django.utils.translation import gettext_lazy as _

REASONS = {
    "no_portfolio": _("No holdings have been imported for this day."),
    "incomplete": _("The lines differ from total assets by %(detail)s yuan."),
    "manual": _("Holdings can't decide this; check it by hand against: %(detail)s"),
    "other_funds": _("Full holdings for this day are missing for %(detail)s of the manager's other funds."),
    "top_ten": _("The register has not yet recorded this day's ten largest holders."),
    "shadow": _("No net assets at shadow prices are given for %(detail)s."),
    "no_base": _("What it is measured against is zero."),
    "borrowing": _(
        "The fund owes %(detail)s yuan, and no repo borrowing is stated. Add its row, with 0 if there is none."
    ),
    "sizes_differ": _("The holdings give different sizes for: %(detail)s"),
    "code": _("No security code is given for: %(detail)s"),
    "issuer": _("No issuer is given for: %(detail)s"),
    "quantity": _("No quantity is given for: %(detail)s"),
    "rating": _("No rating is given for: %(detail)s"),
    "issuer_rating": _("No issuer's rating is given for: %(detail)s"),
    "matures_on": _("No maturity date is given for: %(detail)s"),
    "overdue": _("These are still held after their maturity date: %(detail)s"),
    "is_illiquid": _("It is not stated whether these are illiquid: %(detail)s"),
    "is_custodian_bank": _("It is not stated whether the bank is a licensed custodian for: %(detail)s"),
    "issue_size": _("No size of issue is given for: %(detail)s"),
    "tradable_shares": _("No count of tradable shares is given for: %(detail)s"),
    "originator_size": _("No total of the originator's asset-backed securities is given for: %(detail)s"),
    "issuer_net_assets": _("The bank's net assets are not given for: %(detail)s"),
}


class Reason(NamedTuple):
    code: str
    detail: str = ""

    def __str__(self) -> str:
        return str(REASONS[self.code]) % {"detail": self.detail}
