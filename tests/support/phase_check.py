"""Comparing what faultcli gives with the phase-domain solution."""

import numpy as np
from helpers import phasor, rows
from phase_domain import Network

from faultcli import load_case, solve_fault

TOLERANCE_PU = 1e-6


def phases(row, prefix):
    return np.array([phasor(row, prefix + phase) for phase in "abc"])


def flow_voltages(path, *options):
    return {row["bus"]: phasor(row, "v") for row in rows("flow", path, *options)}


def differences(results, expected):
    """Every quantity that is off by more than the tolerance, with both values."""
    pairs = {}
    for k, (row, current, v) in enumerate(zip(results.summary, *expected[:2], strict=True)):
        pairs[f"fault {k}"] = phases(row, "i"), current
        if row["fault"].startswith("open"):
            pairs[f"across break {k}"] = phases(row, "dv"), v
        else:
            pairs[f"vmax {k}"] = row["vmax_pu"], abs(v).max()
    voltages = {row["bus"]: phases(row, "v") for row in results.voltages}
    currents = {(row["element"], row["bus"]): phases(row, "i") for row in results.currents}
    pairs |= {bus: (voltages[bus], v) for bus, v in expected.voltages.items()}
    pairs |= {key: (currents.get(key, 0), expected.currents.get(key, 0)) for key in {**currents, **expected.currents}}
    return {key: (got, want) for key, (got, want) in pairs.items() if not np.all(abs(got - want) <= TOLERANCE_PU)}


def check(write_case, case, *events, **options):
    """Solves each event, a list of scenario rows, both ways. Returns the phase-domain solutions."""
    path = write_case(case | {"scenarios": [{"id": f"E{k}", "faults": faults} for k, faults in enumerate(events)]})
    loaded, solutions = load_case(path), []
    prefault = None
    if (mode := options.get("prefault", case.get("prefault"))) == "flow":
        prefault = flow_voltages(path, *(word for name in options.get("out", ()) for word in ("--out", name)))
    elif mode == "given":
        prefault = {bus["id"]: complex(bus["v"]) for bus in case["buses"]}
    conditions = {key: value for key, value in options.items() if key != "prefault"}
    if "out" in options and not options["out"]:
        del options["out"]
    for k, faults in enumerate(events):
        solutions.append(Network(case, faults, prefault=prefault, **conditions).solve())
        found = differences(solve_fault(loaded, scenario=f"E{k}", **options), solutions[-1])
        assert not found, f"{faults}\n" + "\n".join(f"{key}: {a} is not {b}" for key, (a, b) in found.items())
    return solutions
