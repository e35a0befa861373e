from datetime import date, datetime
from decimal import Decimal
from io import BytesIO
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from core import clock
from core.approvals import approve
from core.models import AuditEvent
from core.problems import BadInput
from core.tables import read_sheets
from custody.models import Breach, LimitCheck, Portfolio
from custody.supervision.checking import keep_supervising
from custody.supervision.holdings_file import read_holdings
from custody.supervision.importing import import_holdings
from custody.supervision.words import KINDS
from funds.limits_assets import AssetKind
from funds.models import Fund
from funds.notices.editing import write_notice
from funds.notices.review import send_for_review
from funds.operations import load_terms
from registry.models import FundClose
from registry.registrar import open_register
from tests.notices import state_of
from tests.office import FUNDS
from tests.web.cast import in_english, person, signed_in, text_of

# Its sums and five largest bonds are those in the prospectus of 015008. The other lines and net assets are made to fit.
REPORT = (Path(__file__).parent / "holdings-2024Q1.csv").read_text()
LIMITS = """
[[limit]]
id = "one-issuer"
name = "单一发行人"
name_en = "One issuer"
clause = "3"
of = ["company-securities"]
per = "issuer"
max = "10%"
[[limit]]
id = "state"
name = "国债"
clause = "4"
of = ["treasury"]
min = "50%"
"""
SHADOW = """
[[limit]]
id = "shadow"
name = "偏离度"
clause = "5"
measure = "shadow-price"
min = "-0.25%"
action = "cure"
grace_days = 5
"""


@pytest.fixture
def operator(db, monkeypatch):
    monkeypatch.setattr(clock, "now", lambda: datetime(2025, 2, 20, 10, tzinfo=clock.BEIJING))
    open_register("Test registrar", date(2024, 1, 2))
    load_terms((FUNDS / "015008.toml").read_bytes() + LIMITS.encode())
    return signed_in("operator")


def its_custodian(fund="015008"):
    return signed_in("custodian", custodian=Fund.objects.get(code=fund).custodian)


def send(client, day, content, fund="015008"):
    file = SimpleUploadedFile("holdings.csv", content.encode() if isinstance(content, str) else content)
    return client.post("/console/portfolios/import/", {"fund": fund, "day": day, "file": file})


def hold(client, day, *, net=1000, note=100, state=600, issuer="A", shadow=None, fund="015008"):
    rows = ["kind,code,value,quantity,issuer", f"mtn,N1,{note},{note},{issuer}", f"treasury,T1,{state},{state},"]
    rows += [f"cash,,{1100 - note - state},,", "total assets,,1100,,", f"net assets,,{net},,"]
    assert send(client, day, "\n".join([*rows, f"shadow net assets,,{shadow or net},,\n"]), fund).status_code == 302


def spells():
    found = Breach.objects.filter(is_withdrawn=False).order_by("began_on", "limit_id")
    return [(b.limit_id, str(b.began_on), b.ended_on and str(b.ended_on), b.suggested_cause) for b in found]


def test_a_breach_from_its_cause_to_its_cure(operator):
    custodian, stranger = its_custodian(), signed_in("custodian", custodian="Another bank")
    hold(operator, "2025-01-23")
    assert spells() == []
    hold(operator, "2025-01-24", net=999)
    assert spells() == [("one-issuer", "2025-01-24", None, "market")]
    breach = Breach.objects.get()
    assert breach.cure_by == date(2025, 2, 17)  # Ten working days, across the Spring Festival.
    assert "One issuer A 10.01% ≤ 10.00% -0.01% Breached" in text_of(custodian.get("/console/limits/015008/"))

    page = f"/console/breaches/{breach.pk}/"
    assert "Decide the cause first" in text_of(custodian.post(page, {"step": "notice", "text": "Why?"}))
    assert "no notice to reply to" in text_of(operator.post(page, {"step": "reply", "text": "Sorry"}))
    assert operator.post(page, {"step": "cause", "cause": "market"}).status_code == 409
    custodian.post(page, {"step": "cause", "cause": "trade"})
    assert Breach.objects.get().cure_by == date(2025, 1, 24)
    for _click in range(2):
        custodian.post(page, {"step": "notice", "text": "<b>Cure it</b>"})
    custodian.post(page, {"step": "reply", "text": "On the manager's behalf"})
    operator.post(page, {"step": "reply", "text": "Selling"})
    assert list(breach.letters.values_list("kind", "text")) == [("notice", "<b>Cure it</b>"), ("reply", "Selling")]

    own = [page, "/console/limits/015008/?export=csv", "/console/limits/015008/one-issuer/"]
    for url in [*own, "/console/portfolios/015008/"]:
        assert (custodian.get(url).status_code, stranger.get(url).status_code) == (200, 404)
    for url in ("/console/limits/", "/console/breaches/", "/console/breaches/?export=csv"):
        assert [b"015008" in each.get(url).getvalue() for each in (custodian, stranger)] == [True, False]
    assert send(stranger, "2024-03-29", REPORT).status_code == 200
    assert Portfolio.objects.count() == 2

    hold(operator, "2025-01-27", issuer="")
    assert spells() == [("one-issuer", "2025-01-24", None, "market")]
    assert "No issuer is given for: N1 An earlier breach" in text_of(operator.get("/console/limits/015008/"))
    hold(operator, "2025-02-05")
    keep_supervising()
    assert spells() == [("one-issuer", "2025-01-24", "2025-02-05", "market")]
    assert Breach.objects.get().cause == "trade"


