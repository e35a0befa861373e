"""The inbox, and the choice of e-mail."""

from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.exceptions import BadRequest
from django.db.models import Max
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from core import mail
from core.roles import Role
from registry.inbox import reading
from registry.inbox.kinds import wording_of
from registry.models import Account, Message
from web.access import allow, public, user_of
from web.paging import paginate
from web.portal.common import own_account

PAGE_SIZE = 20


class MailForm(forms.Form):
    wants_mail = forms.BooleanField(label=_("Send my messages by e-mail too"), required=False)
    language = forms.ChoiceField(label=_("Language of the e-mails"), choices=settings.LANGUAGES)


@allow(Role.INVESTOR)
def inbox(request: HttpRequest) -> HttpResponse:
    account = own_account(request)
    choice = reading.mail_choice_of(account.number)
    initial = {"wants_mail": choice.wants_mail, "language": choice.language}
    form = MailForm(request.POST if request.method == "POST" else None, initial=initial)
    if form.is_valid():
        reading.choose_mail(account.number, **form.cleaned_data, by=user_of(request))
        messages.success(request, _("Your e-mail settings are saved."))
        return redirect("portal:messages")
    unread, only_unread = reading.unread(account.number), "unread" in request.GET
    shown = unread if only_unread else account.messages.all()
    page = paginate(request, shown, ["-dated_on", "-id"], size=PAGE_SIZE)
    context = {
        "page": page,
        "rows": [(message, wording_of(message)) for message in page.rows],
        "only_unread": only_unread,
        "last_unread": unread.aggregate(last=Max("pk"))["last"],
        "form": form if mail.is_set_up() else None,
        "has_address": bool(account.email),
    }
    return render(request, "portal/messages/inbox.html", context)


@allow(Role.INVESTOR)
@require_POST
def open_message(request: HttpRequest, message_id: int) -> HttpResponse:
    """A POST, so that a browser that fetches links ahead marks nothing as read."""
    message = get_object_or_404(Message, account=own_account(request), pk=message_id)
    reading.mark_read(message.account_id, message.pk)
    return redirect(wording_of(message).path)


@allow(Role.INVESTOR)
@require_POST
def read_all(request: HttpRequest) -> HttpResponse:
    try:
        through = int(request.POST.get("through", ""))
    except ValueError as error:
        raise BadRequest("The form names no message") from error
    reading.mark_all_read(own_account(request).number, through)
    return redirect("portal:messages")


@public
@never_cache
def stop_mail(request: HttpRequest, token: str) -> HttpResponse:
    """It asks first, since mail scanners open every link."""
    account = reading.account_of_stop_token(token)
    if account is None or not Account.objects.filter(pk=account).exists():
        raise Http404
    choice = reading.mail_choice_of(account)
    if request.method == "POST":
        reading.choose_mail(account, False, choice.language, by=None)
        return redirect(request.path)
    return render(request, "portal/messages/stop.html", {"wants_mail": choice.wants_mail})
