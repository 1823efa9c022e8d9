"""One program's SLG sweep of one plain network, in a process of its own, timed by stage.

    python benchmarks/engines.py ENGINE NETWORK FOLDER

Each engine reads the same CSV tables and writes its currents in per unit. It is a generator that yields the name of
each stage as that ends. The seconds and the peak memory of each are printed as JSON.
"""

import csv
import json
import math
import os
import resource
import sys
import time
from pathlib import Path

KV, BASE_MVA = 110.0, 100.0
BASE_OHM, BASE_KA = KV**2 / BASE_MVA, BASE_MVA / (math.sqrt(3) * KV)
C_MAX = 1.1  # the voltage factor of IEC 60909, which two of the peers always apply


def read_tables(case):
    import numpy as np

    tables = []
    for section in ("buses", "generators", "lines"):
        with case.with_name(f"{case.stem}-{section}.csv").open() as file:
            header, *rows = csv.reader(file)
        tables.append({key: np.array(column, float) for key, *column in zip(header, *rows, strict=True) if key != "id"})
    return len(tables[0]["kv"]), tables[1], tables[2]


def write_currents(path, currents_pu):
    path.write_text("imax_pu\n" + "".join(f"{current:.10g}\n" for current in currents_pu))


def faultcli(case, output):
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command line does
    import scipy.sparse.linalg  # noqa: F401

    from faultcli import load_case
    from faultcli.render.delimited import csv_text
    from faultcli.render.result import Table
    from faultcli.reports.run.tables import RunTables
    from faultcli.studies.request import Request
    from faultcli.studies.run import Run

    yield "start"
    loaded = load_case(case)
    yield "read"
    run = Run(loaded, Request(faults=["slg"]))
    for sequence in range(3):
        run.solver().network.sequence(sequence)
    yield "build"
    blocks = list(RunTables(run).table("summary").blocks())
    yield "solve"
    with output.open("w") as file:
        file.writelines(csv_text(Table("summary", lambda: blocks)))
    yield "write"


def pandapower(case, output):
    import numpy as np
    import pandapower as pp
    import pandas as pd
    from pandapower.shortcircuit import calc_sc

    yield "start"
    buses, sources, lines = read_tables(case)
    yield "read"
    net = pp.create_empty_network()
    pp.create_buses(net, buses, KV)
    r1, x1, r0, x0 = (lines[key] * BASE_OHM for key in ("r1", "x1", "r0", "x0"))
    ends = (lines[key].astype(int) - 1 for key in ("from", "to"))
    pp.create_lines_from_parameters(net, *ends, 1, r1, x1, 0, 1, r0_ohm_per_km=r0, x0_ohm_per_km=x0, c0_nf_per_km=0)
    pp.create_ext_grid(net, 0, s_sc_max_mva=1, rx_max=1, x0x_max=1, r0x0_max=1)
    net.ext_grid = pd.concat([net.ext_grid] * len(sources["bus"]), ignore_index=True)
    net.ext_grid["bus"] = sources["bus"].astype(int) - 1
    net.ext_grid["s_sc_max_mva"] = C_MAX * BASE_MVA / np.hypot(sources["r1"], sources["x1"])
    net.ext_grid["rx_max"] = net.ext_grid["r0x0_max"] = sources["r1"] / sources["x1"]
    yield "build"
    calc_sc(net, fault="1ph", inverse_y=False)
    yield "solve"
    write_currents(output, net.res_bus_sc.ikss_ka / BASE_KA / C_MAX)
    yield "write"


def opendss(case, output):
    import opendssdirect as dss

    yield "start"
    buses, sources, lines = read_tables(case)
    yield "read"

    def ohms(table, row):
        return " ".join(f"{key}={table[key][row] * BASE_OHM}" for key in ("r1", "x1", "r0", "x0"))

    script = [
        f"new {'vsource' if row else 'circuit'}.g{row} bus1={bus:.0f} basekv={KV} {ohms(sources, row)}"
        for row, bus in enumerate(sources["bus"])
    ]
    script += [
        f"new line.l{row} bus1={start:.0f} bus2={end:.0f} {ohms(lines, row)} c1=0 c0=0 length=1"
        for row, (start, end) in enumerate(zip(lines["from"], lines["to"], strict=True))
    ]
    dss.Text.Commands([*script, "solve"])
    yield "build"
    dss.Text.Command("solve mode=faultstudy")
    currents = []
    for bus in range(buses):
        dss.Circuit.SetActiveBus(str(bus + 1))
        currents.append(3 * BASE_OHM / abs(2 * complex(*dss.Bus.Zsc1()) + complex(*dss.Bus.Zsc0())))
    yield "solve"
    write_currents(output, currents)
    yield "write"


def power_grid_model(case, output):
    import numpy as np
    import power_grid_model as pgm

    yield "start"
    buses, sources, lines = read_tables(case)
    yield "read"
    ids = iter(range(10**9))

    def rows(kind, count, **columns):
        array = pgm.initialize_array("input", kind, count)
        array["id"] = [next(ids) for _ in range(count)]
        for key, column in columns.items():
            array[key] = column
        return array

    ohms = {key: lines[key] * BASE_OHM for key in ("r1", "x1", "r0", "x0")}
    ends = {"from_node": lines["from"] - 1, "to_node": lines["to"] - 1, "from_status": 1, "to_status": 1}
    level = {"sk": 1e6 * BASE_MVA / np.hypot(sources["r1"], sources["x1"]), "rx_ratio": sources["r1"] / sources["x1"]}
    data = {
        "node": rows("node", buses, u_rated=1e3 * KV),
        "line": rows("line", len(lines["r1"]), **ends, **ohms, c1=0, tan1=0, c0=0, tan0=0),
        "source": rows("source", len(sources["bus"]), node=sources["bus"] - 1, status=1, u_ref=1, z01_ratio=1, **level),
        "fault": rows("fault", 1, status=1, fault_type=pgm.FaultType.single_phase_to_ground, fault_object=0),
    }
    model = pgm.PowerGridModel(data)
    each_bus = pgm.initialize_array("update", "fault", (buses, 1))
    each_bus["id"], each_bus["fault_object"] = data["fault"]["id"], np.arange(buses)[:, None]
    yield "build"
    solved = model.calculate_short_circuit(
        update_data={"fault": each_bus}, output_component_types=["fault"], threading=0
    )
    yield "solve"
    write_currents(output, solved["fault"]["i_f"][:, 0, 0] / 1e3 / BASE_KA / C_MAX)
    yield "write"


ENGINES = {"faultcli": faultcli, "pandapower": pandapower, "OpenDSS": opendss, "power-grid-model": power_grid_model}

if __name__ == "__main__":
    engine, network, folder = sys.argv[1], sys.argv[2], Path(sys.argv[3]).resolve()
    stages, before = {}, time.perf_counter()
    for stage in ENGINES[engine](folder / f"{network}-tables.yaml", folder / f"{network}-{engine}.out"):
        now = time.perf_counter()
        stages[stage], before = (now - before, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss), now
    print(json.dumps(stages))
