"""faultcli beside its peers on the same networks, and against its own targets. `make bench` runs this.

It first checks that all programs agree, then prints Markdown tables. Exit status 1 if a target is missed.
"""

import argparse
import compileall
import csv
import json
import os
import platform
import subprocess
import sys
import time
from importlib.metadata import version
from pathlib import Path

from engines import ENGINES
from tabulate import tabulate

HERE = Path(__file__).parent
SMALL, MEDIUM, LARGE, LARGEST = "case2869pegase", "case9241pegase", "case_ACTIVSg25k", "case_ACTIVSg70k"
FAULTCLI = [sys.executable, "-m", "faultcli"]
AGREEMENT = 1e-4
PER_MIB = 2**20 if sys.platform == "darwin" else 2**10  # the unit of ru_maxrss
REPEATS = 3
OPENDSS_FAULT_STUDY = """
import sys
from dss import DSS
for command in (f'compile "{sys.argv[1]}"', "set maxiterations=100", "solve", "solve mode=faultstudy"):
    DSS.Text.Command = command
"""

# Each study: its command, the variant of the network, the most that it may take in plain sweeps, and whether it is
# also run on the largest grid.
STUDIES = (
    ("run --fault slg --line all", "tables", 2, True),
    ("run --fault slg --table currents --depth 1", "tables", 5, True),
    ("run --fault slg --table voltages --watch 77", "tables", 2, True),
    ("outages --fault slg", "tables", 3, True),
    ("run --fault slg", "inverters", 20, False),
    ("duty --fault slg --method iec60909", "inverters", 5, False),
    ("protect --table pairs", "relays", 30, True),
    ("duty", "switchgear", 5, False),
)


