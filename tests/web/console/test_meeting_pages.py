"""A meeting's pages, in the console and the portal."""

from datetime import timedelta
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from core.approvals import approve
from core.models import Approval
from registry.models import Ballot, Meeting
from tests.meetings import HELD_ON, Assembly
from tests.web.cast import signed_in, signed_in_as, text_of


@pytest.fixture
def assembly(db, monkeypatch):
    return Assembly(monkeypatch)


def test_holders_see_their_own_ballots_and_no_count_before_it_is_published(assembly):
    meeting = assembly.open_voting()
    first, second, stranger = (signed_in("investor", account=number) for number in "125")
    page, ballot = f"/portal/meetings/{meeting.pk}/", {"item_1": "for", "item_2": "against"}
    assembly.paper("1", "against against", proxy="Private proxy")
    assert "Private proxy" in first.get(page).text
    assert "This field is required" in first.post(page, {"item_1": "for"}).text
    assert "Select a valid choice" in first.post(page, {**ballot, "item_1": "unclear"}).text
    assert second.post(page, {**ballot, "account": "1"}).status_code == 302
    assert [stranger.get(page).status_code, stranger.post(page, ballot).status_code] == [404, 404]
    assert "Nothing to vote on" in stranger.get("/portal/meetings/").text
    assert list(Ballot.objects.filter(channel="portal").values_list("account", flat=True)) == ["2"]
    assert "You have voted" in second.get("/portal/meetings/").text

    assembly.decide()
    shown = text_of(second.post(page, ballot))
    assert "The meeting stands at: The result is approved" in shown
    assert "Votes 999,999.99" in shown
    assert not [each for each in ("Private", "1,000,000.00", "1,999,999.99") if each in shown]
    assembly.publish("result")
    assert "Votes present 1,999,999.99 (33.33%)" in text_of(second.get(page))


def test_staff_mend_a_paper_export_the_ballots_and_call_a_second_meeting(assembly):
    meeting, operator = assembly.open_voting(), signed_in_as(assembly.operator)
    page = f"/console/meetings/{meeting.pk}/"
    paper = {"account": " 1 ", "reference": "=A1", "received_on": assembly.today, "item_1": "for", "item_2": "unclear"}
    assert "No fund account has this number" in operator.post(f"{page}ballots/new/", paper | {"account": "x"}).text
    assert "with 1,000,000.00 votes" in operator.post(f"{page}ballots/new/", paper, follow=True).text
    differing = paper | {"reference": "A2", "item_1": "against"}
    assert "They count as: Abstain / Abstain" in operator.post(f"{page}ballots/new/", differing, follow=True).text
    operator.post(f"/console/ballots/{Ballot.objects.latest('id').pk}/set-aside/", {"reason": "Mistyped"})
    assert "counted as · For / Abstain" in text_of(operator.get(f"{page}ballots/?account=1"))
    rows = operator.get(f"{page}ballots/?export=csv").getvalue().decode().splitlines()
    assert rows[2].endswith(f"1000000.00,0.00,{assembly.operator.username},Mistyped,Against,Blank or unclear")
    assert "Enter a paper ballot" not in signed_in("auditor").get(page).text

    assembly.decide()
    assert "Call a second meeting" in operator.get(page).text
    again = {"record_on": meeting.record_on, "held_on": HELD_ON + timedelta(days=100), "arrangements": "By post"}
    assert "quorum (1/3) 2,000,000.00" in text_of(operator.post(f"{page}again/", {**again, "preview": ""}))
    operator.post(f"{page}again/", again)
    approve(Approval.objects.latest("id").pk, assembly.reviewer)
    second = Meeting.objects.get(follows=meeting)
    operator.post(f"/console/meetings/{second.pk}/call-off/")
    approve(Approval.objects.latest("id").pk, assembly.reviewer)
    assert "Second meeting 2025-06-09 2025-10-17 Called off" in text_of(operator.get("/console/meetings/"))


def test_a_file_of_ballots_is_taken_whole_and_once(assembly):
    meeting, operator = assembly.open_voting(), signed_in_as(assembly.operator)

    def send(*lines, encoding="utf-8"):
        file = SimpleUploadedFile("votes.csv", "\r\n".join(lines).encode(encoding))
        return text_of(operator.post(f"/console/meetings/{meeting.pk}/ballots/import/", {"file": file}, follow=True))

    header, good = "account,reference,received_on,proxy,item_1,item_2", "1,P1,2025-06-10,,for,against"
    shown = send(header, good, "5,P2,2025-06-10,,for,for", "2,P3,2025-06-11,,for,for", "4,P4,2025-06-10,,for,")
    assert "votes.csv:3: account: This account had no shares" in shown
    assert "votes.csv:4: received_on: A ballot counts if" in shown
    assert "votes.csv:5: item_2: A value is required" in shown
    assert "not understood: agent" in send(header.replace("proxy", "agent"), good)
    assert "议案3: This meeting has no such item" in send(f"{header},议案3", f"{good},for")
    assert not Ballot.objects.exists()

    assert "added: 2. Entered before: 0" in send(header, good, "2,P2,2025-06-09,某银行,abstain,unclear")
    assert list(Ballot.objects.order_by("id").values_list("account", "channel", "choices", "main_votes")) == [
        ("1", "paper", ["for", "against"], Decimal("1000000.00")),
        ("2", "proxy", ["abstain", "unclear"], Decimal("999999.99")),
    ]
    assert "entered for this account already" in send(header, good.replace("against", "for"))
    operator.post(f"/console/ballots/{Ballot.objects.get(account='2').pk}/set-aside/", {"reason": "Unsigned"})
    chinese = [
        "基金账号,归档编号,送达日期,代理人,议案1,议案2",
        "1,P1,2025/6/10,,同意,反对",
        "2,P2,20250609,某银行,弃权,未填",
    ]
    assert "added: 0. Entered before: 2" in send(*chinese, encoding="gbk")

    own = [f"4,Q{number},2025-06-10,{word},for,for" for number, word in enumerate(("无", "本人", "－", "N/A"))]
    assert "added: 4. Entered before: 0" in send(header, *own)
    assert "added: 0. Entered before: 4" in send(header, *own)
    assembly.paper("4", "for for", proxy=" 无 ")
    assert list(Ballot.objects.filter(account="4").values_list("channel", "proxy")) == [("paper", "")] * 5
