"""Where a number could slip out that the sweep in `test_access` doesn't go."""

from django.urls import reverse

from core.approvals import approve, propose
from core.models import AuditEvent, DemoMail
from mingce.celery import app
from registry.accounts import NewAccount, open_accounts
from registry.changes.accounts import ChangeIdentity
from registry.changes.holders import ChangeBank
from registry.models import Account, Message
from tests.web.cast import ACCOUNT, link, person, signed_in, text_of
from web.console.accounts.common import ROWS_A_PAGE

BANK = "6222020200001234567"


def viewings():
    return list(AuditEvent.objects.filter(action__startswith="Viewed whole").values_list("username", "subject"))


def test_an_accounts_numbers_are_whole_only_on_request_and_for_a_role_that_needs_them(register):
    Account.objects.update(bank_name="A bank", bank_account=BANK)
    operator, admin, page = signed_in("operator"), signed_in("admin"), reverse("console:account", args=[ACCOUNT])
    assert "6222***********4567 · Show in full" in text_of(operator.get(page))
    for_admin = text_of(admin.get(page, {"numbers": "whole"}))
    assert "6222***********4567" in for_admin and "Show in full" not in text_of(admin.get(page))
    assert viewings() == []
    assert BANK in operator.get(page, {"numbers": "whole"}).text
    assert viewings() == [(operator.user.username, ACCOUNT)]


def test_a_change_shows_its_numbers_only_while_it_waits(register):
    approval, reviewer = propose(ChangeBank(ACCOUNT, "A bank", BANK), person("operator")), signed_in("reviewer")
    page = reverse("console:approval", args=[approval.pk])
    assert BANK in reviewer.get(page).text
    approve(approval.pk, reviewer.user)
    assert BANK not in reviewer.get(page).text


def test_a_search_by_document_spells_no_number_out(register):
    open_accounts(
        NewAccount(f"D{n:02}", "A", "individual", document_type="passport", document_number=f"E876543{n:02}")
        for n in range(ROWS_A_PAGE + 1)
    )
    operator, search = signed_in("operator"), f"{reverse('console:accounts')}?q=E87"
    first = operator.get(search)
    assert "E876543" not in first.text
    assert "D50" in text_of(operator.get(link(first, "next")))
    assert "No account found" in text_of(signed_in("admin").get(search))


def test_a_search_that_matches_a_document_is_audited_without_its_digits(register):
    document = "11010519491231002X"
    open_accounts([NewAccount("D1", "A", "individual", document_type="resident_id", document_number=document)])
    operator, page = signed_in("operator"), reverse("console:accounts")
    for query in (
        {"q": "A"},
        {"q": "D1"},
        {"q": document[:10]},
        {"q": document[:14], "export": "csv"},
        {"q": document},
    ):
        operator.get(page, query).getvalue()
    signed_in("admin").get(page, {"q": document})
    events = AuditEvent.objects.filter(details__has_key="search").order_by("id")
    assert set(events.values_list("username", flat=True)) == {operator.user.username}
    assert list(events.values_list("action", "subject", "details__search")) == [
        ("Searched by document number", "D1", "*" * 10),
        ("Searched by document number", "D1", "*" * 14),
        ("Exported a list", "accounts", "*" * 14),
        ("Searched by document number", "D1", "1101**********002X"),
    ]


def test_what_a_holder_is_told_of_a_change_has_no_whole_number(
    register, settings, monkeypatch, django_capture_on_commit_callbacks
):
    monkeypatch.setitem(app.conf, "task_always_eager", True)
    settings.DEMO = True  # So that mail is kept.
    Account.objects.update(email="holder@example.com")
    identity = ChangeIdentity(ACCOUNT, "A", "individual", "passport", "E87654321", None)
    with django_capture_on_commit_callbacks(execute=True):
        for change in (identity, ChangeBank(ACCOUNT, "A bank", BANK)):
            approve(propose(change, person("operator")).pk, person("reviewer"))
    assert DemoMail.objects.exists()
    told = str([list(model.objects.values()) for model in (DemoMail, Message, AuditEvent)])
    assert BANK not in told and "E87654321" not in told
