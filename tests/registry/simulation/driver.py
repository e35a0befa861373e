"""Clear a book through the product's own operations."""

from funds.models import DividendPlan, Restriction
from funds.operations import load_terms, record_incomes, record_navs
from registry.accounts import NewAccount, open_accounts
from registry.books.results import write_results
from registry.clearing import clear_day, decide
from registry.intake import take_in
from registry.opening import OpeningLot, load_opening_lots
from registry.registrar import open_register
from registry.submissions import Submission
from tests.registry.simulation.book import percent


def clear_in_product(book, folder):
    """Clear a book that has been loaded. Gives the folder, with the five result files in it."""
    for day in book.days:
        clear_day(day)
    folder.mkdir()
    write_results(folder)
    return folder


def load_into_product(book):
    open_register("Simulated registrar", book.days[0])
    for path in book.fund_files:
        load_terms(path.read_bytes(), path.name)
    open_accounts(NewAccount(*row.values()) for row in book.accounts.values())
    load_opening_lots(OpeningLot(*row.values()) for row in book.opening)
    record_navs([(*key, nav) for key, nav in book.navs.items()], verified=True)
    record_incomes([(*key, per_10k) for key, per_10k in book.incomes.items()], verified=True)
    DividendPlan.objects.bulk_create(
        DividendPlan(share_class_id=row["class"], record_on=row["record_date"], per_10_shares=row["per_10_shares"])
        for row in book.dividends
    )
    Restriction.objects.bulk_create(
        Restriction(fund_id=row["fund"], starts_on=row["from"], ends_on=row["to"], kind=row["kind"], limit=row["limit"])
        for row in book.restrictions
    )
    for (fund, day), row in book.decisions.items():
        accept = None if row["accept"] == "all" else percent(row["accept"])
        decide(fund, day, accept=accept, defer_holder_excess=row["defer_holder_excess"] == "yes")
    # A book's columns come in the order of a submission's fields.
    take_in([Submission(*row.values()) for row in book.applications], add_distributors=True)
