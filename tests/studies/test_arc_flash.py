"""`arcflash` from the network to the label. The equations are tested in tests/standards, and Annex D in validation."""

import math

import numpy as np
import pytest
from helpers import CASES, invoke, pick, refusal, rows

from faultcli.standards import ieee1584

BOX = "electrodes: VCB, gap: 104 mm, distance: 36 in, height: 1143 mm, width: 762 mm, depth: 508 mm"
MODEL = ieee1584.Enclosures(electrodes="VCB", kv=4.16, gap_mm=104, distance_mm=914.4, height_mm=1143, width_mm=762)
OHM_KA = 4.16 / math.sqrt(3)  # what 1 ohm passes
# The grid brings 10 kA to the switchgear, and the generator 5 kA, of which 3 kA last.
TWO_SOURCES = f"""
frequency: 50
buses: [{{id: Grid, kv: 4.16}}, {{id: Gear}}, {{id: Set}}]
grids: [{{id: Q, bus: Grid, x1: {OHM_KA / 10 - 0.01} ohm}}]
generators: [{{id: G, bus: Set, x1: {OHM_KA / 5 - 0.01} ohm, x1_transient: {OHM_KA / 3 - 0.01} ohm}}]
lines: [{{id: In, from: Grid, to: Gear, x1: 0.01 ohm}}, {{id: Link, from: Set, to: Gear, x1: 0.01 ohm}}]
breakers:
  - {{id: Feed, bus: Grid, element: In}}
  - {{id: Unit, bus: Set, element: Link}}
  - {{id: Main, bus: Gear, element: In}}
protection:
  - {{breaker: Feed, curve: definite, pickup: 2 kA, delay: 0.2}}
  - {{breaker: Unit, curve: IEC-VI, pickup: 500 A, dial: 0.2}}
  - {{breaker: Main, curve: definite, pickup: 2 kA, delay: 0.05}}
enclosures: [{{bus: Gear, {BOX}}}]
"""


def figures(row, *keys):
    return [float(row[key]) for key in keys]


def lone(write_case, kv=4.16, ka=15, box=BOX, time=", time: 197 ms", more=""):
    return write_case(
        f"buses: [{{id: A, kv: {kv}}}]\ngrids: [{{bus: A, sc_ka: {ka}}}]\nenclosures: [{{bus: A, {box}{time}}}]\n{more}"
    )


def test_two_sources_by_hand(write_case):
    """Three steps: both sources for five cycles, 13 kA until Feed opens at 0.3 s, and the generator until Unit does."""
    table = rows("arcflash", write_case(TWO_SOURCES), "--table", "cases")
    for current in ("full", "reduced"):
        reduced = current == "reduced"

        def unit_s(bolted_ka, own_ka, reduced=reduced):
            share = ieee1584.arcing_current_ka(MODEL, bolted_ka, reduced=reduced)[0] / bolted_ka
            return 0.2 * 13.5 / (own_ka * share / 0.5 - 1)

        still_to_run = 1 - 0.1 / unit_s(15, 5) - 0.2 / unit_s(13, 3)
        last_s = still_to_run * unit_s(3, 3) + 0.1
        steps = ((15, 0.1), (13, 0.2), (3, last_s))
        sums = sum(ieee1584.reference_energies_j_cm2(MODEL, ka, time_s, reduced=reduced) for ka, time_s in steps)
        expected = [
            15,
            0.3 + last_s,
            ieee1584.incident_energy_j_cm2(MODEL, sums)[0],
            ieee1584.boundary_mm(MODEL, sums)[0],
        ]
        row = pick(table, current=current)
        assert figures(row, "bolted_ka", "time_s", "energy_j_cm2", "boundary_mm") == pytest.approx(expected)
        assert row["breaker"] == "Unit"
    steps = rows("arcflash", write_case(TWO_SOURCES), "--table", "steps")[:3]
    assert [row["ends_as"] for row in steps] == ["machines decay", "Feed opens", "Unit opens"]


def test_a_device_on_the_bus_counts_only_if_the_main_is_isolated(write_case):
    case = write_case(TWO_SOURCES.replace("bus: Gear, electrodes", "bus: Gear, main_isolated: true, electrodes"))
    step = rows("arcflash", case, "--table", "steps")[1]
    assert (step["breaker"], float(step["end_s"])) == ("Main", pytest.approx(0.15))


