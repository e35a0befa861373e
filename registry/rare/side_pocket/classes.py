"""Which classes are side pockets. A fund's main classes are `fund.classes`."""

from datetime import date

from registry.models import SideClass


def side_classes(fund: str, on: date) -> list[str]:
    """The codes of a fund's side-pocket classes that have shares at the close of a day."""
    found = SideClass.objects.filter(pocket__fund=fund, pocket__opened_on__lte=on).exclude(pocket__closed_on__lte=on)
    return list(found.values_list("share_class", flat=True))
