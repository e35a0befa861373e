"""07: each class's published figures for the run's trade date, and how it deals on the next."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import lru_cache
from uuid import UUID

from django.db.models import Min

from core.db import fetch
from core.money import ZERO, r2
from funds.calendar import ONE_DAY, days_from
from funds.history import History, PublishedDay, latest_histories
from funds.models import DailyIncome, EditionMark, Fund, Nav, Restriction
from funds.operations import load_calendar, terms_on
from registry.exchange.codec import layout
from registry.exchange.outbound.records import METHOD_CODES, Addressee, Fields, Records, signed
from registry.models import Dispatch, ExchangeFile
from registry.registrar import days_covered, the_registrar
from registry.rules import day as rules

FUND_TYPES = {"equity": "01", "bond": "02", "mixed": "03", "money-market": "04"}
NAVS = ("NAV", "AccumulativeNAV")
SHARES_AFTER_RUN = """
    SELECT share_class_id, sum(shares) FROM (
        SELECT share_class_id, shares FROM registry_classtotal UNION ALL
        SELECT share_class_id, -shares FROM registry_movement JOIN registry_posting p ON p.id = posting_id
        WHERE p.id > %s AND posted_at IS NOT NULL) changes GROUP BY 1"""


def prices(to: Addressee) -> Iterator[Records]:
    run, registrar = to.run, the_registrar()
    shares = dict(fetch(SHARES_AFTER_RUN, [run.pk]))
    # A header has room for a longer code than this field has.
    code_width = layout(to.distributor.file_version, "07")["RegistrarCode"].length
    edition = frozenset(EditionMark.objects.values_list("mark", flat=True))
    for fields in _published(run.trade_date, run.confirmed_on, _published_late(to), edition):
        in_issue = shares.get(fields["FundCode"], ZERO)
        yield Records(
            {
                **fields,
                **{name: to.nav(fields[name]) for name in NAVS},
                "TotalFundVol": in_issue,
                "FundSize": r2(in_issue * fields["NAV"]),
                "RegistrarCode": registrar.code if len(registrar.code) <= code_width else "",
                "RegistrarName": registrar.name,
            }
        )


def _published_late(to: Addressee) -> frozenset[tuple[str, date]]:
    """The class and day of each figure that was published too late for this distributor's earlier files."""
    run = to.previous_run
    last = run and ExchangeFile.objects.filter(run=run, distributor=to.code).order_by("id").first()
    if not last:
        return frozenset()
    first = Dispatch.objects.filter(distributor=to.code).aggregate(day=Min("run__trade_date"))["day"]
    late = {"day__gte": first, "day__lt": to.run.trade_date, "published_at__gt": last.stored_at}
    return frozenset(
        row for model in (Nav, DailyIncome) for row in model.objects.filter(**late).values_list("share_class", "day")
    )


@lru_cache(maxsize=1)
def _published(
    trade_date: date, next_day: date, late: frozenset[tuple[str, date]], _edition: frozenset[UUID]
) -> list[Fields]:
    """The same for every distributor, and slow to work out: a cumulative NAV takes a class's whole history."""
    funds = terms_on(next_day)
    in_force = Restriction.objects.filter(starts_on__lte=next_day, ends_on__gte=next_day)
    restrictions = [rules.Restriction(*row) for row in in_force.values_list("fund", "kind", "limit")]
    failed = set(Fund.objects.filter(launch=Fund.Launch.FAILED).values_list("code", flat=True))
    day = rules.plan_day(next_day, load_calendar(), funds, {}, restrictions, None, failed)
    day.stop_funds(set(Fund.objects.filter(last_dealing_on__lt=next_day).values_list("code", flat=True)))
    classes = day.classes
    first = days_covered(trade_date, load_calendar())[0]
    taken_up = set(days_from(first, trade_date))
    histories = latest_histories({code: each.fund for code, each in classes.items()}, None)
    return [
        {**_terms(each), **_status(each), "NextTradeDate": next_day, **figures}
        for code, each in sorted(classes.items())
        for figures in _figures(
            histories[code], each.terms.par, trade_date, next_day, taken_up | {day for of, day in late if of == code}
        )
    ]


def _figures(history: History, par: Decimal, trade_date: date, next_day: date, late: set[date]) -> Iterator[Fields]:
    """An income for each calendar day that the run covers. With nothing newer, the last that was published."""
    until = history.count_until(next_day - ONE_DAY if history.is_money_market else trade_date)
    days = history.days[:until]
    if not days:
        # Nothing is published yet. The record is there for its status.
        nav = par if history.is_money_market or trade_date < history.effective else ZERO
        yield {"UpdateDate": trade_date, "AnnouncFlag": "1", **dict.fromkeys(NAVS, nav)}
    for day in [each for each in days[:-1] if each.day >= trade_date or each.day in late] + list(days[-1:]):
        figures = _income(history, day, par) if history.is_money_market else _nav(day)
        yield {"UpdateDate": day.day, "AnnouncFlag": "0", **figures}


def _nav(day: PublishedDay) -> Fields:
    return {"NAV": day.value, "AccumulativeNAV": day.cumulative or day.value}


def _income(history: History, day: PublishedDay, par: Decimal) -> Fields:
    seven_days = history.seven_day_yield(day.day)
    return {
        **dict.fromkeys(NAVS, par),
        **signed("FundIncome", day.value),
        **({} if seven_days is None else signed("Yield", seven_days)),
    }


def _status(dealing: rules.Dealing) -> Fields:
    buys = dealing.open_for_purchases and "no_purchase" not in dealing.suspensions
    sells = dealing.open_for_redemptions and "no_redemption" not in dealing.suspensions and not dealing.offering_failed
    if dealing.offering_failed or dealing.has_stopped:
        status = "8"
    elif dealing.in_offering:
        status = "1"
    elif not dealing.open_for_purchases and not dealing.open_for_redemptions:
        status = "9"
    else:
        status = {(True, True): "0", (False, True): "5", (True, False): "6", (False, False): "4"}[buys, sells]
    converts = {(True, True): "0", (True, False): "1", (False, True): "2", (False, False): "3"}[buys, sells]
    return {
        "FundStatus": status,
        "ConvertStatus": "3" if "no_conversion" in dealing.suspensions else converts,
        # Regular plans can only buy.
        "PeriodicStatus": "1" if buys else "3",
        "TransferAgencyStatus": "0",
    }


def _terms(dealing: rules.Dealing) -> Fields:
    fund, terms = dealing.fund, dealing.terms
    opens, closes = fund.offering or (None, None)
    return {
        "FundCode": dealing.code,
        "FundName": f"{fund.short_name}{terms.name}",
        "FundType": FUND_TYPES[fund.kind],
        "FundManagerName": fund.manager,
        "NetValueType": "0",
        "FaceValue": terms.par,
        "DefDividendMethod": METHOD_CODES[(fund.dividend_methods or ("reinvest" if fund.carry else "cash",))[0]],
        "IPOStartDate": opens,
        "IPOEndDate": closes,
        "MinAccountBalance": terms.min_balance,
        **dict.fromkeys(("MinRedemptionVol", "MinInterconvertVol"), terms.min_redemption),
        **dict.fromkeys(("MinBidsAmountByIndi", "MinBidsAmountByInst"), terms.min_first_purchase),
        **dict.fromkeys(("MinAppBidsAmountByIndi", "MinAppBidsAmountByInst"), terms.min_purchase),
        **dict.fromkeys(("IndiDayMaxSumBuy", "InstDayMaxSumBuy"), dealing.daily_limit or ZERO),
    }
