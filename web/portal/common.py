"""What every page of the portal starts from. The account always comes from the sign-in, never from the request."""

from datetime import date

from django.db.models import Q
from django.http import HttpRequest
from django.utils.translation import gettext as _

from core import clock
from core.problems import Refused
from funds.models import Fund
from funds.operations import load_calendar, terms_on
from funds.terms import FundTerms
from registry.models import Account
from web.access import user_of

RELEASED = Q(posting__run__released_at__isnull=False)


def own_account(request: HttpRequest) -> Account:
    account = Account.objects.filter(number=user_of(request).account).first()
    if account is None:
        raise Refused(_("Your sign-in is not linked to a fund account. Ask the registrar to link it."))
    return account


def trade_date_now() -> date:
    return load_calendar().trade_date(clock.now())


def live_funds(day: date) -> list[FundTerms]:
    ended = Fund.objects.filter(Q(launch=Fund.Launch.FAILED) | Q(last_dealing_on__lt=day))
    codes = set(ended.values_list("code", flat=True))
    return [fund for code, fund in terms_on(day).items() if code not in codes]
