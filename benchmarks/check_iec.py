"""Ik'' and ip (method C) of three-phase and LL faults, maximum and minimum, against pandapower on its own networks.

    .venv/bin/python benchmarks/check_iec.py

Each network goes through `faultcli import`. Inverters are switched off first, as they feed no fault in faultcli.
"""

import csv
import itertools
import logging
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import pandapower as pp
import pandapower.networks as networks
from pandapower.shortcircuit import calc_sc
from tabulate import tabulate

FAULTCLI = [sys.executable, "-m", "faultcli"]
TOLERANCE = 1e-6


def plant():
    """A power station unit with and one without a tap changer, a three-winding unit, motors and a 400 V generator."""
    net = pp.create_empty_network()
    hv, far, g1, g2, mv, tertiary, lv, end = (pp.create_bus(net, kv) for kv in (110, 110, 20, 10, 20, 10, 0.4, 0.4))
    pp.create_ext_grid(net, hv)
    pp.create_line(net, hv, far, 25, "243-AL1/39-ST1A 110.0")
    pp.create_line(net, lv, end, 0.15, "NAYY 4x150 SE")
    for bus, side, kv, oltc in ((g1, hv, 21, True), (g2, far, 10.5, False)):
        unit = pp.create_transformer_from_parameters(
            net, side, bus, 120, 118, kv, 0.4, 14, 0, 0, oltc=oltc, power_station_unit=True, pt_percent=0
        )
        pp.create_gen(
            net,
            bus,
            50,
            vn_kv=kv,
            sn_mva=90 + 40 * oltc,
            xdss_pu=0.17,
            rdss_ohm=0.004,
            cos_phi=0.85,
            pg_percent=5,
            power_station_trafo=unit,
        )
    pp.create_transformer3w(net, far, mv, tertiary, "63/25/38 MVA 110/20/10 kV")
    pp.create_transformer(net, mv, lv, "0.63 MVA 20/0.4 kV")
    pp.create_gen(net, end, 0.1, vn_kv=0.4, sn_mva=0.25, xdss_pu=0.12, rdss_ohm=0.008, cos_phi=0.8, pg_percent=0)
    for bus, kv, mw in ((tertiary, 10, 3), (lv, 0.4, 0.16)):
        pp.create_motor(net, bus, mw, 0.86, vn_kv=kv, lrc_pu=5.5, rx=0.15, efficiency_n_percent=95, cos_phi_n=0.86)
    net.trafo["oltc"], net.trafo["power_station_unit"] = (
        net.trafo[key].eq(True) for key in ("oltc", "power_station_unit")
    )
    return net


NETWORKS = {
    "CIGRE low voltage": networks.create_cigre_network_lv,
    "Kerber village, 400 V": networks.create_kerber_dorfnetz,
    "CIGRE medium voltage": networks.create_cigre_network_mv,
    "Oberrhein, 20 kV": networks.mv_oberrhein,
    "CIGRE high voltage": networks.create_cigre_network_hv,
    "multi-voltage example": networks.example_multivoltage,
    "units, motors and 400 V (built here)": plant,
}


def with_fault_data(net):
    net.sgen["in_service"] = False
    for key, value in {"s_sc_max_mva": 3000, "s_sc_min_mva": 1800, "rx_max": 0.1, "rx_min": 0.15}.items():
        net.ext_grid[key] = value
    net.line["endtemp_degree"] = 80.0
    if len(net.gen) and "xdss_pu" not in net.gen:
        net.gen["vn_kv"], net.gen["sn_mva"] = net.bus.vn_kv[net.gen.bus].to_numpy(), 1.3 * net.gen.p_mw
        net.gen["xdss_pu"], net.gen["rdss_ohm"], net.gen["cos_phi"] = 0.2, 0.005, 0.85
    for table in ("ward", "xward"):  # pandapower keeps their shunts in the fault network; IEC 60909 has no loads
        net[table]["in_service"] = False
    return net


def largest_differences(net, folder):
    pp.to_json(net, str(folder / "net.json"))
    subprocess.run(
        [*FAULTCLI, "import", folder / "net.json", "-o", folder / "case.yaml"], check=True, capture_output=True
    )
    gaps = {"ikss_ka": 0.0, "ip_ka": 0.0}
    for extreme, (ours, theirs) in itertools.product(("max", "min"), (("3ph", "3ph"), ("ll", "2ph"))):
        if extreme == "min" and len(net.gen):  # pandapower keeps KG there, where the standard has none
            continue
        calc_sc(net, fault=theirs, case=extreme, ip=True, kappa_method="C")
        command = [*FAULTCLI, "duty", folder / "case.yaml", "--method", "iec60909", "--fault", ours, "--format", "csv"]
        printed = subprocess.run(
            command + ["--minimum"] * (extreme == "min"), check=True, capture_output=True, text=True
        )
        rows = {row["location"]: row for row in csv.DictReader(printed.stdout.splitlines())}
        for key in gaps:
            expected = net.res_bus_sc[key].dropna()
            gaps[key] = max(gaps[key], *(abs(float(rows[str(bus)][key]) / ka - 1) for bus, ka in expected.items()))
    return gaps


def main():
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    results = []
    with tempfile.TemporaryDirectory() as folder:
        for name, make in NETWORKS.items():
            net = with_fault_data(make())
            results.append([name, len(net.bus), *largest_differences(net, Path(folder)).values()])
    print(tabulate(results, ["network", "buses", "Ik''", "ip"], "github", floatfmt=".0e"))
    return 0 if all(row[2] < TOLERANCE for row in results) else 1


if __name__ == "__main__":
    sys.exit(main())
