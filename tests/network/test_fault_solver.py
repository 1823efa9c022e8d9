"""Many faults at once, from entries of Zbus, against the same faults solved one by one."""

import numpy as np
import pytest
from networks import random_case

import faultcli
from faultcli.model.faults import Event, Fault, Places, bus_point, fault_types, line_points
from faultcli.network import far_end, parting
from faultcli.network.methods import classical_solver
from faultcli.network.network import Conditions
from faultcli.solver import inverse


@pytest.mark.parametrize("seed", range(16))
def test_effects_in_bulk_equal_those_of_each_fault_alone(write_case, monkeypatch, seed):
    sparse = seed % 4 == 0
    monkeypatch.setattr(inverse, "DENSE_UP_TO", 0 if sparse else 200)
    loaded = seed % 2 == 1
    tree = random_case(seed, 28 if sparse else 10, loaded=loaded, islands=1 + seed % 2, unfed=2 * (seed % 5 == 0))
    case = faultcli.load_case(write_case(tree))
    solver = classical_solver(case, Conditions(prefault="given" if loaded else "flat"))
    points = [bus_point(case, bus) for bus in range(len(case.bus_ids))]
    for line in np.flatnonzero(case.in_service[case.lines.element]).tolist():
        points += line_points(case, line, "0.3" if line % 3 else "1")
    types = fault_types(["3ph", "slg"], "b", "0.01", "j0.02") + fault_types(["ll", "dlg"], "ca")
    faults = solver.faults(Places.of(points), types)

    def everywhere(effect, count):
        place, item = np.divmod(np.arange(len(points) * count), count)
        return effect(place, item).reshape(len(types), 3, len(points), count)

    voltages = everywhere(faults.voltages, len(case.bus_ids))
    currents = everywhere(faults.currents, len(case.terminal_bus))
    for place, point in enumerate(points):
        for kind in (1, 2 + place % 2, 0)[: 2 + (place % 5 == 0)]:
            alone = solver.event(Event("", (Fault(types[kind], point),)))
            for found, expected in (
                (faults.levels.current[kind, :, place], alone.current[:, 0]),
                (faults.levels.voltage[kind, :, place], alone.voltage[:, 0]),
                (voltages[kind, :, place], alone.bus_v),
                (currents[kind, :, place], alone.terminal_current),
            ):
                np.testing.assert_allclose(found, expected, rtol=1e-6, atol=1e-7, err_msg=f"{point} {types[kind].kind}")


def test_a_coupling_induces_a_voltage_in_an_ungrounded_island_that_centres_on_zero(write_case):
    case = faultcli.load_case(
        write_case(
            """
generators: [{bus: A, x1: 0.1, x0: 0.1}, {bus: C, x1: 0.1, connection: Y}]
lines: [{id: AB, from: A, to: B, x1: 0.1, x0: 0.5}, {id: CD, from: C, to: D, x1: 0.1, x0: 0.5}]
couplings: [{lines: [AB, CD], x0: 0.2}]
"""
        )
    )
    faults = classical_solver(case, Conditions()).faults(Places.at_buses(np.array([1])), fault_types(["slg"]))
    # I0 = -j1 induces a drop of 0.2 along CD.
    assert faults.voltages(np.array([0, 0]), np.array([2, 3]))[0, 0] == pytest.approx([0.1, -0.1])


@pytest.mark.parametrize("seed", range(20))
def test_an_opened_switch_equals_the_network_without_it(write_case, monkeypatch, seed):
    monkeypatch.setattr(inverse, "DENSE_UP_TO", 0 if seed % 4 == 0 else 200)
    case = faultcli.load_case(write_case(random_case(seed, 30, ungrounded=0.5, meshes=0.1 * (seed % 5), unfed=2)))
    network = classical_solver(case, Conditions()).network
    terminals = np.flatnonzero(network.topology.closed_switch_terminals)
    found, doubtful = parting.parted(network, terminals, with_zero=True)
    assert doubtful.sum() < len(terminals)
    for row in np.flatnonzero(~doubtful):
        without = far_end.one_unit_less(network, case.terminal_element[terminals[row]])
        expected = np.array(without.thevenin(case.terminal_bus[terminals[[row]]]))[:, 0]
        count = 4 if expected[0] else 1  # of a dead bus, only that it is dead
        np.testing.assert_allclose(np.array(found)[:count, row], expected[:count], rtol=1e-6)
