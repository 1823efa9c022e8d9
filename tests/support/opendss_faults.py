"""Fault currents of a script by OpenDSS alone: it compiles the script, and a Fault object is solved for each."""

import itertools

import numpy as np
from dss import DSS

_BOLTED_OHM = 1e-8


def compiled(path):
    engine = DSS.NewContext()
    engine.AllowChangeDir = False
    engine.Text.Command = f'redirect "{path}"'
    circuit = engine.ActiveCircuit
    for name in circuit.AllElementNames:
        if name.lower().startswith(("load.", "generator.", "pvsystem.", "storage.", "capacitor.shunt")):
            engine.Text.Command = f"disable {name}"
    engine.Text.Command = "set controlmode=off"
    engine.Text.Command = "solve mode=direct"
    return engine


def fault_currents_ka(path):
    """The largest phase current, by (bus, kind, phases)."""
    engine = compiled(path)
    circuit = engine.ActiveCircuit
    phases = {bus.Name: [node for node in bus.Nodes.tolist() if node <= 3] for bus in circuit.Buses}
    found = {}
    for bus, own in phases.items():
        for kind, count in (("slg", 1), ("ll", 2), ("dlg", 2), ("3ph", 3), ("3phg", 3)):
            for nodes in itertools.combinations(own, count):
                # A fault clear of ground joins each later phase to the first.
                start = nodes[1:] if kind in ("ll", "3ph") else nodes
                end = [nodes[0] if kind in ("ll", "3ph") else 0] * len(start)
                name = f"fault.f{len(found)}"
                buses = f"bus1={bus}.{'.'.join(map(str, start))} bus2={bus}.{'.'.join(map(str, end))}"
                engine.Text.Command = f"new {name} phases={len(start)} {buses} r={_BOLTED_OHM}"
                engine.Text.Command = "solve mode=direct"
                circuit.SetActiveElement(name)
                amps = np.array(circuit.ActiveCktElement.Currents).view(complex)[: len(start)]
                amps = np.nan_to_num(amps)  # of a bus that is cut off from everything
                in_first = abs(amps.sum()) if end[0] else 0
                letters = "".join("abc"[node - 1] for node in nodes).replace("ac", "ca")
                found[bus, kind, letters] = max(abs(amps).max(), in_first) / 1000
                engine.Text.Command = f"disable {name}"
    return found
