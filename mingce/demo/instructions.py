"""The demo's payment instructions: past fees were paid, one waits for the custodian, and one for a signature."""

from datetime import date, datetime, time
from decimal import Decimal

from core.clock import BEIJING
from core.models import User
from core.roles import Role
from custody.instructions.operations import draft, execute, refuse, sign
from custody.instructions.payables import payables
from custody.instructions.sources import Payable
from custody.models import Authorisation, BankAccount, PaymentInstruction
from funds.models import Fund
from mingce.demo import FIRST_DAY

OPENING, AFTERNOON = time(9), time(14)
LIMITS = {Role.REVIEWER: Decimal(500_000_000), Role.ADMIN: Decimal(10_000)}


def play(code: str, today: date) -> None:
    """What is left open is of the fund `code`. Today's transfers are left for the visitor to draft."""
    _list_accounts_and_signers()
    operator, reviewer = (User.objects.get(username=role) for role in (Role.OPERATOR, Role.REVIEWER))

    def drafted(owed: Payable, day: date) -> int:
        return draft(owed.fund, owed.source, owed.source_id, operator, _at(day, OPENING)).pk

    def signed(owed: Payable, day: date) -> int:
        return sign(drafted(owed, day), reviewer, _at(day, OPENING), accept_late=True).pk

    fees = [each for each in payables(Fund.objects.all()) if each.source == PaymentInstruction.Source.FEE]
    refused, unsigned = [each for each in fees if each.fund.code == code][-2:]
    for owed in fees:
        day, custodian = min(owed.due_at.date(), today), _custodian_of(owed.fund)
        if owed == refused:
            no_cash = PaymentInstruction.Refusal.NO_CASH
            refuse(signed(owed, day), custodian, _at(day, AFTERNOON), no_cash, "模拟：托管账户头寸不足")
        elif owed != unsigned:
            execute(signed(owed, day), custodian, _at(day, AFTERNOON), "模拟划款")
    signed(refused, today)
    drafted(unsigned, today)


def _list_accounts_and_signers() -> None:
    funds = list(Fund.objects.all())
    BankAccount.objects.bulk_create(
        BankAccount(fund=fund, use=use, name=f"模拟{name}", bank="模拟银行", number=f"00000000{fund.code}{serial:02}")
        for fund in funds
        for serial, (use, name) in enumerate(_account_names(fund).items(), 1)
    )
    Authorisation.objects.bulk_create(
        Authorisation(manager=manager, signer=User.objects.get(username=role), limit=limit, starts_on=FIRST_DAY)
        for manager in sorted({fund.manager for fund in funds})
        for role, limit in LIMITS.items()
    )


def _account_names(fund: Fund) -> dict[BankAccount.Use, str]:
    return {
        BankAccount.Use.CUSTODY: f"基金托管专户（{fund.code}）",
        BankAccount.Use.CLEARING: "注册登记清算账户",
        BankAccount.Use.MANAGEMENT_FEE: "管理费收入账户",
        BankAccount.Use.CUSTODY_FEE: "托管费收入账户",
        BankAccount.Use.SERVICE_FEE: "销售服务费归集账户",
    }


def _custodian_of(fund: Fund) -> User:
    """A bank without a sign-in button gets a user with no password."""
    return User.objects.filter(custodian=fund.custodian).first() or User.objects.create_user(
        f"custodian-{fund.code}", first_name="模拟托管经办", roles=[Role.CUSTODIAN], custodian=fund.custodian
    )


def _at(day: date, moment: time) -> datetime:
    return datetime.combine(day, moment, BEIJING)
