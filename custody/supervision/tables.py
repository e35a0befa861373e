"""A periodic report's portfolio tables, in the active language. Each percentage is rounded half up on its own."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from decimal import Decimal

from django.utils.translation import pgettext

from core.money import ZERO, r2
from core.tables import Cells
from custody.supervision.reported import Line, Reported
from funds import limits_assets as assets
from funds.limits_assets import AssetKind as Kind
from registry.disclosure.figures import Table

# A report counts certificates of deposit as bonds, though the contracts' limits do not.
BONDS = assets.BONDS | {Kind.NCD}
Group = tuple[str, Collection[str]]


def portfolio_tables(held: Reported) -> list[Table]:
    """The asset mix, then each other table that has something to show."""
    tables = [
        _asset_mix(held),
        _industries(held, pgettext("portfolio", "Domestic stocks by industry"), assets.STOCKS - {Kind.CONNECT_STOCK}),
        _industries(held, pgettext("portfolio", "Stock Connect stocks by industry"), {Kind.CONNECT_STOCK}),
        _largest(held, pgettext("portfolio", "Ten largest stocks"), assets.STOCKS, 10),
        _bonds_by_kind(held),
        _largest(held, pgettext("portfolio", "Five largest bonds"), BONDS, 5),
        _largest(held, pgettext("portfolio", "Ten largest asset-backed securities"), {Kind.ABS}, 10),
    ]
    return [table for table in tables if table.rows]


def _asset_mix(held: Reported) -> Table:
    groups: list[Group] = [
        (pgettext("portfolio", "Equities"), assets.STOCKS),
        (pgettext("portfolio", "Funds"), {Kind.FUND}),
        (pgettext("portfolio", "Fixed income"), BONDS | {Kind.ABS}),
        (pgettext("portfolio", "Of which bonds"), BONDS),
        (pgettext("portfolio", "Of which asset-backed securities"), {Kind.ABS}),
        (pgettext("portfolio", "Precious metals"), {Kind.PRECIOUS_METAL}),
        (pgettext("portfolio", "Derivatives"), {Kind.DERIVATIVE}),
        (pgettext("portfolio", "Reverse repos"), {Kind.REVERSE_REPO}),
        (pgettext("portfolio", "Deposits and settlement reserves"), assets.DEPOSITS | {Kind.SETTLEMENT_RESERVE}),
        (pgettext("portfolio", "Other assets"), assets.RECEIVABLES | {Kind.MARGIN}),
        (pgettext("portfolio", "Total"), assets.ASSETS),
    ]
    columns = [pgettext("portfolio", "Item"), pgettext("portfolio", "Amount (yuan)")]
    columns.append(pgettext("portfolio", "Of total assets (%)"))
    return Table(pgettext("portfolio", "Asset mix"), columns, _rows(held, groups, held.total_assets))


def _bonds_by_kind(held: Reported) -> Table:
    groups: list[Group] = [
        (pgettext("portfolio", "Treasury bonds"), {Kind.TREASURY}),
        (pgettext("portfolio", "Central bank bills"), {Kind.CENTRAL_BANK_BILL}),
        (pgettext("portfolio", "Financial bonds"), {Kind.FINANCIAL, Kind.POLICY_BANK}),
        (pgettext("portfolio", "Of which policy bank bonds"), {Kind.POLICY_BANK}),
        (pgettext("portfolio", "Corporate bonds"), {Kind.CORPORATE}),
        (pgettext("portfolio", "Short-term notes"), {Kind.SHORT_TERM_NOTE}),
        (pgettext("portfolio", "Medium-term notes"), {Kind.MEDIUM_TERM_NOTE}),
        (pgettext("portfolio", "Convertible and exchangeable bonds"), {Kind.CONVERTIBLE}),
        (pgettext("portfolio", "Interbank certificates of deposit"), {Kind.NCD}),
        (pgettext("portfolio", "Other bonds"), {Kind.LOCAL_GOVERNMENT, Kind.OTHER_BOND}),
        (pgettext("portfolio", "Total"), BONDS),
    ]
    rows = _rows(held, groups, held.net_assets) if _of(held, BONDS) else []
    return Table(pgettext("portfolio", "Bonds by kind"), [pgettext("portfolio", "Kind of bond"), *_figures()], rows)


def _industries(held: Reported, title: str, kinds: Collection[str]) -> Table:
    sums: dict[str, Decimal] = defaultdict(Decimal)
    for line in sorted(_of(held, kinds), key=lambda line: (not line.industry, line.industry)):
        sums[line.industry or pgettext("portfolio", "Not stated")] += line.value
    named = [*sums.items(), (pgettext("portfolio", "Total"), _sum(_of(held, kinds)))] if sums else []
    rows: list[Cells] = [(name, value, _part(value, held.net_assets)) for name, value in named]
    return Table(title, [pgettext("portfolio", "Industry"), *_figures()], rows)


def _largest(held: Reported, title: str, kinds: Collection[str], count: int) -> Table:
    """A security that is on several lines is one holding."""
    securities = defaultdict(list)
    for line in _of(held, kinds):
        securities[line.kind, line.code or line.name].append(line)
    largest = sorted(securities.values(), key=lambda lines: (-_sum(lines), lines[0].code))[:count]
    rows: list[Cells] = [
        (lines[0].code, lines[0].name, _quantity(lines), _sum(lines), _part(_sum(lines), held.net_assets))
        for lines in largest
    ]
    columns = [pgettext("portfolio", "Code"), pgettext("portfolio", "Name"), pgettext("portfolio", "Quantity")]
    return Table(title, [*columns, *_figures()], rows, labels=2)


def _figures() -> list[str]:
    return [pgettext("portfolio", "Fair value (yuan)"), pgettext("portfolio", "Of net assets (%)")]


def _rows(held: Reported, groups: list[Group], base: Decimal) -> list[Cells]:
    sums = [(label, _sum(_of(held, kinds))) for label, kinds in groups]
    return [(label, value, _part(value, base)) if value else (label, None, None) for label, value in sums]


def _of(held: Reported, kinds: Collection[str]) -> list[Line]:
    return [line for line in held.lines if line.kind in kinds]


def _sum(lines: Iterable[Line]) -> Decimal:
    return sum((line.value for line in lines), ZERO)


def _part(value: Decimal, base: Decimal) -> Decimal:
    return r2(value * 100 / base)


def _quantity(lines: list[Line]) -> Decimal | int | None:
    if any(line.quantity is None for line in lines):
        return None
    quantity = sum((line.quantity or ZERO for line in lines), ZERO)
    return quantity if quantity % 1 else int(quantity)