def test_a_primary_relay_sees_its_share_of_the_arc(write_case):
    """With 20 kA bolted, an arc in this box draws under 17 kA. The relay is set between the two, as it sees them."""
    case = write_case("""
        buses: [{id: H, kv: 13.2}, {id: L, kv: 0.48}]
        grids: [{bus: H, sc_mva: infinite}]
        transformers: [{id: T, hv: H, lv: L, mva: 1, x1: 6.014%, connection: Dyn1}]
        breakers: [{id: P, bus: H, element: T}]
        protection: [{breaker: P, curve: definite, pickup: 680 A, delay: 0}]
        enclosures: [{bus: L, class: switchgear, electrodes: VCB}]
    """)
    assert len(rows("protect", case, "--bus", "L")) == 1
    (row,) = rows("arcflash", case, "--limit", "999 cal/cm2", "--max-time", "1.5", status=1)
    assert (row["time_s"], row["verdict"], row["note"]) == ("1.5", "unsure", "no device clears it: capped at 1.5 s")


def test_a_capped_arc_passes_only_once_the_cap_is_asked_for(write_case):
    options = ("arcflash", write_case(TWO_SOURCES.replace("dial: 0.2", "dial: 1.5")), "--limit", "100 cal/cm2")
    (row,) = rows(*options, status=1)
    assert (row["time_s"], row["verdict"], row["note"], row["breaker"]) == ("2", "unsure", "capped at 2 s", "")
    assert rows(*options, "--max-time", "2 s")[0]["verdict"] == "pass"
    assert "Valid only if you can get away within 2 s" in invoke(*options, "--format", "html").stdout


def test_a_stated_time_is_not_cut_short_unasked(write_case):
    case = lone(write_case, time=", time: 3 s")
    assert [rows("arcflash", case, *more)[0]["time_s"] for more in ([], ["--max-time", "2"])] == ["3", "2"]


WEAK = """
buses: [{id: H, kv: 13.8}, {id: L, kv: 0.48}]
grids: [{id: Q, bus: H, sc_mva: 1e6%s}]
transformers: [{id: T, hv: H, lv: L, mva: 1, x1: 6%%, connection: Dyn1%s}]
breakers: [{id: P, bus: H, element: T}]
protection:
  - {breaker: P, curve: definite, pickup: 455 A, delay: 0}
  - {breaker: P, curve: definite, pickup: 99 A, delay: 1}
enclosures: [{bus: L, class: switchgear, electrodes: VCB}]
"""


@pytest.mark.parametrize(
    ("grid", "unit", "words"),
    [
        ("", ", tolerance: 10%", "with high transformer impedance"),
        (", sc_mva_min: 100", "", "with the grid at its minimum"),
    ],
)
def test_the_weaker_supply_can_be_the_worse(write_case, grid, unit, words):
    assert float(rows("arcflash", write_case(WEAK % ("", "")))[0]["time_s"]) == pytest.approx(5 / 60)
    (row,) = rows("arcflash", write_case(WEAK % (grid, unit)))
    assert (float(row["time_s"]), row["note"]) == (pytest.approx(1 + 5 / 60), words)


def test_the_worst_configuration_governs_and_one_that_is_dead_does_not(write_case):
    more = "configurations: [{id: both}, {id: island, out: [Q]}, {id: dead, out: [Q, G]}]"
    case = write_case(TWO_SOURCES + more)
    cases = rows("arcflash", case, "--table", "cases")
    (row,) = rows("arcflash", case, "--limit", "40 cal/cm2")
    assert float(row["energy_j_cm2"]) == max(float(each["energy_j_cm2"] or 0) for each in cases)
    assert (row["configuration"], cases[-1]["note"]) == ("both", "no source feeds it")
    assert "There are no labels" in invoke("arcflash", case, "--configuration", "island", "--format", "html").stdout


def test_a_remainder_is_taken_at_the_least_current(write_case):
    text = TWO_SOURCES.replace(f"{OHM_KA / 3 - 0.01} ohm", "24 ohm")
    text = text.replace("IEC-VI, pickup: 500 A, dial: 0.2", "definite, pickup: 30 A, delay: 1")
    case = write_case(text)
    assert rows("arcflash", case, "--table", "steps")[2]["bolted_ka"] == "0.2"
    assert "least current" in rows("arcflash", case)[0]["note"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"ka": 70}, "bolted current of 70 kA is outside"),
        ({"ka": "infinite"}, "infinite bus"),
        ({"kv": 34.5}, "voltage of 34.5 kV is outside"),
        ({"box": BOX.replace("36 in", "8 in")}, "working distance"),
        ({"box": BOX.replace("104 mm", "13 mm")}, "gap of 13 mm"),
    ],
)
def test_out_of_range_has_no_figure_no_pass_and_no_label(write_case, keys, words):
    case = lone(write_case, **keys)
    (row,) = rows("arcflash", case, "--limit", "999 cal/cm2", status=1)
    assert (row["energy_j_cm2"], row["boundary_mm"], row["verdict"]) == ("", "", "unsure") and words in row["note"]
    page = invoke("arcflash", case, "--format", "html").stdout
    assert "no label for A" in page and '<p class="signal">' not in page


