"""A line's phase impedance matrix: as written, or from its conductors by Carson's equations."""

import math
from typing import Any

import numpy as np

from faultcli.case import values
from faultcli.case.hints import unknown_key
from faultcli.case.yaml_tree import Mapping
from faultcli.errors import BadValue
from faultcli.standards import conductors

GEOMETRY_KEYS = (
    "conductor",
    "resistance",
    "gmr",
    "positions",
    "unit",
    "bundle",
    "spacing",
    "earth_resistivity",
    "ground_wires",
)
WIRE_KEYS = ("conductor", "resistance", "gmr", "position")
_MOST_WIRES = 24


def from_matrix(tree: Any, default_unit: str, size: int = 3) -> tuple[np.ndarray, int]:
    """A row of impedances for each conductor, and the measure that they share."""
    entries = [values.parse_measure(cell, "impedance", default_unit) for cell in _square(tree, size, "impedances")]
    units = {unit for value, unit, _ in entries if value != 0 or unit == values.OPEN}
    if len(units) != 1 or values.OPEN in units:
        raise BadValue("its entries need one kind of unit. Put it on each of them, or give zabc_unit.")
    if any(form == values.REAL and value != 0 for value, _, form in entries):
        raise BadValue("an entry is a real number, so it has no angle. Write it as 0.3+j1.0 or j1.0.")
    return _symmetric(np.array([value for value, _, _ in entries]).reshape(size, size)), units.pop()


def from_capacitances(tree: Any, default_unit: str, size: int) -> tuple[np.ndarray, int]:
    """The same for the nodal matrix of capacitances or susceptances."""
    entries = [values.parse_measure(cell, "susceptance", default_unit) for cell in _square(tree, size, "capacitances")]
    units = {unit for value, unit, _ in entries if value != 0} or {values.FARAD}
    if len(units) != 1 or values.PU in units:
        raise BadValue("its entries need one kind of unit, such as nF/mi. Put it on each of them, or give cabc_unit.")
    matrix = np.array([value for value, _, _ in entries]).reshape(size, size)
    if matrix.imag.any() or (np.diag(matrix).real < 0).any():
        raise BadValue("its entries are real numbers, and not negative on the diagonal. Leave out any j.")
    return _symmetric(matrix.real), units.pop()


def _square(tree: Any, size: int, what: str) -> list[str]:
    rows = tree if isinstance(tree, list) else []
    if len(rows) == size and all(_is_list_of_text(row, size) for row in rows):
        return [cell for row in rows for cell in row]
    if size == 3:
        raise BadValue(
            f"write three rows of three {what}: [[zaa, zab, zac], [zba, zbb, zbc], [zca, zcb, zcc]]. "
            "For a line of more or fewer conductors, give its phases."
        )
    raise BadValue(f"its phases call for {size} by {size} {what}. Write a row in brackets for each, as [[zaa]].")


def _symmetric(matrix: np.ndarray) -> np.ndarray:
    if abs(matrix - matrix.T).max() > 1e-3 * abs(matrix).max():
        raise BadValue("the matrix is not symmetric, as that of a line is. Check zab against zba, and so on.")
    return (matrix + matrix.T) / 2


def from_geometry(tree: Any, frequency_hz: float, temperature_c: float, size: int = 3) -> np.ndarray:
    """Zabc in ohm/km, with the ground wires, which are grounded at every tower, eliminated."""
    keys = _keys(tree, GEOMETRY_KEYS, ("positions",))
    unit = _text(keys, "unit", "")
    if not isinstance(keys["positions"], list) or len(keys["positions"]) != size:
        whose = "the three phases" if size == 3 else f"its {size} conductors"
        raise BadValue(f"positions must be those of {whose}: [[xa, ya], [xb, yb], [xc, yc]].")
    wires = [(*_bundle(keys, unit, temperature_c), _position(position, unit)) for position in keys["positions"]]
    ground_wires = keys.get("ground_wires") or []
    if not isinstance(ground_wires, list) or len(ground_wires) > _MOST_WIRES:
        raise BadValue(f"ground_wires must be a list of up to {_MOST_WIRES}, each with its conductor and position.")
    for wire in (_keys(wire, WIRE_KEYS, ("position",)) for wire in ground_wires):
        wires.append((*_conductor(wire, unit, math.nan), _position(wire["position"], unit)))
    ohm_per_km, gmr_m, place_m = map(np.array, zip(*wires, strict=True))
    distance_m = abs(place_m[:, None] - place_m)
    np.fill_diagonal(distance_m, np.inf)
    if (distance_m <= gmr_m[:, None] + gmr_m).any():
        raise BadValue("two conductors touch. Check the positions, the gmr and their units.")
    np.fill_diagonal(distance_m, gmr_m)
    resistivity = values.parse_number(_text(keys, "earth_resistivity", "100"), "ohm m")
    if resistivity <= 0:
        raise BadValue("earth_resistivity must be above zero, in ohm m.")
    # The leading terms of Carson's series: the earth is a conductor of pi^2 f 1e-4 ohm/km at the depth
    # De = 658.9 sqrt(rho / f) metres, and z_ik = r_earth + j 4 pi f 1e-4 ln(De / d_ik), with d_ii the GMR.
    depth_m = 658.9 * math.sqrt(resistivity / frequency_hz)
    z = np.diag(ohm_per_km) + math.pi * frequency_hz * 1e-4 * (math.pi + 4j * np.log(depth_m / distance_m))
    return z[:size, :size] - z[:size, size:] @ np.linalg.solve(z[size:, size:], z[size:, :size])


