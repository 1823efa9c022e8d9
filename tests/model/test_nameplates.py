"""Each spelling of a nameplate gives the same result as the plain keys, whose figures are worked by hand."""

import math

import pytest
from helpers import invoke, pick, refusal, rows

SUPPLY = "buses: [{id: A, kv: 13.8}, {id: B, kv: 0.48}]\ngrids: [{bus: A, sc_mva: 250, x_r: 10, x0_x1: 1}]\n"
PLAIN = "hv: A, lv: B, mva: 2, kv: 13.8/0.48, z1: 5%, x_r: 8"
LOW = "frequency: 60\nbuses: [{id: A, kv: 0.48}, {id: B}]\ngrids: [{bus: A, sc_ka: 40, slg_ka: 40, x_r: 6}]\n"


def levels(write_case, text, *options):
    return [float(row["imax_ka"]) for row in rows("run", write_case(text), "--fault", "all", "--bus", "B", *options)]


def transformer(keys):
    return SUPPLY + f"transformers: [{{connection: Dyn1, {keys}}}]"


def line(keys, more=""):
    return LOW + f"lines: [{{id: L, from: A, to: B, length: 150 ft, {keys}}}]\n{more}"


def machine(section, keys):
    return f"buses: [{{id: B, kv: 0.48}}]\n{section}: [{{bus: B, {keys}}}]"


SAME = [
    (transformer("hv: A, lv: B, kva: 2000/2500, kv: 13.8 kV/480Y/277 V, '%Z': 5, x_r: 8"), transformer(PLAIN)),
    (transformer("from: B, to: A, mva: 2, kv: 0.48/13.8, uk: 5, r/x: 0.125"), transformer(PLAIN)),
    (transformer("from: A, to: B, kva: 2000, kv: 13800-480Y/277 V, uk: 5%, x_r: 8"), transformer(PLAIN)),
    (transformer("hv: A, lv: B, mva: 2, kv: 13.8/0.48/0.277, z_mva: 100, z1: 250%, x_r: 8"), transformer(PLAIN)),
    (transformer("hv: A, lv: B, kva: 630, uk: 4, pk: 6.3"), transformer("hv: A, lv: B, mva: 0.63, z1: 4%, r1: 1%")),
    (transformer("hv: A, lv: B, kva: 630, uk: 4, pk: 6300 W"), transformer("hv: A, lv: B, mva: 0.63, z1: 4%, r1: 1%")),
    (transformer("hv: A, lv: B, mva: 5, uk: 6, x_r: typical"), transformer("hv: A, lv: B, mva: 5, z1: 6%, x_r: 12")),
    (
        transformer(PLAIN + ", parallel: 2, lv_zn: 0.01 ohm"),
        SUPPLY + "transformers:\n" + f"  - {{{PLAIN}, lv_zn: 0.01 ohm, connection: Dyn1}}\n" * 2,
    ),
    (transformer(PLAIN + ", tolerance: 10%"), transformer(PLAIN.replace("5%", "4.5%"))),
    (transformer(PLAIN + ", lv_zn: 400 A"), transformer(PLAIN + f", lv_zn: {480 / math.sqrt(3) / 400} ohm")),
    (
        machine("generators", "kw: 500, pf: 0.8, Xd'': 13%, x0: 5%, rn: 10 A"),
        machine("generators", f"mva: 0.625, x1: 0.13, x0: 0.05, zn: {48 / math.sqrt(3)} ohm"),
    ),
    (machine("grids", "sk: 20 MVA, r_x: 0.25, x0_x1: 2"), machine("grids", "sc_mva: 20, x_r: 4, x0_x1: 2")),
    (
        line("r1: 1.2 mohm/100ft, x1: 1 mH/km, z0_z1: 3"),
        line(f"r1: 0.012 ohm/kft, x1: {0.12 * math.pi} ohm/km, z0_z1: 3"),
    ),
    (line("z1: 0.1+j0.2 ohm/km, r0_r1: 4, x0_x1: 2"), line("z1: 0.1+j0.2 ohm/km, z0: 0.4+j0.4 ohm/km")),
    (line("z1: 0.1+j0.2 ohm/km, r0_r1: 4, x0: 1 ohm/km"), line("z1: 0.1+j0.2 ohm/km, z0: 0.4+j1 ohm/km")),
    (
        line(
            "type: T, z0: 1+j1 ohm/km",
            "line_types: [{id: T, z1: 0.1+j0.2 ohm/km, z0_z1: 5}]\ndefaults: {lines: {x1: 9}}",
        ),
        line("z1: 0.1+j0.2 ohm/km, z0: 1+j1 ohm/km"),
    ),
    (
        line("conductor: 500 kcmil cu, conduit: steel, parallel: 3, temperature: 75, z0_z1: 3"),
        line("z1: 0.029+j0.048 ohm/kft, parallel: 3, z0_z1: 3"),
    ),
    (line("conductor: NAYY 4x150, z0_z1: 4"), line("z1: 0.206+j0.096 ohm/km, z0_z1: 4")),  # 0.08 ohm/km at 50 Hz
    (line("conductor: NAYY 4x150, r1: 0.3 ohm/km, z0_z1: 4"), line("z1: 0.3+j0.096 ohm/km, z0_z1: 4")),
    (line("conductor: NAYY 4x150, x1: 0.3 ohm/km, z0_z1: 4"), line("z1: 0.206+j0.3 ohm/km, z0_z1: 4")),
    (
        line("conductor: 150 mm2 al, z0_z1: 4", "defaults: {lines: {x1: 0.07 ohm/km, conduit: pvc}}"),
        line("z1: 0.206+j0.07 ohm/km, z0_z1: 4"),
    ),
    (
        line("conductor: NAYY 4x150, z0_z1: 4", "defaults: {lines: {x1: 0.07 ohm/km, x_r: 2}}"),
        line("z1: 0.206+j0.096 ohm/km, z0_z1: 4"),
    ),
]