def whole_process(*command, repeats=REPEATS):
    """The best wall time, and the peak memory in MiB."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        times.append(time.perf_counter() - started)
        is_verdict = "protect" in command and os.waitstatus_to_exitcode(status) == 1  # its relays are not graded
        if status and not is_verdict:
            sys.exit(f"failed: {' '.join(map(str, command))}")
    return min(times), usage.ru_maxrss / PER_MIB


def staged(engine, network, folder):
    command = [sys.executable, HERE / "engines.py", engine, network, folder]
    runs = [
        subprocess.run(command, stdout=subprocess.PIPE, check=True)
        for _ in range(REPEATS if engine == "faultcli" else 1)
    ]
    return min((json.loads(run.stdout.splitlines()[-1]) for run in runs), key=lambda stages: stages["solve"][0])


def disagreement(engine, network, folder):
    with (folder / f"{network}-faultcli.out").open() as ours, (folder / f"{network}-{engine}.out").open() as theirs:
        pairs = zip(csv.DictReader(ours), csv.DictReader(theirs), strict=True)
        gaps = [abs(float(b["imax_pu"]) / float(a["imax_pu"]) - 1) for a, b in pairs]
    if not all(gap <= AGREEMENT for gap in gaps):
        sys.exit(f"{engine} and faultcli disagree on {network}, by up to {max(gaps):.1e}")
    return max(gaps)


def show(title, headers, rows):
    print(f"\n### {title}\n\n{tabulate(rows, headers, 'github', disable_numparse=True)}", flush=True)


def beside_peers(folder, quick):
    results, rows = {}, []
    for network in (SMALL, MEDIUM, LARGE, LARGEST):
        subprocess.run([sys.executable, HERE / "networks.py", network, folder], check=True)
        count = {SMALL: 4, MEDIUM: 2 if quick else 4}.get(network, 1)  # beyond these, the peers take hours
        for engine in list(ENGINES)[:count]:
            stages = results[network, engine] = staged(engine, network, folder)
            gap = "" if engine == "faultcli" else f"{disagreement(engine, network, folder):.0e}"
            rows.append([network, engine, *(f"{s:.2f} ({peak / PER_MIB:.0f})" for s, peak in stages.values()), gap])
    headers = ["network", "program", "start", "read", "build", "solve", "write", "largest difference"]
    show("SLG at every bus: seconds (peak MiB so far)", headers, rows)
    return results


def as_csv(job, path, repeats=REPEATS):
    return whole_process(*FAULTCLI, *job.split(), path, "--format", "csv", repeats=repeats)


def sweep_checks(folder, results, sweep_s):
    """Each is (what, measured, the rule, the most allowed)."""
    p = results[MEDIUM, "pandapower"]["solve"][0]
    solve_s = sum(results[MEDIUM, "faultcli"][stage][0] for stage in ("build", "solve"))
    tables_s, tables_mib = as_csv("run --fault slg", folder / f"{LARGEST}-tables.yaml")
    inline_s, inline_mib = as_csv("run --fault slg", folder / f"{LARGEST}.yaml")
    imports_s, _ = whole_process(sys.executable, "-c", "import numpy, click, yaml, tabulate", repeats=15)
    small = HERE.parent / "cases/ward-hale.yaml"
    small_s, _ = whole_process(*FAULTCLI, "run", small, "--fault", "slg", "--bus", 4, repeats=15)
    return [
        (f"{MEDIUM}: build and solve", solve_s, "P/100", p / 100),
        (f"{MEDIUM}: whole process, from tables (S)", sweep_s, "P/25", p / 25),
        (f"{LARGEST}: whole process, from tables", tables_s, "P/9", p / 9),
        (f"{LARGEST}: whole process, from one YAML file", inline_s, "P/5", p / 5),
        (f"{LARGEST}: peak GiB, the larger of the two", max(tables_mib, inline_mib) / 1024, "1 GiB", 1),
        ("ward-hale: one fault with its tables", small_s, "1.3 imports", 1.3 * imports_s),
    ]


def study_checks(folder, sweep_s):
    checks, rows = [], []
    for job, variant, sweeps, also_largest in STUDIES:
        seconds, mib = as_csv(job, folder / f"{MEDIUM}-{variant}.yaml", repeats=2)
        checks.append((f"`{job}`, {variant}", seconds, f"{sweeps} S", sweeps * sweep_s))
        rows.append([f"`{job}`", variant, f"{seconds:.1f} ({mib:.0f})", f"{seconds / sweep_s:.1f}", ""])
        if also_largest:
            seconds, mib = as_csv(job, folder / f"{LARGEST}-{variant}.yaml", repeats=1)
            checks.append((f"`{job}`, {LARGEST}: peak GiB", mib / 1024, "2 GiB", 2))
            rows[-1][-1] = f"{seconds:.1f} ({mib:.0f})"
    seconds, mib = as_csv("arcflash", folder / "plant.yaml")
    checks.append(("`arcflash`, 500 enclosures", seconds, "10 S", 10 * sweep_s))
    rows.append(["`arcflash`", "a plant", f"{seconds:.1f} ({mib:.0f})", f"{seconds / sweep_s:.1f}", ""])
    show("Studies, whole process: seconds (peak MiB)", ["command", "network", MEDIUM, "sweeps", LARGEST], rows)
    return checks


def feeder_check(folder, script):
    path = folder / "feeder.yaml"
    whole_process(*FAULTCLI, "import", script, "--tables", "-o", path, repeats=1)
    ours_s, _ = as_csv("run --fault all", path)
    theirs_s, _ = whole_process(sys.executable, "-c", OPENDSS_FAULT_STUDY, script.resolve())
    return ("the feeder: `run --fault all`", ours_s, "half of OpenDSS", theirs_s / 2)


def targets(folder, results, feeder):
    sweep_s, _ = as_csv("run --fault slg", folder / f"{MEDIUM}-tables.yaml")
    checks = sweep_checks(folder, results, sweep_s) + study_checks(folder, sweep_s)
    if feeder:
        checks.append(feeder_check(folder, feeder))
    rows = [
        [what, f"{got:.3f}", f"{rule} = {most:.3f}", "yes" if got <= most else "NO"] for what, got, rule, most in checks
    ]
    p = results[MEDIUM, "pandapower"]["solve"][0]
    show(f"Targets, in seconds, with P = {p:.1f} s", ["what", "measured", "at most", "met"], rows)
    return all(got <= most for _, got, _, most in checks)


def real_data(folder):
    from networks import matpower_path

    cases = {f"{LARGEST}, awkward": folder / f"{LARGEST}-awkward.yaml"}
    for name in ("case13659pegase", LARGEST):
        path = cases[f"{name}, imported"] = folder / f"{name}-imported.yaml"
        whole_process(*FAULTCLI, "import", matpower_path(name), "--tables", "-o", path, repeats=1)
    jobs = {
        "run --fault slg --format csv": True,
        "run --fault all --format csv": True,
        "run --fault slg": True,
        "run --fault slg --table currents --depth 0 --format csv": True,
        "run --fault slg --line all --format csv": True,
        "outages --fault slg --format csv": True,
        "duty --format csv": True,
        "duty --method iec60909 --format csv": False,  # the plain network has no ratings and no load
        "flow --format csv": False,
    }
    rows = []
    for job, needs_no_ratings in jobs.items():
        figures = [
            "{:.1f} ({:.0f})".format(*whole_process(*FAULTCLI, *job.split(), path, repeats=1))
            if needs_no_ratings or "imported" in name
            else ""
            for name, path in cases.items()
        ]
        rows.append([f"`{job}`", *figures])
    show("Real data, whole process: seconds (peak MiB)", ["command", *cases], rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, default=HERE.parent / "build/bench", help="for the networks and results")
    parser.add_argument("--quick", action="store_true", help=f"of the peers, run only pandapower on {MEDIUM}")
    parser.add_argument("--feeder", type=Path, help="the master script of OpenDSS's IEEE 8500-node feeder")
    options = parser.parse_args()
    compileall.compile_dir(HERE.parent / "faultcli", quiet=1)  # as an install does
    options.folder.mkdir(parents=True, exist_ok=True)
    packages = ("numpy", "scipy", "pandapower", "opendssdirect.py", "power-grid-model")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()},", end=" ")
    print(", ".join(f"{name} {version(name)}" for name in packages))
    met = targets(options.folder, beside_peers(options.folder, options.quick), options.feeder)
    real_data(options.folder)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
