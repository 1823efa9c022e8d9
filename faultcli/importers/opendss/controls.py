"""The objects of a script that the engine never sees, and what the controls among them do to taps and switches."""

import re
from collections.abc import Iterable, Iterator

from faultcli.errors import quoted
from faultcli.importers.opendss import language
from faultcli.importers.opendss.script import Parameter
from faultcli.importers.records import Origin

Properties = dict[str, Parameter]

_PLAIN_PATTERN = re.compile(r"[^*+?{\\()\[]*(\.[*+])?[^*+?{\\()\[]*")  # one that cannot take long to match


def named(kind: str, parameters: Iterable[Parameter], origin: Origin) -> Iterator[Parameter]:
    """Those that matter, by their full names. A value with no name is for the property after the last one."""
    known = language.CONTROL_PROPERTIES.get(kind, ("enabled", "like"))
    in_order = language.FIRST_PROPERTIES.get(kind, ())
    position = 0
    for parameter in parameters:
        if parameter.name:
            key = language.completed(parameter.name, known) if len(parameter.name) > 1 else ""
        else:
            key = in_order[position] if position < len(in_order) else ""
        if not key and not parameter.name and in_order and parameter.value.lower() in ("open", "trip"):
            raise origin.error(f"{quoted(parameter.value)} has no name. Write it as state=open.")
        position = in_order.index(key) + 1 if key in in_order else len(in_order)
        if key:
            yield parameter._replace(name=key)


def matching(pattern: str, names: Iterable[str], origin: Origin) -> list[str]:
    """The objects that `batchedit class.pattern` means."""
    kind, _, expression = pattern.partition(".")
    if not _PLAIN_PATTERN.fullmatch(expression):
        raise origin.error("of batchedit's patterns, only plain text with one .* is followed here. Edit each by name.")
    return [name for name in names if name.startswith(f"{kind}.") and re.search(expression, name[len(kind) + 1 :])]


def is_enabled(properties: Properties) -> bool:
    return "enabled" not in properties or properties["enabled"].value.lower()[:1] in ("y", "t")


def note(kind: str, parameter: Parameter, properties: Properties) -> None:
    """A `state` holds at once. A switch control carries out the last of its three words when the circuit is solved."""
    properties[parameter.name] = parameter
    if kind == "swtcontrol" and parameter.name in ("state", "normal"):
        properties["action"] = parameter
    elif kind != "swtcontrol" and parameter.name == "action":
        properties["state"] = parameter


def switchings(properties: Properties, key: str) -> Iterator[tuple[str, str, list[Parameter]]]:
    """Each is `open` or `close`, an element, and its terminal and conductor."""

    def first_of(*keys: str) -> str:
        return next((properties[key].value.lower() for key in keys if key in properties), "")

    element = first_of("switchedobj", "monitoredobj")
    states = first_of(key).replace(",", " ").split()
    terminal = Parameter("term", first_of("switchedterm", "monitoredterm") or "1")
    if element.partition(".")[0] in language.NETWORK_CLASSES:
        for phase, state in enumerate(states, 1 if len(states) > 1 else 0):
            yield "open" if state[0] in "ot" else "close", element, [terminal, Parameter("cond", str(phase))]
