"""Open the demo's register, and play its history through real runs."""

from datetime import datetime
from importlib.resources import files

from django.db import transaction

from core import clock
from core.db import execute
from core.models import DemoClock, User
from core.roles import Role
from custody import verification
from funds.calendar import CLOSE
from funds.models import Fund
from funds.operations import load_calendar, load_terms
from mingce.demo import (
    BUSINESS_DATE,
    FIRST_DAY,
    SIGN_INS,
    fees,
    file_history,
    instructions,
    keys,
    messages,
    nav_desk,
    nav_history,
    notices,
    payouts,
    people,
    portfolios,
    rare,
    settlement,
    staff_history,
)
from mingce.demo.advancing import open_day
from mingce.demo.figures import supply_figures
from mingce.demo.scenes import play
from registry.accounts import open_accounts
from registry.changes.collection import ChangeCollectionAccount
from registry.clearing import clear_day
from registry.disclosure.closes import record_closes
from registry.exchange.dispatching import send_owed
from registry.locks import lock_register
from registry.models import Distributor
from registry.opening import load_opening_lots
from registry.registrar import open_register
from registry.statements.issuing import issue_statements, periods_due
from registry.suitability import assess

CUSTODIANS_FUND = "015008"


@transaction.atomic
def load() -> None:
    if DemoClock.objects.exists():
        return
    lock_register()
    _open_register()
    calendar = load_calendar()
    supply_figures(calendar.before(FIRST_DAY), calendar)
    for day in calendar.working_days(FIRST_DAY, calendar.before(BUSINESS_DATE)):
        play(datetime.combine(day, CLOSE, clock.BEIJING), calendar)
        supply_figures(day, calendar)
        clear_day(day)
        record_closes()
    open_day(BUSINESS_DATE, calendar)
    send_owed(people.BANK)
    _add_users()
    keys.play()
    staff_history.play()
    file_history.play()
    portfolios.play(CUSTODIANS_FUND, BUSINESS_DATE)
    notices.play(CUSTODIANS_FUND)
    nav_desk.play(CUSTODIANS_FUND)
    nav_history.play()
    settlement.play(BUSINESS_DATE)
    fees.play(CUSTODIANS_FUND, BUSINESS_DATE)
    notices.meet_duties(BUSINESS_DATE)
    for period in periods_due():
        issue_statements([people.INVESTOR], period, calendar.after(period.last))
    payouts.play(BUSINESS_DATE)
    instructions.play(CUSTODIANS_FUND, BUSINESS_DATE)
    rare.play(BUSINESS_DATE)
    # The first pages should not wait for autovacuum to notice the new rows.
    execute("ANALYZE")
    messages.play(BUSINESS_DATE)
    verification.record(verification.prove())


def _open_register() -> None:
    open_register("模拟基金注册登记中心", FIRST_DAY)
    ChangeCollectionAccount("模拟基金直销专户", "模拟银行", "0000000000000000").apply()
    for terms in sorted((files("mingce.demo") / "funds").iterdir(), key=lambda file: file.name):
        load_terms(terms.read_bytes(), terms.name)
    Distributor.objects.bulk_create(Distributor(code, name) for code, name in people.DISTRIBUTORS.items())
    open_accounts(people.accounts())
    assess(None, people.INVESTOR, people.INVESTORS_ANSWERS, FIRST_DAY)
    load_opening_lots(people.opening_lots(load_calendar()))


def _add_users() -> None:
    bank = Fund.objects.get(code=CUSTODIANS_FUND).custodian
    for role, username, password in SIGN_INS:
        User.objects.create_user(
            username,
            password=password,
            roles=[role],
            account=people.INVESTOR if role == Role.INVESTOR else "",
            custodian=bank if role == Role.CUSTODIAN else "",
        )
