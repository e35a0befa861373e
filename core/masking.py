"""Keeping identity and bank numbers out of sight. The settings import this, so it imports nothing of Django."""

import re

HIDDEN = "[hidden]"
# An identity card's number, or a UnionPay card's. An amount or a serial seldom looks like either.
CARD = re.compile(
    r"(?<![0-9A-Za-z])([1-9]\d{5}(19|20)\d\d[01]\d[0-3]\d{4}[\dXx]|62\d{14,17})(?![0-9A-Za-z])", flags=re.ASCII
)
# What the database quotes: a failing row, a duplicate key, a line of COPY or of the statement. Each may span lines.
ROW_DETAILS = re.compile(
    r"^(DETAIL:|CONTEXT:|LINE \d+:).*?(?=\n\n(?:The above exception|During handling of)|\Z)", re.MULTILINE | re.DOTALL
)
# The same in an error's repr, which is how Celery reports a task's failure.
QUOTED_DETAILS = re.compile(r"(\\n(?:DETAIL:|CONTEXT:|LINE \d+:)).*")
NAMED_VALUE = re.compile(r"""((?:document_number|bank_account|party_account|CertificateNo)['"]?(?:=|: ))(['"]).*?\2""")
# A task's id and the hash in the head of the seals are full of digits, and a log is of little use without them.
KEPT = r"(?:[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}|(?<=\d:)[0-9a-f]{64})(?![0-9A-Za-z])"
WORD = re.compile(f"(?P<kept>{KEPT})" + r"|\d{4}(?:[ -]\d{4}){2,}(?:[ -]\d{1,3}\b)?|[0-9A-Za-z]+")
LIKE_A_NUMBER = re.compile(r"(\D*\d){9}.*|[A-Za-z]{1,2}\d{7,8}|\d[0-9A-Z]{17}")


def masked(number: str) -> str:
    """Enough to tell two numbers apart: never more than half of it."""
    head, tail = (4, 4) if len(number) >= 16 else (len(number) // 8, len(number) // 3)
    return number[:head] + "*" * (len(number) - head - tail) + number[len(number) - tail :]


def with_cards_masked(text: str) -> str:
    """For text that is shown to people, and in which a card's number may have strayed."""
    return CARD.sub(lambda found: masked(found[0]), text)


def scrubbed(text: str) -> str:
    """For logs. It goes by form alone, so it also hides account numbers and other long ones."""
    for pattern in (ROW_DETAILS, QUOTED_DETAILS, NAMED_VALUE):
        text = pattern.sub(rf"\1{HIDDEN}", text)
    return WORD.sub(lambda word: HIDDEN if not word["kept"] and LIKE_A_NUMBER.fullmatch(word[0]) else word[0], text)
