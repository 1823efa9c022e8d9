"""Time curves from points: a list in one row, or a row for each point."""

from typing import Any

import numpy as np

from faultcli import limits
from faultcli.case.section import Section
from faultcli.case.values import parse_number
from faultcli.errors import BadValue
from faultcli.model.stages import Curve, Points

_FORM = "[[550, 4800], [920, 120]], in amperes and seconds"
_POINT_KEYS = {"trip": "time", "clear": "clear_time"}


def read_curves(section: Section) -> dict[str, Curve | None]:
    """By id. One that has been refused is None."""
    rows_of: dict[str, list[int]] = {}
    for row, name in enumerate(section.ids):
        rows_of.setdefault(name, []).append(row)
    sound = section.sound
    columns = {key: (section.objects(key), section.number(other)) for key, other in _POINT_KEYS.items()}
    current_a = section.number("current")
    curves: dict[str, Curve | None] = dict.fromkeys(rows_of)
    for name, rows in rows_of.items():
        points: dict[str, list[tuple[float, float]]] = {key: [] for key in columns}
        row = rows[0]
        try:
            for row in rows if sound[rows].all() else ():
                found = {
                    key: _points(key, cell[row], current_a[row], time[row]) for key, (cell, time) in columns.items()
                }
                if not any(found.values()):
                    raise BadValue(f"it has no time. Give trip as {_FORM}; or as one point, current and time.")
                for key, own in found.items():
                    points[key] += own
            row = rows[0]
            if sound[rows].all():
                curves[name] = _curve(points["trip"], points["clear"])
        except BadValue as error:
            section.rows.refuse(row, "trip", str(error))
    return curves


def _points(key: str, cell: Any, current_a: float, time_s: float) -> list[tuple[float, float]]:
    if cell is not None and not np.isnan(time_s):
        raise BadValue(f"{key} and {_POINT_KEYS[key]} are both given. Keep one.")
    if isinstance(cell, str) and not np.isnan(current_a):
        return [(current_a, parse_number(cell, "s"))]
    if cell is None and not np.isnan(time_s):
        if np.isnan(current_a):
            raise BadValue(f"{_POINT_KEYS[key]} needs its current. Add it.")
        return [(current_a, time_s)]
    if cell is None:
        return []
    if not isinstance(cell, list) or not all(map(_is_pair, cell)) or not np.isnan(current_a):
        raise BadValue(f"write {key} as {_FORM}; or as one point, a time beside its current.")
    return [(parse_number(current, "A"), parse_number(time, "s")) for current, time in cell]


def _is_pair(item: Any) -> bool:
    return isinstance(item, list) and len(item) == 2 and all(isinstance(figure, str) for figure in item)


def _curve(trip: list[tuple[float, float]], clear: list[tuple[float, float]]) -> Curve:
    if not trip:
        raise BadValue("it has no trip points. Give its melting or tripping times as trip.")
    curve = Curve(_checked("trip", trip), _checked("clear", clear) if clear else None)
    if curve.clear:
        currents_a = np.r_[curve.trip.current_a, curve.clear.current_a]
        shared_a = currents_a[
            (currents_a >= max(curve.trip.current_a[0], curve.clear.current_a[0]))
            & (currents_a <= min(curve.trip.current_a[-1], curve.clear.current_a[-1]))
        ]
        trip_s, clear_s = (np.interp(np.log(shared_a), *np.log(points)) for points in (curve.trip, curve.clear))
        if (sooner := clear_s < trip_s - 1e-9).any():
            raise BadValue(
                f"at {shared_a[sooner][0]:g} A it clears before it trips. Check that the two are not swapped."
            )
    return curve


def _checked(key: str, points: list[tuple[float, float]]) -> Points:
    if not 2 <= len(points) <= limits.CURVE_POINTS:
        raise BadValue(f"{key} has {len(points):,} of the 2 to {limits.CURVE_POINTS:,} points that a curve may have.")
    current_a, time_s = np.array(sorted(points)).T
    if min(current_a[0], time_s.min()) <= 0:
        raise BadValue(f"every current and time of {key} must be above zero. Correct it.")
    if current_a[0] < 1 and time_s.min() > 1:
        raise BadValue(f"{key} starts at {current_a[0]:g} A and never gets below a second. Write the amperes first.")
    if len(wrong := np.flatnonzero((np.diff(current_a) <= 0) | (np.diff(time_s) > 0))):
        first, second = (f"{time_s[k]:g} s at {current_a[k]:g} A" for k in (wrong[0], wrong[0] + 1))
        raise BadValue(f"{key} has {first}, and then {second}. The time must fall as the current rises: check both.")
    return Points(current_a, time_s)
