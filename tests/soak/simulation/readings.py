"""What the product shows, turned into plain values and handed to the auditor."""

from dataclasses import asdict

from django.db import connection

from custody.settlement.checks import CHECKS as SETTLEMENT_CHECKS
from registry.holdings import holdings_of
from registry.models import IssuedStatement
from registry.returns.portfolio import portfolio_of
from registry.statements.issuing import statement_of
from registry.statements.periods import Period
from registry.verify import CHECKS, verify
from tests.soak.simulation.auditor.files import Recipient
from tests.soak.simulation.auditor.findings import require
from tests.soak.simulation.auditor.following import Follower
from tests.soak.simulation.auditor.holdings import check_holdings
from tests.soak.simulation.auditor.settlement import check_settlement
from tests.soak.simulation.auditor.statements import STATEMENTS, check_statement
from tests.soak.simulation.opening import FILE_SENDERS, REGISTRAR
from web.portal.common import trade_date_now


def query(sql, params=None):
    with connection.cursor() as cursor:
        cursor.execute(sql, params)
        return cursor.fetchall()


class Readings:
    def __init__(self, world, exchange_folder):
        self.world, self.follower = world, Follower(world.book, world.diary, query)
        self.recipients = [
            Recipient(self.follower, REGISTRAR, code, exchange_folder / code / "out") for code in FILE_SENDERS
        ]
        self.issued = {}

    def holdings(self, account):
        self.follower.catch_up()
        day = trade_date_now()
        held = [
            {name: getattr(each, name) for name in ("shares", "accrued", "frozen", "redeemable", "value")}
            | {"class": each.share_class.code, "distributor": each.distributor.code}
            | {"lots": [(lot.started_on, lot.shares) for lot in each.lots]}
            for each in holdings_of(account, day)
        ]
        portfolio = portfolio_of(account, day)
        page = [
            {"class": each.position.share_class_id, "distributor": each.position.distributor_id}
            | {"shares": each.balance.shares, "accrued": each.balance.accrued}
            for each in (portfolio.positions if portfolio else [])
        ]
        check_holdings(self.follower, account, day, held, page)

    def statement(self, account, first, last):
        self.follower.catch_up()
        is_new = not IssuedStatement.objects.filter(account=account, first_day=first, last_day=last).exists()
        statement = statement_of(account, Period(first, last), self.world.now.date())
        plain = asdict(statement) | {"totals": asdict(statement.totals)}
        for line, values in zip(statement.lines, plain["lines"], strict=True):
            values["opening"]["value"], values["closing"]["value"] = line.opening.value, line.closing.value
        check_statement(self.follower, account, first, last, plain, is_new=is_new)
        if statement.is_final:
            earlier = self.issued.setdefault((account, first, last), plain)
            require(STATEMENTS, plain == earlier, f"that of {account} from {first} to {last} changed once issued")

    def statements_issued_by_beat(self):
        for each in IssuedStatement.objects.values_list("account", "first_day", "last_day").order_by("pk"):
            if each not in self.issued:
                self.statement(*each)
                self.world.events["statement issued by beat"] += 1

    def files(self):
        self.follower.catch_up()
        for recipient in self.recipients:
            recipient.check_files()

    def settlement(self):
        self.follower.catch_up()
        check_settlement(self.follower)

    def products_own_proof(self):
        differences = verify(CHECKS | SETTLEMENT_CHECKS)
        require("verify", not differences, "\n".join(map(str, differences)))
