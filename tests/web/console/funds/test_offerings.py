import csv
import io
from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from core.approvals import approve
from core.problems import Refused
from funds.models import Fund, Restriction
from funds.operations import load_terms
from registry.models import Application, Upload
from registry.offerings import decide_launch
from registry.questionnaire import QUESTIONS
from registry.suitability import assess
from registry.verify import verify
from tests.office import FUNDS, lots_of
from tests.web.cast import ACCOUNT, in_english, signed_in, text_of

FUND = "000100"


@pytest.fixture
def offered(desk, register, new_fund):
    """After the first day: three subscriptions by two accounts are accepted, and one is under the minimum."""
    desk.make("new-fund", data=new_fund)
    for account, yuan in [("3", "10100"), ("3", "2020"), ("4", "50500"), ("5", "9")]:
        register.apply(account, "subscribe", FUND, yuan)
    register.clear()
    return register


def upload(*lines, encoding="utf-8"):
    return {"file": SimpleUploadedFile("interest.csv", "\n".join(lines).encode(encoding))}


def rows_of(response):
    return list(csv.reader(io.StringIO(b"".join(response.streaming_content).decode("utf-8-sig"))))


def interest():
    return [str(each) for each in Application.objects.order_by("serial").values_list("interest", flat=True)]


def import_interest(desk):
    # The leading zeros are gone, as a spreadsheet leaves them.
    lines = ["销售机构,申请编号,认购利息", "0,1,3.50", "0,3,17.25", "合计,,20.75"]
    return desk.make("offering-interest", FUND, data=upload(*lines, encoding="gb18030"))


def test_the_page_counts_what_is_accepted_less_what_a_cap_sent_back(desk, offered):
    assert tuple(desk.get("offering", FUND).context["raised"]) == (3, 2, Decimal("62620.00"), 0, 3)
    Restriction.objects.create(fund_id=FUND, kind="size_cap", starts_on=offered.day, ends_on=offered.day, limit=70_000)
    offered.apply("6", "subscribe", FUND, "10000")
    offered.clear()
    assert "Subscribers 3 Accepted subscriptions 4 Money raised (yuan) 70,000.00" in text_of(desk.get("offering", FUND))


def test_interest_becomes_shares_when_the_fund_takes_effect(desk, offered):
    assert import_interest(desk)[2:] == [
        ("Subscriptions changed", "", "2"),
        ("Interest in all (yuan)", "0.00", "20.75"),
        ("000 000001", "0.00", "3.50 (0.035%)"),
        ("000 000003", "0.00", "17.25 (0.034%)"),
    ]
    offered.clear()
    offered.clear()
    with pytest.raises(Refused, match="Decide whether it does"):
        offered.clear()
    lines = desk.make("offering-decision", FUND, data={"launch": "goes_ahead"})
    assert ("Money raised (yuan)", "62,620.00", "62,620.00") in lines
    offered.clear()
    assert (lots_of("3"), lots_of("4")) == ([(FUND, "10003.50"), (FUND, "2000.00")], [(FUND, "50017.25")])
    assert "50,500.00 17.25 50,017.25" in text_of(desk.get("offering", FUND))
    assert verify() == []


def test_a_failed_offering_is_refunded_with_interest_and_is_no_longer_sold(desk, offered):
    import_interest(desk)
    offered.clear()
    assert ("Refunded on", "", "2025-06-13") in desk.make("offering-decision", FUND, data={"launch": "failed"})
    offered.clear()
    offered.clear()
    assert [row[-3:] for row in rows_of(desk.get("offering", FUND, export="csv"))] == [
        ["Subscribed (yuan)", "Interest (yuan)", "Refunded (yuan)"],
        ["10100.00", "3.50", "10103.50"],
        ["2020.00", "0.00", "2020.00"],
        ["50500.00", "17.25", "50517.25"],
    ]
    assert lots_of("3") == []
    page = in_english().get(f"/funds/{FUND}/")
    assert "The offering failed" in page.text and "/portal/purchase/" not in page.text
    assert FUND not in in_english().get("/").text
    assert FUND not in signed_in("investor", account=ACCOUNT).get("/portal/purchase/").text
    for route in ("offering-interest", "offering-decision"):
        assert "was settled on 2025-06-13" in text_of(desk.get(route, FUND))


