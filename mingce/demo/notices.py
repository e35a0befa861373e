"""The demo's notices, made through the real reviews: a corrected one, a report, two versions of a document."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal

from core import clock
from core.approvals import approve
from core.models import DemoClock, User
from core.roles import Role
from funds.models import Fund, Notice
from funds.notices.editing import edit_notice, write_notice
from funds.notices.review import CustodianReview, send_for_review
from registry.disclosure.board import Board, Duty, State
from registry.disclosure.drafts import draft_notices
from registry.restrictions import restrict

WARNING = "**重要：**本公告为演示用的模拟内容，并非基金管理人发布，不可作为投资依据。\n\n"
HOLIDAY = """## 业务安排

| 事项 | 日期 |
|---|---|
| 休市 | 2025年5月1日至5月5日 |
| 恢复办理申购、赎回 | 2025年5月{}日 |

休市期间提交的申请，视为下一个开放日的申请。"""

# Their notices are due soon when the demo opens. The limit is far above any of its orders.
COMING_LIMITS = {"006519": date(2025, 6, 23), "013799": date(2025, 6, 24), "020985": date(2025, 6, 25)}


def one_page_pdf(line: str) -> bytes:
    """A whole PDF that shows one line of plain ASCII."""
    drawing = f"BT /F1 14 Tf 72 760 Td ({line}) Tj ET"
    objects = [
        "<< /Type /Catalog /Pages 2 0 R >>",
        "<< /Type /Pages /Kids [3 0 R] /Count 1 /MediaBox [0 0 595 842] >>",
        "<< /Type /Page /Parent 2 0 R /Contents 4 0 R /Resources << /Font << /F1 5 0 R >> >> >>",
        f"<< /Length {len(drawing)} >>\nstream\n{drawing}\nendstream",
        "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>",
    ]
    body, index = "%PDF-1.4\n", "xref\n0 6\n0000000000 65535 f \n"
    for number, each in enumerate(objects, 1):
        index += f"{len(body):010} 00000 n \n"
        body += f"{number} 0 obj\n{each}\nendobj\n"
    return f"{body}{index}trailer\n<< /Size 6 /Root 1 0 R >>\nstartxref\n{len(body)}\n%%EOF\n".encode("ascii")


def play(code: str) -> None:
    """`code` is the fund whose custodian has a sign-in."""
    fund, kinds, now = Fund.objects.get(code=code), Notice.Kind, DemoClock.objects.get().stands_at

    def document(title: str, kind: str, month: int, day: int) -> None:
        pdf = one_page_pdf(f"Simulated for the Mingce demo: {code}, {kind}, 2025-{month:02}-{day:02}")
        _publish(_write(fund, kind, f"{fund}{title}", "全文见附件。", pdf=pdf), month, day)

    document("招募说明书", kinds.PROSPECTUS, 3, 3)
    document("2025年第1季度报告", kinds.QUARTERLY, 4, 21)
    holiday = f"{fund}劳动节假期业务安排"
    wrong = _write(fund, kinds.AD_HOC, f"{holiday}的公告", HOLIDAY.format(7))
    _publish(wrong, 4, 25)
    text = f"原公告的恢复日期有误，现更正如下。\n\n{HOLIDAY.format(6)}"
    title_en, body_en = "Simulated: a correction", "Dealing resumes on **6 May**, not 7 May."
    right = _write(fund, wrong.kind, f"{holiday}的更正公告", text, corrects=wrong, title_en=title_en, body_en=body_en)
    _publish(right, 4, 28)
    document("招募说明书（2025年5月更新）", kinds.PROSPECTUS, 5, 20)
    clock.set_demo_time(now)

    reminder = _write(fund, kinds.AD_HOC, "关于提醒投资者更新身份证件的公告", "证件即将到期的，请及时到销售机构更新。")
    _review(reminder, clock.now() + timedelta(days=1))


def meet_duties(today: date) -> None:
    """Publish each overdue notice on its deadline. The latest is left, to show what a late one looks like."""
    now = DemoClock.objects.get().stands_at
    for code, starts_on in COMING_LIMITS.items():
        restrict(code, "daily_limit", starts_on, date(2025, 12, 31), Decimal(100_000_000))
    draft_notices(today)
    # By its key, as a report answers two duties when its fund is small.
    late = {duty.key: duty for duty in Board(today).duties() if duty.state == State.LATE and duty.key}
    for duty in list(late.values())[:-1]:
        clock.set_demo_time(datetime.combine(duty.due_on, time(9), clock.BEIJING))
        _review(_answer(duty))
    clock.set_demo_time(now)


def publish_drafted(event: str, today: date) -> None:
    draft_notices(today)
    _review(_marked_as_simulated(Notice.objects.get(event=event)))


def _answer(duty: Duty) -> Notice:
    if duty.notice is None:
        return _write(duty.fund, duty.kind, duty.title, "正文从略。", event=duty.key)
    return _marked_as_simulated(Notice.objects.get(pk=duty.notice.pk))


def _marked_as_simulated(draft: Notice) -> Notice:
    chinese = {"title": f"【模拟】{draft.title}", "body": WARNING + draft.body}
    english = {"title_en": f"Simulated: {draft.title_en}", "body_en": draft.body_en}
    return edit_notice(draft.pk, draft.revision, _user(Role.PUBLISHER), files=(), remove=(), **chinese, **english)


def _write(
    fund: Fund,
    kind: str,
    title: str,
    body: str,
    *,
    event: str = "",
    pdf: bytes = b"",
    corrects: Notice | None = None,
    **english: str,
) -> Notice:
    text = {"title": f"【模拟】{title}", "body": WARNING + body, "title_en": "", "body_en": "", **english}
    files = [(f"模拟-{title}.pdf", pdf)] if pdf else []
    return write_notice(fund, kind, _user(Role.PUBLISHER), event=event, corrects=corrects, files=files, **text)


def _publish(notice: Notice, month: int, day: int) -> None:
    clock.set_demo_time(datetime(2025, month, day, 9, tzinfo=clock.BEIJING))
    _review(notice)


def _review(notice: Notice, publish_at: datetime | None = None) -> None:
    for review in send_for_review(notice.pk, notice.revision, _user(Role.PUBLISHER), publish_at):
        approve(review.pk, _custodian(notice.fund) if review.kind == CustodianReview.kind else _user(Role.REVIEWER))


def _custodian(fund: Fund) -> User:
    """Only one bank has a sign-in. The others' users have no password."""
    known = User.objects.filter(custodian=fund.custodian).first()
    return known or User.objects.create_user(f"custodian-{fund.code}", roles=[Role.CUSTODIAN], custodian=fund.custodian)


def _user(role: Role) -> User:
    return User.objects.get(username=role)
