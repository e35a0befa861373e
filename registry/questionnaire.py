"""The questions that give a holder's level. An answer scores its place in its list, from 1 to 5."""

from collections.abc import Mapping
from typing import NamedTuple

from django.utils.translation import gettext_noop


class Question(NamedTuple):
    text: str
    answers: tuple[str, ...]


QUESTIONS = {
    "savings": Question(
        gettext_noop("How much of your savings do you mean to put into funds?"),
        (
            gettext_noop("More than 70 percent"),
            gettext_noop("50 to 70 percent"),
            gettext_noop("30 to 50 percent"),
            gettext_noop("10 to 30 percent"),
            gettext_noop("Less than 10 percent"),
        ),
    ),
    "income": Question(
        gettext_noop("How do your income and debts stand?"),
        (
            gettext_noop("No steady income, or debts that are hard to meet"),
            gettext_noop("My income just covers my spending and debts"),
            gettext_noop("A steady income, with a little left over"),
            gettext_noop("A steady income, with plenty left over"),
            gettext_noop("Enough assets to do without an income"),
        ),
    ),
    "experience": Question(
        gettext_noop("What is the riskiest thing that you have invested in?"),
        (
            gettext_noop("Only deposits and government bonds"),
            gettext_noop("Money-market funds, bond funds or a bank’s wealth products"),
            gettext_noop("Mixed funds"),
            gettext_noop("Stocks or equity funds"),
            gettext_noop("Futures, options or private funds"),
        ),
    ),
    "horizon": Question(
        gettext_noop("When might you need this money?"),
        (
            gettext_noop("Within three months"),
            gettext_noop("Within a year"),
            gettext_noop("In one to three years"),
            gettext_noop("In three to five years"),
            gettext_noop("Not for five years or more"),
        ),
    ),
    "aim": Question(
        gettext_noop("What do you want most from it?"),
        (
            gettext_noop("To keep it safe"),
            gettext_noop("A little more than a deposit pays"),
            gettext_noop("Steady growth, with some ups and downs"),
            gettext_noop("High growth, with large ups and downs"),
            gettext_noop("The highest growth, whatever the ups and downs"),
        ),
    ),
    "loss": Question(
        gettext_noop("How much of it could you bear to lose in a year?"),
        (
            gettext_noop("None of it"),
            gettext_noop("Up to 5 percent"),
            gettext_noop("Up to 15 percent"),
            gettext_noop("Up to 30 percent"),
            gettext_noop("More than 30 percent"),
        ),
    ),
}


def level_for(points: Mapping[str, int]) -> str:
    """The mean of the points, rounded half up, but never above the answer on loss."""
    mean = (2 * sum(points.values()) + len(points)) // (2 * len(points))
    return f"C{min(mean, points['loss'])}"
