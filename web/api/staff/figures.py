"""NAVs and money-market incomes: entered by the manager's side, verified by the custodian, then published."""

from datetime import date
from typing import Any

from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from core.problems import BadInput, Problem
from core.roles import READERS, Role
from funds.models import ShareClass
from funds.operations import load_calendar
from registry import navs
from registry.navs.desk import classes_for
from registry.navs.figures import figures_of
from registry.navs.flags import Finding, examine
from registry.navs.verifying import Waiting, publish_range
from web.api.base import StaffView
from web.api.fields import Day, Figure, Input, Moment, Shape, Text
from web.api.paging import PageQuery, page_in_memory, page_of

VISITORS = (*READERS, Role.PUBLISHER, Role.CUSTODIAN)
MOST_FIGURES = 2000


class SignedFigure(Figure):
    """A money-market fund's income can be negative."""

    def __init__(self, places: int, **options: Any) -> None:
        super().__init__(places, **options)
        self.pattern = f"^-?{self.pattern.removeprefix('^')}"


class FigureFlag(Shape):
    kind = serializers.CharField(help_text="`jump`, `gap` or `cumulative`")
    text = serializers.CharField()


class DailyFigure(Shape):
    share_class = serializers.CharField()
    day = Day()
    kind = serializers.ChoiceField(["nav", "income"])
    value = Figure(4, allow_null=True, help_text="The NAV, or the income per 10,000 shares; null until it is entered")
    cumulative_nav = Figure(4, allow_null=True, help_text="Where an imported file stated one")
    dividend = Figure(4, allow_null=True, help_text="Per share, where an imported file stated one")
    swing_factor = Figure(4, allow_null=True)
    seen = serializers.CharField(allow_blank=True, help_text="Send it back to verify exactly this")
    is_disputed = serializers.BooleanField()
    verified_at = Moment(allow_null=True)
    published_at = Moment(allow_null=True)
    flags = FigureFlag(many=True)


class FiguresQuery(PageQuery):
    trade_date = Day()


class NamedFigure(Input):
    share_class = Text(max_length=64)
    day = Day(required=False, help_text="By default the trade date. The closed days after it have an income each")


class EnteredFigure(NamedFigure):
    value = SignedFigure(4, digits=6, help_text="The NAV, or the income per 10,000 shares")


class SeenFigure(NamedFigure):
    seen = Text(help_text="The figure's `seen`, as you read it")


class EnteredFigures(Input):
    trade_date = Day()
    figures = serializers.ListField(child=EnteredFigure(), min_length=1, max_length=MOST_FIGURES)


class SeenFigures(Input):
    trade_date = Day()
    figures = serializers.ListField(child=SeenFigure(), min_length=1, max_length=MOST_FIGURES)


class DayRange(Input):
    first = Day(required=False)
    last = Day(required=False)


class Publication(DayRange):
    seen = Text(help_text="The `seen` of the same range")
    flags_checked = Text(required=False, help_text="Its `flags_seen`, to say that you have checked what is flagged")


class FiguresToPublish(Shape):
    figures = DailyFigure(many=True)
    seen = serializers.CharField(help_text="Stands for exactly these figures")
    flags_seen = serializers.CharField(allow_null=True, help_text="Stands for their flags; null if there are none")


class Changed(Shape):
    changed = serializers.IntegerField(help_text="How many were not so already")


