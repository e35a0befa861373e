"""The files in a distributor's out folder, read as the distributor would read them."""

import csv
from collections import Counter
from decimal import Decimal
from functools import cache
from pathlib import Path

from tests.soak.simulation.auditor.books import key_of
from tests.soak.simulation.auditor.findings import add, compare, require

FILES = "files"
# The standard's table of fields, which is all that is shared with the product's writer.
LAYOUTS = Path(__file__).parents[4] / "registry/exchange/codec/layouts.csv"
FIELD_COUNT_LINE = 9
CODES = {"purchase": "122", "redeem": "124", "dividend_method": "129", "convert": "136", "forced_redeem": "142"}
CODES |= {"cancel": "152", "subscribe": "120"}
ADDS = {"122", "139", "130", "127", "134", "144"}
TAKES = {"124", "142", "136", "126", "133", "135", "145", "150"}


@cache
def _fields():
    with LAYOUTS.open(encoding="utf-8") as file:
        return {(row["version"], row["file"], row["name"]): row for row in csv.DictReader(file)}


def read_records(path):
    *lines, end, rest = path.read_bytes().split(b"\r\n")
    require(FILES, (end, rest) == (b"OFDCFEND", b""), f"{path.name} breaks off")
    version, kind = lines[1].decode().strip(), lines[6].decode().strip()
    count_line = FIELD_COUNT_LINE + 1 + int(lines[FIELD_COUNT_LINE])
    fields = [_fields()[version, kind, name.decode().strip()] for name in lines[FIELD_COUNT_LINE + 1 : count_line]]
    require(FILES, int(lines[count_line]) == len(lines[count_line + 1 :]), f"{path.name} has a wrong count")
    records = []
    for line in lines[count_line + 1 :]:
        record, start = {}, 0
        for field in fields:
            text = line[start : (start := start + int(field["length"]))].decode("gb18030").strip()
            record[field["name"]] = Decimal(text or 0).scaleb(-int(field["decimals"])) if field["type"] == "N" else text
        require(FILES, start == len(line), f"a record of {path.name} has {len(line)} bytes, not {start}")
        records.append(record)
    return records


class Recipient:
    """A distributor, which keeps its own balances from nothing but the files."""

    def __init__(self, follower, registrar, code, folder):
        self.follower, self.code, self.folder = follower, code, folder
        self.parties = f"{registrar}_{code}"
        self.shares = Counter({key: shares for key, (shares, _) in self._own(follower.books.balances()).items()})
        self.days_read, self.names, self.serials, self.answered = 0, set(), set(), Counter()

    def check_files(self):
        """Call it once no file is owed."""
        for run in self.follower.books.runs[self.days_read :]:
            stem = f"{self.parties}_{run.confirmed_on:%Y%m%d}"
            names = {kind: f"OFD_{stem}_{kind}.TXT" for kind in ("02", "04", "05", "06", "07")}
            owed = {*names.values(), f"OFI_{stem}.TXT", f"OFJ_{stem}.TXT"}
            require(FILES, all((self.folder / name).exists() for name in owed), f"some of {sorted(owed)} are missing")
            self.names |= owed
            self._check_day(run, {kind: read_records(self.folder / name) for kind, name in names.items()})
            self.days_read += 1
        stray = {path.name for path in self.folder.glob("*")} - self.names
        require(FILES, not stray, f"{sorted(stray)} tell of no released run")

    def check_all_answered(self):
        refused = self.follower.refused_files()
        asked = [
            serial for code, file, serial in self.follower.diary.requests if code == self.code and file not in refused
        ]
        found = {serial: self.answered[serial] for serial in asked}
        compare(FILES, f"the answers to {self.code}'s transfers and freezes", dict.fromkeys(asked, 1), found)

    def _own(self, by_key):
        return {key: value for key, value in by_key.items() if key[1] == self.code}

    def _key(self, record, field="FundCode"):
        return record["TAAccountID"], self.code, record[field]

    def _check_day(self, run, files):
        title = f"{self.code}'s files for {run.trade_date}"
        for record in files["02"] + files["04"] + files["06"]:
            serial = record["TASerialNO"]
            require(FILES, serial not in self.serials, f"{title} use {serial} again")
            self.serials.add(serial)
        self.answered.update(record["AppSheetSerialNo"] for record in files["04"])
        self._check_answers(title, run, files["04"])

        balances = {}
        for record in files["05"]:
            sign = -1 if record["UndistributeMonetaryIncomeFlag"] == "1" else 1
            total = record["TotalVolOfDistributorInTA"]
            add(balances, self._key(record), total, sign * record["UndistributeMonetaryIncome"])
            require(FILES, record["AvailableVol"] + record["TotalFrozenVol"] == total, f"{title} have {record}")
        compare(FILES, f"the 05 of {title}", self._own(run.balances), balances)

        expected, found = {key_of(row): (row["cash"], row["cash"] * (not row["reinvested"]), row["reinvested"])
                           for row in run.dividends}, {}  # fmt: skip
        for record in files["06"]:
            cash, shares = record["ConfirmedAmount"] + record["FrozenBalance"], record["VolOfDividendforReinvestment"]
            add(found, self._key(record), record["DividendAmount"], cash, shares)
            self.shares[self._key(record)] += shares
        compare(FILES, f"the 06 of {title}", self._own(expected), found)

        for record in files["04"]:
            business = record["BusinessCode"]
            self.shares[self._key(record)] += record["ConfirmedVol"] * ((business in ADDS) - (business in TAKES))
            if business == "136":
                self.shares[self._key(record, "CodeOfTargetFund")] += record["CfmVolOfTargetFund"]
        told = {key: shares for key, (shares, _) in balances.items()}
        compare(FILES, f"the last 05 with the 04 and 06 of {title}, against their 05", self.shares, told)

        day = f"{run.trade_date:%Y%m%d}"
        navs = {record["FundCode"]: record["NAV"] for record in files["07"] if record["UpdateDate"] == day}
        for (code, on), versions in self.follower.diary.navs.items():
            if on == run.trade_date:
                require(FILES, navs.get(code) in versions, f"the 07 of {title} has {navs.get(code)} for {code}")

    def _check_answers(self, title, run, records):
        """One for each confirmation: (records, successes, shares, money, fee)."""
        expected, found = {}, {}
        for row in run.confirmations:
            if row["distributor"] == self.code:
                business, money = CODES[row["type"]], row.get("amount", row.get("applied", 0))
                if row["reason"] == "offering_failed":
                    business, money = "149", row["refund"]
                elif row["type"] == "subscribe" and row["status"] == "confirmed":
                    business = "130"
                elif business in ("124", "142"):
                    money = row.get("net", 0)
                moved_nothing = row["status"] == "partial" and not row["shares"] and not row.get("deferred")
                succeeds = row["status"] not in ("rejected", "cancelled") and not moved_nothing
                add(expected, (row["id"], business), 1, succeeds, row.get("shares", 0), money, row.get("fee", 0))
        for each in records:
            # 0410 only says that a deferred redemption is still waiting.
            if each["BusinessCode"] in (*CODES.values(), "130", "149") and each["ReturnCode"] != "0410":
                figures = each["ReturnCode"] == "0000", each["ConfirmedVol"], each["ConfirmedAmount"], each["Charge"]
                add(found, (each["AppSheetSerialNo"], each["BusinessCode"]), 1, *figures)
        compare(FILES, f"the 04 of {title} (records, successes, shares, money, fee)", expected, found)
