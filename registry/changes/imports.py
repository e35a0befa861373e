"""Opening lots create shares, so a file of them needs a second person."""

from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core.approvals import Change, Line
from core.problems import Refused
from funds.models import ShareClass
from registry.models import ClassTotal, Upload
from registry.registrar import last_posted_run
from registry.uploads import work


@dataclass
class TakeOpeningLots(Change):
    kind = "opening_lots"
    title = gettext_noop("Take in opening lots")
    upload_id: int

    def upload(self) -> Upload:
        return Upload.objects.get(pk=self.upload_id)

    def subject(self) -> str:
        return f"{self.upload().name} #{self.upload_id}"

    def compare(self) -> list[Line]:
        upload = self.upload()
        added = upload.summary["new_shares"]
        held = dict(ClassTotal.objects.values_list("share_class", "shares"))
        lines = [Line("SHA-256", "", upload.sha256), Line(gettext_noop("New lots"), "", f"{upload.new:,}")]
        for share_class in ShareClass.objects.filter(code__in=added).select_related("fund"):
            before = held.get(share_class.code, Decimal(0))
            after = before + Decimal(added[share_class.code])
            lines.append(Line(f"{share_class.code} {share_class}", f"{before:,.2f}", f"{after:,.2f}"))
        return lines

    def check(self) -> None:
        """The preview has tried the rest."""
        if self.upload().state != Upload.State.PROPOSED:
            raise Refused(_("This has been dealt with already."))
        if last_posted_run():
            raise Refused(_("Opening lots can only be loaded before the first run is posted."))

    def apply(self) -> None:
        self.check()
        upload = self.upload()
        work.begin(upload, Upload.State.TAKING)
        if problem := upload.problems.order_by("id").first():
            raise Refused(problem.cause)
