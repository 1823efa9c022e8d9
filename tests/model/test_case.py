"""A loaded case is checked whole, and never changes."""

import pickle

import pytest
from helpers import CASES, invoke, refusal

import faultcli
from faultcli.case.reader import read_case

IMPOSSIBLE_MINIMUM = """
buses: [{id: A, kv: 10}]
grids: [{id: U, bus: A, sc_ka: 10, slg_ka: 8, sc_ka_min: 4, slg_ka_min: 7}]
"""


def test_check_finds_a_minimum_level_that_no_grid_can_have(write_case):
    assert ":3: grid U: in the IEC minimum case, the ground-fault level" in refusal(
        "check", write_case(IMPOSSIBLE_MINIMUM)
    )


def test_a_study_that_fails_leaves_the_case_as_it_was(write_case):
    case = faultcli.load_case(write_case(IMPOSSIBLE_MINIMUM))
    with pytest.raises(faultcli.CaseError, match="below 1.5 times"):
        faultcli.sweep(case, "slg", method="iec60909", minimum=True)
    for method in ("classical", "iec60909"):
        assert faultcli.sweep(case, "slg", method=method).summary[0]["imax_ka"] == pytest.approx(8)


def test_the_arrays_of_a_case_are_read_only_and_it_can_be_sent_to_another_process():
    case = faultcli.load_case(CASES / "plant.yaml")
    for array in (case.bus_kv, case.sources.z1, case.breakers.cycles, case.iec_minimum.feeders.z1):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
    assert faultcli.sweep(pickle.loads(pickle.dumps(case))) == faultcli.sweep(case)


@pytest.mark.parametrize("read", ["has", "own", "number", "flag", "measure", "objects", "known"])
def test_a_misspelt_key_in_our_own_code_is_no_default(read):
    with pytest.raises(KeyError, match="rmp"):
        getattr(read_case(CASES / "plant.yaml").sections["motors"], read)("rmp")


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("buses: [{id: A, kv: 10, c_max: 1.0, c_min: 1.05}]", "c_min is above c_max"),
        ("motors: [{bus: A, x1: 0.2, rpm: 3580}]\nfrequency: 50", "above the speed of two poles"),
        ("motors: [{bus: A, x1: 0.2, rpm: 1780, pole_pairs: 4}]", "rpm does not fit pole_pairs"),
        (
            "generators: [{bus: A, x1: 0.2, unit_transformer: T}]\ntransformers: [{id: T, hv: B, lv: A, x1: 0.1}]",
            "rated",
        ),
    ],
)
def test_the_keys_of_the_standards_are_checked_on_loading(write_case, rows, words):
    assert words in invoke("check", write_case(rows)).stdout
