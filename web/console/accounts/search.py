"""Finding accounts by the start of a name, an account number or a document number. Each has an index."""

from collections.abc import Iterator

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop
from django.views.decorators.http import require_safe

from core import audit
from core.masking import masked
from core.roles import NEED_NUMBERS, READERS
from core.tables import Cells
from core.tables.kinds import tidy
from registry import documents
from registry.choices import DocumentType, InvestorType
from registry.models import Account
from web.access import allow, user_of
from web.console.accounts.common import ROWS_A_PAGE
from web.console.accounts.forms import SearchForm
from web.exports import download, wants_export
from web.paging import paginate

KEYS = {
    "number": gettext_lazy("Fund account"),
    "name": gettext_lazy("Account name"),
    "document_number": gettext_lazy("Document number"),
}


@allow(*READERS)
@require_safe
def accounts(request: HttpRequest) -> HttpResponseBase:
    form = SearchForm(request.GET)
    context: dict[str, object] = {"form": form}
    if form.is_valid():
        text = form.cleaned_data["q"]
        # Trying one digit after another would spell a masked number out.
        keys = [key for key in KEYS if key != "document_number" or user_of(request).has_role(*NEED_NUMBERS)]
        matched = [key for key in keys if text and _starting(key, text).order_by(key).values_list(key)[:1]]
        key = asked if (asked := request.GET.get("by", "")) in matched else next(iter(matched), "number")
        # Never in the order of documents: the link to the next page holds the last row's key.
        found, order = _starting(key, text), ["name", "number"] if key == "name" else ["number"]
        searched = masked(text) if any(map(str.isdigit, text)) else text
        if "document_number" in matched:
            searched = _record_search_by_document(request, text)
        if wants_export(request):
            return _export(request, found.filter(form.unindexed()).order_by(*order), searched)
        page = paginate(request, found, order, size=ROWS_A_PAGE, matching=form.unindexed())
        rows = [(account, masked(account.document_number)) for account in page.rows]
        context |= {"page": page, "rows": rows, "by": key, "matched": {each: KEYS[each] for each in matched}}
    template = "found.html" if "HX-Request" in request.headers else "search.html"
    return render(request, f"console/accounts/{template}", context)


def _starting(key: str, text: str) -> QuerySet[Account]:
    if key == "document_number":
        # Only accounts with a document are in its index.
        return Account.objects.exclude(document_number="").filter(document_number__startswith=documents.compact(text))
    start = tidy(text) if key == "number" else text
    return Account.objects.filter(**{f"{key}__startswith": start or text}) if text else Account.objects.all()


def _record_search_by_document(request: HttpRequest, text: str) -> str:
    """Record it under the first account that it finds, and give the text as the trail may hold it."""
    first = _starting("document_number", text).order_by("document_number")
    account, document = first.values_list("number", "document_number").first() or ("", "")
    start = documents.compact(text)
    # A mask leaves the end of a text, so the ends of ever longer starts would spell the number out in the trail.
    searched = masked(start) if start == document else "*" * len(start)
    audit.record(user_of(request), gettext_noop("Searched by document number"), account, search=searched)
    return searched


def _export(request: HttpRequest, found: QuerySet[Account], searched: str) -> HttpResponseBase:
    columns = [_("Fund account"), _("Account name"), _("Investor type"), _("Type of document"), _("Document number")]
    response = download(request, "accounts", [*columns, _("Document expires on"), _("Closed on")], _rows(found))
    # Not by `export`, which would record the address, and with it a document number that was searched for.
    audit.record(user_of(request), gettext_noop("Exported a list"), "accounts", search=searched)
    return response


def _rows(found: QuerySet[Account]) -> Iterator[Cells]:
    words = {"": ""} | {value: str(label) for value, label in (*InvestorType.choices, *DocumentType.choices)}
    fields = ("number", "name", "investor_type", "document_type", "document_number", "document_expires_on", "closed_on")
    for number, name, investor_type, kind, document, *days in found.values_list(*fields).iterator(10_000):
        yield number, name, words[investor_type], words[kind], masked(document), *days