def test_lees_bound_above_15_kv(write_case):
    case = lone(write_case, 34.5, 10, "electrodes: VOA, distance: 914.4 mm", ", time: 0.1")
    (row,) = rows("arcflash", case, "--lee")
    assert figures(row, "energy_j_cm2", "boundary_mm") == pytest.approx([88.38, 3836], rel=2e-4)  # by hand
    assert "screening bound" in row["note"]
    assert "there are none" in refusal("arcflash", lone(write_case), "--lee")


def test_a_tiny_box_does_not_pass(write_case):
    box = "electrodes: VCBB, gap: 25 mm, distance: 18 in, height: 200 mm, width: 200 mm, depth: 100 mm"
    (row,) = rows("arcflash", lone(write_case, 0.48, 20, box), "--limit", "99 cal/cm2", status=1)
    assert row["verdict"] == "unsure" and "smaller than any typical" in row["note"] and row["energy_j_cm2"]


def test_a_doubt_withholds_the_label_of_what_it_reaches(write_case):
    case = write_case(f"""
        buses: [{{id: A, kv: 4.16}}, {{id: B, kv: 4.16}}]
        grids: [{{bus: A, sc_ka: 15}}, {{bus: B, sc_ka: 15}}]
        enclosures: [{{bus: A, {BOX}, time: 197}}, {{id: "<i>B", bus: B, {BOX}, time: 197 ms}}]
    """)
    assert ["doubt" in row["note"] for row in rows("arcflash", case)] == [True, False]
    page = invoke("arcflash", case, "--format", "html").stdout
    assert "no label for A" in page and page.count('<p class="signal">') == 1 and "<i>" not in page


def test_a_label_rounds_up_and_shows_no_category(write_case):
    case = lone(write_case, time=", time: 197 ms, time_reduced: 223 ms")  # Annex D.1: 3.189 cal/cm², 1704 mm
    page = invoke("arcflash", case, "--format", "html", "--date", "2026-03-01").stdout
    label = page[page.index('<p class="signal">') :]
    for words in (
        "WARNING",
        "3.2 cal/cm²",
        "36 in (914 mm)",
        "5 ft 8 in (1.71 m)",
        "4.16 kV",
        "2 ft 2 in",
        "2026-03-01",
    ):
        assert words in label
    assert "category" not in label.lower()
    assert "DANGER" in invoke("arcflash", lone(write_case, time=", time: 2.8 s"), "--format", "html").stdout
    assert "DANGER" not in invoke("arcflash", lone(write_case, time=", time: 2.6 s"), "--format", "html").stdout


def test_a_fuse_gets_no_less_than_10_ms():
    row = pick(rows("arcflash", CASES / "protected-plant.yaml"), enclosure="Panel")
    assert (row["breaker"], row["time_s"]) == ("F-C2", "0.01")


def test_the_report_has_both_studies():
    table = rows("report", CASES / "protected-plant.yaml", "--table", "arcflash")
    assert table == rows("arcflash", CASES / "protected-plant.yaml")
    assert np.all(
        [row["verdict"] == "pass" for row in rows("report", CASES / "protected-plant.yaml", "--table", "pairs")]
    )


@pytest.mark.parametrize(
    ("box", "options", "words"),
    [
        ("class: mcc", "", "electrodes is missing"),
        ("electrodes: VCB", "", "gap is missing"),
        ("electrodes: VCB, class: panel", "", "no typical gap at 4.16 kV"),
        (BOX.replace("36 in", "36"), "", "distance"),
        (BOX, "--limit 8", "cal/cm2"),
        (BOX, "--date 2026-01-01", "--date is for the labels"),
        (BOX, "--motor-cycles 3", "has a stated time"),
    ],
)
def test_what_is_refused(write_case, box, options, words):
    assert words in refusal("arcflash", lone(write_case, box=box), *options.split())


TIED = """
buses: [{id: A, kv: 0.48}, {id: B, kv: 0.48}, {id: M}]
grids: [{id: GA, bus: A, sc_ka: 10, x_r: 5}, {id: GB, bus: B, sc_ka: 15, x_r: 5}]
switches: [{id: TIE, from: A, to: B, closed: false}]
lines: [{id: C, from: A, to: M, z1: 0.001+j0.001 ohm}]
breakers: [{id: CB, bus: A, element: C, kind: lv-power}]
protection:
 - {breaker: CB, curve: definite, pickup: 2000 A, delay: 1 s}
 - {breaker: CB, curve: definite, pickup: 12000 A, delay: 20 ms}
enclosures: [{bus: M, class: mcc, electrodes: VCB}]
configurations: [{id: Tied, close: [TIE]}]
"""


