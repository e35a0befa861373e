"""What unlocks when: as a timeline, and as a file for the investor's own calendar."""

from datetime import UTC

import icalendar
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from core import clock
from core.roles import Role
from funds.calendar import ONE_DAY
from registry.holdings import holdings_of
from registry.maturities import Milestone, milestones
from registry.transit import splits_of
from web.access import allow
from web.downloads import saved_as
from web.portal.common import own_account, trade_date_now
from web.templatetags.figures import percent, shares


@allow(Role.INVESTOR)
@require_safe
def maturities(request: HttpRequest) -> HttpResponse:
    account, trade_date, today = own_account(request).number, trade_date_now(), clock.today()
    positions = [each for each in holdings_of(account, trade_date) if not each.share_class.is_side_pocket]
    splits = splits_of(account, positions)
    coming = [
        {"day": each.day, "days_away": (each.day - today).days, "text": _sentence(each), "milestone": each}
        for each in milestones(positions, trade_date)
    ]
    context = {"coming": coming, "positions": [(each, splits[each.id]) for each in positions]}
    return render(request, "portal/holdings/maturities.html", context)


@allow(Role.INVESTOR)
@require_safe
def calendar_file(request: HttpRequest) -> HttpResponse:
    trade_date = trade_date_now()
    calendar = icalendar.Calendar({"prodid": "-//Mingce//Maturities//EN", "version": "2.0"})
    for each in milestones(holdings_of(own_account(request).number, trade_date), trade_date):
        calendar.add_component(_event(request, each))
    headers = saved_as("maturities.ics")
    return HttpResponse(calendar.to_ical(), "text/calendar; charset=utf-8", headers=headers)


def _sentence(milestone: Milestone) -> str:
    figures = {"shares": shares(milestone.shares), "rate": percent(milestone.rate)}
    if milestone.rate is None:
        return _("%(shares)s shares unlock") % figures
    if milestone.rate:
        return _("The redemption fee on %(shares)s shares falls to %(rate)s") % figures
    return _("The redemption fee on %(shares)s shares ends") % figures


def _event(request: HttpRequest, milestone: Milestone) -> icalendar.Event:
    position = milestone.position
    notes = [_("Held through %(distributor)s.") % {"distributor": position.distributor}]
    summary = f"{position.share_class} · {_sentence(milestone)}"
    if milestone.is_provisional:
        summary += f" ({_('Provisional')})"
        notes.append(_("Provisional: that year’s holidays are not known yet."))
    # The same for each download, so that a second import updates the event. It gives no account away.
    key = salted_hmac("maturity", f"{position.id} {milestone.day} {milestone.rate}", algorithm="sha256")
    event = icalendar.Event()
    event.add("uid", key.hexdigest()[:32])
    event.add("dtstamp", clock.wall_time().astimezone(UTC))
    event.add("dtstart", milestone.day)
    event.add("dtend", milestone.day + ONE_DAY)
    event.add("summary", summary)
    event.add("description", "\n".join(notes))
    event.add("status", "TENTATIVE" if milestone.is_provisional else "CONFIRMED")
    event.add("transp", "TRANSPARENT")
    event.add("url", request.build_absolute_uri(reverse("portal:position", args=[position.id])))
    return event