def test_a_fund_with_no_nav_has_its_pages_and_its_order_form_says_when_it_opens(offered):
    assert FUND in text_of(in_english().get("/"))
    text = text_of(in_english().get(f"/funds/{FUND}/"))
    assert "On offer · Purchases from 2025-06-16" in text and "No figures yet" in text
    assess(None, ACCOUNT, dict.fromkeys(QUESTIONS, 3), offered.day)
    order = {"share_class": FUND, "amount": "1000", "preview": ""}
    assert "It opens on 2025-06-16" in text_of(signed_in("investor", account=ACCOUNT).post("/portal/purchase/", order))


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_the_template_lists_the_accepted_subscriptions_and_reads_back(desk, offered, extension):
    import_interest(desk)
    template = b"".join(desk.get("offering-interest", FUND, export=extension).streaming_content)
    data = {"file": SimpleUploadedFile(f"template.{extension}", template)}
    assert desk.errors("offering-interest", FUND, data=data) == {"__all__": "Nothing would change."}
    Application.objects.update(interest=1)
    data["file"].seek(0)
    desk.make("offering-interest", FUND, data=data)
    assert interest() == ["3.50", "0.00", "17.25", "1.00"]


def test_a_file_with_a_fault_is_refused_whole_by_row_and_column(desk, offered):
    lines = ["distributor,id,interest", "000,000001,3.50", "000,000004,1", "000,000002,2020", "000,000003,-1"]
    causes = desk.errors("offering-interest", FUND, data=upload(*lines, "000,000001,3.60"))["__all__"]
    for place in ("3: id: Distributor", "4: interest: The interest must be less", "5: interest", "6: interest: Line 2"):
        assert f"interest.csv:{place}" in causes
    assert interest() == ["0.00"] * 4


def test_interest_in_a_file_of_applications_is_bounded_and_shown_to_whoever_decides(desk, offered):
    def sent(yuan):
        header = "distributor,id,submitted_at,account,type,class,amount,interest"
        file = upload(header, f"000,X1,2025-06-10 09:00,6,subscribe,{FUND},100,{yuan}")
        desk.post("import-upload", data={"kind": "applications", **file})
        return Upload.objects.latest("pk")

    assert list(sent("100").problems.values_list("line", "column")) == [(2, "interest")]
    desk.post("import-take", sent("40").pk, data={})
    offered.clear()
    lines = desk.make("offering-decision", FUND, data={"launch": "goes_ahead"})
    assert ("Highest interest for its money", "000 X1: 40.000%", "000 X1: 40.000%") in lines


def test_interest_that_waits_past_the_confirmation_is_refused(desk, offered):
    offered.clear()
    approval = desk.propose("offering-interest", FUND, data=upload("distributor,id,interest", "000,000001,3.50"))
    desk.make("offering-decision", FUND, data={"launch": "goes_ahead"})
    offered.clear()
    offered.clear()
    with pytest.raises(Refused, match="was settled"):
        approve(approval.pk, desk.reviewer)


def test_the_decision_waits_for_the_last_day_and_needs_a_subscription(desk, register, new_fund):
    desk.make("new-fund", data=new_fund)
    register.clear()
    assert "runs until 2025-06-10" in desk.errors("offering-decision", FUND, data={"launch": "failed"})["__all__"]
    register.clear()
    assert "No subscription" in desk.errors("offering-decision", FUND, data={"launch": "goes_ahead"})["__all__"]


def test_a_refund_later_than_30_days_is_refused_until_the_terms_bring_it_forward(desk):
    def terms(effective):
        text = (FUNDS / "015008.toml").read_text().replace("01500", "00010").replace("2022-03-10", effective)
        text = text.replace("2022-01-28, 2022-03-08", "2025-05-06, 2025-06-03")
        return text.replace("2022-03-18", "2025-08-01").replace("2022-04-11", "2025-08-01").encode()

    load_terms(terms("2025-07-04"))
    with pytest.raises(Refused, match="by 2025-07-03"):
        decide_launch("000108", goes_ahead=False)
    load_terms(terms("2025-07-03"), applies_from=date(2025, 6, 9))
    decide_launch("000108", goes_ahead=False)
    assert Fund.objects.get(code="000108").launch == "failed"