@pytest.mark.parametrize("options", ["", "--configuration Tied", "--configuration all", "--close TIE"])
def test_only_the_whole_study_gives_labels(write_case, options):
    """With the tie closed, the arc trips the fast stage, and has a sixth of the energy."""
    page = invoke("arcflash", write_case(TIED), *options.split(), "--format", "html").stdout
    assert ("WARNING" in page) == (not options)


def test_one_grid_may_be_weak_while_the_other_is_strong(write_case):
    """The weak feed misses its fast stage, and the strong one has none."""
    case = """
        buses: [{id: A, kv: 0.48}, {id: B, kv: 0.48}, {id: M}]
        grids: [{id: GA, bus: A, sc_ka: 30, x_r: 5 %s}, {id: GB, bus: B, x_r: 5, %s}]
        lines: [{id: C, from: A, to: M, z1: 0.0001+j0.0001 ohm}, {id: D, from: B, to: M, z1: 0.0001+j0.0001 ohm}]
        breakers: [{id: CA, bus: A, element: C, kind: lv-power}, {id: CB, bus: B, element: D, kind: lv-power}]
        protection:
          - {breaker: CA, curve: definite, pickup: 2000 A, delay: 0.5 s}
          - {breaker: CB, curve: definite, pickup: 2000 A, delay: 0.5 s}
          - {breaker: CB, curve: definite, pickup: 13000 A, delay: 20 ms}
        enclosures: [{bus: M, class: mcc, electrodes: VCB}]
    """
    (mixed,) = rows("arcflash", write_case(case % (", sc_ka_min: 12", "sc_ka: 30, sc_ka_min: 12")))
    (stated,) = rows("arcflash", write_case(case % ("", "sc_ka: 12")))
    assert figures(mixed, "energy_j_cm2") == pytest.approx(figures(stated, "energy_j_cm2"))
    assert "the minimum of GB" in mixed["note"]


def test_a_bus_with_a_dead_phase_has_no_figure(write_case):
    case = """
buses: [{id: A, kv: 0.48}, {id: B}, {id: C}]
grids: [{bus: A, sc_ka: 30, slg_ka: 30, x_r: 5}]
switches: [{id: S, from: A, to: B, phases: ab}]
lines: [{from: B, to: C, z1: 0.001+j0.001 ohm, z0_z1: 3}]
enclosures: [{bus: C, class: mcc, electrodes: VCB, time: 100 ms}]
"""
    (row,) = rows("arcflash", write_case(case), "--limit", "8 cal/cm2", status=1)
    assert (row["energy_j_cm2"], row["verdict"]) == ("", "unsure") and "has no source" in row["note"]


def test_lees_bound_rests_on_no_doubt_that_does_not_reach_it(write_case):
    case = """
buses: [{id: H, kv: 34.5}, {id: L, kv: 0.48}, {id: P}]
grids: [{bus: H, sc_ka: 10, x_r: 10}]
transformers: [{id: T, hv: H, lv: L, kva: 1500, uk: 5.75%, x_r: 6, connection: Dyn1}]
lines: [{from: L, to: P, length: 100 km, z1: 0.1+j0.08 ohm/km}]
enclosures:
 - {bus: H, electrodes: VOA, gap: 200 mm, distance: 36 in, time: 100 ms}
 - {bus: L, electrodes: VCB, class: switchgear, time: 100 ms}
"""
    assert "doubt" not in pick(rows("arcflash", write_case(case), "--lee"), bus="H")["note"]


def test_a_long_time_stage_does_not_undercut_the_short_time_delay(write_case):
    """At 30 kA its I²t line gives 16 ms. The unit holds for its 0.3 s, and opens in 1.5 cycles."""
    case = """
        buses: [{id: A, kv: 0.48}, {id: B}]
        grids: [{bus: A, sc_ka: 40, x_r: 5}]
        lines: [{id: C, from: A, to: B, z1: 0.0001+j0.0001 ohm}]
        breakers: [{id: Q, bus: A, element: C, kind: mccb}]
        protection:
          - {breaker: Q, curve: long, pickup: 320 A, delay: 4 s}
          - {breaker: Q, curve: short, pickup: 3200 A, delay: 0.3 s}
        enclosures: [{bus: B, class: mcc, electrodes: VCB}]
    """
    (row,) = rows("arcflash", write_case(case))
    assert figures(row, "time_s") == pytest.approx([0.325])


def test_a_generator_that_cannot_decay_is_named(write_case):
    case = (CASES / "protected-plant.yaml").read_text().replace("x1_transient: 22%, ", "")
    assert "G1 has no x1_transient" in invoke("arcflash", write_case(case)).stderr
