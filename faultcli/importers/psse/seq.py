"""The sections of a .seq file, with each record filed under the element of the .raw that it belongs to."""

from collections import Counter

from faultcli.importers.draft import Draft
from faultcli.importers.input_file import InputFile
from faultcli.importers.psse import layouts
from faultcli.importers.psse.files import Lines, changes_a_case, checked_version
from faultcli.importers.records import Record

Key = tuple[tuple[int, ...], str]  # the buses in rising order, and the circuit or machine id


def key_of(record: Record, buses: str, name: str) -> Key:
    """A minus before a bus only marks the metered end."""
    numbers = [abs(record.integer(field, 0 if field == "K" and buses == "IJK" else None)) for field in buses]
    return tuple(sorted(filter(None, numbers))), record.text(name, "1").upper()


def label(key: Key) -> str:
    return "-".join(map(str, key[0])) + f" '{key[1]}'"


class Seq:
    def __init__(self, file: InputFile, raw_version: int) -> None:
        lines = Lines(file.text, file.path)
        self.lines = lines
        header = lines.record("first line", "IC REV")
        self.version = checked_version(header, header.integer("REV", raw_version))
        self.header = header
        self._filed: dict[str, dict[Key, list[Record]]] = {}  # a list, as a circuit id may be repeated
        self._claims: Counter[tuple[str, Key]] = Counter()
        self.negative_loads: list[Record] = []
        self.zero_loads: list[Record] = []
        if self.version >= 34:
            lines.keyword_lines()
        if self.version >= 33:
            self._file("machine", lines.records("machine", layouts.SEQ_MACHINE, needed=True), "I", "ID")
            self._file("load", lines.records("load", layouts.SEQ_LOAD, needed=True), "I", "ID")
        else:
            self._read_old_machines_and_loads()
        self._file("branch", lines.records("branch", layouts.SEQ_BRANCH, needed=True), "IJ", "CKT")
        self.mutuals = lines.records("mutual", layouts.SEQ_MUTUAL, needed=True)
        units = [self._transformer(fields) for fields in lines.section("transformer", needed=True)]
        self._file("transformer", units, "IJK", "CKT")
        self.switched_shunts = lines.records("switched shunt", layouts.seq_switched_shunt(self.version))
        self._file("fixed shunt", lines.records("fixed shunt", layouts.SEQ_FIXED_SHUNT), "I", "ID")
        if self.version >= 33:
            machines = lines.records("induction machine", layouts.SEQ_INDUCTION_MACHINE)
            self._file("induction machine", machines, "I", "ID")
        self.further_lines = lines.count_rest()

    def _read_old_machines_and_loads(self) -> None:
        """Before version 33 each sequence has a section; a machine's three records become one."""
        machines: dict[Key, list[Record]] = {}
        for sequence, names in layouts.SEQ_MACHINE_BEFORE_33.items():
            records = self.lines.records(f"{sequence}-sequence machine", f"I ID {names}", needed=True)
            self._file(sequence, records, "I", "ID")
            for key, repeats in self._filed.pop(sequence).items():
                merged = machines.setdefault(key, [])
                for number, record in enumerate(repeats):
                    record.pair(*names.split())  # so that a wrong figure is blamed on its own line
                    if number < len(merged):
                        merged[number].fields |= record.fields
                    else:
                        merged.append(record)
        self._filed["machine"] = machines
        self.negative_loads = self.lines.records("negative-sequence load", "I GNEG BNEG", needed=True)
        self.zero_loads = self.lines.records("zero-sequence load", "I GZERO BZERO", needed=True)

    def _transformer(self, fields: list[str]) -> Record:
        three_windings = self.lines.named(fields, "transformer", "I J K").integer("K", 0) != 0
        return self.lines.named(fields, "transformer", layouts.seq_transformer(self.version, three_windings))

    def _file(self, kind: str, records: list[Record], buses: str, name: str) -> None:
        filed = self._filed.setdefault(kind, {})
        for record in records:
            filed.setdefault(key_of(record, buses, name), []).append(record)

    def claim(self, kind: str, key: Key) -> Record | None:
        """Elements that repeat an id take its records in turn, and share the last if there are too few."""
        records = self._filed.get(kind, {}).get(key)
        earlier_claims = self._claims[kind, key]
        self._claims[kind, key] += 1
        return records[min(earlier_claims, len(records) - 1)] if records else None

    def check_whole(self, draft: Draft) -> None:
        """Once every element has claimed its record. A few changes would leave all other lines open."""
        for (kind, key), claims in self._claims.items():
            records = self._filed.get(kind, {}).get(key, [])
            if len(records) > claims:
                raise records[claims].origin.error(f"{label(key)} is also on line {records[0].origin.line}. Keep one.")
        if not changes_a_case(self.header):
            return
        wanted = [(kind, key) for kind, key in self._claims if kind in ("machine", "branch", "transformer")]
        found = [key for kind, key in wanted if key in self._filed[kind]]
        if len(found) <= len(wanted) / 2:
            raise self.header.origin.error(
                f"IC is 1 and it has records for {len(found)} of {len(wanted)} machines and branches, so this file "
                "only changes another case. Save the whole case."
            )
        draft.assume(".seq that is whole, though its IC of 1 marks changes to another")

    def count_unclaimed(self, draft: Draft) -> None:
        """Lines with no record are open, so the .seq of another network must not pass for this one's."""
        strays = [
            (kind, key) for kind, filed in self._filed.items() for key in filed if (kind, key) not in self._claims
        ]
        total = sum(map(len, self._filed.values()))
        if len(strays) > total / 2:
            kind, key = strays[0]
            raise self._filed[kind][key][0].origin.error(
                f"{label(key)} is not in the .raw, nor are {len(strays) - 1} more of the {total} records. "
                "Give the .seq that belongs to this .raw."
            )
        draft.take("sequence records", total - len(strays))
        for kind, key in strays:
            draft.leave_out("sequence records of elements that the .raw lacks", f"{kind} {label(key)}")
