"""Warning labels, with what NFPA 70E asks for. None shows a PPE category, which must not come from an energy."""

import datetime
import math
from collections.abc import Iterator

import numpy as np

from faultcli.errors import listing
from faultcli.render.page import Facts, Sticker
from faultcli.standards import ieee1584, nfpa70e
from faultcli.studies.arc_flash.study import ArcFlash

DANGER_ABOVE_CAL_CM2 = 40.0  # a custom, not a rule
_HAZARD = "Arc flash and shock hazard. Wear protection that is rated for it."
_MOST_NAME = 60  # characters of the names in a label's foot


def _up(value: float, step: float) -> float:
    return math.ceil(value / step - 1e-9) * step


def boundary_text(mm: float) -> str:
    """Rounded up in both units."""
    feet, inches = divmod(round(_up(mm / nfpa70e.MM_PER_INCH, 1)), 12)
    imperial = " ".join(f"{count} {unit}" for count, unit in ((feet, "ft"), (inches, "in")) if count)
    return f"{imperial} ({_up(mm / 1000, 0.01):.2f} m)"


def labels(study: ArcFlash, date: datetime.date | None) -> Iterator[Sticker]:
    for row in np.flatnonzero(study.earns_label).tolist():
        kv = study.model.kv[row]
        energy_cal_cm2 = study.arcs.energy_j_cm2[row] / ieee1584.J_PER_CAL
        distance_mm = study.enclosures.distance_mm[row]
        arc = [
            ("Incident energy", f"{_up(energy_cal_cm2, 0.1):.1f} cal/cm²"),
            ("At a working distance of", f"{distance_mm / nfpa70e.MM_PER_INCH:.3g} in ({distance_mm:.0f} mm)"),
            ("Arc-flash boundary", boundary_text(study.boundary_mm[row])),
        ]
        shock = nfpa70e.shock_boundaries(kv)
        approach = [
            ("Nominal voltage", f"{1000 * kv:g} V" if kv < 1 else f"{kv:g} kV"),
            ("Limited approach, to a fixed part", boundary_text(float(shock.limited_fixed_mm))),
            ("Restricted approach", boundary_text(float(shock.restricted_mm))),
        ]
        signal = "DANGER" if energy_cal_cm2 > DANGER_ABOVE_CAL_CM2 else "WARNING"
        yield Sticker(
            signal, _HAZARD, study.enclosures.ids[row], [Facts(arc), Facts(approach)], _foot(study, row, date)
        )


def _foot(study: ArcFlash, row: int, date: datetime.date | None) -> str:
    arcs = study.arcs
    time = f"{arcs.time_s[row]:.3g} s"
    capped_s = study.every.time_s[study.every.is_capped[:, row], row]
    if len(capped_s):
        ends = f"Valid only if you can get away within {capped_s.max():g} s."
    elif np.isnan(study.enclosures.time_s[row]):
        ends = f"Cleared in {time} by {listing(study.devices.names(arcs.device[[row]]))[:_MOST_NAME]}."
    else:
        ends = f"For a stated duration of {time}."
    dated = f"Date: {date.isoformat() if date else '_' * 14}"
    return f"{ends} IEEE 1584-2018, {study.enclosures.electrodes[row]}, {arcs.bolted_ka[row]:.1f} kA bolted. {dated}"
