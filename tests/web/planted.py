"""A register in which known identity and bank numbers, and markup, lie wherever people can put them."""

import io
from decimal import Decimal

from django.urls import reverse

from core import clock
from core.approvals import approve, propose
from core.db import fetch
from core.tables import csv_chunks
from custody.bank.importing import import_statement
from custody.changes.payouts import propose_file
from custody.payouts.collecting import collect_payouts
from custody.registers import ask_for
from funds.models import Fund, ShareClass
from funds.notices.editing import write_notice
from funds.notices.review import send_for_review
from registry import questions
from registry.changes.accounts import ChangeIdentity, TransferShares
from registry.changes.holders import ChangeBank
from registry.models import Account, Distributor, ExchangeFile, Registrar
from registry.plans.operations import set_up_plan
from registry.questionnaire import QUESTIONS
from registry.suitability import assess
from registry.uploads.operations import receive
from tests.distributor_files import holder, record, send
from tests.meetings import Assembly
from tests.notices import PDF
from tests.office import FIRST_DAY
from tests.web.cast import ACCOUNT, person

# A formula, and markup for HTML, Typst, iCalendar and a path.
MARKUP = '=1+zq"zq<zq>#emph[a];/b'
DOCUMENT, NEW_DOCUMENT, SENT_DOCUMENT, RESENT_DOCUMENT = (holder(number)["CertificateNo"] for number in range(1, 5))
BANK, NEW_BANK = "6222020200001234567", "4000123412341234"
NUMBERS = (DOCUMENT, NEW_DOCUMENT, SENT_DOCUMENT, RESENT_DOCUMENT, BANK, NEW_BANK)
FUND, DISTRIBUTOR = "015008", "301"


class Planted:
    def __init__(self, office, monkeypatch):
        # So that the table's id 1 names nothing, whichever tests ran before. An object can have a say in who sees it.
        fetch("SELECT nextval(oid) FROM pg_class WHERE relkind = 'S'")
        self.office, self.operator, self.reviewer = office, person("operator"), person("reviewer", first_name=MARKUP)
        self._name_things()
        self._receive_files()
        self._deal_and_pay()
        self._write(monkeypatch)
        identity = ChangeIdentity(ACCOUNT, MARKUP, "individual", "resident_id", NEW_DOCUMENT, None)
        waiting = [
            propose(change, self.operator, MARKUP) for change in (identity, ChangeBank(ACCOUNT, MARKUP, NEW_BANK))
        ]

        fund = Fund.objects.get(code=FUND)
        ask_for(fund, FIRST_DAY, "request", self.operator, clock.today())
        self.custodian = fund.custodian
        register = reverse("console:register-download", args=[FUND, FIRST_DAY, "request"])
        holders = f"{reverse('console:holders')}?of={FUND}&export=csv"
        self.unlinked = [
            ("custodian", "POST", register),
            *((who, "GET", holders) for who in ("operator", "reviewer", "auditor", "admin")),
        ]
        self.api_args = {
            "api-staff-approval": [waiting[0].pk],
            "api-distributor-file-content": [ExchangeFile.objects.earliest("id").pk],
        }

    def _name_things(self):
        Registrar.objects.update(name=MARKUP)
        Fund.objects.update(name=MARKUP, short_name=MARKUP)
        ShareClass.objects.update(name=MARKUP)
        Distributor.objects.create(code=DISTRIBUTOR)
        Distributor.objects.update(name=MARKUP)
        Account.objects.update(name=MARKUP, address=MARKUP, bank_name=MARKUP, bank_account=BANK)
        Account.objects.filter(number=ACCOUNT).update(document_type="resident_id", document_number=DOCUMENT)

    def _receive_files(self):
        day, sent = self.office.day, holder(3, InvestorName=MARKUP, AcctNoOfInvestorInClearingAgency=BANK)
        send("01", day, record("001", day, DISTRIBUTOR, **sent), distributor=DISTRIBUTOR)
        changed = sent | {"CertificateNo": RESENT_DOCUMENT}
        changed["TAAccountID"] = Account.objects.get(document_number=SENT_DOCUMENT).number
        send("01", day, record("003", day, DISTRIBUTOR, **changed), distributor=DISTRIBUTOR)

        columns = ["account", "name", "investor_type", "document_type", "document_number", "bank_name", "bank_account"]
        sound = ["N1", MARKUP, "individual", "resident_id", NEW_DOCUMENT, MARKUP, BANK]
        # Its cells have slipped, so that a refusal quotes them.
        slipped = ["N1", MARKUP, DOCUMENT, BANK, MARKUP, "", ""]
        for row in (sound, slipped):
            receive("accounts", f"{MARKUP}.csv", _table(columns, row), self.operator)

    def _deal_and_pay(self):
        office = self.office
        office.apply(ACCOUNT, "redeem", FUND, "100")
        office.apply(ACCOUNT, "purchase", "006519", "1000")
        office.clear()
        collect_payouts()
        _file, approval = propose_file(self.operator, office.day, office.day.replace(day=30))
        approve(approval.pk, self.reviewer, MARKUP)
        line = [office.day, Decimal(-5), MARKUP, BANK, f"{MARKUP} {BANK}"]
        statement = _table(["交易日期", "交易金额", "对方户名", "对方账号", "摘要"], line)
        import_statement(self.operator, statement, f"{MARKUP}.csv", office.day)
        assess(None, ACCOUNT, dict.fromkeys(QUESTIONS, 5), office.day)
        set_up_plan(None, "P1", ACCOUNT, FUND, Decimal(100), "monthly", 5, clock.now())
        transfer = TransferShares("inheritance", ACCOUNT, "000", FUND, Decimal(10), "3", "000", MARKUP)
        approve(propose(transfer, self.operator, MARKUP).pk, self.reviewer)

    def _write(self, monkeypatch):
        questions.answer(questions.ask(ACCOUNT, "question", MARKUP, self.operator).pk, MARKUP, self.operator)
        questions.ask(ACCOUNT, "complaint", MARKUP, self.operator)
        fund, publisher = Fund.objects.get(code=FUND), person("publisher")
        notice = write_notice(fund, "ad_hoc", publisher, title=MARKUP, body=MARKUP, files=[(f"{MARKUP}.pdf", PDF)])
        approve(send_for_review(notice.pk, notice.revision, publisher, None)[0].pk, self.reviewer)
        assembly = Assembly(monkeypatch, self.office)
        assembly.today = day = self.office.day
        assembly.call(items=[(MARKUP, False)], arrangements=MARKUP, held_on=day.replace(month=8, day=1))
        assembly.publish("call")


def _table(columns, row):
    return io.BytesIO(b"".join(csv_chunks(columns, [row])))
