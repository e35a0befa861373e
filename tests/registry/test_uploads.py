import io
import time
import zipfile
from datetime import date, datetime
from decimal import Decimal

import pytest
from django.db import connection, connections
from django.test.utils import CaptureQueriesContext
from django.utils import translation

from core import clock
from core.approvals import approve, decline
from core.models import AuditEvent, User
from core.problems import Refused
from core.tables import write_xlsx
from funds.operations import load_calendar
from registry.accounts import NewAccount, open_accounts
from registry.attempts import MAX_ATTEMPTS
from registry.ledger import fund_shares
from registry.locks import UPLOAD
from registry.models import Account, Agreement, Application, Arrival, Distributor, Upload
from registry.registrar import close_intake, open_register
from registry.uploads import kinds, operations, storage, work
from registry.verify import verify
from tests.office import FIRST_DAY, Office, lots_of

HEADER = "distributor,id,submitted_at,account,type,class,amount,shares,discount\n"
PURCHASE = "000,A1,2025-06-09 10:00:00,1,purchase,015008,1000.50,,\n"
REDEMPTION = "000,A2,2025-06-09 15:00:00,W1,redeem,015008,,200,\n"
LOTS = (
    "account,distributor,class,shares,start_date\n1,000,015008,100.5,2025-03-03\n" + "2,000,006519,7,2025-03-04\n" * 2
)
ACCOUNTS = "基金账号,姓名,投资者类型,证件类型,证件号码,证件有效期,手机号\n"


@pytest.fixture
def office(db, monkeypatch):
    monkeypatch.setattr(clock, "now", lambda: datetime(2025, 6, 9, 16, tzinfo=clock.BEIJING))
    with translation.override("en"):
        yield Office()


def user(role="operator"):
    return User.objects.get_or_create(username=role, roles=[role])[0]


def send(content, kind="applications"):
    return operations.receive(
        kind, "f.csv", io.BytesIO(content.encode() if isinstance(content, str) else content), user()
    )


def take(content, kind="applications"):
    upload = send(content, kind)
    assert upload.state == "ready", problems(upload)
    if not upload.needs_approval:
        return operations.take(upload.pk, user())
    for approval in operations.propose_taking(upload.pk, user(), ""):
        approve(approval.pk, user("reviewer"))
    return Upload.objects.get(pk=upload.pk)


def problems(upload):
    return list(upload.problems.order_by("id").values_list("line", "column", "cause"))


def outcome(upload):
    return upload.state, upload.new, upload.repeated


def as_xlsx(text):
    header, *rows = [line.split(",") for line in text.splitlines()]
    write_xlsx(file := io.BytesIO(), header, rows)
    return file.getvalue()


def test_a_preview_counts_and_sums_and_stores_nothing(office):
    take(HEADER + PURCHASE)
    stranger = "000,A3,2025-07-01 10:00:00,nobody,purchase,999999,5,,\n"
    upload = send(HEADER + PURCHASE + REDEMPTION + REDEMPTION + stranger)
    assert outcome(upload) == ("ready", 2, 2)
    assert [(*group["key"], group["rows"], group["amount"], group["shares"]) for group in upload.summary["groups"]] == [
        ("2025-06-09", "000", "purchase", 1, "1000.50", "0.00"),
        ("2025-06-10", "000", "redeem", 1, "0.00", "200.00"),
        ("2025-07-01", "000", "purchase", 1, "5.00", "0.00"),
    ]
    assert [upload.summary[note] for note in ("unknown_accounts", "unknown_classes", "future")] == [1, 1, 1]
    assert (Application.objects.count(), Arrival.objects.count()) == (1, 1)
    assert outcome(operations.take(upload.pk, user())) == ("taken", 2, 2)
    assert Application.objects.count() == 3
    assert AuditEvent.objects.filter(action="Took a file in", username="operator", details__new=2).exists()
    with pytest.raises(Refused, match="dealt with already"):
        operations.take(upload.pk, user())


def test_one_bad_row_refuses_the_file_by_row_and_the_files_own_column(office):
    bad = "777,A2,2025-06-09 10:00:00,1,purchase,015008,10.005,,\n"
    upload = send(HEADER.replace("amount", "申请金额") + PURCHASE + bad)
    assert problems(upload) == [
        (3, "distributor", "There is no distributor '777'."),
        (3, "申请金额", "'10.005' has more than 2 decimals."),
    ]
    assert (upload.state, Application.objects.count(), Distributor.objects.count()) == ("refused", 0, 1)


