import pytest
from helpers import CASES, invoke, refusal


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("fuses: []", "Did you mean 'breakers', each with `kind: fuse`?"),
        ("tranformers: []", "Did you mean 'transformers'?"),
        ("generator: []", "Did you mean 'generators'?"),
        ("generators: [{from: 1, x1: 0.2}]", "give it as `bus`"),
        ("generators: [{bus: 1, x: 0.2}]", "Did you mean 'x1'?"),
        ("generators: [{bus: 1, xl: 0.2}]", "Did you mean 'x1'?"),
        ("transformers: [{hv: 1, lv: 2, x1: 0.1, r0_r1: 3}]", "It is a key of lines"),
        ("transformers: [{hv: 1, lv: 2, x1: 0.1, vector group: Dyn1}]", "Did you mean 'connection'?"),
        ("lines: [{from: 1, to: 2, x1: 0.1, lenght: 2 km}]", "Did you mean 'length'?"),
        ("lines: [{from: 1, to: 2, x1: 0.1, runs: 2}]", "Did you mean 'parallel'?"),
        ("loads: [{bus: 1, kw: 70}]", "`mw: 70 kW`"),
        ("breakers: [{bus: 1, icn: 50}]", "Did you mean 'interrupting'?"),
    ],
)
def test_a_hint_goes_by_meaning(write_case, text, words):
    assert words in refusal("check", write_case(text))


@pytest.mark.parametrize(
    ("section", "key"), [("buses", "kva"), ("lines", "x3"), ("lines", "colour"), ("grids", "r1_x1")]
)
def test_a_hint_is_left_out_rather_than_wrong(write_case, section, key):
    line = next(line for line in refusal("check", write_case(f"{section}: [{{{key}: 1}}]")).splitlines() if key in line)
    assert "Did you mean" not in line and line.count(",") < 6


def test_a_margin_with_no_percent_sign():
    assert "Write 10%." in invoke("duty", CASES / "plant.yaml", "--margin", 10).stderr
