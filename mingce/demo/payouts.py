"""Holders have been paid, but for the last few days. A simulated statement has one line that matches nothing."""

from datetime import date
from decimal import Decimal
from io import BytesIO

from django.db.models import F

from core.approvals import approve
from core.models import User
from core.tables import Cells, csv_chunks
from custody.bank.importing import import_statement
from custody.bank.transfers import unmatched_transfers
from custody.changes.payouts import propose_file
from custody.payouts.collecting import collect_payouts
from custody.payouts.files import mark_paid
from custody.payouts.standing import payable
from funds.operations import load_calendar
from registry.models import Payment

HEADERS = ("交易日期", "交易金额", "对方户名", "对方账号", "摘要")


def play(today: date) -> None:
    collect_payouts()
    operator, reviewer = (User.objects.get(username=name) for name in ("operator", "reviewer"))
    yesterday = load_calendar().before(today)
    lines: list[Cells] = [(yesterday, Decimal("-25.00"), "模拟银行", "", "账户管理费（模拟）")]
    first_due = payable().order_by("due_on").values_list("due_on", flat=True).first()
    if first_due and first_due <= (due_by := load_calendar().before(yesterday)):
        file, approval = propose_file(operator, first_due, due_by)
        approve(approval.pk, reviewer)
        mark_paid(operator, file, first_due, today)
        # One file stands for the months of daily ones.
        file.payouts.update(paid_on=F("due_on"))
    if payable().filter(due_on__lte=today).exists():
        file, approval = propose_file(operator, yesterday, today)
        approve(approval.pk, reviewer)
        lines += [
            (yesterday, -each.amount, each.payee, each.bank_account, each.reference) for each in file.payouts.all()
        ]
    for payment in Payment.objects.filter(trade_date=yesterday).exclude(received_at=None).select_related("application"):
        lines.append((yesterday, payment.application.amount, "", "", payment.application.serial))
    for transfer in unmatched_transfers().filter(day=yesterday):
        lines.append((yesterday, transfer.amount, str(transfer.party), "", "清算款（模拟）"))
    import_statement(operator, BytesIO(b"".join(csv_chunks(HEADERS, lines))), "模拟银行对账单.csv", today)