def test_a_reused_id_with_other_content_names_the_field(office):
    take(HEADER + PURCHASE)
    upload = send(HEADER.replace("amount", "金额") + REDEMPTION + PURCHASE.replace("1000.50", "1000.51"))
    assert problems(upload) == [(3, "金额", "id A1 is already used by an application with another amount")]
    with translation.override("zh-hans"):
        upload = send(HEADER.replace("amount", "金额") + PURCHASE.replace("1000.50", "1000.51"))
    assert problems(upload) == [(2, "金额", "申请编号 A1 已被使用，且 金额 不同")]
    assert Application.objects.count() == 1


def test_a_posted_day_takes_repeats_and_nothing_new(office):
    take(HEADER + PURCHASE)
    office.clear()
    assert outcome(send(HEADER + PURCHASE)) == outcome(send(as_xlsx(HEADER + PURCHASE))) == ("nothing_new", 0, 1)
    [(line, column, cause)] = problems(send(HEADER + PURCHASE + PURCHASE.replace("A1", "A9")))
    assert (line, column) == (3, "submitted_at")
    assert "2025-06-09" in cause
    assert Application.objects.count() == 1


def test_a_file_is_checked_again_as_it_is_taken_in(office):
    upload = send(HEADER + PURCHASE + REDEMPTION)
    close_intake(FIRST_DAY, clock.now())
    assert operations.take(upload.pk, user()).state == "refused"
    assert not Application.objects.exists()


def test_an_empty_discount_is_the_distributors_and_the_file_stays_a_repeat_when_that_changes(office):
    Agreement.objects.create(distributor_id="000", share_class_id="015008", discount=Decimal("0.4"))
    content = HEADER + PURCHASE + PURCHASE.replace("A1", "A2").replace(",,\n", ",,1\n")
    take(content)
    assert dict(Application.objects.values_list("serial", "discount")) == {"A1": Decimal("0.4"), "A2": 1}
    Agreement.objects.update(discount=Decimal("0.1"))
    assert outcome(send(content)) == ("nothing_new", 0, 2)


def test_a_small_file_looks_up_only_its_own_accounts_and_still_gets_its_zeros_back(office):
    open_accounts(NewAccount(number, "甲", "individual") for number in ("000042", "077", "0077"))
    with CaptureQueriesContext(connection) as queries:
        take(HEADER + PURCHASE.replace(",1,", ",42,"))
    assert Application.objects.get().account == "000042"
    assert not [query for query in queries if query["sql"].endswith("FROM registry_account")]
    [(_, _, cause)] = problems(send(HEADER + PURCHASE.replace(",1,", ",77,")))
    assert cause == "'77' has lost its leading zeros, and could be any of 077, 0077."


@pytest.mark.parametrize(("first", "again"), [("00000014", "14"), ("14", "00000014")])
def test_a_file_that_a_spreadsheet_saved_without_its_zeros_is_not_taken_twice(office, first, again):
    take(HEADER + PURCHASE.replace("A1", first))
    take(ACCOUNTS + f"{first},张三,个人,,,,\n", "accounts")
    cause = f"This repeats '{first}', but for the leading zeros, which a spreadsheet drops. Use the original file."
    assert problems(send(HEADER + REDEMPTION + PURCHASE.replace("A1", again))) == [(3, "id", cause)]
    assert problems(send(ACCOUNTS + f"{again},张三,个人,,,,\n", "accounts")) == [(2, "基金账号", cause)]
    assert take(HEADER + REDEMPTION.replace("A2", again)).new == 1
    assert take(ACCOUNTS + f"{again},李四,个人,,,,\n", "accounts").new == 1


def test_the_date_of_an_application_may_be_in_a_column_of_its_own(office):
    take(HEADER.replace("submitted_at", "申请日期,申请时间") + REDEMPTION.replace("09 15", "09,15"))
    assert Application.objects.get().trade_date == date(2025, 6, 10)


def test_an_account_that_was_opened_without_its_zeros_is_pointed_out(office):
    [(_, _, cause)] = problems(send(HEADER + PURCHASE.replace(",1,", ",0001,")))
    assert cause == "'0001' was named before as '1', which may have lost its leading zeros."


