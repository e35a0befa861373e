"""A fund's terms as a form. Its fields are named by the keys of a terms file, whose reader checks them."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import Any

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.approvals import Change
from core.problems import BadInput, Problem, Refused
from funds.limits_file import read_limits
from funds.models import Fund
from funds.terms_text import (
    CARRIES,
    CLASS_LABELS,
    DIVIDEND_OFFERS,
    FEE_LABELS,
    FUND_LABELS,
    RISK_LABELS,
    ROUNDINGS,
    SERIES_LABELS,
    SETTLEMENT_LABELS,
    toml_tables,
)
from registry.changes.funds import NewFund, TermsChange
from registry.choices import InvestorType
from web.console.funds.proposing import ProposalForm
from web.fields import DayField

MAX_CLASSES, MAX_TIERS = 10, 9  # At most, they fit in the 1,000 fields that Django reads of a request.
ENTRY_TIER = {"from": _("From (yuan)"), "rate": _("Fee rate"), "fixed": _("Or a fixed fee (yuan)")}
EXIT_TIER = {"days": _("From (days held)"), "rate": _("Fee rate"), "to_fund": _("The fund's part")}
TIERS = {"subscription_fee": ENTRY_TIER, "purchase_fee": ENTRY_TIER, "redemption_fee": EXIT_TIER}
BENCHMARK_PART = {"series": _("Series"), "kind": _("Kind of series"), "weight": _("Weight")}
CHOICES: dict[str, Any] = {
    "kind": Fund.Kind.choices,
    "risk_level": [("", _("As usual for its kind")), *RISK_LABELS.items()],
    "dividend_methods": list(DIVIDEND_OFFERS.items()),
    "share_rounding": list(ROUNDINGS.items()),
    "carry": [("", _("Not a money-market fund")), *CARRIES.items()],
}
# What the file's reader takes an empty field for.
IF_EMPTY = {
    "short_name": _("The full name"),
    "min_holding_days": "0",
    "max_holder": _("No limit"),
    "large_redemption": "10%",
    "management_fee": "0%",
    "custody_fee": "0%",
    "service_fee": "0%",
    "min_first_purchase": _("As for later purchases"),
    "min_instalment": _("As for any purchase"),
    "par": "1.00",
    "upgrade_to": _("No class change"),
    "to_fund": "100%",
    "rate": "%",
    "purchase_lag": "2",
    "redemption_lag": "3",
    "conversion_lag": "3",
    "receipt_by": "15:00",
    "payment_by": "12:00",
    "instruction_cut_off": "15:00",
    "fees_due_days": "5",
    "register_due_days": "5",
}
DATES = ["offering_from", "offering_to", "effective", "purchases_from", "redemptions_from"]
SECTIONS = [
    (_("About the fund"), ["name", "short_name", "kind", "risk_level", "manager", "custodian"]),
    (_("Key dates"), DATES),
    (_("Dealing terms"), ["investors", "min_holding_days", "max_holder", "large_redemption", "share_rounding"]),
    (_("Income and fees"), ["dividend_methods", "reinvested_keep_holding", "carry", "management_fee", "custody_fee"]),
    (_("Settlement"), list(SETTLEMENT_LABELS)),
]
LABELS = {**FUND_LABELS, "offering_from": _("First day of the offering"), "offering_to": _("Last day of the offering")}
OTHER_NAMES = {"code": "class[1].code", "offering[1]": "offering_from", "offering[2]": "offering_to"}


def fields_of(document: Mapping[str, Any]) -> dict[str, Any]:
    """The form's values for the keys that `document_of` gives."""
    classes = document["class"]
    tables = [document["benchmark"], *(each[fee] for each in classes for fee in TIERS)]
    if len(classes) > MAX_CLASSES or any(len(table) > MAX_TIERS for table in tables):
        cause = gettext("The form takes %(classes)s classes, and %(tiers)s tiers for each fee. These terms have more.")
        raise Refused(cause % {"classes": MAX_CLASSES, "tiers": MAX_TIERS})
    values = {**document, "dividend_methods": " ".join(document["dividend_methods"])}
    values["limits"] = toml_tables("limit", document["limit"]).lstrip()
    values["offering_from"], values["offering_to"] = document.get("offering", ("", ""))
    for row, part in enumerate(document["benchmark"], start=1):
        values |= {f"benchmark[{row}].{key}": value for key, value in part.items()}
    for number, share_class in enumerate(classes, start=1):
        values |= {f"class[{number}].{key}": share_class.get(key, "") for key in CLASS_LABELS}
        for fee in TIERS:
            for row, tier in enumerate(share_class[fee], start=1):
                values |= {f"class[{number}].{fee}[{row}].{key}": value for key, value in tier.items()}
    return values


