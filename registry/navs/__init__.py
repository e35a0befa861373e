"""NAVs and money-market incomes: the manager's side enters them, the custodian verifies them, a publisher publishes."""

from registry.navs.entering import ENTERERS, Entered, HistoryRow, enter_figures, enter_history, enter_nav
from registry.navs.figures import Figure, figures_of
from registry.navs.verifying import verify_figures

__all__ = [
    "ENTERERS",
    "Entered",
    "Figure",
    "HistoryRow",
    "enter_figures",
    "enter_history",
    "enter_nav",
    "figures_of",
    "verify_figures",
]