def test_accounts_come_with_their_documents_which_the_preview_masks(office):
    upload = take(
        ACCOUNTS + "0010,张三,个人,身份证,11010519491231002x,长期,13800138000\n0011,李四,个人,,,,\n", "accounts"
    )
    account = Account.objects.get(number="0010")
    assert (account.document_number, account.document_expires_on) == ("11010519491231002X", None)
    assert (account.phone, upload.new) == ("13800138000", 2)
    assert upload.summary["first_rows"][0][1]["document_number"] == "1101**********002X"


@pytest.mark.parametrize(
    ("number", "cause"),
    [
        ("1.10105E+17", "has lost digits"),
        ("110105194912310000", "has lost digits"),
        ("110105194912310021", "check digit"),
    ],
)
def test_a_damaged_identity_number_is_refused_with_the_cause(office, number, cause):
    [problem] = problems(send(ACCOUNTS + f"10,张三,个人,身份证,{number},2030-01-01,\n", "accounts"))
    assert problem[:2] == (2, "证件号码")
    assert cause in problem[2]


def test_opening_lots_wait_for_a_second_person(office):
    upload = send(LOTS, "opening")
    with pytest.raises(Refused, match="second person"):
        operations.take(upload.pk, user())
    [approval] = operations.propose_taking(upload.pk, user(), "")
    assert [line[1:3] for line in approval.lines[2:]] == [
        ["3,000,000.00", "3,000,014.00"],
        ["3,000,000.00", "3,000,100.50"],
    ]
    assert lots_of("1") == []
    approve(approval.pk, user("reviewer"))
    assert (lots_of("1"), lots_of("2")) == ([("015008", "100.50")], [("006519", "7.00")] * 2)
    assert not list(verify())


def test_declined_opening_lots_make_no_shares(office):
    [approval] = operations.propose_taking(send(LOTS, "opening").pk, user(), "")
    decline(approval.pk, user("reviewer"), "no")
    assert lots_of("1") == []


def test_opening_lots_are_repeats_in_any_encoding_format_or_order(office):
    take(LOTS, "opening")
    header, *rows = LOTS.splitlines(keepends=True)
    respelled = LOTS.replace("100.5", "100.50").replace("2025-03-03", "2025年3月3日")
    copies = [LOTS, LOTS.encode("utf-16"), respelled.encode("gb18030"), as_xlsx(LOTS), header + "".join(rows[::-1])]
    assert {outcome(send(copy, "opening")) for copy in copies} == {("nothing_new", 0, 3)}
    assert outcome(take(LOTS + "1,000,015008,5,2025-03-05\n", "opening")) == ("taken", 1, 3)
    assert fund_shares()["015008"] == Decimal("3000105.50")
    [problem] = problems(send(LOTS.replace("100.5", "100.6"), "opening"))
    assert problem[:2] == (2, "shares")
    assert problem[2].endswith("with other shares: 100.50.")


def test_after_the_first_run_opening_lots_can_only_repeat(office):
    take(LOTS, "opening")
    [approval] = operations.propose_taking(send(LOTS.replace("03-0", "04-0"), "opening").pk, user(), "")
    office.clear()
    assert outcome(send(as_xlsx(LOTS), "opening")) == ("nothing_new", 0, 3)
    assert "before the first run" in problems(send(LOTS.replace("03-0", "05-0"), "opening"))[0][2]
    with pytest.raises(Refused):
        approve(approval.pk, user("reviewer"))
    assert len(lots_of("1")) == 1


def test_calendar_days_change_only_the_days_they_name_and_only_when_approved(office):
    before = load_calendar().closures
    content = "日期,是否交易日\n2025/7/1,否\n2025/10/8,是\n2025/10/1,否\n2025/10/4,否\n2031/1/1,休市\n"
    upload = send(content, "calendar")
    assert outcome(upload) == ("ready", 3, 2)
    approvals = operations.propose_taking(upload.pk, user(), "")
    assert load_calendar().closures == before
    for approval in approvals:
        approve(approval.pk, user("reviewer"))
    assert load_calendar().closures ^ before == {date(2025, 7, 1), date(2025, 10, 8), date(2031, 1, 1)}
    assert outcome(send(content, "calendar")) == ("nothing_new", 0, 5)


