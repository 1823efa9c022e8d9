"""YAML as a tree of text. Scalars stay as typed, mappings know their lines, and no tag builds an object."""

from typing import Any

import yaml

from faultcli import limits
from faultcli.case.text import file_error
from faultcli.case.values import key_name
from faultcli.errors import CaseError, quoted

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_PLAIN_TAGS = {None, "!"} | {f"tag:yaml.org,2002:{t}" for t in ("str", "int", "float", "bool", "null", "map", "seq")}
_LONG_TEXT = 100_000
_LOOK_ALIKES = {
    "\t": "Use spaces, not tabs.",
    "\xa0": "There is a no-break space here or on the line above. Retype it as a plain space.",
    "```": "Delete the ``` that came with the pasted text.",
}


class Mapping(dict[str, Any]):
    """A YAML mapping. The class attributes are the usual case, which then costs a row nothing."""

    line = 0
    key_lines: dict[str, int] = {}  # only for keys that are not on `line`
    repeated: tuple[tuple[str, int], ...] = ()  # keys given again, with the line
    anchored: tuple[str, ...] = ()  # top level only: keys under which an anchor is defined

    def line_of(self, key: str) -> int:
        return self.key_lines.get(key, self.line)


def parse_yaml(text: str, file: str) -> Any:
    """The one document in `text` as str, list and Mapping; None when there is none."""
    if len(text) > _LONG_TEXT and (tree := _by_short_cut(text, file)) is not None:
        return tree
    try:
        return _Builder(text, file).document()
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text, file) from None
    except yaml.YAMLError:
        control = yaml.reader.Reader.NON_PRINTABLE.search(text)
        line = text.count("\n", 0, control.start()) + 1 if control else None
        raise file_error(file, "the file holds a control character. Delete it.", line) from None


def _by_short_cut(text: str, file: str) -> Any:
    """None if anything is out of the ordinary. The whole parser then says what."""
    from faultcli.case.plain_rows import shortened

    short, runs = shortened(text)
    builder = _Builder(short, file)
    builder.runs = runs
    try:
        tree = builder.document() if runs else None
    except (yaml.YAMLError, CaseError):
        return None
    return None if builder.runs else tree


def _plain_rows(first_line: int, rows: list[str]) -> list[Mapping]:
    mappings = []
    for line, row in enumerate(rows, first_line):
        words = row.replace(": ", ", ").split(", ")
        mapping = Mapping(zip(words[::2], words[1::2], strict=True))
        if 2 * len(mapping) != len(words):
            raise yaml.YAMLError("a key is given twice")
        mapping.line = line
        mappings.append(mapping)
    return mappings


def _syntax_error(error: yaml.MarkedYAMLError, text: str, file: str) -> CaseError:
    lines = text.split("\n")
    line = min(error.problem_mark.line + 1 if error.problem_mark else 1, len(lines))
    began = error.context_mark.line + 1 if error.context_mark else line
    context = f" ({error.context} that starts on line {began})" if began != line else ""
    remedy = "Check the indentation and the brackets, and put quotes round text that holds : # @ % or *."
    for mark, advice in _LOOK_ALIKES.items():
        if mark in "".join(lines[max(line - 2, 0) : line]):
            remedy = advice
    return file_error(file, f"this is not valid YAML: {error.problem}{context}. {remedy}", line)


class _Builder:
    """Recursive descent over the parser's events, which is several times faster than yaml.load."""

    def __init__(self, text: str, file: str) -> None:
        self.file = file
        self.next: Any = _LOADER(text).get_event
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.sizes: dict[int, int] = {}
        self.aliased_values = 0
        self.runs: dict[str, tuple[int, list[str]]] = {}  # of plain rows that are still to come

    def document(self) -> Any:
        documents: list[Any] = []
        while not isinstance(event := self.next(), yaml.StreamEndEvent):
            if isinstance(event, yaml.DocumentStartEvent) and (node := self.node(self.next(), 0)) != "":
                if documents:
                    raise self.error(event, "a second YAML document starts here. Keep one case in a file.")
                documents.append(node)
        return documents[0] if documents else None

    def error(self, event: Any, message: str) -> CaseError:
        return file_error(self.file, message, event.start_mark.line + 1)

    def node(self, event: Any, depth: int) -> Any:
        kind = type(event)
        if kind is yaml.AliasEvent:
            return self.alias(event)
        if event.tag not in _PLAIN_TAGS:
            raise self.error(event, f"the YAML tag {quoted(event.tag)} is not allowed. Write a plain value.")
        if depth > limits.NESTING:
            raise self.error(event, f"the nesting is over the limit of {limits.NESTING} levels. A case needs six.")
        value: Any
        if kind is yaml.ScalarEvent:
            value = event.value
        elif kind is yaml.MappingStartEvent:
            value = self.mapping(event, depth + 1)
        else:
            value = []
            while type(item := self.next()) is not yaml.SequenceEndEvent:
                if self.runs and type(item) is yaml.ScalarEvent and item.value in self.runs and depth == 1:
                    value += _plain_rows(*self.runs.pop(item.value))
                else:
                    value.append(self.node(item, depth + 1))
        if event.anchor:
            self.anchors[event.anchor] = value, self.size(value)
        return value

    def alias(self, event: Any) -> Any:
        if event.anchor not in self.anchors:
            raise self.error(event, f"*{event.anchor} has no anchor &{event.anchor} that ends above it. Define it.")
        value, size = self.anchors[event.anchor]
        self.aliased_values += size
        if self.aliased_values > limits.ALIAS_VALUES:
            message = f"aliases expand to over the limit of {limits.ALIAS_VALUES:,} values. Use `defaults` instead."
            raise self.error(event, message)
        return value

    def size(self, value: Any) -> int:
        if isinstance(value, str):
            return 1
        if id(value) not in self.sizes:
            self.sizes[id(value)] = 1 + sum(map(self.size, value.values() if isinstance(value, dict) else value))
        return self.sizes[id(value)]

    def mapping(self, start: Any, depth: int) -> Mapping:
        result = Mapping()
        next_event = self.next
        scalar = yaml.ScalarEvent
        first_line = start.start_mark.line
        result.line = first_line + 1
        key_lines = {}
        while type(event := next_event()) is not yaml.MappingEndEvent:
            plain = type(event) is scalar and not (event.anchor or event.tag)
            key = event.value if plain else self.node(event, depth)
            if type(key) is not str:
                raise self.error(event, "a key must be a word. Check the brackets.")
            line = event.start_mark.line
            event = next_event()
            if type(event) is scalar and not (event.anchor or event.tag):
                value = event.value
            else:
                anchors_before = len(self.anchors)
                value = self.node(event, depth)
                if depth == 1 and len(self.anchors) > anchors_before:
                    result.anchored += (key,)
            if key in result:
                result.repeated += ((key, line + 1),)
                continue
            result[key] = value
            if line != first_line:
                key_lines[key] = line + 1
        if key_lines:
            result.key_lines = key_lines
        if "<<" in result:
            self.merge(result)
        return result

    def merge(self, result: Mapping) -> None:
        parents = result.pop("<<")
        for parent in parents if isinstance(parents, list) else [parents]:
            if not isinstance(parent, Mapping):
                raise file_error(self.file, "<< must be followed by an alias of a mapping.", result.line_of("<<"))
            taken = set(map(key_name, result))
            result.update({key: value for key, value in parent.items() if key_name(key) not in taken})
            result.repeated += parent.repeated
