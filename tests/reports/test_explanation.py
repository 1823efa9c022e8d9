"""`run --explain`, against Saadat's working of the same faults."""

import pytest
from helpers import CASES, invoke, refusal

PROBLEM = """
generators: [{id: G, bus: 1, mva: 90, kv: 22, x1: 18%, x0: 9%}]
transformers: [{id: T, hv: 2, lv: 1, mva: 50, kv: 220/22, x1: 10%, connection: YNd1}]
lines: [{id: L, from: 2, to: 3, x1: 48.4 ohm, z0_z1: 3}]
"""


def test_from_the_change_of_base_to_the_phase_currents(write_case):
    text = " ".join(invoke("run", write_case(PROBLEM), "--fault", "slg", "--bus", 3, "--explain").stdout.split())
    steps = [
        "G (j0.18) · 100/90 = j0.2",
        "T (j0.1) · 100/50 = j0.2",
        "L (j48.4) ohm / 484 ohm = j0.1",
        "Zbus, zero sequence",
        "Vpre / (Z1 + Z2 + Z0)",
        "Ia = I0 + I1 + I2",
        "2.0000 pu",  # 3 / (0.5 + 0.5 + 0.5)
        "Total fault current = 2.0000 per unit",
    ]
    places = [text.index(step) for step in steps]
    assert places == sorted(places)


@pytest.mark.parametrize(
    "options", ["--fault all --bus MCC --method iec60909", "--line C1 --period transient", "--bus Main --format html"]
)
def test_other_studies(options):
    assert (
        "Each impedance on the common base" in invoke("run", CASES / "plant.yaml", "--explain", *options.split()).stdout
    )


def test_refusals():
    assert "for text" in refusal("run", CASES / "plant.yaml", "--explain", "--format", "csv")
    assert "no working by hand" in refusal("run", CASES / "broken-conductor.yaml", "--explain", "--scenario", "all")
