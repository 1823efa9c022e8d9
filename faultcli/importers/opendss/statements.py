"""A script is data. Of all its commands, only those that define the network are written out again for the engine.

The engine never sees a command that writes, solves or opens anything, a class that can load a library or keep a log,
or a value that names a file.
"""

import os
import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from faultcli import limits
from faultcli.case.text import decode, read_bytes
from faultcli.errors import quoted
from faultcli.importers.input_file import InputFile
from faultcli.importers.opendss import controls, language
from faultcli.importers.opendss.script import Parameter, find_file, script_lines
from faultcli.importers.records import Origin

_PROPERTY = re.compile(r"[\w%]*")


class Statement(NamedTuple):
    text: str
    origin: Origin
    may_fail: bool = False  # nothing is lost if the engine refuses it


class Script:
    """Objects are named `class.name`, in lower case."""

    def __init__(self, file: InputFile) -> None:
        self.statements: list[Statement] = []
        self.origins: dict[str, Origin] = {}
        self.others: dict[str, dict[str, Parameter]] = {}  # the named properties of objects that are not passed on
        self.skipped: Counter[str] = Counter()  # by command
        self.sets_voltage_bases = False
        self.paths: list[Path] = []
        self._variables: dict[str, str] = {}
        self._active = ""
        self._open: list[str] = []
        self._size = 0
        self._read(file.path, file.text)
        for name, properties in self.others.items():
            is_pending = name.startswith("swtcontrol.") and properties.get("action") is not properties.get("state")
            if is_pending and controls.is_enabled(properties):
                self._switch(properties, "action", self.origins[name])

    def _read(self, path: Path, text: str) -> Path:
        """Gives the folder in which the file leaves off: `compile` moves it, and `redirect` does not."""
        self._open.append(os.path.realpath(path))
        self.paths.append(path)
        folder = path.parent
        for parameters, origin in script_lines(text, str(path)):
            parameters = [self._with_variables(parameter) for parameter in parameters]
            first, *rest = parameters
            if first.name:
                self._assign(first, rest, origin)
                continue
            command = language.completed(first.value.lower(), language.COMMANDS)
            if command in ("redirect", "compile"):
                moved_to = self._redirect(rest, folder, origin)
                folder = moved_to if command == "compile" else folder
            elif command in ("cd", "set"):
                folder = _moved(folder, command, rest)
            self._command(command, first, rest, origin)
        self._open.pop()
        return folder

    def _redirect(self, rest: list[Parameter], folder: Path, origin: Origin) -> Path:
        if not rest:
            raise origin.error("it names no file. Add one, or delete this line.")
        path = find_file(rest[0].value, folder, origin)
        if os.path.realpath(path) in self._open:
            raise origin.error(f"{path.name} redirects to itself, and so would never end. Delete this line.")
        if len(self._open) >= limits.NESTING:
            raise origin.error(f"files redirect to each other over the limit of {limits.NESTING} deep. Join some.")
        data = read_bytes(path)
        self._size += len(data)
        if self._size > limits.FILE_BYTES or len(self.paths) >= limits.SCRIPT_FILES:
            raise origin.error(
                f"the script is over the limit of {limits.FILE_BYTES >> 20} MiB or of {limits.SCRIPT_FILES:,} "
                "redirects. Import one feeder at a time."
            )
        return self._read(path, decode(data, path))

    def _with_variables(self, parameter: Parameter) -> Parameter:
        """`@name` may be a whole value, or stand before a dot."""
        if not parameter.value.startswith("@"):
            return parameter
        name, dot, rest = parameter.value.partition(".")
        if name.lower() not in self._variables:
            return parameter
        known = self._variables[name.lower()]
        return parameter._replace(written=f'"{Parameter("", known).value}.{rest}"' if dot else known)

    def _command(self, command: str, first: Parameter, rest: list[Parameter], origin: Origin) -> None:
        if not command:
            raise origin.error(f"{quoted(first.value[:20])} is no OpenDSS command. Correct it, or put ! before it.")
        if command in language.REWRITING_COMMANDS:
            raise origin.error(
                f"{command} rewrites the network, which an import does not follow. Delete the line; or run the "
                "script in OpenDSS, and import what `save circuit` writes."
            )
        if command in ("new", "edit", "select", "enable", "disable", "open", "close", "batchedit"):
            if not rest:
                raise origin.error(f"{command} names no object. Write it as `{command} line.name`.")
            self._object_command(command, self._full_name(rest[0].value, origin), rest[1:], origin)
        elif command in ("more", "m", "~"):
            self._object_command("more", self._active, rest, origin)
        elif command == "set":
            self._set(rest, origin)
        elif command == "var":
            self._variables |= {each.name: each.written for each in rest if each.name.startswith("@")}
        elif command in ("clear", "clearall"):
            self.origins = {}
            self.others = {}
            self._pass("clear", [], origin)
        elif command not in ("redirect", "compile", "cd"):
            self.skipped[command] += 1

    def _full_name(self, typed: str, origin: Origin) -> str:
        """A name with no class has that of the object before it."""
        name = typed.lower() if "." in typed else f"{self._active.partition('.')[0]}.{typed.lower()}"
        kind = name.partition(".")[0]
        if kind not in language.CLASSES:
            raise origin.error(f"{quoted(typed)} is of no class that OpenDSS has. Write it as line.name.")
        if '"' in name or name.partition(".")[2].startswith("@"):
            raise origin.error(f"the name {quoted(typed)} has a quote or a variable that is not set. Correct it.")
        return name

    def _assign(self, first: Parameter, rest: list[Parameter], origin: Origin) -> None:
        """`line.l1.length=5`, or `length=5` for the active object."""
        owner, _, key = first.name.rpartition(".")
        name = self._full_name(owner, origin) if owner else self._active
        self._object_command("edit" if owner else "more", name, [first._replace(name=key), *rest], origin)

    def _object_command(self, command: str, name: str, rest: list[Parameter], origin: Origin) -> None:
        kind = name.partition(".")[0]
        if not kind:
            raise origin.error("this line continues no object. Put a `new` before it, or delete it.")
        origin = origin._replace(record=name)
        self._active = "vsource.source" if kind == "circuit" else name
        if command == "new":
            self.origins.setdefault(self._active, origin)
        if kind in language.NETWORK_CLASSES:
            self._pass("more" if command == "more" else f'{command} "{name}"', rest, origin)
        elif kind in language.NAMED_ONLY_CLASSES and command == "new":  # a source may refer to it
            self._pass(f'new "{name}"', [], origin, may_fail=True)
        else:
            self._note_other(command, name, rest, origin)

    def _note_other(self, command: str, name: str, rest: list[Parameter], origin: Origin) -> None:
        kind = name.partition(".")[0]
        if command == "new":
            self.others.setdefault(name, {})
        if command in ("enable", "disable"):
            rest = [Parameter("enabled", str(command == "enable"))]
        given = list(controls.named(kind, rest, origin))
        names = controls.matching(name, self.others, origin) if command == "batchedit" and given else [name]
        for each in names:
            if each in self.others:
                self._edit_other(kind, self.others[each], given, origin)

    def _edit_other(self, kind: str, properties: controls.Properties, given: list[Parameter], origin: Origin) -> None:
        for parameter in given:
            if parameter.name == "like":
                properties |= self.others.get(f"{kind}.{parameter.value.lower()}", {})
            else:
                controls.note(kind, parameter, properties)
        keys = {parameter.name for parameter in given}
        if keys & {"tapnum", "transformer"} and properties.keys() >= {"tapnum", "transformer"}:
            order = [properties[key] for key in language.CONTROL_PROPERTIES[kind][:4] if key in properties]
            self._pass(f"new regcontrol.tap{len(self.statements)}", order, origin)
        elif keys & {"state", "action", "switchedobj", "monitoredobj"}:
            self._switch(properties, "state", origin)

    def _switch(self, properties: controls.Properties, key: str, origin: Origin) -> None:
        for command, element, where in controls.switchings(properties, key):
            self._pass(f'{command} "{self._full_name(element, origin)}"', where, origin, may_fail=command == "close")

    def _set(self, rest: list[Parameter], origin: Origin) -> None:
        for parameter in rest:
            option = language.completed(parameter.name, language.OPTIONS) if parameter.name else ""
            if option == "cktmodel" and parameter.value.lower().startswith("p"):
                raise origin.error("a positive-sequence model has no phases. Import the three-phase one.")
            if option in ("object", "element"):
                self._object_command("select", self._full_name(parameter.value, origin), [], origin)
            elif option in language.NETWORK_OPTIONS:
                self.sets_voltage_bases |= option == "voltagebases"
                self._pass("set", [parameter._replace(name=option)], origin, may_fail=option == "voltagebases")

    def _pass(self, start: str, parameters: list[Parameter], origin: Origin, may_fail: bool = False) -> None:
        for parameter in parameters:
            if not _PROPERTY.fullmatch(parameter.name):
                raise origin.error(f"{quoted(parameter.name)} is no property. Check the line's brackets and spaces.")
            if "=" in parameter.written:
                raise origin.error(f"{quoted(parameter)} takes its figures from a file. Write them into the script.")
            if parameter.value.startswith("@"):
                raise origin.error(f"the variable {quoted(parameter.value)} is not set. Set it with `var`.")
        self.statements.append(Statement(" ".join([start, *map(str, parameters)]), origin, may_fail))


def _moved(folder: Path, command: str, rest: list[Parameter]) -> Path:
    """By `cd` or `set datapath`. A folder that is not on this computer changes nothing."""
    for parameter in rest:
        if command == "cd" or (parameter.name and language.completed(parameter.name, language.OPTIONS) == "datapath"):
            path = folder / parameter.value.replace("\\", "/")
            return path if os.path.isdir(path) else folder
    return folder
