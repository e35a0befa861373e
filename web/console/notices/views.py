"""The publisher's list, editor and page of one notice."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from core import approvals
from core.models import Approval, User
from core.roles import READERS, STAFF, Role
from funds.models import Notice
from funds.notices.editing import discard, edit_notice, write_notice
from funds.notices.review import recall, reviews_of, send_for_review
from web.access import allow, user_of
from web.console.notices.forms import LONGEST_TEXT, TEXT_FIELDS, ConsoleFilter, EditForm, NewForm, StepForm, TextForm
from web.errors import refusals_on
from web.exports import export, wants_export
from web.paging import paginate
from web.public.announcements.forms import LONG_FIELDS
from web.public.announcements.views import relatives_of, send_file
from web.templatetags.figures import moment

NOTICES_A_PAGE = 50


def _notices_for(user: User) -> QuerySet[Notice]:
    """A custodian's user sees, of their own funds, what is published and the reports that they review."""
    notices = Notice.objects.select_related("fund")
    if user.has_role(Role.PUBLISHER, *READERS):
        return notices
    return notices.filter(Q(kind__in=Notice.PERIODIC) | Q(state=Notice.State.PUBLISHED), fund__custodian=user.custodian)


@allow(*STAFF)
@require_safe
def notices(request: HttpRequest) -> HttpResponseBase:
    filters = ConsoleFilter(request.GET)
    found = filters.apply(_notices_for(user_of(request))).defer(*LONG_FIELDS)
    if wants_export(request):
        columns = [_("Number"), _("Fund"), _("Kind of notice"), _("Chinese title"), _("State")]
        columns += [_("Publish at"), _("Time of publication"), _("Document version"), _("Corrects")]
        return export(request, "notices", columns, map(_exported, found.order_by("id").iterator()))
    page = paginate(request, found, ("-id",), size=NOTICES_A_PAGE)
    return render(request, "console/notices/list.html", {"filters": filters, "page": page})


@allow(*STAFF)
def detail(request: HttpRequest, notice_id: int) -> HttpResponse:
    user = user_of(request)
    notice = get_object_or_404(_notices_for(user), pk=notice_id)
    form = StepForm(request.POST if request.method == "POST" else None, initial={"publish_at": notice.publish_at})
    if form.is_bound and not user.has_role(Role.PUBLISHER):
        raise PermissionDenied
    if form.is_valid():
        with refusals_on(form):
            return _take_step(request, notice, **form.cleaned_data)
    reviews = [
        (
            review,
            _(approvals.known_kinds()[review.kind].title),
            approvals.may_see(user, review),
            review.state == Approval.State.WAITING and not approvals.why_not_decide(review, user),
        )
        for review in reviews_of(notice.pk).select_related("proposed_by", "closed_by").order_by("-id")
    ]
    context = {"notice": notice, "form": form, "reviews": reviews, **relatives_of(notice)}
    return render(request, "console/notices/notice.html", context)


@allow(*STAFF)
@require_safe
def attachment(request: HttpRequest, notice_id: int, file_id: int) -> HttpResponse:
    return send_file(get_object_or_404(_notices_for(user_of(request)), pk=notice_id), file_id)


@allow(Role.PUBLISHER)
def new(request: HttpRequest) -> HttpResponse:
    initial = {name: request.GET[name] for name in ("fund", "kind", "event", "title") if request.GET.get(name)}
    started = "event" in initial and Notice.objects.filter(event=initial["event"]).first()
    if started and request.method != "POST":
        return redirect("console:notice", started.pk)
    return _start(request, initial)


@allow(Role.PUBLISHER)
def correct(request: HttpRequest, notice_id: int) -> HttpResponse:
    old = get_object_or_404(Notice.objects.published(), pk=notice_id)
    return _start(request, {"fund": old.fund_id, "kind": old.kind, "title": f"关于《{old.title}》的更正公告"}, old)


@allow(Role.PUBLISHER)
def edit(request: HttpRequest, notice_id: int) -> HttpResponse:
    notice = get_object_or_404(Notice, pk=notice_id)
    if notice.state == Notice.State.PUBLISHED and request.method != "POST":
        messages.warning(request, _("A published notice never changes. Write a correction."))
        return redirect("console:notice", notice.pk)
    form = EditForm(notice, *_posted(request))
    if form.is_valid():
        with refusals_on(form):
            edit_notice(notice.pk, by=user_of(request), **form.cleaned_data)
            return redirect("console:notice", notice.pk)
    return _editor(request, form, notice=notice)


@allow(Role.PUBLISHER)
@require_POST
def preview(request: HttpRequest) -> HttpResponse:
    text = {name: request.POST.get(name, "")[:LONGEST_TEXT] for name in TEXT_FIELDS}
    return render(request, "console/notices/preview.html", {"text": text})


def _start(request: HttpRequest, initial: dict[str, str], corrects: Notice | None = None) -> HttpResponse:
    form = NewForm(*_posted(request), initial=initial)
    if corrects or "event" in initial:
        form.fix_subject()
    if form.is_valid():
        with refusals_on(form):
            notice = write_notice(by=user_of(request), corrects=corrects, **form.cleaned_data)
            return redirect("console:notice", notice.pk)
    return _editor(request, form, corrects=corrects)


def _posted(request: HttpRequest) -> tuple[Any, Any]:
    return (request.POST, request.FILES) if request.method == "POST" else (None, None)


def _editor(request: HttpRequest, form: TextForm, **context: Notice | None) -> HttpResponse:
    text = {name: form[name].value() or "" for name in TEXT_FIELDS}
    return render(request, "console/notices/editor.html", {"form": form, "text": text, **context})


def _take_step(request: HttpRequest, notice: Notice, step: str, revision: int, publish_at: Any) -> HttpResponse:
    user = user_of(request)
    if step == "discard":
        discard(notice.pk, revision, user)
        messages.success(request, _("The draft was discarded."))
        return redirect("console:notices")
    if step == "send":
        send_for_review(notice.pk, revision, user, publish_at)
    else:
        recall(notice.pk, revision, user)
    return redirect("console:notice", notice.pk)


def _exported(notice: Notice) -> tuple[Any, ...]:
    times = (at and moment(at) for at in (notice.publish_at, notice.published_at))
    names = (notice.fund_id, notice.get_kind_display(), notice.title, notice.get_state_display())
    return (notice.pk, *names, *times, notice.version, notice.corrects_id)
