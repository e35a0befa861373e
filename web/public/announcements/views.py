"""Published notices. Every view here starts from `Notice.objects.published()`, whoever is signed in."""

from typing import Any

from django.core.exceptions import BadRequest
from django.db.models import Exists, OuterRef
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.feedgenerator import Atom1Feed, Enclosure
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from funds.models import Attachment, Notice
from funds.notices.text import to_html
from web.access import public
from web.downloads import saved_as
from web.paging import paginate
from web.public.announcements.forms import LONG_FIELDS, NoticeFilter

NOTICES_A_PAGE = 20
NOTICES_IN_FEED = 30
NEWEST_FIRST = ("-published_at", "-id")
PDF = "application/pdf"


@public
@require_safe
def announcements(request: HttpRequest) -> HttpResponse:
    filters, published = NoticeFilter(request.GET), Notice.objects.published()
    later = published.filter(fund=OuterRef("fund"), kind=OuterRef("kind"), version__gt=OuterRef("version"))
    found = filters.apply(published).annotate(
        is_corrected=Exists(published.filter(corrects=OuterRef("pk"))), is_superseded=Exists(later)
    )
    page = paginate(request, found.defer(*LONG_FIELDS), NEWEST_FIRST, size=NOTICES_A_PAGE)
    return render(request, "announcements/list.html", {"filters": filters, "page": page})


@public
@require_safe
def announcement(request: HttpRequest, notice_id: int) -> HttpResponse:
    notice = get_object_or_404(Notice.objects.published().select_related("fund", "corrects"), pk=notice_id)
    return render(request, "announcements/notice.html", {"notice": notice, **relatives_of(notice)})


@public
@require_safe
def attachment(request: HttpRequest, notice_id: int, file_id: int) -> HttpResponse:
    return send_file(get_object_or_404(Notice.objects.published(), pk=notice_id), file_id)


@public
@require_safe
def feed(request: HttpRequest) -> HttpResponse:
    """It takes the list's filters. Entries are in Chinese, the text that governs."""
    filters = NoticeFilter(request.GET)
    if not filters.is_valid():
        raise BadRequest("The feed's filters are not valid")

    def address(route: str, *ids: int) -> str:
        return request.build_absolute_uri(reverse(route, args=ids))

    here = request.build_absolute_uri()
    atom = Atom1Feed(_("Announcements"), address("announcements"), "", "zh-Hans", feed_url=here, feed_guid=here)
    found = filters.apply(Notice.objects.published()).prefetch_related("attachments")
    for notice in found.order_by(*NEWEST_FIRST)[:NOTICES_IN_FEED]:
        link = address("announcement", notice.pk)
        atom.add_item(
            notice.title,
            link,
            to_html(notice.body),
            unique_id=link,
            author_name=notice.fund.manager,
            pubdate=notice.published_at,
            updateddate=notice.published_at,
            categories=(notice.fund_id, notice.kind),
            enclosures=[
                Enclosure(address("announcement-file", notice.pk, file.pk), str(file.size), PDF)
                for file in notice.attachments.all()
            ],
        )
    return HttpResponse(atom.writeString("utf-8"), content_type=atom.content_type)


def relatives_of(notice: Notice) -> dict[str, Any]:
    """Its published corrections and, for a legal document, every version, the latest first."""
    published = Notice.objects.published().defer(*LONG_FIELDS)
    versions = published.filter(fund=notice.fund_id, kind=notice.kind, version__isnull=False).order_by("-version")
    return {
        "corrections": published.filter(corrects=notice).order_by(*NEWEST_FIRST),
        "versions": list(versions) if notice.kind in Notice.LEGAL else [],
    }


def send_file(notice: Notice, file_id: int) -> HttpResponse:
    """As a download, so that nothing in the file can act as a page of this site."""
    file = get_object_or_404(Attachment.objects.defer(None), notice=notice, pk=file_id)
    headers = {
        **saved_as(file.name),
        "Content-Security-Policy": "default-src 'none'; sandbox allow-downloads",
    }
    return HttpResponse(bytes(file.content), content_type=PDF, headers=headers)
