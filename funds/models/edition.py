"""How a cache learns that anything on the public pages may have changed, whichever process or statement did it."""

import pgtrigger
from django.db import models

from funds.models.figures import DailyIncome, IndexLevel, Nav
from funds.models.funds import CalendarYear, DividendPlan, Fund, Restriction, ShareClass, Terms
from funds.models.notices import Notice


class EditionMark(models.Model):
    """Each write to a table that the public pages read leaves a new mark, which shows when the write does."""

    mark = models.UUIDField(primary_key=True)


def starts_an_edition() -> pgtrigger.Trigger:
    # A counter in one row would make every writer wait for the longest transaction among them.
    return pgtrigger.Trigger(
        name="new_edition",
        level=pgtrigger.Statement,
        when=pgtrigger.After,
        operation=pgtrigger.Insert | pgtrigger.Update | pgtrigger.Delete,
        func="""
            DELETE FROM funds_editionmark WHERE mark IN (SELECT mark FROM funds_editionmark FOR UPDATE SKIP LOCKED);
            INSERT INTO funds_editionmark VALUES (gen_random_uuid());
            RETURN NULL;
        """,
    )


for model in (CalendarYear, DailyIncome, DividendPlan, Fund, IndexLevel, Nav, Notice, Restriction, ShareClass, Terms):
    pgtrigger.register(starts_an_edition())(model)
