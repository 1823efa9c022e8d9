"""Defaults that do no harm until a method or a key makes them matter."""

import numpy as np

from faultcli.case.doubts import Amendment, Doubt, Scope
from faultcli.case.reader import CaseFile
from faultcli.errors import Problem
from faultcli.model.bases import voltage_zones
from faultcli.model.case import Case
from faultcli.standards import typical

_AT_50_HZ = (Amendment("settings", 0, "frequency", "50"),)


def doubt_defaults(case: Case, file: CaseFile) -> None:
    if not file.settings.has("frequency")[0]:
        _frequency(case, file)
    _nominal_voltages(case, file)


def _frequency(case: Case, file: CaseFile) -> None:
    advice = "More likely it is 50 Hz: write `frequency: 50`; else `frequency: 60`."
    lines = file.sections["lines"]
    # Cables in mm2 and figures in mH/km are the usage of 50 Hz countries, and their reactance follows the frequency.
    european = lines.typed_with("x1", r"h ?/ ?k?m\b", lines.has("x1"))
    european |= lines.typed_with("conductor", r"^\s*n[a2]?[xy]", ~lines.has("x1", "z1"))
    if european.any():
        message = f"the case has no frequency, so this line's reactance is taken at 60 Hz. {advice}"
        file.log.doubts.append(Doubt(lines.rows.problem(int(european.argmax()), "", message), _AT_50_HZ))
        return
    problem = Problem(f"the case has no frequency, so IEC 60909 is worked at 60 Hz. {advice}", str(case.path))
    file.log.doubts.append(Doubt(problem, _AT_50_HZ, scope=Scope.IEC_TIMES))


def _nominal_voltages(case: Case, file: CaseFile) -> None:
    """IEC 60909 puts c Un at the fault. A winding's rated voltage, which a bus may have taken, is often not Un."""
    buses = file.sections["buses"]
    odd = ~buses.has("kv") & ~np.isnan(case.bus_kv)
    odd[odd] = ~typical.is_nominal(case.bus_kv[odd])
    if not odd.any():
        return
    zone = voltage_zones(file.sections)
    sources = case.sources
    sets_its_bus = sources.is_generator & np.isclose(sources.rated_kv, case.bus_kv[sources.bus])
    odd &= ~np.isin(zone, np.r_[zone[buses.has("kv")], zone[sources.bus[sets_its_bus]]])

    def nominal_kv(row: int) -> str:
        return f"{typical.nearest_nominal_kv(case.bus_kv[row]):g}"

    buses.doubt(
        odd,
        "kv",
        lambda row: (
            f"IEC 60909 takes its {case.bus_kv[row]:g} kV, which follows from a transformer, as the nominal voltage. "
            f"More likely that is {nominal_kv(row)} kV: give the bus its kv."
        ),
        lambda row: {"kv": nominal_kv(row)},
        scope=Scope.IEC_CURRENTS,
    )