def test_a_calendar_file_keeps_what_changed_since_its_preview(office):
    upload = send("date\n2025-07-01\n", "calendar")
    take("date\n2025-07-02\n", "calendar")
    [approval] = operations.propose_taking(upload.pk, user(), "")
    assert {"2025-07-01", "2025-07-02"} <= set(approval.change["closures"])


def test_calendar_days_that_cannot_be_right_are_refused(office):
    office.clear()
    upload = send("date,trading\n2025-06-09,no\n2025-09-28,yes\n2025-07-01,\n", "calendar")
    assert [problem[:2] for problem in problems(upload)] == [(2, "date"), (3, "trading"), (4, "trading")]
    trading_days = load_calendar().working_days(date(2031, 1, 1), date(2031, 12, 31))
    assert "261 weekdays closed" in problems(send("date\n" + "\n".join(map(str, trading_days)), "calendar"))[0][2]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (HEADER, "no rows"),
        (LOTS, "column is missing"),
        (b"PK\x03\x04cut", "not a readable xlsx"),
        (bytes(range(256)), "not text"),
    ],
)
def test_what_is_no_such_table_is_refused(office, content, cause):
    assert cause in problems(send(content))[0][2]


def test_limits(office, monkeypatch):
    monkeypatch.setattr(storage, "MAX_ROWS", 2)
    for content in (HEADER + PURCHASE * 2, as_xlsx(HEADER + PURCHASE * 2)):
        assert problems(send(content)) == [(None, "", "The file has more than 2 rows.")]
    monkeypatch.setattr(storage, "MAX_BYTES", 10)
    with pytest.raises(Refused, match="larger than"):
        send(HEADER)


def test_a_small_workbook_that_unpacks_to_much_is_left_to_a_worker(office):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 2**22)
    assert send(file.getvalue()).state == "checking"


def test_a_file_is_kept_in_pieces_until_it_is_discarded(office, monkeypatch):
    monkeypatch.setattr(storage, "PIECE_BYTES", 50)
    upload = send(HEADER + PURCHASE)
    assert (upload.pieces.count(), b"".join(storage.content_of(upload))) == (3, (HEADER + PURCHASE).encode())
    operations.discard(upload.pk, user())
    assert not upload.pieces.exists()
    with pytest.raises(Refused):
        operations.take(upload.pk, user())
    with pytest.raises(Refused):
        operations.discard(take(HEADER + PURCHASE).pk, user())


LARGE = HEADER + "".join(PURCHASE.replace("A1", f"A{number}") for number in range(6000))


@pytest.fixture
def committed(transactional_db):
    """A register without shares, which can be emptied again."""
    open_register("Test registrar", FIRST_DAY)
    with translation.override("en"):
        yield


def settled(upload):
    deadline = time.monotonic() + 60
    while (upload := Upload.objects.get(pk=upload.pk)).is_under_way and time.monotonic() < deadline:
        time.sleep(0.05)
    return outcome(upload)


def test_a_worker_checks_and_takes_in_a_large_file(committed, worker):
    upload = send(LARGE)
    assert upload.state == "checking"
    assert settled(upload) == ("ready", 6000, 0)
    assert operations.take(upload.pk, user()).state == "taking"
    assert settled(upload) == ("taken", 6000, 0)
    assert Application.objects.count() == 6000


def test_beat_takes_up_an_upload_whose_worker_died_and_progress_shows_meanwhile(committed, monkeypatch):
    upload, other, seen = send(LARGE), connections.create_connection("default"), []
    other.cursor().execute("SELECT pg_advisory_lock(%s, %s)", [UPLOAD, upload.pk])
    work.keep_importing()
    assert Upload.objects.get().attempts == 0
    other.cursor().execute("SELECT pg_advisory_unlock_all()")

    def take_and_look(*arguments):
        new = importer.take(*arguments)
        seen.extend(other.connection.execute("SELECT state, lines_read, lines FROM registry_upload"))
        return new

    importer = kinds.IMPORTERS["applications"]
    monkeypatch.setitem(kinds.IMPORTERS, "applications", importer._replace(take=take_and_look))
    work.keep_importing()
    other.close()
    assert seen == [("checking", 6001, 6001)]
    assert settled(upload) == ("ready", 6000, 0)


def test_a_file_that_keeps_killing_its_worker_is_given_up(committed):
    upload = send(LARGE)
    Upload.objects.update(attempts=MAX_ATTEMPTS)
    work.keep_importing()
    assert "kept failing" in problems(upload)[0][2]
