"""The hand calculation, read as a student would: every printed line is worked out again from its printed numbers."""

import cmath
import html
import math
import re

import pytest
from helpers import CASES, invoke, phasor, rows
from networks import random_case

NO_GROUND = """
    buses: [{id: A, kv: 11}, {id: B}, {id: Dead, kv: 11}]
    generators: [{bus: A, z1: 0.01+j0.2, z2: 0.02+j0.25, connection: Y}]
    lines: [{id: L, from: A, to: B, z1: 0.03+j0.1, z0_z1: 3}]
    loads: [{bus: B, mw: 30, mvar: 10}]
"""


def page(*arguments):
    done = invoke("run", *arguments, "--format", "html")
    assert done.exit_code == 0, done.stderr
    return done.stdout


def chains(text):
    """Each line of the working as the list of its terms."""
    lines = re.findall(r'<div class="chain">(.*?)</div>', text)
    return [html.unescape(re.sub("<.*?>", "", line)).strip().split(" = ") for line in lines]


def evaluate(term):
    """None for a term that has symbols in it."""
    term = re.sub(r" (pu|kA|MVA|kV)", "", term).replace("−", "-").replace("·", "*").replace("²", "**2")
    term = re.sub(r"([\d.]+)∠(-?[\d.]+)°", r"polar(\1, \2)", term.replace("√3", "3**0.5"))
    if re.search("[A-Z]|open", term):
        return None
    names = {"polar": lambda size, deg: cmath.rect(size, math.radians(deg)), "a": cmath.rect(1, 2 * math.pi / 3)}
    return eval(re.sub(r"j([\d.]+)", r"\1j", term), names)


def assert_reproduced(*arguments):
    working, (row,) = chains(page(*arguments)), rows("run", *arguments)
    results = {}
    for chain in working:
        values = [value for value in map(evaluate, chain) if value is not None]
        # Angles have two decimals, so a sum can miss by 1e-4 of its terms.
        noise = 3e-4 * sum(map(float, re.findall(r"([\d.]+)∠", " ".join(chain))))
        if chain[0].startswith("|"):  # per unit, and then kA
            results[chain[0]], values = values[-1], values[1:]
        assert all(value == pytest.approx(values[-1], rel=1e-3, abs=noise) for value in values), chain
        results.setdefault(chain[0], values[-1] if values else None)
    for phase in "a" if row["fault"].startswith("3ph") else "abc":
        assert results[f"I{phase}"] == pytest.approx(phasor(row, f"i{phase}"), rel=7e-4, abs=1e-8)
    largest = next(value for name, value in results.items() if name.startswith("|I"))
    assert largest == pytest.approx(float(row["imax_ka"] or row["imax_pu"]), rel=6e-4, abs=1e-8)
    return results


@pytest.mark.parametrize(
    ("fault", "symbol", "size"), [("3ph", "Ia", 3.125), ("slg", "Ia", 2.7523), ("ll", "Ib", 3.2075)]
)
def test_the_working_reaches_saadats_figures(fault, symbol, size):
    results = assert_reproduced(CASES / "three-bus.yaml", "--fault", fault, "--bus", 3, "--zf", "j0.1")
    assert abs(results[symbol]) == pytest.approx(size, abs=1e-4)


@pytest.mark.parametrize(
    "options",
    [
        "--fault 3ph --bus Town --zf 0.02 --zp j0.03",
        "--fault 3phg --bus Feeder",
        "--fault slg --bus Town --phases b --zf 5ohm --zp j0.03",
        "--fault slg --line West-East --at 10km --phases c",
        "--fault ll --bus Station --phases ab --zf 0.1 --zp 0.01+j0.02",
        "--fault dlg --bus East --phases ca --zf 0.05 --zp j0.03",
        "--fault dlg --bus Feeder --period subtransient --prefault flat --voltage 1.05",
        "--fault open1 --line East-Town",
        "--fault open1 --line West-Town --phases c --zf 30ohm",
        "--fault open2 --line East-Town --phases ca --at 10%",
        "--fault open2 --line East-Town --phases ab --zf 0.1+j0.2",
        "--fault open2 --line East-Town --zf 0",
    ],
)
def test_each_line_follows_from_its_numbers_and_ends_at_the_result(options):
    assert_reproduced(CASES / "broken-conductor.yaml", *options.split())


def test_the_working_of_iec_60909_reaches_the_published_current():
    results = assert_reproduced(CASES / "iec-60909-4.yaml", "--method", "iec60909", "--bus", 1)
    assert results["|Ia|"] == 40.645


def test_with_no_path_to_ground_the_healthy_phases_rise_by_root_three(write_case):
    results = assert_reproduced(write_case(NO_GROUND), "--fault", "slg", "--bus", "B", "--phases", "b")
    assert [abs(results[name]) for name in ("Ib", "Va", "Vb", "Vc")] == pytest.approx([0, 1.7321, 0, 1.7321])


@pytest.mark.parametrize(
    "options",
    [
        "--fault dlg --bus B --zf 0.3 --zp 0.1",
        "--fault open1 --line L --prefault flow",
        "--fault open2 --line L --prefault flow",
        "--fault open2 --line L --prefault flow --zf 0.5",
    ],
)
def test_the_working_holds_where_the_zero_sequence_is_open(write_case, options):
    assert_reproduced(write_case(NO_GROUND), *options.split())


@pytest.mark.parametrize("seed", range(4))
def test_the_working_holds_on_random_networks(write_case, seed):
    fault = ("slg", "dlg", "open1", "ll")[seed]
    assert_reproduced(write_case(random_case(seed, 6, loaded=True)), "--fault", fault, "--line", "L1", "--zf", "0.02")


def test_where_there_is_nothing_to_work_out_the_page_says_why(write_case):
    path = write_case(NO_GROUND)
    for arguments, reason in [
        ((path, "--bus", "Dead"), "No source feeds this point"),
        ((path, "--fault", "open1", "--line", "L"), "No current flows in this line before the break"),
        ((CASES / "broken-conductor.yaml", "--scenario", "cross-country"), "There is no hand calculation"),
    ]:
        text = page(*arguments)
        assert reason in text and not chains(text)


def test_a_working_that_missed_the_solvers_result_would_be_withheld(monkeypatch):
    monkeypatch.setattr("faultcli.reports.run.hand.A", cmath.rect(1, 2))
    text = page(CASES / "three-bus.yaml", "--fault", "slg", "--bus", 3, "--phases", "b")
    assert "There is no hand calculation" in text and not chains(text)
