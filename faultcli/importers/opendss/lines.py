"""Lines, reactors and series capacitors as rows of `lines`, with a line type for each code and geometry."""

from typing import NamedTuple

import numpy as np

from faultcli.case.conductor_names import GROUND, conductors_text
from faultcli.case.values import KM
from faultcli.importers.draft import Draft, Quantity, Row
from faultcli.importers.opendss.circuit import Element

_UNITS = ("", "mi", "kft", "km", "m", "ft", "in", "cm", "mm")  # by the engine's number
_PER = {"mi": "mi", "kft": "kft", "ft": "kft", "in": "kft"}  # the length that impedances are written per; else km
_USUAL_OHM_PER_KM = (0.025, 50.0)  # outside these, a length is only a way to scale an impedance
_DIGITS = 10
_ALIKE = 1e-8


class Series(NamedTuple):
    """The closed conductors of an element; all of them, if none is closed."""

    element: Element
    start: list[int]
    end: list[int]
    ohm: np.ndarray
    nf: np.ndarray
    closed: bool

    @property
    def positive_ohm(self) -> float:
        """Near enough to z1, to judge its size by."""
        size = len(self.ohm)
        own = np.trace(self.ohm) / size
        return float(abs(own - (self.ohm.sum() - size * own) / max(size * (size - 1), 1)))


def read_series(element: Element) -> Series:
    start, end = element.nodes
    size = len(start)
    try:
        ohm = np.linalg.inv(-element.y[:size, size:])
    except np.linalg.LinAlgError:
        raise element.origin.error("its admittances have no inverse, so it has no impedance. Check its data.") from None
    nf = np.reshape(element.more["line"]["nf"], (size, size)) if element.kind == "line" else np.zeros((size, size))
    opened = {conductor for _, conductor in element.open}
    is_open = opened >= set(range(element.phases))
    kept = [k for k in range(size) if is_open or k not in opened]
    block = np.ix_(kept, kept)
    return Series(element, [start[k] for k in kept], [end[k] for k in kept], ohm[block], nf[block], not is_open)


class LineWriter:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self._types: dict[tuple[str, str, int, bool], list[tuple[str, np.ndarray, np.ndarray]]] = {}
        self._type_names: set[str] = set()

    def add(self, series: Series, as_switch: bool) -> None:
        element = series.element
        in_order = series.start == series.end == [1, 2, 3]
        same_bus = element.buses[0] == element.buses[1]
        to_bus = element.buses[0] if set(series.end) == {GROUND} else element.buses[1]
        keys: Row = {
            "from": element.buses[0],
            "to": to_bus,
            "phases": None if in_order else conductors_text(series.start),
            "to_phases": conductors_text(series.end) if series.end != series.start or same_bus else None,
        }
        if as_switch:
            closed = None if series.closed and element.enabled else False
            self.draft.add("switches", element.name, element.origin, keys | {"closed": closed})
            return
        keys |= self._impedance_keys(series, in_order)
        self.draft.add("lines", element.name, element.origin, keys, element.enabled and series.closed)

    def _impedance_keys(self, series: Series, in_order: bool) -> Row:
        line = series.element.more.get("line")
        unit = _UNITS[line["units"] or line["code_units"]] if line and not line["is_switch"] else ""
        length_km = line["length"] * KM[unit] if line and unit else 0
        least, most = _USUAL_OHM_PER_KM
        if not line or not least * length_km < series.positive_ohm < most * length_km:
            return _constants(series.ohm, series.nf, "", in_order)
        per = _PER.get(_UNITS[line["code_units"]] or unit, "km")
        ohm = series.ohm * KM[per] / length_km
        nf = series.nf * KM[per] / length_km
        length = {"length": Quantity(line["length"], unit)}
        if not line["code"]:
            return length | _constants(ohm, nf, f"/{per}", in_order)
        return length | {"type": self._type(line["code"], ohm, nf, per, in_order)}

    def _type(self, code: str, ohm: np.ndarray, nf: np.ndarray, per: str, in_order: bool) -> str:
        """Lines of one code may differ, by their earth model or by properties of their own."""
        by_sequence = in_order and _is_transposed(ohm) and _is_transposed(nf)
        known = self._types.setdefault((code, per, len(ohm), by_sequence), [])
        for name, known_ohm, known_nf in known:
            if _is_alike(ohm, known_ohm) and _is_alike(nf, known_nf):
                return name
        name = code
        number = 1
        while name in self._type_names:
            number += 1
            name = f"{code}_{number}"
        self._type_names.add(name)
        known.append((name, ohm, nf))
        self.draft.rows["line_types"].append({"id": name, **_constants(ohm, nf, f"/{per}", in_order)})
        return name


def _is_alike(first: np.ndarray, second: np.ndarray) -> bool:
    return bool(abs(first - second).max() <= _ALIKE * abs(first).max())


def _is_transposed(matrix: np.ndarray) -> bool:
    return _is_alike(matrix, matrix[0, 1] + (matrix[0, 0] - matrix[0, 1]) * np.eye(3))


def rounded(values: np.ndarray) -> np.ndarray:
    """Without the last digits, which an inversion has spoilt."""
    largest = abs(values).max()
    return values.round(_DIGITS - int(np.ceil(np.log10(largest)))) if largest else values


def _constants(ohm: np.ndarray, nf: np.ndarray, per: str, in_order: bool) -> Row:
    if in_order and _is_transposed(ohm) and _is_transposed(nf):
        z1, z0 = rounded(np.array([ohm[0, 0] - ohm[0, 1], ohm[0, 0] + 2 * ohm[0, 1]])).tolist()
        c1, c0 = rounded(np.array([nf[0, 0] - nf[0, 1], nf[0, 0] + 2 * nf[0, 1]])).tolist()
        keys: Row = {"z1": Quantity(z1, f"ohm{per}"), "z0": Quantity(z0, f"ohm{per}")}
        return keys | {key: Quantity(c, f"nF{per}") for key, c in (("b1", c1), ("b0", c0)) if c}
    keys = {"transposed": False if len(ohm) == 3 else None, "zabc_unit": f"ohm{per}", "zabc": rounded(ohm).tolist()}
    return keys | ({"cabc_unit": f"nF{per}", "cabc": rounded(nf).tolist()} if nf.any() else {})