class Figures(StaffView):
    roles = {"GET": VISITORS, "POST": navs.ENTERERS}
    max_body = 256 * 1024

    @extend_schema(
        operation_id="staff_list_figures",
        summary="List the figures that a trade date needs",
        description="A custodian sees those of its own funds.",
        parameters=[FiguresQuery],
        responses=page_of(DailyFigure),
    )
    def get(self, request: Request) -> Response:
        query, calendar = self.query(FiguresQuery), load_calendar()
        classes = set(classes_for(self.user).values_list("code", flat=True))
        figures = [each for each in figures_of(query["trade_date"], calendar) if each.share_class.code in classes]

        def prepare(shown: list[navs.Figure]) -> list[dict[str, Any]]:
            findings = examine(shown, calendar)
            return [_shown(each, findings.get(each.key)) for each in shown]

        return page_in_memory(request, query, figures, lambda each: each.key, DailyFigure, prepare)

    @extend_schema(
        operation_id="staff_enter_figures",
        summary="Enter or correct figures, all or none",
        request=EnteredFigures,
        responses=Changed,
    )
    def post(self, request: Request) -> Response:
        given = self.body(EnteredFigures)
        items = _by_key(given["trade_date"], given["figures"])
        typed = {key: f"{item['value']:f}" for key, item in items.items()}
        try:
            return Response({"changed": navs.enter_figures(given["trade_date"], typed, self.user)})
        except BadInput as bad:
            places = {key: f"figures.{index}.value" for index, key in enumerate(items)}
            raise BadInput(Problem(each.cause, field=places[each.field]) for each in bad.problems) from None


class Verification(StaffView):
    roles = {"POST": [Role.CUSTODIAN]}
    max_body = Figures.max_body

    @extend_schema(
        operation_id="staff_verify_figures",
        summary="Verify figures, all or none",
        description="They must be of your bank's funds, entered by someone else, and unchanged since you read them.",
        request=SeenFigures,
        responses=Changed,
    )
    def post(self, request: Request) -> Response:
        given = self.body(SeenFigures)
        seen = {key: item["seen"] for key, item in _by_key(given["trade_date"], given["figures"]).items()}
        return Response({"changed": navs.verify_figures(given["trade_date"], seen, self.user)})


class Publishing(StaffView):
    roles = {"GET": [Role.PUBLISHER], "POST": [Role.PUBLISHER]}

    @extend_schema(
        operation_id="staff_get_figures_to_publish",
        summary="Read a class's verified figures that wait to be published",
        parameters=[DayRange],
        responses=FiguresToPublish,
    )
    def get(self, request: Request, code: str) -> Response:
        batch = Waiting(self._class(code), **self.query(DayRange)).to_publish(self.user)
        figures = [_shown(each, batch.findings.get(each.key)) for each in batch.figures]
        flags_seen = batch.flags_digest if batch.flagged else None
        return Response(FiguresToPublish({"figures": figures, "seen": batch.digest, "flags_seen": flags_seen}).data)

    @extend_schema(operation_id="staff_publish_figures", summary="Publish them", request=Publication, responses=Changed)
    def post(self, request: Request, code: str) -> Response:
        share_class, given = self._class(code), self.body(Publication)
        days = given.get("first"), given.get("last")
        count = publish_range(share_class, *days, given["seen"], self.user, given.get("flags_checked", ""))
        return Response({"changed": count})

    def _class(self, code: str) -> ShareClass:
        return get_object_or_404(classes_for(self.user), code=code)


def _by_key(trade_date: date, items: list[dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """The items in their order, by `Figure.key`."""
    keys = {(each.share_class.code, each.day): each.key for each in figures_of(trade_date, load_calendar())}
    found, problems = {}, []
    for index, item in enumerate(items):
        key = keys.get((item["share_class"], item.get("day", trade_date)))
        if key is None or key in found:
            cause = (
                _("This figure is given twice.") if key else _("The trade date has no figure of this class and day.")
            )
            problems.append(Problem(cause, field=f"figures.{index}.share_class"))
        else:
            found[key] = item
    if problems:
        raise BadInput(problems)
    return found


def _shown(figure: navs.Figure, finding: Finding | None) -> dict[str, Any]:
    as_they_are = ("day", "value", "swing_factor", "is_disputed", "verified_at", "published_at")
    return {name: getattr(figure, name) for name in as_they_are} | {
        "share_class": figure.share_class.code,
        "kind": "income" if figure.is_income else "nav",
        "cumulative_nav": figure.stated[0],
        "dividend": figure.stated[1],
        "seen": figure.shown,
        "flags": finding.flags if finding else [],
    }
