"""Features crossed at random: every combination gives a right answer or a clear refusal."""

import random

import pytest
from helpers import CASES, phasor, rows
from networks import random_case
from soundness import ENDINGS, answered, assert_is_sound

SHUNT = ("3ph", "3phg", "slg", "ll", "dlg")
PHASES = {
    "slg": "abc",
    "open1": "abc",
    "ll": ["ab", "bc", "ca"],
    "dlg": ["ab", "bc", "ca"],
    "open2": ["ab", "bc", "ca"],
}


def network(seed):
    """With all the data that any method needs."""
    case = random_case(seed, 8, loaded=True, islands=1 + seed % 2, unfed=2 * (seed % 3 == 0))
    case["defaults"] = {"generators": {"pf": 0.85}, "motors": {"pf": 0.85}, "lines": {"end_temperature": 80}}
    line, bus = case["lines"][0], case["buses"][-1]["id"]
    faults = [{"fault": "open1", "line": line["id"], "at": 0.4}, {"fault": "dlg", "bus": bus, "zf": 0.1}]
    case["scenarios"] = [{"id": "both", "faults": faults}]
    rated = {"interrupting": 20, "momentary": 30, "peak": 50, "thermal": 20}
    switched = [
        (row["id"], row[end])
        for name, end in (("lines", "to"), ("transformers", "lv"), ("switches", "from"), ("generators", "bus"))
        for row in case.get(name, ())
    ]
    case["breakers"] = [{"bus": bus, "element": element, **rated} for element, bus in switched]
    return case


def maybe(rng, chance, *words):
    return [str(word) for word in words] if rng.random() < chance else []


def conditions(rng, case):
    elements = [row["id"] for name in ("lines", "transformers", "generators", "switches") for row in case.get(name, ())]
    return [
        *maybe(rng, 0.5, "--prefault", rng.choice(["flat", "given", "flow"])),
        *maybe(rng, 0.25, "--period", rng.choice(["transient", "steady"])),
        *maybe(rng, 0.3, "--out", rng.choice(elements)),
    ]


def one_fault(rng, case):
    kind = rng.choice([*SHUNT, "open1", "open2", "scenario"])
    if kind == "scenario":
        return ["--scenario", "both"]
    place = ["--line", rng.choice(case["lines"])["id"], "--at", rng.choice(["0", "30%", "1"])]
    if kind in SHUNT and rng.random() < 0.7:
        place = ["--bus", rng.choice(case["buses"])["id"]]
    phases = ["--phases", rng.choice(PHASES[kind])] if kind in PHASES else []
    return ["--fault", kind, *place, *phases, *maybe(rng, 0.4, "--zf", "2+j1 ohm")]


@pytest.mark.parametrize("seed", range(10))
def test_run(write_case, tmp_path, seed):
    rng, tree, results = random.Random(seed), network(seed), 0
    case = write_case(tree)
    for trial in range(14):
        method = maybe(rng, 0.25, "--method", "iec60909", *maybe(rng, 0.5, "--minimum"))
        arguments = ["run", case, *one_fault(rng, tree), *method, *([] if method else conditions(rng, tree))]
        output = tmp_path / f"{trial}.{ENDINGS[trial % len(ENDINGS)]}"
        style = (
            maybe(rng, 0.5, "--units", "si", "--sequence", "--angles")
            if output.suffix in (".txt", ".md", ".html")
            else []
        )
        if not answered([*arguments, *style, "-o", output]):
            assert not output.exists()
            continue
        results += 1
        assert_is_sound(output)
        if "--bus" in arguments and "given" not in arguments:  # the elements at the bus bring the fault its current
            (summary,), brought = rows(*arguments), rows(*arguments, "--table", "currents")
            for phase in ("ia", "ib", "ic"):
                total = sum(phasor(row, phase) for row in brought if row["bus"] == summary["location"])
                assert total == pytest.approx(phasor(summary, phase), abs=1e-6), arguments
    assert results >= 5


@pytest.mark.parametrize("seed", range(6))
def test_the_other_commands(write_case, tmp_path, seed):
    rng, tree, results = random.Random(seed), network(seed), 0
    case, bus = write_case(tree), rng.choice(tree["buses"])["id"]
    commands = [
        ["check", case],
        ["flow", case, "--table", rng.choice(["buses", "branches", "sources"])],
        ["show", case, *conditions(rng, tree)],
        ["show", case, "--table", rng.choice(["ybus", "zbus"]), "--seq", rng.choice("012"), *conditions(rng, tree)],
        ["run", case, "--fault", "all", *conditions(rng, tree)],
        ["run", case, "--fault", "all", "--table", rng.choice(["currents", "voltages"]), "--depth", rng.choice("01")],
        ["run", case, "--fault", "slg,open2", "--line", tree["lines"][-1]["id"], "--at", "0:1:0.5"],
        ["outages", case, "--fault", "all", "--depth", rng.choice("012"), *conditions(rng, tree)],
        ["diff", case, write_case(network(seed + 1)), "--prefault", "flat"],
        ["size", case, "--element", rng.choice(tree["lines"])["id"], "--bus", bus, "--limit", "3 kA"],
        ["report", case, "--method", rng.choice(["classical", "iec60909", "ansi"])],
        *(
            ["duty", case, "--method", method, *maybe(rng, 0.5, "--explain")]
            for method in ("classical", "iec60909", "ansi")
        ),
    ]
    for number, arguments in enumerate(commands):
        output = tmp_path / f"{number}.{ENDINGS[(number + seed) % len(ENDINGS)]}"
        if answered([*arguments, "-o", output]):
            results += 1
            assert_is_sound(output)
    assert results >= 8


@pytest.mark.parametrize(
    "option",
    [
        "--zf 1",
        "--zp 1",
        "--phases ab",
        "--period transient",
        "--prefault flow",
        "--voltage 1.05",
        "--out M1",
        "--method iec60909",
    ],
)
@pytest.mark.parametrize("place", ["--bus Pumps", "--bus all", "--line C1", "--bus Pumps --table currents --depth 0"])
def test_no_option_is_ignored(place, option):
    arguments = ["run", CASES / "plant.yaml", "--fault", "dlg", *place.split()]
    plain, changed = (rows(*arguments, *more)[-1 if "--line" in place else 0] for more in ([], option.split()))
    assert any(abs(phasor(plain, phase) - phasor(changed, phase)) > 1e-6 for phase in ("ia", "ib", "ic"))