def _field(key: str, label: Any) -> forms.Field:
    options = {"label": label, "required": False}
    if key in CHOICES:
        return forms.ChoiceField(choices=CHOICES[key], **options)
    if key in DATES:
        return DayField(**options)
    if key == "investors":
        return forms.MultipleChoiceField(choices=InvestorType.choices, widget=forms.CheckboxSelectMultiple, **options)
    if key in ("reinvested_keep_holding", "register_on_request"):
        return forms.BooleanField(**options)
    hints = {"placeholder": IF_EMPTY.get(key, ""), "aria-label": label}
    return forms.CharField(max_length=200, widget=forms.TextInput(hints), **options)


class TermsForm(ProposalForm):
    """With `fund`, it changes that fund's terms. `shown` are values to show afresh, in place of what was sent."""

    applies_from = DayField(label=_("Terms apply from"), help_text=_("A trade date that has not been cleared."))
    limits = forms.CharField(
        label=_("Investment limits"),
        help_text=_(
            "One [[limit]] table for each, as in a terms file. The custodian checks each day's holdings by them."
        ),
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 16, "spellcheck": "false"}),
    )

    def __init__(self, request: HttpRequest, fund: str = "", shown: Mapping[str, Any] | None = None) -> None:
        super().__init__(request)
        self.fund = fund
        if shown is not None:
            self.is_bound, self.initial = False, dict(shown)
        if not fund:
            del self.fields["applies_from"]
        self.fields |= {key: _field(key, LABELS[key]) for _title, keys in SECTIONS for key in keys}
        self._names = list(self.data if self.is_bound else self.initial)
        self._more = request.POST.get("more", "")
        # The rows of each fee, by class.
        self.layout = {
            share_class: {fee: self._rows(f"{share_class}.{fee}", MAX_TIERS) for fee in TIERS}
            for share_class in self._rows("class", MAX_CLASSES)
        }
        for share_class, fees in self.layout.items():
            self.fields |= {f"{share_class}.{key}": _field(key, label) for key, label in CLASS_LABELS.items()}
            for fee, rows in fees.items():
                self.fields |= {f"{row}.{key}": _field(key, text) for row in rows for key, text in TIERS[fee].items()}
        self._parts = self._rows("benchmark", MAX_TIERS)
        for row in self._parts:
            self.fields |= {f"{row}.{key}": _field(key, BENCHMARK_PART[key]) for key in ("series", "weight")}
            self.fields[f"{row}.kind"] = forms.ChoiceField(
                label=BENCHMARK_PART["kind"],
                choices=[("", ""), *SERIES_LABELS.items()],
                required=False,
                widget=forms.Select({"aria-label": BENCHMARK_PART["kind"]}),
            )
        # Empty rows are left out of the document, so its rows may have other numbers than the form's.
        self._row_of: dict[str, str] = {}

    def _rows(self, table: str, most: int) -> list[str]:
        pattern = re.compile(rf"{re.escape(table)}\[([0-9]{{1,2}})\]")
        count = max((int(found[1]) for name in self._names if (found := pattern.match(name))), default=1)
        count = min(count + (self._more == table), most)
        return [f"{table}[{number}]" for number in range(1, count + 1)]

    def sections(self) -> Iterator[tuple[Any, list[forms.BoundField]]]:
        return ((title, [self[key] for key in keys]) for title, keys in SECTIONS)

    def classes(self) -> Iterator[dict[str, Any]]:
        for share_class, fees in self.layout.items():
            tables = [
                {
                    "title": FEE_LABELS[fee],
                    "name": f"{share_class}.{fee}",
                    "headers": TIERS[fee].values(),
                    "rows": [[self[f"{row}.{key}"] for key in TIERS[fee]] for row in rows],
                    "has_room": len(rows) < MAX_TIERS,
                }
                for fee, rows in fees.items()
            ]
            yield {"fields": [self[f"{share_class}.{key}"] for key in CLASS_LABELS], "fees": tables}

    def benchmark(self) -> dict[str, Any]:
        return {
            "title": _("Benchmark"),
            "name": "benchmark",
            "headers": BENCHMARK_PART.values(),
            "rows": [[self[f"{row}.{key}"] for key in BENCHMARK_PART] for row in self._parts],
            "has_room": len(self._parts) < MAX_TIERS,
        }

    def has_room(self) -> bool:
        return len(self.layout) < MAX_CLASSES

    def clean_limits(self) -> list[Any]:
        try:
            return read_limits(self.cleaned_data["limits"])
        except BadInput as bad:
            raise forms.ValidationError([str(problem) for problem in bad.problems]) from None

    def change(self) -> Change:
        document = self._document()
        return TermsChange(document, self.cleaned_data["applies_from"]) if self.fund else NewFund(document)

    def _document(self) -> dict[str, Any]:
        document = self._filled("", [key for key in FUND_LABELS if key != "offering"])
        if "dividend_methods" in document:
            document["dividend_methods"] = document["dividend_methods"].split()
        if any(offering := [self.cleaned_data["offering_from"], self.cleaned_data["offering_to"]]):
            document["offering"] = [str(day or "") for day in offering]
        for row in self._parts:
            if part := self._filled(f"{row}.", BENCHMARK_PART):
                document.setdefault("benchmark", []).append(part)
                self._row_of[f"benchmark[{len(document['benchmark'])}]"] = row
        document["limit"] = self.cleaned_data["limits"]
        classes: list[dict[str, Any]] = []
        for name, fees in self.layout.items():
            share_class, path = self._filled(f"{name}.", CLASS_LABELS), f"class[{len(classes) + 1}]"
            for fee, rows in fees.items():
                for row in rows:
                    if tier := self._filled(f"{row}.", TIERS[fee]):
                        share_class.setdefault(fee, []).append(tier)
                        self._row_of[f"{path}.{fee}[{len(share_class[fee])}]"] = row
            if share_class or not classes:
                self._row_of[path] = name
                classes.append(share_class)
        return {**document, "code": self.fund or classes[0].get("code", ""), "class": classes}

    def _filled(self, prefix: str, keys: Any) -> dict[str, Any]:
        return {key: _as_in_a_file(key, value) for key in keys if (value := self.cleaned_data[prefix + key])}

    def placed(self, refusal: BadInput) -> BadInput:
        """The refusal with each problem at the field that it is about, and said once."""
        problems = {}
        for problem in refusal.problems:
            field, cause = self._field_for(problem.field), problem.cause
            # An entry fee's rate may be left for a fixed fee, which its own message explains.
            may_be_empty = field.endswith(".rate") and "redemption_fee" not in field
            has_moved = problem.field.startswith("offering[")
            if field in self.fields and not self.cleaned_data.get(field) and not may_be_empty and not has_moved:
                cause = str(self.fields[field].error_messages["required"])
            if field.startswith("limit["):
                field, cause = "limits", f"{field}: {cause}"
            problems[field, cause] = Problem(cause, field=field)
        return BadInput(problems.values())

    def _field_for(self, key: str) -> str:
        if key == "offering":
            return "offering_to" if self.cleaned_data["offering_from"] else "offering_from"
        if key in OTHER_NAMES:
            return OTHER_NAMES[key]
        row, _dot, name = key.rpartition(".")
        if name in TIERS:
            return self._field_for(f"{key}[1].{next(iter(TIERS[name]))}")
        return f"{self._row_of[row]}.{name}" if row in self._row_of else key


def _as_in_a_file(key: str, value: Any) -> Any:
    if key.endswith(("days", "_lag")):
        digits = unicodedata.normalize("NFKC", value)
        return int(digits) if re.fullmatch(r"[0-9]{1,9}", digits) else value
    return value if isinstance(value, list | bool) else str(value)


class UploadForm(forms.Form):
    file = forms.FileField(label=_("Terms file (TOML)"), widget=forms.FileInput({"accept": ".toml"}))