def test_breaches_follow_late_and_corrected_files(operator):
    load_terms((FUNDS / "040038.toml").read_bytes() + (LIMITS + SHADOW).encode())
    hold(operator, "2025-02-12", note=101, state=499, shadow=997, fund="040038")
    assert [cause for *_days, cause in spells()] == ["", "market", ""]
    board = text_of(operator.get("/console/limits/040038/"))
    assert "within the threshold · Shadow-price deviation -0.3000% · Cure by 2025-02-19" in board
    for client, url in (
        (operator, "/console/"),
        (operator, "/console/limits/"),
        (its_custodian("040038"), "/console/custodian/"),
    ):
        assert "within the threshold · 040038" in text_of(client.get(url))
    assert "040038" not in text_of(signed_in("custodian", custodian="Another bank").get("/console/custodian/"))
    hold(operator, "2025-02-10", fund="040038")
    assert [cause for *_days, cause in spells()] == ["trade", "market", "trade"]
    hold(operator, "2025-02-11", note=101, fund="040038")
    assert (spells()[0], Breach.objects.count()) == (("one-issuer", "2025-02-11", None, "trade"), 3)
    for _twice in range(2):
        hold(operator, "2025-02-12", fund="040038")
    assert spells() == [("one-issuer", "2025-02-11", "2025-02-12", "trade")]
    trace = AuditEvent.objects.get(action="Replaced a day’s holdings").details
    assert trace["removed"][1].startswith("medium-term-note | N1 | N1 | 101.00")


def test_buying_more_during_the_grace_is_shown(operator):
    for day, net, note in (("10", 1000, 100), ("11", 999, 100), ("12", 998, 100), ("13", 998, 120)):
        hold(operator, f"2025-02-{day}", net=net, note=note)
    assert spells() == [("one-issuer", "2025-02-11", None, "market")]
    for url in ("/console/limits/", "/console/custodian/"):
        assert "More was bought on 2025-02-13" in text_of(its_custodian().get(url))
    hold(operator, "2025-02-13", net=998)
    assert Breach.objects.get().added_on is None


def test_a_sister_funds_holdings_and_late_holders_decide_what_was_unchecked(operator):
    demo = Path(__file__).parents[2] / "mingce/demo/funds"
    for code in ("015008", "006519", "040038"):
        load_terms((demo / f"{code}.toml").read_bytes())

    def store(code, day, row):
        file = read(f"kind,value,code,quantity,issue_size,maturity\n{row}\ntotal assets,9,,,,\nnet assets,9,,,,\n")
        import_holdings(Fund.objects.get(code=code), date(2025, 2, day), file, "h.csv", operator.user)

    def states(code, limit):
        found = LimitCheck.objects.filter(fund=code, limit_id=limit, day="2025-02-10").get().state
        return found, Breach.objects.filter(fund=code, limit_id=limit).count()

    store("015008", 10, "mtn,9,N1,60,1000,")
    assert states("015008", "one-issue") == ("unchecked", 0)
    store("006519", 10, "mtn,9,N1,41,1000,")
    assert states("015008", "one-issue") == ("breached", 1)

    for day in (10, 11, 12, 13, 14, 17):
        store("040038", day, "treasury,9,T1,,,2025-05-21")
    assert states("040038", "average-maturity") == ("unchecked", 0)
    close = {"holders": 300, "shares": 100, "top_ten_shares": 21, "small_days": 0, "by_type": [], "large_holders": {}}
    FundClose.objects.create(fund_id="040038", day="2025-02-10", **close)
    keep_supervising()
    assert states("040038", "average-maturity") == ("breached", 1)  # 100 days, where 90 now binds.


