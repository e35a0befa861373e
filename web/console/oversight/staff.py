"""Staff. Every change made here is only proposed."""

from typing import Any

from django import forms
from django.contrib.auth.forms import UsernameField
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from core import changes, second_factor
from core.approvals import propose
from core.models import User
from core.roles import READERS, STAFF, Role
from core.staff import staff_members
from funds.models import Fund
from web.access import allow, user_of
from web.errors import refusals_on
from web.exports import export, wants_export
from web.paging import paginate
from web.sign_in import to_hand_over
from web.templatetags.figures import moment

STAFF_A_PAGE = 50
ROLES = [(role.value, role.label) for role in STAFF]
ACTIONS = {
    change.kind: change
    for change in (changes.ResetPassword, changes.ResetSecondFactor, changes.Deactivate, changes.Reactivate)
}


class StaffFilter(forms.Form):
    name = forms.CharField(label=_("Name or user name"), required=False, max_length=150)
    role = forms.ChoiceField(label=_("Role"), required=False, choices=[("", _("All")), *ROLES])

    def members(self) -> QuerySet[User]:
        if not self.is_valid():
            return User.objects.none()
        name, role = self.cleaned_data["name"], self.cleaned_data["role"]
        found = staff_members().filter(Q(username__icontains=name) | Q(first_name__icontains=name))
        return found.filter(roles__contains=[role]) if role else found


def _banks() -> list[tuple[str, str]]:
    banks = Fund.objects.order_by("custodian").values_list("custodian", flat=True).distinct()
    return [("", "—"), *((bank, bank) for bank in banks)]


class ReasonForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=500)


class RolesForm(ReasonForm):
    field_order = ["username", "name", "roles", "custodian", "reason"]
    roles = forms.MultipleChoiceField(label=_("Roles"), choices=ROLES, widget=forms.CheckboxSelectMultiple)
    custodian = forms.ChoiceField(label=_("Bank (custodians only)"), required=False, choices=_banks)


class NewStaffForm(RolesForm):
    username = UsernameField(label=_("User name"), max_length=150, validators=[User.username_validator])
    name = forms.CharField(label=_("Person’s name"), max_length=150)


@allow(*READERS)
@require_safe
def members(request: HttpRequest) -> HttpResponseBase:
    filters = StaffFilter(request.GET)
    found = filters.members()
    if wants_export(request):
        columns = [_("User name"), _("Person’s name"), _("Roles"), _("Custodian bank"), _("State"), _("Second factor")]
        rows = [
            (user.username, user.first_name, roles, user.custodian, state, factor, moment(user.last_login))
            for user, roles, state, factor in _described(list(found.order_by("username")))
        ]
        return export(request, "staff", [str(column) for column in (*columns, _("Last sign-in"))], rows)
    page = paginate(request, found, ("username",), size=STAFF_A_PAGE)
    context = {
        "filters": filters,
        "page": page,
        "members": _described(page.rows),
        **to_hand_over(request, page.rows),
    }
    return render(request, "console/oversight/staff.html", context)


@allow(Role.ADMIN)
def new_member(request: HttpRequest) -> HttpResponse:
    form = NewStaffForm(request.POST if request.method == "POST" else None)
    context = {"form": form}
    return _proposed(request, form, changes.NewStaff) or render(request, "console/oversight/new_staff.html", context)


@allow(Role.ADMIN)
def member(request: HttpRequest, user_id: int) -> HttpResponse:
    user = get_object_or_404(staff_members(), pk=user_id)
    action = ACTIONS.get(request.POST.get("action", ""))
    initial = {"roles": user.roles, "custodian": user.custodian}
    roles = RolesForm(request.POST if request.method == "POST" and not action else None, initial=initial)
    other = ReasonForm(request.POST if action else None, prefix="other")
    sent = other if action else roles
    if response := _proposed(request, sent, action or changes.ChangeRoles, username=user.username):
        return response
    [(_user, _roles, state, factor)] = _described([user])
    context = {"member": user, "state": state, "factor": factor, "roles": roles, "other": other}
    return render(request, "console/oversight/member.html", context)


def _proposed(
    request: HttpRequest, form: forms.Form, change: type[changes.StaffChange], **known: Any
) -> HttpResponse | None:
    if form.is_valid():
        values = form.cleaned_data | known
        reason = values.pop("reason")
        with refusals_on(form):
            return redirect("console:approval", propose(change(**values), user_of(request), reason).pk)
    return None


def _described(users: list[User]) -> list[tuple[User, str, str, str]]:
    """Each with their roles, their state and their second factor, in words."""
    enrolled = second_factor.enrolled_among(users)
    return [
        (
            user,
            " / ".join(str(role.label) for role in STAFF if role in user.roles),
            _state(user),
            str(_("Enrolled") if user.pk in enrolled else _("Not enrolled")),
        )
        for user in users
    ]


def _state(user: User) -> str:
    if not user.is_active:
        return str(_("Deactivated"))
    return str(_("May sign in") if user.has_usable_password() else _("Yet to choose a password"))
