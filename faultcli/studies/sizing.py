"""`size`: the series reactor or the neutral impedance that holds a fault to a limit."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from faultcli.case.values import parse_number
from faultcli.errors import BadValue, FaultcliError, quoted
from faultcli.model import faults
from faultcli.model.case import Case
from faultcli.model.faults import FaultType, Places
from faultcli.network.fault_solver import FaultSolver
from faultcli.solver.magnitudes import largest_phase
from faultcli.studies.devices import Device, chosen_winding, neutral_device, series_reactor
from faultcli.studies.request import Request, open_solver

# Times the Thevenin impedance. The last is as good as an open circuit.
_FIRST_TRY = 1e-3
_LAST_TRY = 1e7


class Sizing(NamedTuple):
    solver: FaultSolver  # without the device
    fault: FaultType
    bus: int
    element: int
    neutral: str | None  # resistor or reactor; None for a series reactor
    device: Device
    z_pu: float  # 0 if none is needed, and infinite if none can reach the limit
    before_pu: float
    limit_pu: float
    after_pu: float


def size(case: Case, request: Request, name: str, limit: str, neutral: str | None, side: str | None) -> Sizing:
    types = faults.shunt_types(request.faults or ["slg" if neutral else "3ph"], request.zf, request.zp)
    buses = faults.bus_indices(case, request.buses)
    if len(types) > 1 or len(buses) > 1:
        raise FaultcliError("size takes one shunt fault at one bus. Give one --fault and one --bus.")
    (fault,) = types
    (bus,) = buses.tolist()
    element = case.element(name)
    if neutral and not fault.is_ground_fault:
        raise FaultcliError(f"a neutral {neutral} has no effect on a {fault.kind} fault. Use --fault slg or dlg.")
    case.require_balanced("size")
    if case.phasing and (case.phasing.beyond[bus] or case.phasing.unbalanced[element]):
        raise FaultcliError("size is for three-phase equipment, and a fault at a three-phase bus. Choose others.")
    solver = open_solver(case, request)
    if not solver.topology.active[element]:
        raise FaultcliError(f"{name} is out of service, so it carries no fault current. Choose another element.")
    limit_pu = _limit_pu(case, bus, limit)
    winding = chosen_winding(case, element, bus, side, bool(neutral))
    device = neutral_device(case, element, winding) if neutral else series_reactor(case, element, winding)
    direction = 1 if neutral == "resistor" else 1j
    place = Places.at_buses(buses)

    def current(trial: FaultSolver) -> float:
        (sequences,) = trial.faults(place, types).levels.current
        return float(3 * abs(sequences[0, 0]) if neutral else largest_phase(sequences)[0])

    def current_with(z_pu: float) -> float:
        return current(open_solver(device.put_in(direction * z_pu), request))

    before_pu = current(solver)
    if np.isnan(before_pu):
        raise FaultcliError(f"bus {case.bus_ids[bus]} is an infinite bus. Give its grid a fault level, as sc_mva.")
    z_pu = 0.0
    after_pu = current_with(z_pu) if neutral else before_pu
    if after_pu > limit_pu:
        scale_pu = float(abs(solver.faults(place, types).levels.thevenin.z1[0]))
        z_pu, after_pu = _search(current_with, limit_pu, after_pu, scale_pu)
    return Sizing(solver, fault, bus, element, neutral, device, z_pu, before_pu, limit_pu, after_pu)


def _limit_pu(case: Case, bus: int, text: str) -> float:
    for family, base in (("ratio", 1.0), ("kA", case.base_ka[bus]), ("MVA", case.base_mva)):
        try:
            limit_pu = parse_number(text, family) / base
        except BadValue:
            continue
        if np.isnan(limit_pu):
            raise FaultcliError(f"the limit is a current, but bus {case.bus_ids[bus]} has no kv. Give it in pu or MVA.")
        if limit_pu > 0:
            return limit_pu
    raise FaultcliError(f'--limit {quoted(text)} is no limit. Give one above zero, as "20 kA", "350 MVA" or "3.5 pu".')


def _search(
    current: Callable[[float], float], limit_pu: float, unlimited: float, scale_pu: float
) -> tuple[float, float]:
    """The impedance at which the current is the limit, and that current; or infinity, and what still flows."""

    def gap(current_pu: float) -> float:
        return 1 / current_pu - 1 / limit_pu  # 1 / I is nearly linear in the impedance

    low = 0.0
    low_gap = gap(unlimited)
    high = scale_pu * _FIRST_TRY
    now = unlimited
    unsolved = np.inf
    while now > limit_pu:
        try:
            now = current(high)
        except FaultcliError:  # so large a reactor passes too little power for the load flow: step back
            if high - low <= 1e-3 * high:
                raise
            unsolved = high
            high = (low + high) / 2
            continue
        if now > limit_pu:
            if high >= scale_pu * _LAST_TRY:
                return np.inf, now
            low = high
            low_gap = gap(now)
            high = min(10 * high, (high + unsolved) / 2)

    high_gap = gap(now)
    for _ in range(100):  # false position, with the Illinois halving against a stalled end
        if abs(now / limit_pu - 1) < 1e-11 or high == low:
            break
        z = high - high_gap * (high - low) / (high_gap - low_gap)
        now = current(z)
        if gap(now) * high_gap < 0:
            low = high
            low_gap = high_gap
        else:
            low_gap /= 2
        high = z
        high_gap = gap(now)
    return high, now
