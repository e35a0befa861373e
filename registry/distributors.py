"""Distributors, and what is agreed with them. A change holds from the next run that is posted."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _

from core.problems import BadInput, Problem, Refused
from funds.operations import terms_on
from registry.codes import code_fault
from registry.locks import lock_register
from registry.models import Agreement, Distributor
from registry.registrar import first_uncleared_day
from registry.submissions import figure_fault


@transaction.atomic
def add_distributor(code: str, name: str, *, sells_all: bool) -> Distributor:
    if cause := code_fault(code):
        raise BadInput([Problem(cause, field="code")])
    distributor, is_new = Distributor.objects.get_or_create(code=code, defaults={"name": name, "sells_all": sells_all})
    if not is_new:
        raise BadInput([Problem(_("Another distributor has this code."), field="code")])
    return distributor


def distributor_of(code: str) -> Distributor:
    if distributor := Distributor.objects.filter(code=code).first():
        return distributor
    raise Refused(_("there is no distributor %(code)s") % {"code": code})


@transaction.atomic
def change_distributor(code: str, name: str, *, sells_all: bool) -> None:
    lock_register()
    distributor = distributor_of(code)
    if (distributor.name, distributor.sells_all) == (name, sells_all):
        raise Refused(_("Nothing would change."))
    distributor.name, distributor.sells_all = name, sells_all
    distributor.save()


@transaction.atomic
def agree(distributor: str, classes: Sequence[str], discount: Decimal, minimums: Mapping[str, Decimal]) -> None:
    """Make or replace the agreement for each class. `minimums` go by `Agreement`'s fields; zero is the class's own."""
    lock_register()
    seller = distributor_of(distributor)
    if problems := list(_problems(classes, discount, minimums)):
        raise BadInput(problems)
    for code in classes:
        values = {"discount": discount, **minimums}
        Agreement.objects.update_or_create(distributor=seller, share_class_id=code, defaults=values)


def _problems(classes: Sequence[str], discount: Decimal, minimums: Mapping[str, Decimal]) -> Iterator[Problem]:
    if not 0 <= discount <= 1 or discount != round(discount, 4):
        yield Problem(_("a discount is from 0 to 1, with at most four decimals"), field="discount")
    # A class that only later terms add goes by those.
    funds = [*terms_on(date.max).values(), *terms_on(first_uncleared_day()).values()]
    known = {each.code: each for fund in funds for each in fund.classes}
    for code in classes:
        if code not in known:
            yield Problem(_("There is no share class %(value)s.") % {"value": code}, field="classes")
    for field, minimum in minimums.items():
        if minimum and (fault := figure_fault(minimum)):
            yield Problem(fault, field=field)
        for code in classes:
            if code in known and 0 < minimum < (own := getattr(known[code], field)):
                cause = _("Class %(code)s has its own minimum of %(minimum)s, which a distributor can only raise.")
                yield Problem(cause % {"code": code, "minimum": f"{own:,}"}, field=field)


@transaction.atomic
def end_agreement(distributor: str, share_class: str) -> None:
    lock_register()
    if not Agreement.objects.filter(distributor=distributor, share_class=share_class).delete()[0]:
        raise Refused(_("There is no such agreement."))
