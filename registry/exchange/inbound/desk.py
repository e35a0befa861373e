"""Where the records that are not applications are checked and stored, a batch at a time."""

import json
from collections import Counter
from collections.abc import Sequence
from datetime import date
from hashlib import sha256
from operator import attrgetter
from typing import NamedTuple

from django.db import transaction
from django.db.models import Exists, OuterRef, Q
from django.utils.translation import gettext as _

from core.db import copy_rows, execute
from funds.operations import load_calendar
from registry.codes import code_fault
from registry.exchange.inbound import rejections as codes
from registry.exchange.inbound import values
from registry.exchange.inbound.accounts import open_trading_accounts
from registry.exchange.inbound.business import OPENINGS, STEPS, When, opening_of
from registry.exchange.inbound.carrying_out import State, answer, carry_out, carry_out_due
from registry.exchange.inbound.rejections import Rejected, bad_field
from registry.exchange.return_codes import SUCCESS
from registry.locks import lock_trade_dates, try_lock_register
from registry.models import Application, Instruction
from registry.registrar import first_open_day

# All that can be known of a record on arrival, but for its fields.
COLUMNS = (
    *("distributor_id", "file_type", "file_name", "line", "serial", "business_code", "digest", "holds_serial"),
    *("trade_date", "state", "evidence", "answered_for", "return_code", "cause", "account"),
)


class Arrived(NamedTuple):
    fields: values.Fields
    line: int | None = None
    rejection: Rejected | None = None  # If it is known to be bad already.


