"""The notice of an error that is large enough to be announced."""

from django.utils.translation import gettext as _

from registry.disclosure import wording
from registry.models import Correction
from registry.rare.corrections.size import as_percent, error_of, written


def error_notice(correction: Correction) -> wording.Text:
    facts: list[wording.Fact] = [
        (
            f"{each.share_class} ({each.share_class_id}) {each.day}",
            _("published as %(before)s, corrected to %(after)s")
            % {"before": written(each.before), "after": written(each.after)},
        )
        for each in correction.figures.select_related("share_class__fund")
    ]
    facts += [
        (_("Size of the error"), as_percent(error_of(correction))),
        (_("What went wrong"), " ".join(correction.cause.split())),
        (_("Corrected in the register on"), correction.posted_on),
    ]
    if correction.is_of_incomes:
        lead = _("The daily incomes below were wrong. Holders' shares and cash are being put right.")
    else:
        lead = _("The NAVs below were wrong. Holders' shares and cash are being put right.")
    return wording.notice_of(correction.fund, _("a valuation error and its correction"), lead, facts)