@pytest.mark.parametrize(("spelt", "plain"), SAME, ids=range(len(SAME)))
def test_a_spelling_gives_what_the_plain_keys_give(write_case, spelt, plain):
    assert levels(write_case, spelt) == pytest.approx(levels(write_case, plain), rel=1e-8)
    assert invoke("check", write_case(spelt), "--strict").exit_code == 0


def test_parallel_transformers_and_their_breaker_are_as_two_rows(write_case):
    breaker = "\nbreakers: [{bus: B, element: T, interrupting: 99}]"
    one_row = write_case(transformer(f"id: T, {PLAIN}, parallel: 2") + "\nfrequency: 60" + breaker)
    two_rows = SUPPLY + f"transformers: [{{id: T, {PLAIN}, connection: Dyn1}}, {{{PLAIN}, connection: Dyn1}}]"
    for method in ("classical", "iec60909", "ansi"):
        found, expected = (rows("duty", case, "--method", method) for case in (one_row, write_case(two_rows)))
        assert found == expected


def test_the_minimum_takes_the_other_end_of_a_tolerance(write_case):
    options = ["--method", "iec60909", "--minimum"]
    with_tolerance = levels(write_case, transformer(PLAIN + ", tolerance: 10%"), *options)
    assert with_tolerance == pytest.approx(levels(write_case, transformer(PLAIN.replace("5%", "5.5%")), *options))


@pytest.mark.parametrize("options", [[], ["--minimum"]])
def test_iec_takes_a_warm_conductor_from_20_degrees(write_case, options):
    cable = "conductor: 2 awg cu, conduit: pvc, z0_z1: 3, end_temperature: 160"
    warm, cold = (
        levels(write_case, line(cable + more), "--method", "iec60909", *options) for more in (", temperature: 75", "")
    )
    assert warm == pytest.approx(cold)


def test_show_prints_what_was_taken_for_a_conductor(write_case):
    case = write_case(line("conductor: 4/0 al, conduit: pvc, temperature: 75, parallel: 2"))
    (row,) = rows("show", case, "--table", "conductors")
    assert (float(row["r1_ohm_kft"]), float(row["x1_ohm_kft"])) == pytest.approx((0.1, 0.041))
    assert "Table 9" in invoke("show", case).stdout
    assert "fourth core" in refusal("run", case, "--fault", "slg", "--bus", "B")


def test_acsr_by_name(write_case):
    def tower(wire):
        return line(f"temperature: 25, geometry: {{{wire}, unit: ft, positions: [[-10, 40], [0, 40], [10, 40]]}}")

    by_figures = tower("resistance: 0.0222 ohm/kft, gmr: 0.0375")  # as Kersting tabulates Drake
    assert levels(write_case, tower("conductor: Drake")) == pytest.approx(levels(write_case, by_figures), rel=1e-3)


INFINITE = transformer(PLAIN).replace("sc_mva: 250, x_r: 10, x0_x1: 1", "sc_mva: infinite")


def test_behind_an_infinite_bus_the_transformer_alone_sets_the_current(write_case):
    full_load_ka = 2 / (math.sqrt(3) * 0.48)
    assert levels(write_case, INFINITE)[:2] == pytest.approx([full_load_ka / 0.05] * 2, rel=1e-9)
    feed = pick(rows("run", write_case(INFINITE), "--bus", "B", "--table", "currents"), element="UA")
    assert float(feed["ia_ka"]) == pytest.approx(2 / (math.sqrt(3) * 13.8) / 0.05)