def _conductor(keys: dict[str, Any], unit: str, temperature_c: float) -> tuple[float, float]:
    """Its resistance in ohm/km and its GMR in metres: as given, or else those of the ACSR that is named."""
    if "resistance" in keys and "gmr" in keys:
        return _ohm_per_km(keys), _metres(keys, "gmr", unit)
    if "conductor" not in keys:
        missing = "gmr" if "resistance" in keys else "resistance"
        raise BadValue(f"{missing} is missing. Give resistance and gmr, or a conductor such as Drake.")
    try:
        named = conductors.overhead(_text(keys, "conductor"))
    except ValueError as error:
        raise BadValue(str(error)) from None
    of_table = named.resistance_ohm_per_km(conductors.REFERENCE_C if math.isnan(temperature_c) else temperature_c)
    ohm_per_km = _ohm_per_km(keys) if "resistance" in keys else of_table
    return ohm_per_km, _metres(keys, "gmr", unit) if "gmr" in keys else named.gmr_m


def _bundle(keys: dict[str, Any], unit: str, temperature_c: float) -> tuple[float, float]:
    """The resistance and the GMR of one phase, its conductors on a regular polygon of side `spacing`."""
    ohm_per_km, gmr_m = _conductor(keys, unit, temperature_c)
    count = values.parse_number(_text(keys, "bundle", "1"))
    if count not in range(1, _MOST_WIRES + 1) or (count > 1) != ("spacing" in keys):
        raise BadValue("bundle is the whole number of conductors in a phase. From 2 up, and only then, give spacing.")
    if count == 1:
        return ohm_per_km, gmr_m
    radius_m = _metres(keys, "spacing", unit) / (2 * math.sin(math.pi / count))
    return ohm_per_km / count, radius_m * (count * gmr_m / radius_m) ** (1 / count)


def _keys(tree: Any, known: tuple[str, ...], required: tuple[str, ...]) -> dict[str, Any]:
    if not isinstance(tree, Mapping):
        raise BadValue(f"write it as a set of keys: {', '.join(known)}.")
    keys = {values.key_name(typed): value for typed, value in tree.items()}
    if len(keys) < len(tree) or tree.repeated:
        raise BadValue("a key is given twice. Keep one.")
    for key in keys:
        if key not in known:
            raise BadValue(unknown_key(key, keys[key], known))
    for key in required:
        if key not in keys:
            raise BadValue(f"{key} is missing. Give {', '.join(required)}.")
    return keys


def _is_list_of_text(tree: Any, length: int) -> bool:
    return isinstance(tree, list) and len(tree) == length and all(isinstance(cell, str) for cell in tree)


def _text(keys: dict[str, Any], key: str, default: str = "") -> str:
    if not isinstance(text := keys.get(key, default), str):
        raise BadValue(f"{key} must be a single value.")
    return text


def _ohm_per_km(keys: dict[str, Any]) -> float:
    value, unit, form = values.parse_measure(_text(keys, "resistance"))
    if unit != values.OHM_PER_KM or form != values.REAL or value.real < 0:
        raise BadValue("resistance must be that of one conductor per length, such as 0.19 ohm/km.")
    return value.real


def _metres(keys: dict[str, Any], key: str, unit: str) -> float:
    metres = 1000 * values.parse_number(_text(keys, key), "km", unit)
    if metres < 1e-9:
        raise BadValue(f"{key} must be above zero.")
    return metres


def _position(tree: Any, unit: str) -> complex:
    if not _is_list_of_text(tree, 2):
        raise BadValue("a position is [across, height], such as [-4 m, 12 m].")
    return 1000 * complex(*(0.0 if cell.strip() == "0" else values.parse_number(cell, "km", unit) for cell in tree))
