"""A distributor's in folder: an index and its files are read together, once all of them are whole."""

import logging
import os
import time
from contextlib import ExitStack, suppress
from datetime import date

from django.utils.translation import gettext as _

from core.outages import database_went_away, lack_of_room
from core.problems import BadInput, Refused
from registry.exchange import checks, codec, folders, store
from registry.exchange.codec.fields import legible
from registry.exchange.codec.parts import END_MARK
from registry.exchange.codec.reading import LONGEST_TAIL
from registry.exchange.parties import exchanging
from registry.locks import FILES_FOLDER, claim, key_of
from registry.models import Distributor, ExchangeFile, FolderNote

logger = logging.getLogger(__name__)
# A file with no closing line that has stopped growing for this long is read, so that it is refused with its cause.
PATIENCE_SECONDS = 600
MAX_REMARKS = 10


class Survey:
    """What a folder holds. `ready` has the names of each whole delivery, and `remarks` say why the rest waits."""

    def __init__(self, code: str, folder: folders.Folder) -> None:
        self.code, self.folder, self.seen = code, folder, folder.entries()
        self.ready: list[list[str]] = []
        self.remarks: list[str] = []
        self._names: dict[str, codec.FileName] = {}
        for name, status in self.seen.items():
            self._sort(name, status)
        self._unlisted = {name for name, parsed in self._names.items() if not parsed.is_index}
        for name, parsed in self._names.items():
            if parsed.is_index and (delivery := self._delivery(name)):
                self.ready.append(delivery)
        self.remarks += [_("%(name)s waits for its index.") % {"name": name} for name in sorted(self._unlisted)]

    def _sort(self, name: str, status: os.stat_result) -> None:
        shown = legible(os.fsencode(name)) if not name.isprintable() else name
        try:
            parsed = codec.parse_name(name)
        except BadInput:
            if not name.startswith("."):
                self.remarks.append(_("%(name)s is not named as a file of JR/T 0017 is.") % {"name": shown})
            return
        if not folders.is_plain_file(status):
            self.remarks.append(folders.not_plain(name))
        elif status.st_size > store.MAX_BYTES:
            self.remarks.append(f"{name}: {store.too_large()}")
        else:
            self._names[name] = parsed

    def _delivery(self, index: str) -> list[str]:
        if not self._is_whole(index):
            return []
        try:
            with self.folder.reading(index) as stream:
                listed = {each.key: each for each in codec.read_index(stream, index).files}
        except BadInput:
            return [index]  # To be refused. Its files wait for a sound one.
        present = [name for name in self._names if name in self._unlisted and name.upper() in listed]
        self._unlisted -= set(present)
        here = {name.upper() for name in present} | checks.names_received(self.code, self._names[index].day)
        missing = [each for key, each in listed.items() if each.type in checks.READ_TYPES and key not in here]
        self.remarks += [_("%(index)s waits for %(name)s.") % {"index": index, "name": name} for name in missing]
        is_whole = all(self._is_whole(name) for name in present if self._names[name].type in checks.READ_TYPES)
        return [*present, index] if is_whole and not missing else []

    def _is_whole(self, name: str) -> bool:
        status = self.seen[name]
        with self.folder.reading(name) as stream:
            stream.seek(max(0, status.st_size - LONGEST_TAIL))
            has_ended = END_MARK in stream.read(LONGEST_TAIL)
        # Not the time of modification, which a copy may carry over from long ago.
        if has_ended or time.time() - status.st_ctime > PATIENCE_SECONDS:
            return True
        self.remarks.append(_("%(name)s is not whole yet.") % {"name": name})
        return False


def collect(distributor: Distributor) -> None:
    """Store each whole delivery, and only then remove it. After a crash between the two it is merely a repeat."""
    code = distributor.code
    with claim(FILES_FOLDER, key_of(code)) as is_ours:
        if not is_ours:
            return
        try:
            with folders.opened(code, folders.IN) as folder:
                survey = Survey(code, folder)
                for names in survey.ready:
                    _collect(distributor, survey, names)
        except Exception as error:
            # Neither of the first two is a fault of the folder, so the day's intake stays open for what lies there.
            if database_went_away(error):
                raise
            if cause := lack_of_room(error):
                _note(code, cause, is_fault=False)
            elif isinstance(error, Refused):
                _note(code, str(error), is_fault=True)
            else:
                logger.exception("The folder of %s could not be read", code)
                _note(code, f"{type(error).__name__}: {error}".partition("\n")[0], is_fault=True)
        else:
            _note(code, "\n".join(survey.remarks[:MAX_REMARKS]), is_fault=False)


def _collect(distributor: Distributor, survey: Survey, names: list[str]) -> None:
    folder = survey.folder
    with ExitStack() as stack:
        streams = [(name, stack.enter_context(folder.reading(name))) for name in names]
        received = store.receive(distributor, streams, None, ExchangeFile.Way.FOLDER)
    for file in received:
        report_to_folder(file)
    # What was replaced meanwhile stays for the next look, and its index with it.
    if all(folder.is_unchanged(name, survey.seen[name]) for name in names):
        for name in names:
            folder.remove(name)


def _note(code: str, text: str, *, is_fault: bool) -> None:
    notes = FolderNote.objects.filter(distributor=code)
    if not text:
        notes.delete()
    elif not notes.filter(text=text).exists():
        FolderNote.objects.update_or_create(distributor_id=code, defaults={"text": text, "is_fault": is_fault})


def report_to_folder(file: ExchangeFile) -> None:
    """Tell a distributor that has only its folder why a file was refused, until another of that name comes."""
    if file.way != ExchangeFile.Way.FOLDER or not folders.are_in_use():
        return
    name = f"{file.name.upper().removesuffix('.TXT')}.log"
    try:
        with folders.opened(file.distributor_id, folders.REFUSED) as folder:
            if file.state == ExchangeFile.State.REFUSED:
                folder.put(name, [f"{problem}\r\n".encode() for problem in file.listed_problems()])
            else:
                folder.remove(name)
    except Refused as refusal:
        logger.error("%s", refusal)


def files_are_due(sent_by: date) -> bool:
    """Whether a file dated up to that day has arrived and is still to be taken in. A faulty folder holds nothing up."""
    # The folders come first, since a file is stored before it leaves its folder.
    faulty = set(FolderNote.objects.filter(is_fault=True).values_list("distributor", flat=True))
    for code in {each.code for each in exchanging()} - faulty if folders.are_in_use() else ():
        with suppress(Refused), folders.opened(code, folders.IN) as folder:
            if any(codec.parse_name(names[-1]).day <= sent_by for names in Survey(code, folder).ready):
                return True
    return ExchangeFile.objects.filter(state=ExchangeFile.State.WAITING, day__lte=sent_by).exists()
