"""The columns of the summary, voltages and currents tables."""

import math

import numpy as np

from faultcli.model.case import Case
from faultcli.model.equipment import UNLIMITED_PU
from faultcli.render.result import Block
from faultcli.solver.magnitudes import USUAL_PU, cleaned, x_over_r
from faultcli.solver.phasors import degrees, without_noise
from faultcli.solver.shunt import Thevenin


def phasor_columns(prefix: str, names: tuple[str, ...] | str, phasors: np.ndarray) -> Block:
    columns = {}
    for name, phasor in zip(names, phasors, strict=True):
        columns[f"{prefix}{name}_pu"] = abs(phasor)
        columns[f"{prefix}{name}_deg"] = degrees(phasor)
    return columns


def blanked(columns: Block, letter: str, phases: np.ndarray) -> Block:
    """With empty cells for the phases that a row lacks, and for its sequence components unless it has all three.

    `letter` is i or v, and `phases`, of shape (rows, 3), marks those that each row has.
    """
    if phases.all():
        return columns
    needs = dict.fromkeys("012", "abc") | {name: name for name in ("a", "b", "c", "ab", "bc", "ca")}
    for name, needed in needs.items():
        has = phases[:, ["abc".index(phase) for phase in needed]].all(axis=1)
        for key in columns.keys() & {f"{letter}{name}_{unit}" for unit in ("pu", "deg", "ka", "kv")}:
            columns[key] = np.where(has, columns[key], np.nan)
    return columns


def summary_columns(
    case: Case, buses: np.ndarray, current: np.ndarray, vmax_pu: np.ndarray, thevenin: Thevenin, z_fault: np.ndarray
) -> Block:
    """From `kv` to `vmax_pu`. `z_fault` is the impedance whose X/R is reported."""
    sequences, phases = cleaned(current)
    imax_pu = abs(phases).max(axis=0)
    ig_pu = 3 * abs(sequences[0])
    base_ka = case.base_ka[buses]
    columns = {"kv": case.bus_kv[buses], "imax_pu": imax_pu, "imax_ka": imax_pu * base_ka}
    columns |= {"ig_pu": ig_pu, "ig_ka": ig_pu * base_ka, "mva": imax_pu * case.base_mva}
    columns |= phasor_columns("i", "abc", phases) | phasor_columns("i", "012", sequences)
    for name, z in (("1", thevenin.z1), ("2", thevenin.z2), ("0", thevenin.z0)):
        z = np.where(np.isnan(z), complex(np.nan, np.nan), without_noise(z, abs(z) * 1e-2))
        z[abs(z) < 1 / UNLIMITED_PU] = 0
        columns[f"r{name}_pu"] = z.real
        columns[f"x{name}_pu"] = z.imag
    return columns | {"x_r": x_over_r(z_fault), "vmax_pu": vmax_pu}


def derived_columns(summary: Block, v1: np.ndarray, i1: np.ndarray) -> Block:
    """For arresters; and the shunt V1 / I1, which stands for the fault in a stability program."""
    x1 = np.where(summary["x1_pu"] != 0, summary["x1_pu"], np.nan)
    flows = summary["i1_pu"] > 0
    shunt = np.divide(without_noise(v1, USUAL_PU), i1, out=np.full(len(i1), complex(np.nan, np.nan)), where=flows)
    shunt = without_noise(shunt, abs(shunt) * 1e-2)
    return {
        "x0_x1": summary["x0_pu"] / x1,
        "r0_x1": summary["r0_pu"] / x1,
        "vmax_kv": summary["vmax_pu"] * summary["kv"] / math.sqrt(3),
        "shunt_r_pu": shunt.real,
        "shunt_x_pu": shunt.imag,
    }


def voltage_columns(case: Case, buses: np.ndarray, voltage: np.ndarray) -> Block:
    sequences, phases = cleaned(voltage)
    between = without_noise(phases - phases[[1, 2, 0]], USUAL_PU) / math.sqrt(3)
    columns: Block = {"bus": case.bus_names(buses)}
    columns |= phasor_columns("v", "abc", phases) | phasor_columns("v", "012", sequences)
    columns |= phasor_columns("v", ("ab", "bc", "ca"), between)
    columns |= {
        f"v{name}_kv": abs(v) * case.bus_kv[buses] / math.sqrt(3) for name, v in zip("abc", phases, strict=True)
    }
    return blanked(columns, "v", case.bus_phases[buses])


def current_columns(case: Case, terminals: np.ndarray, current: np.ndarray) -> Block:
    sequences, phases = cleaned(current)
    buses = case.terminal_bus[terminals]
    base_ka = case.base_ka[buses]
    columns: Block = {"element": case.element_names(case.terminal_element[terminals]), "bus": case.bus_names(buses)}
    columns |= phasor_columns("i", "abc", phases) | phasor_columns("i", "012", sequences)
    columns |= {f"i{name}_ka": abs(i) * base_ka for name, i in zip("abc", phases, strict=True)}
    return blanked(columns, "i", case.terminal_phases(terminals)) | {"in_ka": 3 * abs(sequences[0]) * base_ka}
