"""Who exchanges files, and under which codes."""

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from registry.exchange.codec import is_party_code
from registry.exchange.codec.layouts import WIDTHS
from registry.models import Dispatch, Distributor, Registrar, Run


def file_code_fault(code: str, version: int) -> str | None:
    if is_party_code(code, version):
        return None
    message = _("In files of version %(version)s, a code is at most %(width)s letters and digits.")
    return message % {"version": version, "width": WIDTHS[version].party}


def registrar_code() -> str:
    return Registrar.objects.values_list("code", flat=True).first() or ""


def why_no_exchange(distributor: Distributor) -> str | None:
    if not distributor.exchanges_files:
        return _("Distributor %(code)s is not set to exchange files.") % {"code": distributor.code}
    if not registrar_code():
        return _("No files are exchanged until the registrar has its code, which is set under Settings.")
    return file_code_fault(distributor.code, distributor.file_version)


def exchanging() -> list[Distributor]:
    if not registrar_code():
        return []
    chosen = Distributor.objects.filter(exchanges_files=True).order_by("code")
    return [each for each in chosen if not file_code_fault(each.code, each.file_version)]


def owe_files(runs: QuerySet[Run]) -> None:
    """Call it as the runs are released. So none is missed, and whoever joins later is owed no earlier day.

    What is owed or sent already stays as it is.
    """
    run_ids = list(runs.values_list("pk", flat=True))
    owed = [Dispatch(run_id=run, distributor=each) for each in exchanging() for run in run_ids]
    Dispatch.objects.bulk_create(owed, ignore_conflicts=True)