@pytest.mark.parametrize(
    "command", ["run", "run --bus A", "duty", "duty --method ansi", "duty --method iec60909", "outages", "report"]
)
def test_a_fault_at_an_infinite_bus_has_empty_cells_and_a_note(write_case, command):
    arguments = [*command.split(), write_case(INFINITE)]
    row = next(row for row in rows(*arguments) if row["location"] == "A")
    assert not any(row[key] for key in row if key.endswith("_ka") and not key.startswith(("min", "max")))
    for form in ("text", "html"):
        done = invoke(*arguments, "--format", form)
        assert done.exit_code == 0 and "infinite bus" in done.stderr


def test_a_breaker_at_an_infinite_bus_does_not_pass(write_case):
    case = write_case(INFINITE + "\nbreakers: [{bus: A, interrupting: 40}]")
    assert rows("duty", case, "--table", "breakers", status=1)[0]["verdict"] == "unsure"


def test_a_saved_summary_of_an_infinite_bus_can_be_compared(write_case, tmp_path):
    case = write_case(INFINITE)
    invoke("run", case, "--fault", "all", "-o", tmp_path / "approved.csv")
    assert invoke("diff", tmp_path / "approved.csv", case).exit_code == 0


def test_with_no_buses_the_first_source_sets_the_base(write_case):
    case = write_case(
        """
generators: [{bus: 1, mva: 90, kv: 22, x1: 18%}]
transformers: [{from: 1, to: 2, mva: 50, kv: 22/220, x1: 10%}]
lines: [{from: 2, to: 3, x1: 48.4 ohm}]
"""
    )
    assert [(row["kv"], float(row["x1_pu"])) for row in rows("run", case)] == [("22", 0.2), ("220", 0.4), ("220", 0.5)]


def test_stevensons_loaded_motor(write_case):
    case = write_case(
        """
base_mva: 30
prefault: flow
generators: [{id: G, bus: 1, mva: 30, kv: 13.2, x1: 20%, v: 12.8 kV, v_at: 2}]
lines: [{id: L, from: 1, to: 2, x1: 10%}]
motors: [{id: M, bus: 2, kind: synchronous, mva: 30, x1: 20%, mw: 20, pf: 0.8 leading}]
"""
    )
    currents = rows("run", case, "--bus", 2, "--table", "currents")
    # The book has 905 - j3550 A from the generator and -905 - j7050 A from the motor, with rounded steps.
    assert float(pick(currents, element="G")["ia_ka"]) == pytest.approx(abs(0.905 - 3.55j), rel=5e-3)
    assert float(pick(currents, element="M")["ia_ka"]) == pytest.approx(abs(0.905 + 7.05j), rel=5e-3)


@pytest.mark.parametrize(("limit", "kind"), [(99, "pv"), (5, "q_max")])
def test_a_generator_holds_another_bus_until_its_limit(write_case, limit, kind):
    case = write_case(
        f"""
grids: [{{bus: A, x1: 0.1}}]
generators: [{{bus: C, x1: 0.2, mw: 0, v: 1.02, v_at: B, mvar_max: {limit}}}]
lines: [{{from: A, to: B, x1: 0.1}}, {{from: B, to: C, x1: 0.1}}]
"""
    )
    _, b, c = rows("flow", case)
    assert c["type"] == kind
    if kind == "pv":  # one current flows through both lines
        assert (float(b["v_pu"]), float(c["v_pu"])) == pytest.approx((1.02, 1.04))
    else:
        assert float(c["gen_mvar"]) == pytest.approx(5)


@pytest.mark.parametrize(("pf", "mvar"), [("0.8 lagging", 6), ("0.8 leading", -6), ("80% lead", -6)])
@pytest.mark.parametrize("section", ["motors: [{x1: 0.2, ", "loads: [{"])
def test_a_power_factor_with_its_word_gives_the_mvar(write_case, section, pf, mvar):
    case = write_case(f"grids: [{{bus: A, x1: 0.1}}]\n{section}bus: A, mw: 8, pf: {pf}}}]")
    assert float(rows("flow", case)[0]["load_mvar"]) == pytest.approx(mvar)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("generators: [{id: G, bus: A, x1: 0.2, v: 1.05}]", "the v of G has no effect"),
        ("motors: [{bus: A, x1: 0.2, mw: 8, pf: 0.8}]", "gives mw no mvar"),
        (transformer("hv: A, lv: B, mva: 5, uk: 6, x_r: typical"), "X/R is taken as 12"),
        ("left_out: [2 HVDC converters]\ngenerators: [{bus: A, x1: 0.2}]", "too low near what this case leaves out"),
    ],
)
def test_what_is_assumed_or_has_no_effect_gets_a_note_and_no_warning(write_case, text, words):
    assert words in invoke("run", write_case(text)).stderr
    assert invoke("check", write_case(text), "--strict").exit_code == 0


