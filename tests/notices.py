"""Notices in each state, made through the real operations."""

from datetime import timedelta

from core import clock
from core.approvals import approve
from funds.models import Fund
from funds.notices.editing import write_notice
from funds.notices.review import send_for_review
from funds.operations import load_terms
from mingce.demo.notices import one_page_pdf
from tests.office import FUNDS
from tests.web.cast import person

PDF = one_page_pdf("A report")


class Desk:
    """Two funds with different custodians, and the people who publish for the first."""

    def __init__(self):
        for code in ("015008", "006519"):
            load_terms((FUNDS / f"{code}.toml").read_bytes())
        self.publisher, self.reviewer = person("publisher"), person("reviewer")
        self.custodian = person("custodian", custodian=Fund.objects.get(code="015008").custodian)

    def draft(self, title="分红公告", body="正文", kind="ad_hoc", fund="015008", **more):
        more = {"files": [("报告.pdf", PDF)], **more}
        return write_notice(Fund.objects.get(code=fund), kind, self.publisher, title=title, body=body, **more)

    def send(self, notice, publish_at=None):
        notice.refresh_from_db()
        return send_for_review(notice.pk, notice.revision, self.publisher, publish_at)

    def notice(self, state="published", **fields):
        notice = self.draft(**fields)
        if state != "draft":
            reviews = self.send(notice, clock.now() + timedelta(hours=1) if state == "scheduled" else None)
            if state != "in_review":
                for review, approver in zip(reviews, (self.reviewer, self.custodian), strict=False):
                    approve(review.pk, approver)
        assert state_of(notice) == state
        return notice


def state_of(notice):
    notice.refresh_from_db()
    return notice.state
