"""Bring the auditor's books up to what holders have been shown, and compare what is stored on the way."""

from collections import Counter, defaultdict
from datetime import date

from tests.registry.simulation.book import DAY, next_working_day, working_day_from
from tests.registry.simulation.register import Order
from tests.soak.simulation.auditor.books import Books, key_of
from tests.soak.simulation.auditor.findings import add, compare, require

STORED = "stored"
KEY = "p.account_id, p.distributor_id, p.share_class_id"
SHOWN = """
    SELECT id, kind, trade_date, confirmed_on FROM registry_posting LEFT JOIN registry_run ON posting_id = id
    WHERE id > %s AND posted_at IS NOT NULL AND (kind IN ('transfer', 'adjustment') OR released_at IS NOT NULL)
    ORDER BY id"""
FIGURES = ["shares", "amount", "fee", "fee_to_fund", "income", "net", "deferred", "to_shares"]
CONFIRMATIONS = f"""
    SELECT a.distributor_id, a.serial, c.type, c.status, c.reason, {", ".join(f"coalesce(c.{n}, 0)" for n in FIGURES)}
    FROM registry_confirmation c JOIN registry_application a ON a.id = application_id WHERE posting_id = %s"""
# As they stood before a posting: what was ordered, what has been moved since, and what they had earned.
FREEZES = """
    SELECT f.account_id, p.distributor_id, p.share_class_id, f.shares
        + (SELECT coalesce(sum(shares), 0) FROM registry_transfer WHERE freeze_id = f.id AND posting_id > %(posting)s)
        + (SELECT coalesce(sum(shares), 0) FROM registry_freezegain WHERE freeze_id = f.id AND posting_id IN (
           SELECT posting_id FROM registry_run WHERE released_at IS NOT NULL AND posting_id < %(posting)s
           UNION ALL SELECT posting_id FROM registry_adjustment WHERE posting_id < %(posting)s))
    FROM registry_freeze f LEFT JOIN registry_position p ON p.id = position_id
    WHERE starts_on <= %(day)s AND coalesce(ends_on, %(day)s) >= %(day)s AND coalesce(lifted_on > %(day)s, true)"""
JOURNAL = f"""
    SELECT {KEY}, sum(e.shares), started_on, registered_on FROM registry_entry e
    JOIN registry_position p ON p.id = position_id JOIN registry_posting ON registry_posting.id = posting_id
    WHERE posted_at IS NOT NULL AND posting_id <= %s
    GROUP BY 1, 2, 3, lot_id, 5, 6 HAVING sum(e.shares) <> 0 ORDER BY started_on, lot_id"""
INSTALMENTS = """
    SELECT plan.serial, due_on, a.serial, a.submitted_at AT TIME ZONE 'Asia/Shanghai', pay.received_at IS NULL
    FROM registry_instalment i JOIN registry_plan plan ON plan.id = plan_id
    JOIN registry_application a ON a.id = i.application_id JOIN registry_payment pay ON pay.application_id = a.id"""
MAX_ATTEMPTS = 3


