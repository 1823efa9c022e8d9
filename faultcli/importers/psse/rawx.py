"""A .rawx file: the records of a .raw as JSON tables, each with the names of its `fields` and rows of `data`."""

from typing import Any

from faultcli.errors import quoted
from faultcli.importers.input_file import InputFile
from faultcli.importers.json_text import parse_json
from faultcli.importers.psse.files import checked_version
from faultcli.importers.psse.power_flow import (
    DEFAULT_THRSHZ_PU,
    SUBSTATIONS,
    CorrectionTable,
    PowerFlow,
    Transformer,
    checked_correction,
)
from faultcli.importers.records import Origin, Record, refuse_too_many

_ADVICE = "Save the case again from PSS/E."
# The fields whose name in `layouts` is not just that of the .rawx in capitals. First those of every table.
_NAMES = {"IBUS": "I", "JBUS": "J", "KBUS": "K", "LOADID": "ID", "SHNTID": "ID", "MACHID": "ID", "IMID": "ID"}
_NAMES_BY_TABLE = {
    "load": {"STAT": "STATUS", "DGENM": "DGENF"},
    "fixshunt": {"STAT": "STATUS"},
    "acline": {"RPU": "R", "XPU": "X", "BPU": "B", "STAT": "ST"},
    "sysswd": {"XPU": "X", "STAT": "ST"},
    "indmach": {"BC": "BCODE"},
    "transformer": {
        f"{quantity}{first}_{second}": f"{quantity}{first}-{second}"
        for quantity in ("R", "X", "SBASE")
        for first, second in ("12", "23", "31")
    },
}
_COUNTED = {
    "area": "area records",
    "twotermdc": "two-terminal HVDC lines",
    "vscdc": "VSC HVDC lines",
    "ntermdc": "multi-terminal HVDC lines",
    "msline": "multi-section line groupings",
    "zone": "zone records",
    "iatrans": "transfer records",
    "owner": "owner records",
    "facts": "FACTS devices",
    "gne": "GNE devices",
    "voltagedroop": "voltage droop controls",
    "loadtype": "load types",
    "interface": "interfaces",
    "itfelmt": "interface elements",
}
_SOLVER_SETTINGS = ("gauss", "newton", "adjust", "tysl", "solver")
_RATINGS = ("rating", "swdratnam", "swdratset")
_PARTS_OF_OTHER_RECORDS = ("ntermdcconv", "ntermdcbus", "ntermdclink", "subnode", "subswd", "subterm")


def read_rawx(file: InputFile) -> PowerFlow:
    tables = _Tables(file)
    headers = tables.take("caseid")
    if len(headers) != 1:
        raise tables.origin.error(f"caseid must have one row. {_ADVICE}")
    header = headers[0]
    version = checked_version(header, header.integer("REV", 35))
    raw = PowerFlow(header, version, titles=[header.text("TITLE1"), header.text("TITLE2")])
    for settings in tables.take("general"):
        raw.zero_impedance_pu = settings.number("THRSHZ", DEFAULT_THRSHZ_PU)
    raw.buses = tables.take("bus")
    if not raw.buses:
        raise tables.origin.error(f"it has no buses. {_ADVICE}")
    raw.loads = tables.take("load")
    raw.shunts = tables.take("fixshunt")
    raw.machines = tables.take("generator")
    raw.branches = tables.take("acline")
    raw.switches = tables.take("sysswd")
    raw.transformers = [_transformer(record) for record in tables.take("transformer")]
    raw.switched_shunts = tables.take("swshunt")
    raw.induction_machines = tables.take("indmach")
    raw.corrections = _corrections(tables.take("impcor"))
    for name, noun in _COUNTED.items():
        for record in tables.take(name):
            raw.count_unread(noun, record)
    if tables.take("sub"):
        raw.unread[SUBSTATIONS] = 1
    for name in list(tables.remaining):
        if name not in _SOLVER_SETTINGS + _RATINGS + _PARTS_OF_OTHER_RECORDS:
            raw.unread[f"rows of the table {quoted(name)}, which is not known"] = len(tables.take(name))
    for name in tables.other_parts:
        raw.unread[f"part {quoted(name)} beside the network, which is not read"] = 1
    return raw


class _Tables:
    def __init__(self, file: InputFile) -> None:
        self.origin = Origin(str(file.path))
        parts = _by_lower_case(parse_json(file.text, self.origin, _ADVICE))
        self.remaining = _by_lower_case(parts.get("network"))
        self.other_parts = [name for name in parts if name not in ("general", "network")]

    def take(self, name: str) -> list[Record]:
        """No records for a table that the file lacks."""
        if name not in self.remaining:
            return []
        origin = self.origin._replace(record=f"table {name}")
        table = _by_lower_case(self.remaining.pop(name))
        fields = table.get("fields")
        rows = table.get("data")
        if not isinstance(fields, list) or not isinstance(rows, list):
            raise origin.error(f"it needs a list of fields and a list of data. {_ADVICE}")
        if rows and not isinstance(rows[0], list):  # a table of settings has its one row bare
            rows = [rows]
        refuse_too_many(len(rows), origin)
        renamed = _NAMES | _NAMES_BY_TABLE.get(name, {})
        capitals = [str(field).strip().upper() for field in fields]
        names = [renamed.get(field, field) for field in capitals]
        if len(set(names)) < len(names):
            raise origin.error(f"it names a field twice. {_ADVICE}")
        records = []
        for number, row in enumerate(rows, 1):
            place = self.origin._replace(record=f"{name} row {number}")
            if not isinstance(row, list) or len(row) > len(names):
                raise place.error(f"it must be a list of at most {len(names)} values, one for each field. {_ADVICE}")
            records.append(Record(dict(zip(names, row, strict=False)), place))
        return records


def _by_lower_case(value: Any) -> dict[str, Any]:
    return {key.lower(): item for key, item in value.items()} if isinstance(value, dict) else {}


def _transformer(record: Record) -> Transformer:
    """One row holds what are four or five lines of a .raw."""
    winding_count = 3 if record.integer("K", 0) else 2
    windings = []
    for number in range(1, winding_count + 1):
        fields = {name: record.fields.get(f"{name}{number}") for name in ("WINDV", "NOMV", "ANG", "COD", "TAB")}
        windings.append(Record(fields, record.origin._replace(record=f"{record.origin.record}, winding {number}")))
    return Transformer(record, record, windings)


def _corrections(records: list[Record]) -> dict[int, CorrectionTable]:
    """A row is one point of a table."""
    by_table: dict[int, list[Record]] = {}
    for record in records:
        by_table.setdefault(record.integer("ITABLE"), []).append(record)
    return {
        number: checked_correction([(row.number("TAP"), row.pair("REFACT", "IMFACT")) for row in rows], rows[0].origin)
        for number, rows in by_table.items()
    }
