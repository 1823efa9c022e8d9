"""Runs in a process of its own: dss-python reads the statements on standard input, and its elements are printed.

Both are JSON. A process of its own can be stopped, and a crash of the engine then ends in a message.
"""

import json
import sys
from contextlib import suppress
from typing import Any

_MOST_MEMORY_BYTES = 8 * 2**30
_OPEN_OHM = 1e6
_OPEN_OVER_Z1 = 1e7
_WHOLE_MATRIX = 2
_CLASSES = ("vsource", "line", "reactor", "capacitor", "transformer", "autotrans")
_OF_WINDINGS = ("kVs", "kVAs", "Taps", "%Rs", "Conns", "XSCArray", "%NoLoadLoss", "%IMag")


def read(statements: list[tuple[str, bool]]) -> dict[str, Any]:
    from dss import DSS, DSSException

    _limit_memory()
    DSS.AllowForms = False
    DSS.AllowEditor = False
    DSS.AllowDOScmd = False
    DSS.AllowChangeDir = False
    for number, (text, may_fail) in enumerate(statements):
        try:
            DSS.Text.Command = text
        except DSSException as error:
            if not may_fail:
                return {"error": str(error.args[-1]), "statement": number}
    try:
        return _network(DSS.ActiveCircuit)
    except DSSException as error:
        return {"error": str(error.args[-1]), "statement": None}


def _limit_memory() -> None:
    with suppress(ImportError, ValueError, OSError):  # not every system has such a limit
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY_BYTES, _MOST_MEMORY_BYTES))


def _network(circuit: Any) -> dict[str, Any]:
    """Every element is closed and enabled before the engine builds its matrices, so that all of them have one."""
    element = circuit.ActiveCktElement
    found = {}
    for name in circuit.AllElementNames:
        if name.lower().partition(".")[0] in _CLASSES:
            circuit.SetActiveElement(name)
            found[name] = {"name": name.lower(), "enabled": bool(element.Enabled), "open": _close(element)}
            element.Enabled = True
            found[name]["ungrounded"] = name.lower().startswith("vsource.") and _takes_off_open_z0(element)
    circuit.Solution.BuildYMatrix(_WHOLE_MATRIX, True)

    code_units = {code.Name.lower(): int(code.Units) for code in circuit.LineCodes}
    for name, entry in found.items():
        kind, _, own_name = entry["name"].partition(".")
        circuit.SetActiveElement(name)
        entry["buses"] = [bus.lower().partition(".")[0] for bus in element.BusNames]
        entry["nodes"] = element.NodeOrder.reshape(len(entry["buses"]), -1).tolist()
        entry["phases"] = element.NumPhases
        entry["y"] = element.Yprim.tolist()
        if kind == "vsource":
            entry["properties"] = {key: element.Properties(key).Val for key in ("BasekV", "pu", "Angle", "Sequence")}
        elif kind in ("transformer", "autotrans"):
            entry["properties"] = {key: element.Properties(key).Val for key in _OF_WINDINGS}
        if kind == "transformer":
            entry["neutrals"] = _neutrals(circuit.Transformers, own_name)
        elif kind == "line":
            entry["line"] = _line(circuit.Lines, own_name, code_units)
    return {
        "name": circuit.Name,
        "frequency_hz": circuit.Solution.Frequency,
        "voltage_bases": [float(kv) for kv in circuit.Settings.VoltageBases],
        "elements": list(found.values()),
    }


def _close(element: Any) -> list[tuple[int, int]]:
    """Gives the terminal and the conductor, from 0, of each that was open."""
    opened = [
        (terminal, conductor)
        for terminal in range(element.NumTerminals)
        for conductor in range(element.NumConductors)
        if element.IsOpen(terminal + 1, conductor + 1)
    ]
    for terminal, conductor in opened:
        element.Close(terminal + 1, conductor + 1)
    return opened


def _takes_off_open_z0(source: Any) -> bool:
    """An ungrounded source is written with a z0 so large that its phase matrix would keep no digit of z1."""
    r1, x1, r0, x0 = (float(source.Properties(key).Val) for key in ("R1", "X1", "R0", "X0"))
    is_open = source.NumPhases == 3 and abs(complex(r0, x0)) > max(_OPEN_OHM, _OPEN_OVER_Z1 * abs(complex(r1, x1)))
    if is_open:
        source.Properties("R0").Val = repr(r1)
        source.Properties("X0").Val = repr(x1)
    return is_open


def _neutrals(units: Any, name: str) -> list[tuple[float, float]]:
    units.Name = name
    found = []
    for winding in range(units.NumWindings):
        units.Wdg = winding + 1
        found.append((units.Rneut, units.Xneut))
    return found


def _line(lines: Any, name: str, code_units: dict[str, int]) -> dict[str, Any]:
    lines.Name = name
    return {
        "code": (lines.LineCode or lines.Geometry or lines.Spacing).lower(),
        "length": lines.Length,
        "units": int(lines.Units),
        "code_units": code_units.get(lines.LineCode.lower(), 0),
        "is_switch": bool(lines.IsSwitch),
        "nf": (lines.Cmatrix * lines.Length).tolist(),
    }


if __name__ == "__main__":
    print("\n" + json.dumps(read(json.load(sys.stdin))))
