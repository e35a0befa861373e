"""Starting a notice."""

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit
from core.models import User
from core.problems import BadInput, Problem
from funds.models import Fund, Notice
from funds.notices.text import folded, plain_text, tidy


def subject_of(notice: Notice) -> str:
    """How the queue and the audit trail name it."""
    return f"{notice.fund_id} #{notice.pk} {notice.title}"


def wording(title: str, body: str, title_en: str, body_en: str) -> dict[str, str]:
    """A notice's fields of text, as they are stored."""
    title, title_en = (" ".join(tidy(each).split()) for each in (title, title_en))
    body, body_en = tidy(body), tidy(body_en)
    if not title:
        raise BadInput([Problem(_("A notice needs a title."), field="title")])
    if body_en and not title_en:
        raise BadInput([Problem(_("An English text needs an English title."), field="title_en")])
    search_text = folded("\n".join([title, plain_text(body), title_en, plain_text(body_en)]))
    return {"title": title, "body": body, "title_en": title_en, "body_en": body_en, "search_text": search_text}


@transaction.atomic
def draft_notice(
    fund: Fund | str,
    kind: str,
    title: str,
    body: str,
    *,
    event: str = "",
    title_en: str = "",
    body_en: str = "",
    corrects: Notice | None = None,
    by: User | None = None,
) -> Notice:
    """A new draft, for a fund or its code. If `event` has a notice already, that one is returned as it is."""
    code = fund if isinstance(fund, str) else fund.code
    if corrects and not Notice.objects.published().filter(pk=corrects.pk, fund=code, kind=kind).exists():
        raise BadInput([Problem(_("A correction is of a published notice, and has its fund and kind."))])
    fields = {"fund_id": code, "kind": Notice.Kind(kind), "corrects": corrects, "edited_by": by}
    fields |= wording(title, body, title_en, body_en)
    if event:
        notice, is_new = Notice.objects.get_or_create(event=event, defaults=fields)
    else:
        notice, is_new = Notice.objects.create(**fields), True
    if is_new:
        audit.record(by, gettext_noop("Drafted a notice"), subject_of(notice))
    return notice
