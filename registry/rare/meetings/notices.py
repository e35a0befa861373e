"""The texts of a meeting's notices, in the active language."""

from django.utils.translation import gettext as _

from registry.disclosure.wording import Fact, Text, notice_of
from registry.models import Meeting
from registry.rare.meetings.tally import Pocket, tally_of
from registry.rare.meetings.thresholds import QUORUM, SECOND_QUORUM, second_meeting_days


def ballot_rules() -> str:
    return _(
        "A holder’s own ballot outranks a proxy’s. Of several, the one received on the latest day counts, and a vote "
        "in the portal replaces the holder’s earlier one there. A choice that is blank or unclear, or on which "
        "ballots of that day differ, is an abstention, and the holder still counts as present."
    )


def call(meeting: Meeting) -> Text:
    facts: list[Fact] = [
        *_days(meeting),
        (_("Convener"), meeting.get_convener_display()),
        (_("The meeting that lacked a quorum"), meeting.follows and meeting.follows.held_on),
        (_("Quorum"), str(SECOND_QUORUM if meeting.follows_id else QUORUM)),
        (_("Side pocket"), _("It votes too, and is counted apart") if meeting.concerns_side_pocket else None),
        *((_item(item.number, item.is_special), item.title) for item in meeting.items.all()),
        (_("Arrangements"), meeting.arrangements),
    ]
    lead = _(
        "Whoever holds shares at the close of the record date may vote on each item: in the portal, on paper or by "
        "proxy, until the end of the day of the meeting. An ordinary resolution needs 1/2 or more of the votes "
        "present, and a special one 2/3 or more."
    )
    subject = _("a second holders’ meeting") if meeting.follows_id else _("a holders’ meeting")
    return notice_of(meeting.fund, subject, f"{lead}\n\n{ballot_rules()}", facts)


def called_off(meeting: Meeting) -> Text:
    lead = _("The meeting below will not be held, and no ballot for it is counted.")
    return notice_of(meeting.fund, _("the calling off of a holders’ meeting"), lead, _days(meeting))


def result(meeting: Meeting) -> Text:
    tally, facts = tally_of(meeting), _days(meeting)

    def of(pocket: Pocket, label: str) -> str:
        return f"{label} · {pocket.name}" if tally.has_side_pocket else label

    for pocket in tally.pockets:
        facts.append((of(pocket, _("Votes on the record date")), pocket.total))
        facts.append((of(pocket, _("Votes present")), f"{pocket.present:,.2f} ({pocket.turnout})"))
    facts.append((_("Quorum"), str(tally.quorum)))
    for outcome, (title, is_special) in zip(tally.outcomes(), tally.items, strict=True):
        facts.append((_item(outcome.number, is_special), title))
        if not tally.has_quorum:
            continue
        for pocket, count in outcome.counts:
            votes = f"{count.in_favour:,.2f} ({count.support}) / {count.against:,.2f} / {count.abstaining:,.2f}"
            facts.append((of(pocket, _("For / against / abstaining")), votes))
        facts.append((_("Result of the vote"), _("Carried") if outcome.is_passed else _("Not carried")))
    lead = _("The meeting had its quorum. A resolution that was carried binds every holder.")
    if not tally.has_quorum:
        lead = _("The meeting lacked its quorum, and so decided nothing.")
        if not meeting.follows_id:
            first, last = second_meeting_days(meeting.held_on)
            lead += "\n\n" + _("A second meeting may be held from %(first)s to %(last)s.") % {
                "first": first,
                "last": last,
            }
    return notice_of(meeting.fund, _("the result of a holders’ meeting"), lead, facts)


def _days(meeting: Meeting) -> list[Fact]:
    return [(_("Record date"), meeting.record_on), (_("Day of the meeting"), meeting.held_on)]


def _item(number: int, is_special: bool) -> str:
    label = _("Item %(number)s, special resolution") if is_special else _("Item %(number)s, ordinary resolution")
    return label % {"number": number}