@pytest.mark.parametrize("rating", ["aic: 22000", "interrupting: 22 kAIC", "kaic: 22", "aic: 22k"])
def test_ratings_of_breakers(write_case, rating):
    case = write_case(LOW + f"breakers: [{{bus: A, kind: MCCB, {rating}}}]")
    assert rows("duty", case, "--bus", "A", "--table", "breakers", status=1)[0]["rated_ka"] == "22"


def test_a_table_may_have_remarks_and_columns_that_are_not_read(write_case):
    write_case("from,to,x1,Remarks,Notes,# drawing\n1,2,0.1,old cable,see log,E-101\n", "lines.csv")
    case = write_case("generators: [{bus: 1, x1: 0.2}]\nlines: lines.csv")
    assert float(rows("run", case, "--bus", 2)[0]["imax_pu"]) == pytest.approx(1 / 0.3)


def test_the_code_page_of_a_table(write_case, tmp_path):
    (tmp_path / "g.csv").write_bytes("bus,x1\nŁódź,0.2\n".encode("cp1250"))
    assert "read as Windows-1252, which gives '£ódŸ'" in invoke("run", write_case("generators: g.csv")).stderr
    stated = invoke("run", write_case("encoding: cp1250\ngenerators: g.csv"))
    assert "Łódź" in stated.stdout and not stated.stderr
    assert "no code page" in refusal("run", write_case("encoding: unicode_escape\ngenerators: g.csv"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (transformer("hv: A, lv: B, kva: 630, uk: 4"), "Add the load loss as pk"),
        (transformer("hv: A, lv: B, kva: 630, uk: 4, pk: 65000"), "A bare pk is in kW"),
        (transformer("hv: A, lv: B, kva: 630, mva: 1, x1: 4%"), "kva gives mva again"),
        (transformer("hv: A, lv: B, mva: 2, kv: 13.8/480Y/277, x1: 4%"), "volts or in kV"),
        (transformer("hv: A, lv: B, mva: 2, kv: 13.8 kV/480Y/240 V, x1: 4%"), "sqrt 3 times"),
        (transformer("hv: A, lv: B, mva: 2, x1: 400 A"), "where a unit belongs"),
        ("transformers: [{from: A, to: B, x1: 0.1, connection: Dyn1}]", "no kV tells"),
        (line("conductor: 150 mm2 al"), "tells no reactance"),
        (line("conductor: 500 kcmil cu"), "conduit"),
        (line("type: Duct", "line_types: [{id: Duct1, x1: 1}]"), "Did you mean 'Duct1'"),
        (line("z1: 0.1+j0.2 ohm/km, r0_r1: 4"), "Add x0_x1"),
        (machine("generators", "kw: 500, x1: 13%"), "kw needs pf"),
        (machine("generators", "x1: 0.2, v: 1, v_at: C"), "there is no bus 'C'"),
    ],
)
def test_refusals(write_case, text, words):
    assert words in refusal("check", write_case(text))


def test_a_line_type_may_give_the_ratios_of_the_zero_sequence(write_case):
    case = write_case("""
        grids: [{bus: A, z1: j1, z0: j1}]
        line_types: [{id: cable, z1: 1+j1, r0_r1: 4, x0_x1: 3}]
        lines: [{from: A, to: B, type: cable}]
    """)
    (row,) = rows("run", case, "--fault", "slg", "--bus", "B")
    assert [float(row["r0_pu"]), float(row["x0_pu"])] == pytest.approx([4, 4])


def test_errors_come_with_what_duty_will_ask_for_next(write_case):
    case = """
        buses: [{id: A, kv: 0.4}, {id: B}]
        grids: [{bus: A, sc_ka: 20, x0_x1: 1, x_r: 4}]
        lines: [{id: W, from: A, to: B, length: 50 m, conductor: NYCWY 4x95}]
        motors: [{id: M, bus: B, hp: 50, locked_rotor: 6}, {id: N, bus: B, hp: 50, locked_rotor: 6, r_x: 0.4}]
    """
    advice = refusal("check", write_case(case + "    breakers: [{bus: B, icu: 10}]")).splitlines()[1:]
    assert [line.split("need ")[1].split(":")[0] for line in advice] == ["the zero sequence of W", "the x_r of M."]
    assert "also need" not in refusal("check", write_case(case))