class Follower:
    """`query` takes SQL and its parameters, and gives the rows."""

    def __init__(self, book, diary, query):
        self.book, self.diary, self.query = book, diary, query
        self.books = Books(book, diary)
        self.last_posting = 0
        self.posting_of = {}  # By trade date.
        self.adjustments = []  # (posting, cause, lines)

    def catch_up(self):
        for posting, kind, trade_date, confirmed_on in self.query(SHOWN, [self.last_posting]):
            if kind == "run":
                self._follow_run(posting, trade_date, confirmed_on)
            elif kind == "transfer":
                self._follow_transfer(posting)
            else:
                self._follow_adjustment(posting)
            self.last_posting = posting

    def check_at_rest(self):
        """While no run is posted and unreleased, the stored balances are the books'."""
        self.catch_up()
        expected, lots, journal = Counter(), Counter(), Counter()
        for key, position in self.books.positions.items():
            for lot in position.lots:
                expected[*key, lot.start] += lot.shares
        sql = f"SELECT {KEY}, l.shares, started_on FROM registry_lot l JOIN registry_position p ON p.id = position_id"
        for totals, rows in ((lots, self.query(sql)), (journal, self.query(JOURNAL, [2**31 - 1]))):
            for row in rows:
                totals[*row[:3], row[4]] += row[3]
        compare(STORED, "lots", expected, lots)
        compare(STORED, "the journal's lots", expected, journal)
        positions = self.query(f"SELECT {KEY}, shares, accrued FROM registry_position p")
        compare(STORED, "positions", self.books.balances(), {row[:3]: row[3:] for row in positions})
        made = self.query("SELECT evidence, count(*) FROM registry_transfer WHERE evidence <> '' GROUP BY 1")
        compare(STORED, "staff's transfers", dict.fromkeys(self.diary.transfers, 1), dict(made))
        paid = [sum(line[3] for line in lines) for _, cause, lines in self.adjustments if cause.endswith("_paid")]
        require(STORED, paid == self.diary.payments, f"{self.diary.payments} were to be paid out, and {paid} were")

    def frozen_on(self, day, posting=2**31 - 1):
        """The frozen shares of each position that has any, and the accounts that are frozen whole."""
        frozen, accounts = Counter(), set()
        for *key, shares in self.query(FREEZES, {"day": day, "posting": posting}):
            if shares is None:
                accounts.add(key[0])
            else:
                frozen[tuple(key)] += max(shares, 0)
        held = {key: position.shares for key, position in self.books.positions.items()}
        return {key: held[key] if key[0] in accounts else min(held[key], frozen[key]) for key in held}, accounts

    def refused_files(self):
        """A file is given up only once it has been the death of three workers."""
        rows = self.query("SELECT name, attempts, problems::text FROM registry_exchangefile WHERE state = 'refused'")
        for name, attempts, problems in rows:
            require(STORED, attempts > MAX_ATTEMPTS, f"{name} is sound, and was refused: {problems}")
        return {name for name, *_ in rows}

    def _follow_run(self, posting, day, confirmed_on):
        books = self.books
        due = working_day_from(books.next_day)
        require(STORED, (day, confirmed_on) == (due, next_working_day(due)), f"the run of {day} came for that of {due}")
        self._read_what_the_calendar_moves()
        frozen, books.frozen_accounts = self.frozen_on(day, posting)
        for key, position in books.positions.items():
            position.frozen = frozen[key]
        refused = self.refused_files()
        rows = [row for row in self.diary.orders if row.get("file") not in refused] + self._instalments(day)
        run = books.clear_run(day, [order for order in map(Order, rows) if order.day == day])
        self.posting_of[day] = posting

        def outcome(row):
            return row["status"], row["reason"], *(row.get(name, 0) for name in FIGURES)

        expected = {(row["distributor"], row["id"], row["type"]): outcome(row) for row in run.confirmations}
        stored = self.query(CONFIRMATIONS, [posting])
        found = {row[:3]: row[3:] for row in stored}
        compare(STORED, f"the confirmations of {day} (status, reason, {', '.join(FIGURES)})", expected, found)
        require(STORED, len(stored) == len(found), f"the run of {day} confirmed an application twice")
        sql = f"""SELECT {KEY}, d.shares, cash, reinvested FROM registry_dividend d
                  JOIN registry_position p ON p.id = position_id WHERE posting_id = %s"""
        expected, found = {key_of(row): (row["shares"], row["cash"], row["reinvested"]) for row in run.dividends}, {}
        for row in self.query(sql, [posting]):
            add(found, row[:3], *row[3:])
        compare(STORED, f"the dividends of {day}", expected, found)

    def _read_what_the_calendar_moves(self):
        plans = self.query("SELECT share_class_id, record_on, per_10_shares FROM funds_dividendplan")
        self.book.dividends = [dict(zip(["class", "record_date", "per_10_shares"], row, strict=True)) for row in plans]
        rows = self.query('SELECT fund_id, starts_on, ends_on, kind, "limit" FROM funds_restriction')
        self.book.restrictions = [dict(zip(["fund", "from", "to", "kind", "limit"], row, strict=True)) for row in rows]

    def _instalments(self, day):
        """A plan's days are the auditor's own. The time of each order, and whether it was paid, are as stored."""
        stored, rows = self.query(INSTALMENTS), []
        expected = set()
        for plan, (_, code, _, weekday, set_up_on) in self.diary.plans.items():
            due_on = set_up_on + DAY * ((weekday - set_up_on.isoweekday() - 1) % 7 + 1)
            while working_day_from(due_on) <= day and not self.books.has_stopped(code, working_day_from(due_on)):
                expected.add((plan, due_on))
                due_on += 7 * DAY
        last_days = {plan: self.diary.last_dealing_days.get(self.books.fund_code(terms[1]), date.max)
                     for plan, terms in self.diary.plans.items()}  # fmt: skip
        found = Counter(row[:2] for row in stored if working_day_from(row[1]) <= min(day, last_days[row[0]]))
        compare(STORED, f"the instalments due by {day}", dict.fromkeys(expected, 1), found)
        for plan, _, serial, submitted_at, is_unpaid in stored:
            account, code, amount, *_ = self.diary.plans[plan]
            row = {"distributor": "000", "id": serial, "submitted_at": submitted_at, "type": "purchase"}
            rows.append(row | {"account": account, "class": code, "amount": amount, "is_unpaid": is_unpaid})
        return rows

    def _follow_transfer(self, posting):
        [row] = self.query(
            f"""SELECT {KEY}, {KEY.replace("p.", "q.")}, t.shares, dated_on, evidence FROM registry_transfer t
                JOIN registry_position p ON p.id = source_id JOIN registry_position q ON q.id = target_id
                WHERE posting_id = %s""",
            [posting],
        )
        source, target, (shares, day, evidence) = row[:3], row[3:6], row[6:]
        # A crash may keep staff from hearing of it yet. `check_at_rest` finds one that they never hear of.
        asked = self.diary.transfers.get(evidence, (source, target, shares))
        require(STORED, asked == (source, target, shares), f"{asked} was to be transferred, and {row} was")
        require(STORED, shares <= self.books.positions[source].shares, f"more was transferred than held: {row}")
        self.books.move(source, target, shares, day, "transfer")

    def _follow_adjustment(self, posting):
        books, sql = self.books, "SELECT cause, fund_id, dated_on FROM registry_adjustment WHERE posting_id = %s"
        [(cause, fund, day)] = self.query(sql, [posting])
        sql = f"""SELECT {KEY}, l.shares, l.accrued, cash FROM registry_adjustmentline l
                  JOIN registry_position p ON p.id = position_id WHERE posting_id = %s"""
        lines, lots = [(row[:3], *row[3:]) for row in self.query(sql, [posting])], defaultdict(list)
        for row in self.query(JOURNAL, [posting]):
            lots[row[:3]].append(row[3:])
        before, sides = books.balances(), self.diary.side_classes
        if cause != "nav_error":
            own = {key: balance for key, balance in before.items() if any(balance) and books.fund_code(key[2]) == fund}
            side_of = {main: side for side, main in sides.items()}
            expected = {}
            for key, (shares, accrued) in own.items():
                if cause == "side_pocket_opened":
                    expected[*key[:2], side_of[key[2]]] = shares, 0
                elif cause == "liquidation_closed" or (cause == "side_pocket_closed" and key[2] in sides):
                    expected[key] = -shares, -accrued
            compare(STORED, f"the shares of {cause}", expected, {line[0]: line[1:3] for line in lines})
        books.adjust(cause, day, lines, lots)
        moved = {key: books.positions[key].shares - before.get(key, [0])[0] for key, *_ in lines}
        compare(STORED, f"the journal of {cause}", {line[0]: line[1] for line in lines}, moved)
        self.adjustments.append((posting, cause, lines))