class Desk:
    """For one file, or one call of the API, inside its transaction."""

    def __init__(self, distributor: str, file_type: str, sent_on: date, file_name: str = "") -> None:
        self.distributor, self.file_type, self.file_name = distributor, file_type, file_name
        # A distributor's files take turns, so that each sees the serials of the one before.
        execute("SELECT pg_advisory_xact_lock(hashtextextended(%s, 7))", [distributor])
        self.calendar = load_calendar()
        lock_trade_dates([self.calendar.on_or_after(first_open_day())], shared=True)
        self.open_day = self.calendar.on_or_after(first_open_day())
        self.latest = self.calendar.after(sent_on)
        own = Instruction.objects.filter(distributor=distributor, file_type=file_type)
        # Late for a day that staff have reopened since. The rejection has not gone out, and sending it again undoes it.
        in_time_again = Q(return_code=codes.BAD_DATE, trade_date__gte=self.open_day, answered_for__gt=self.open_day)
        self.stored, self._forgiven = own.exclude(in_time_again), own.filter(in_time_again)
        self.counts: Counter[str] = Counter()
        self._uses: Counter[str] = Counter()

    def take(self, batch: Sequence[Arrived]) -> list[tuple[str, str]]:
        """Gives the serial and digest that each record is stored under."""
        made = [self._instruction(each) for each in batch]
        serials = [each.serial for each in made]
        self._forgiven.filter(serial__in=serials).delete()
        stored = self.stored.filter(serial__in=serials).values_list("serial", "digest", "holds_serial")
        earlier = {(serial, digest) for serial, digest, _holds in stored}
        in_use = {serial for serial, _digest, holds in stored if holds}
        if self.file_type == "03":
            applications = Application.objects.filter(distributor=self.distributor, serial__in=serials)
            in_use.update(applications.values_list("serial", flat=True))
        new = []
        for instruction, arrived in zip(made, batch, strict=True):
            serial, rejection = instruction.serial, arrived.rejection
            uses = self._uses[key := serial or instruction.digest]
            self._uses[key] += 1
            if uses:
                # Told apart from the earlier ones in its file, of which it may be an exact copy.
                instruction.digest += f"+{uses}"
            if uses and serial:
                rejection = bad_field("id", _("its id comes twice"))
            elif serial in in_use and not (rejection and rejection.code == codes.BAD_SERIAL):
                rejection = bad_field("id", _("it is already used by a record with other content"))
            instruction.holds_serial = bool(serial) and serial not in in_use
            if (serial, instruction.digest) in earlier:
                self.counts["repeated"] += 1
                continue
            if serial:
                in_use.add(serial)
            new.append(instruction)
            self._check(instruction, rejection)
        self._carry_out_at_once([each for each in new if each.state == State.WAITING])
        rows = ((json.dumps(each.fields), *attrgetter(*COLUMNS)(each)) for each in new)
        copy_rows("registry_instruction", ", ".join(("fields", *COLUMNS)), rows)
        self.counts.update("instructions" if each.return_code in ("", SUCCESS) else "rejected" for each in new)
        return [(each.serial, each.digest) for each in made]

    def is_sender(self, code: str) -> bool:
        return code.upper() in ("", self.distributor.upper())

    def finish(self) -> None:
        if self.file_type == "03":
            taken = Application.objects.filter(distributor=self.distributor, serial=OuterRef("serial"))
            self._forgiven.filter(Exists(taken)).delete()
        # Waiting for the lock could deadlock with the close of the day. Its trial carries out what is left.
        if self.stored.filter(state=State.WAITING).exists() and try_lock_register():
            carry_out_due()

    def _instruction(self, arrived: Arrived) -> Instruction:
        fields = dict(arrived.fields)
        return Instruction(
            distributor_id=self.distributor,
            file_type=self.file_type,
            file_name=self.file_name,
            line=arrived.line,
            serial=fields.get("AppSheetSerialNo", ""),
            business_code=fields.get("BusinessCode", ""),
            account=fields.get("TAAccountID", ""),
            fields=fields,
            digest=sha256(json.dumps(fields, sort_keys=True).encode()).hexdigest()[:32],
        )

    def _check(self, instruction: Instruction, rejection: Rejected | None) -> None:
        fields = instruction.fields
        try:
            moment = values.moment_of(fields.get("TransactionDate", ""), fields.get("TransactionTime", ""), self.latest)
            instruction.trade_date = self.calendar.trade_date(moment)
        except Rejected as bad_moment:
            rejection = rejection or bad_moment
        if rejection := rejection or self._fault_of(instruction):
            answer(instruction, self.open_day, rejection)

    def _fault_of(self, instruction: Instruction) -> Rejected | None:
        step = STEPS.get(instruction.business_code)
        if not self.is_sender(instruction.fields.get("DistributorCode", "")):
            return not_the_sender()
        if cause := code_fault(instruction.serial):
            return bad_field("id", cause)
        if step is None or step.file_type != self.file_type:
            return bad_field("BusinessCode", _("the registrar does not handle this business in this type of file"))
        if instruction.trade_date and instruction.trade_date < self.open_day:
            cause = _("its trade date is %(day)s, but intake is closed for the days before %(open)s")
            return bad_field("TransactionDate", cause % {"day": instruction.trade_date, "open": self.open_day})
        return None

    def _carry_out_at_once(self, sound: list[Instruction]) -> None:
        openings = []
        for instruction in sound:
            if instruction.business_code in OPENINGS:
                try:
                    openings.append((instruction, opening_of(instruction)))
                except Rejected as rejection:
                    answer(instruction, self.open_day, rejection)
        outcomes = (
            open_trading_accounts(self.distributor, [each[1] for each in openings], self.open_day) if openings else []
        )
        for (instruction, _opening), outcome in zip(openings, outcomes, strict=True):
            if isinstance(outcome, str):
                instruction.account = outcome
                answer(instruction, self.open_day)
            # Reopening an account needs the register's lock, so that one waits for its day.
            elif outcome.code != codes.ACCOUNT_CLOSED:
                answer(instruction, self.open_day, outcome)
        for instruction in sound:
            code = instruction.business_code
            # A 033 gets only as far as staff, who should see it as early as they can.
            if code == "033" or (STEPS[code].when is When.AT_ONCE and code not in OPENINGS):
                carry_out(instruction, self.open_day)


def not_the_sender() -> Rejected:
    return bad_field("DistributorCode", _("a record can speak only for the distributor that sent it"))


@transaction.atomic
def instruct(distributor: str, file_type: str, fields: values.Fields, today: date) -> Instruction:
    """One record of a 01, or of a 03 other than a trade, as if a file had brought it. `fields` are `Instruction`'s."""
    desk = Desk(distributor, file_type, today)
    [(serial, digest)] = desk.take([Arrived({name: value for name, value in fields.items() if value})])
    desk.finish()
    return desk.stored.get(serial=serial, digest=digest)