def test_the_prospectus_report_is_public_once_published_and_then_never_changes(operator):
    assert send(operator, "2024-03-31", REPORT).status_code == 302
    figures = "/console/duties/015008/2024Q1/"
    printed = [
        "Of which bonds 693,459,692.60 99.57",
        "Deposits and settlement reserves 1,499,728.14 0.22 Other assets 1,519,993.73 0.22 Total 696,479,414.47 100.00",
        "Financial bonds 372,940,387.76 57.38 Of which policy bank bonds 40,818,683.06 6.28",
        "Short-term notes 81,559,572.68 12.55 Medium-term notes 236,961,960.88 36.46",
        "deposit 1,997,771.28 0.31",
        "Total 693,459,692.60 106.69",
        "2122021 21交银租赁债02 400,000 41,316,590.16 6.36 2122039 21太平石化租赁债02 400,000 41,238,557.38 6.34",
        "40,628,262.30 6.25 1928009 19农业银行二级04 300,000 31,273,803.28 4.81",
        "31,220,967.21 4.80",
    ]

    def missing(client, url):
        text = text_of(client.get(url))
        return [each for each in printed if each not in text]

    assert missing(operator, figures) == []
    workbook = read_sheets(BytesIO(operator.get(f"{figures}?export=xlsx").getvalue()), "", max_rows=99, is_telling=bool)
    assert [sheet.name for sheet in workbook][-3:] == ["Asset mix", "Bonds by kind", "Five largest bonds"]

    publisher, reviewers = person("publisher"), (person("reviewer"), its_custodian().user)
    text = {"title": "季报", "body": "正文", "event": "report:015008:2024Q1"}
    report = write_notice(Fund.objects.get(), "quarterly", publisher, **text)
    send_for_review(report.pk, report.revision, publisher)
    send(operator, "2024-03-31", REPORT.replace("活期存款,,", "活期存款,,托管户"))
    assert state_of(report) == "draft"
    assert missing(in_english(), "/funds/015008/") == printed
    for review, by in zip(send_for_review(report.pk, report.revision, publisher), reviewers, strict=True):
        approve(review.pk, by)
    assert missing(in_english(), "/funds/015008/") == []
    hold(operator, "2024-03-31")
    assert missing(in_english(), "/funds/015009/") == missing(operator, figures) == []


def test_the_template_and_an_export_can_be_imported(operator):
    for language, extension, day in (("en", "csv", "2025-02-10"), ("zh-hans", "xlsx", "2025-02-11")):
        operator.cookies["django_language"] = language
        template = operator.get(f"/console/portfolios/template/?export={extension}").getvalue()
        assert send(operator, day, template).status_code == 302
        send(operator, day, operator.get(f"/console/portfolios/015008/?export={extension}").getvalue())
    assert list(Portfolio.objects.values_list("net_assets", flat=True)) == [990_000] * 2
    assert not AuditEvent.objects.filter(action="Replaced a day’s holdings").exists()
    assert [send(operator, day, REPORT).status_code for day in ("2025-02-21", "2025-02-15", "2021-01-04")] == [200] * 3


def read(text):
    return read_holdings(BytesIO(text.encode()), "h.csv", "015008", date(2025, 2, 10))


def test_words_and_codes_as_people_write_them():
    assert set(AssetKind.values) < set(KINDS)
    rows = "类别,代码,市值(元),数量(张),评级,流动性受限,发行人\n国债,19547,5,1,aa-,否,-\n港股通,700,5,1,AA,是,\n"
    lines = read(rows + "总资产,,10,,,,\n净资产,,9,,,,\n").lines
    assert [(each.code, each.rating, each.is_illiquid, each.issuer, each.value) for each in lines] == [
        ("019547", "AA-", False, "", Decimal(5)),
        ("00700", "AA", True, "", Decimal(5)),
    ]


@pytest.mark.parametrize(
    ("text", "places"),
    [
        ("kind,value,rating\ngold,1,\ncash,-1,\nmtn,1,good\n", [(2, "kind"), (3, "value"), (4, "rating")]),
        ("类别,市值\n现金,9\n总资产,10\n净资产,11\n", [(3, "市值"), (4, "市值")]),
        ("kind,value\ncash,9\ntotal assets,9\n", [(None, "kind")]),
        ("kind,value\nnet assets,9\nnet assets,8\n", [(3, "kind")]),
        ("kind,value,fund,date\ncash,9,6519,\ncash,9,15008,2025-02-11\n", [(2, "fund"), (3, "date")]),
    ],
)
def test_a_bad_file_is_refused_with_each_place(text, places):
    with pytest.raises(BadInput) as refusal:
        read(text)
    assert [(problem.line, problem.field) for problem in refusal.value.problems] == places
