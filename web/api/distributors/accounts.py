"""A distributor's own customers. Of an account it sees what identifies the holder, and what it sent itself.

That takes a trading account, for which it gave the holder's name and document. A position is not enough: a purchase
in a file opens one under any account number.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.http import Http404
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from core import clock
from core.masking import masked
from core.problems import BadInput, Problem
from registry.accounts import NewAccount, compacted
from registry.choices import DocumentType, InvestorType
from registry.exchange.inbound import rejections
from registry.exchange.inbound.accounts import DETAILS, Opening, open_trading_account
from registry.models import Account, Distributor, Position, TradingAccount
from web.api.base import DistributorView
from web.api.distributors.fields import Identifier
from web.api.errors import ApiError, Code
from web.api.fields import Day, Input, Shape, Text
from web.api.paging import PageQuery, page, page_of


class AccountOpening(Input):
    trading_account = Identifier(17, help_text="Your own number for the holder")
    branch = Identifier(9, default="")
    name = Text()
    investor_type = serializers.ChoiceField(InvestorType.values)
    document_type = serializers.ChoiceField(DocumentType.values)
    document_number = Text(max_length=64)
    document_expires_on = Day(allow_null=True, default=None)
    phone = Text(default="", allow_blank=True)
    email = Text(default="", allow_blank=True)
    address = Text(default="", allow_blank=True)
    bank_name = Text(default="", allow_blank=True)
    bank_account = Text(default="", allow_blank=True)


class CustomerTradingAccount(Shape):
    number = serializers.CharField()
    branch = serializers.CharField(allow_blank=True)
    details = serializers.DictField(child=serializers.CharField(), help_text="What you sent. The bank number is masked")


class CustomerAccount(Shape):
    account = serializers.CharField(help_text="The fund account's number")
    name = serializers.CharField()
    investor_type = serializers.ChoiceField(InvestorType.values)
    document_type = serializers.CharField(allow_blank=True)
    document_number = serializers.CharField(allow_blank=True, help_text="Masked")
    closed_on = Day(allow_null=True)
    trading_accounts = CustomerTradingAccount(many=True, help_text="Your own that are open")


def _links(distributor: Distributor) -> QuerySet[TradingAccount]:
    return TradingAccount.objects.filter(distributor=distributor, closed_on=None)


def customers_among(distributor: Distributor, numbers: Sequence[str]) -> set[str]:
    """Those that it has a trading account or a position for, and so can send applications for."""
    return {
        number
        for rows in (_links(distributor), Position.objects.filter(distributor=distributor))
        for number in rows.filter(account__in=numbers).values_list("account_id", flat=True)
    }


class Accounts(DistributorView):
    @extend_schema(
        operation_id="distributor_list_accounts",
        summary="List the accounts for which you have a trading account",
        parameters=[PageQuery],
        responses=page_of(CustomerAccount),
    )
    def get(self, request: Request) -> Response:
        def prepare(links: list[TradingAccount]) -> list[dict[str, Any]]:
            return _shown(self.distributor, [each.account_id for each in links])

        links = _links(self.distributor).distinct("account_id")
        return page(request, self.query(PageQuery), links, ["account_id"], CustomerAccount, prepare)

    @extend_schema(
        operation_id="distributor_open_account",
        summary="Open a trading account, and the holder's fund account if there is none",
        description="One document has one fund account. Sending the same again gives the account back with a 200.",
        request=AccountOpening,
        responses={201: CustomerAccount, 200: CustomerAccount},
    )
    def post(self, request: Request) -> Response:
        given = self.body(AccountOpening)
        place = given.pop("trading_account"), given.pop("branch")
        opening = Opening(compacted(NewAccount("", **given)), *place)
        try:
            with transaction.atomic():
                number, status = open_trading_account(self.distributor.code, opening, clock.today()), 201
        except rejections.Rejected as rejection:
            if rejection.code != rejections.TRADING_ACCOUNT_IS_OPEN:
                raise _on_its_field(rejection) from None
            number, status = self._opened_before(opening), 200
        return Response(CustomerAccount(_shown(self.distributor, [number])[0]).data, status)

    def _opened_before(self, opening: Opening) -> str:
        holder = opening.holder
        link = _links(self.distributor).get(
            number=opening.trading_account,
            account__document_type=holder.document_type,
            account__document_number=holder.document_number,
        )
        stored = {"branch": link.branch, **link.details}
        sent = {"branch": opening.branch, **{field: getattr(holder, field) for field in DETAILS}}
        cause = _("This trading account is open already, with another value here.")
        if problems := [Problem(cause, field=field) for field in sent if sent[field] != stored.get(field, "")]:
            raise ApiError(Code.ID_CONFLICT, problems=problems)
        return link.account_id


class OneAccount(DistributorView):
    @extend_schema(operation_id="distributor_get_account", summary="Read an account", responses=CustomerAccount)
    def get(self, request: Request, account: str) -> Response:
        if not _links(self.distributor).filter(account=account).exists():
            raise Http404
        return Response(CustomerAccount(_shown(self.distributor, [account])[0]).data)


def _on_its_field(rejection: rejections.Rejected) -> Exception:
    """A rejection names its field as a file does."""
    name, _colon, cause = str(rejection).partition(": ")
    fields = [field for field in AccountOpening().get_fields() if rejections.IN_FILES.get(field, field) == name]
    return BadInput([Problem(cause, field=fields[0])]) if fields else rejection


def _shown(distributor: Distributor, numbers: Sequence[str]) -> list[dict[str, Any]]:
    links = defaultdict(list)
    for link in _links(distributor).filter(account__in=numbers).order_by("number"):
        if "bank_account" in link.details:
            link.details["bank_account"] = masked(link.details["bank_account"])
        links[link.account_id].append(link)
    return [
        {name: getattr(each, name) for name in ("name", "investor_type", "document_type", "closed_on")}
        | {
            "account": each.number,
            "document_number": each.document_number and masked(each.document_number),
            "trading_accounts": links[each.number],
        }
        for each in Account.objects.filter(number__in=numbers).order_by("number")
    ]
