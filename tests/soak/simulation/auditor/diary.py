"""What people asked of the register, and were told had been done."""

from collections import defaultdict
from dataclasses import dataclass, field


@dataclass
class Diary:
    # Rows of a book's applications. `file` names the file that brought one, and `is_unpaid` marks a direct one.
    orders: list = field(default_factory=list)
    # The other records of files: (distributor, file, serial).
    requests: list = field(default_factory=list)
    plans: dict = field(default_factory=dict)  # By serial: (account, class, amount, weekday, day set up).
    transfers: dict = field(default_factory=dict)  # By evidence: (source, target, shares).
    # By class and day, every NAV that was published for it, the standing one last.
    navs: dict = field(default_factory=lambda: defaultdict(list))
    payment_delays: dict = field(default_factory=dict)  # By fund and trade date.
    failed_offerings: set = field(default_factory=set)
    last_dealing_days: dict = field(default_factory=dict)
    side_classes: dict = field(default_factory=dict)  # The main class of each.
    payments: list = field(default_factory=list)  # The yuan of each disposal and each round of a liquidation.

    def navs_by(self, code, day):
        """The versions of a class's last NAV up to a day."""
        days = [on for each, on in self.navs if each == code and on <= day]
        return self.navs[code, max(days)] if days else []
