"""The JSON of a pandapower network as tables of records. Nothing that it names is imported or built."""

import re
from pathlib import Path
from typing import Any

from faultcli import limits
from faultcli.errors import quoted
from faultcli.importers.json_text import parse_json
from faultcli.importers.records import Origin, Record, refuse_too_many

_ADVICE = "Save the network again with pandapower's to_json."


def _parse(text: str, origin: Origin) -> Any:
    return parse_json(text, origin, _ADVICE)


class Net:
    def __init__(self, text: str, path: Path) -> None:
        self.origin = Origin(str(path))
        top = _parse(text, self.origin)
        top = top.get("_object", top) if isinstance(top, dict) else top
        self.items: dict[str, Any] = _parse(top, self.origin) if isinstance(top, str) else top
        if not isinstance(self.items, dict) or not self._is_table("bus"):
            raise self.origin.error(f"this is no pandapower network, as it has no table of buses. {_ADVICE}")
        self.settings = Record({key: _plain(value) for key, value in self.items.items()}, self.origin)
        self.version = _version(self.settings.text("version"))
        self._tables: dict[str, dict[int, Record]] = {}
        if "sn_kva" in self.items:
            raise self.origin.error("this network is from pandapower 1, in kW. Open and save it in a later version.")

    def _is_table(self, name: str) -> bool:
        return isinstance(self.items.get(name), dict) and "DataFrame" in str(self.items[name].get("_class"))

    def table(self, name: str) -> dict[int, Record]:
        """Rows by index; none for a table that the network lacks."""
        if name not in self._tables:
            self._tables[name] = self._records(name) if self.items.get(name) is not None else {}
        return self._tables[name]

    def unread(self) -> dict[str, int]:
        """The number of rows of each table that nobody has asked for, results apart."""
        names = [name for name in self.items if name not in self._tables and not name.startswith(("res_", "_"))]
        return {name: len(self._frame(name)[1]) for name in names if self._is_table(name)}

    def _frame(self, name: str) -> tuple[list[Any], list[Any], list[Any]]:
        """Columns, index and rows."""
        origin = self.origin._replace(record=f"table {name}")
        frame = self.items[name].get("_object") if self._is_table(name) else None
        frame = _parse(frame, origin) if isinstance(frame, str) else frame
        if isinstance(frame, dict):
            columns = frame.get("columns")
            index = frame.get("index")
            rows = frame.get("data")
            if isinstance(columns, list) and isinstance(index, list) and isinstance(rows, list):
                return columns, index, rows
            if all(isinstance(column, dict) for column in frame.values()):  # pandas's orient "columns"
                index = list(dict.fromkeys(key for column in frame.values() for key in column))
                if len(frame) > limits.COLUMNS:
                    raise origin.error(f"it has over the limit of {limits.COLUMNS:,} columns.")
                return list(frame), index, [[column.get(key) for column in frame.values()] for key in index]
        raise origin.error(f"it is not a table. {_ADVICE}")

    def _records(self, name: str) -> dict[int, Record]:
        columns, index, rows = self._frame(name)
        origin = self.origin._replace(record=f"table {name}")
        columns = list(map(str, columns))
        refuse_too_many(len(rows), origin)
        if len(index) != len(rows) or not all(isinstance(row, list) and len(row) == len(columns) for row in rows):
            raise origin.error(f"its rows do not fit its columns and its index. {_ADVICE}")
        records = {}
        for label, row in zip(index, rows, strict=True):
            number = Record({"an index": label}, origin).integer("an index")
            if number in records:
                raise origin.error(f"the index {quoted(label)} is given twice. Renumber one of the rows.")
            records[number] = Record(
                dict(zip(columns, row, strict=True)), Origin(origin.file, None, f"{name} {number}")
            )
        return records

    def characteristic(self, table: str, record: Record, step: str) -> Record:
        """The row of a characteristic table for the step that `record` is at."""
        wanted = record.number("id_characteristic_table"), record.number(step)
        for row in self.table(table).values():
            if (row.optional("id_characteristic"), row.optional("step")) == wanted:
                return row
        raise record.origin.error(f"{table} has no row for its step {wanted[1]:g}. Add one.")


def _version(text: str) -> tuple[int, int] | None:
    """Major and minor, of the pandapower that saved the file."""
    match = re.match(r"v?([0-9]{1,4})(?:\.([0-9]{1,4}))?", text)
    return (int(match[1]), int(match[2] or 0)) if match else None


def _plain(value: Any) -> Any:
    """A NumPy scalar is saved inside a wrapper."""
    if isinstance(value, dict) and value.get("_module") == "numpy":
        value = value.get("_object")
        return {"true": True, "false": False}.get(value.lower(), value) if isinstance(value, str) else value
    return value


def described(record: Record) -> dict[str, str | None]:
    return {"description": record.text("name") or None}


def in_service(record: Record) -> bool:
    return record.flag("in_service", True)
