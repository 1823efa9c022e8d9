"""`draw`, read back from its SVG."""

import re
from xml.etree import ElementTree

import pytest
from helpers import CASES, ROOT, invoke, refusal

from faultcli.model.load import load_case
from faultcli.render.drawing.diagram import draw_schematic
from faultcli.reports.diagrams.draw import diagram
from faultcli.studies.request import Request

SVG = "{http://www.w3.org/2000/svg}"
PLANT, THREE_BUS = CASES / "plant.yaml", CASES / "three-bus.yaml"


def draw(*arguments):
    done = invoke("draw", *arguments)
    assert done.exit_code == 0, done.stderr
    return ElementTree.fromstring(done.stdout)


def texts(svg):
    return [text.text for text in svg.iter(f"{SVG}text")]


def after(svg, name, count=1):
    """The lines that follow each label with this name."""
    words = texts(svg)
    return [words[k + 1 : k + 1 + count] for k, word in enumerate(words) if word == name]


def classed(svg, name):
    return [node for node in svg.iter() if name in node.get("class", "").split()]


def chain(buses):
    lines = [{"id": f"L{k}", "from": f"B{k - 1}", "to": f"B{k}", "x1": 0.01} for k in range(1, buses)]
    return {"grids": [{"id": "U", "bus": "B0", "x1": 0.1}], "lines": lines}


def test_the_plant_has_a_symbol_for_each_piece_of_equipment():
    svg = draw(PLANT)
    wanted = {
        "bar": 6,
        "grid": 1,
        "generator": 1,
        "motor": 3,
        "transformer": 4,
        "open-switch": 1,
        "breaker": 4,
        "load": 1,
    }
    assert {name: len(classed(svg, name)) for name in wanted} == wanted
    assert len(classed(svg, "earth")) == 5  # four star points and the generator
    assert after(svg, "T3", 3) == [["5 MVA", "Dyn1", "Zn 6 Ω"]]


@pytest.mark.parametrize("lv_y", [-1, 1])
def test_the_earth_is_on_the_winding_that_faces_the_grounded_bus(write_case, lv_y):
    buses = [{"id": "H", "y": 0}, {"id": "L", "y": lv_y}]
    case = {"buses": buses, "transformers": [{"hv": "H", "lv": "L", "x1": 0.1, "connection": "Dyn1"}]}
    (earth,) = classed(draw(write_case(case), "--plain"), "earth")
    assert float(re.match(r"M\S+ ([-\d.]+)", earth.get("d"))[1]) * lv_y > 0  # y counts from the symbol's centre


def test_levels_stand_beside_their_bus():
    # At bus 3, Z1 = Z2 = j0.22 and Z0 = j0.35 (Saadat), and the base is 0.26243 kA.
    assert after(draw(THREE_BUS), "3", 5) == [["220 kV", "3ph", "1.193 kA", "SLG", "0.9966 kA"]]


def test_one_fault_shows_saadats_currents_and_voltages():
    svg = draw(THREE_BUS, "--fault", "slg", "--bus", 3, "--zf", "j0.1")
    assert after(svg, "SLG a") == [["0.7223 kA"]]  # 2.7523 pu
    assert after(svg, "L13") == [["0.4334 kA"]]  # 1.6514 pu
    assert after(svg, "1", 2) == [["220 kV", "0.63 / 1.00 / 1.00 pu"]]
    assert len(classed(svg, "fault")) == 1


@pytest.mark.parametrize("ends", [("A", "B"), ("B", "A")])
@pytest.mark.parametrize(("grid_y", "symbol"), [(0, "from-bus"), (2, "to-bus")])
def test_an_arrow_points_from_the_source_to_the_fault(write_case, ends, grid_y, symbol):
    buses = [{"id": "A", "y": grid_y}, {"id": "B", "y": 1}]
    line = {"id": "L", "from": ends[0], "to": ends[1], "x1": 0.1}
    case = load_case(write_case({"buses": buses, "grids": [{"bus": "A", "x1": 0.1}], "lines": [line]}))
    marks = draw_schematic(diagram(case, Request(["3ph"], ["B"])).schematic, alone=False).marks
    x = next(mark.box.left for mark in marks if mark.kind == "wire" and mark.name == "L")
    top, bottom = sorted(mark.box.top for mark in marks if mark.kind == "bar")
    arrows = [m for m in marks if m.kind == "symbol" and m.box.left < x < m.box.right and top < m.box.top < bottom]
    assert arrows[0].name == symbol  # on the stem under the upper bus, so `from-bus` points down


def test_buses_take_the_colour_of_their_voltage(write_case):
    case = chain(3) | {"grids": [{"bus": "B0", "x1": 0.001}]}  # a divider: 0.95, 0.48 and 0 pu
    svg = draw(write_case(case), "--fault", "3ph", "--bus", "B2")
    key = dict(zip((node.get("fill") for node in classed(svg, "art")), after(svg, "Voltage", 4)[0], strict=True))
    assert [key[bar.get("fill")] for bar in classed(svg, "bar")] == ["0.9 and over", "0.3 to 0.6", "under 0.3 pu"]


def test_the_zero_sequence_diagram_shows_where_it_is_open():
    svg = draw(THREE_BUS, "--seq", 0)
    assert after(svg, "T1") == [["j0.1"]]  # YNyn passes it
    assert sorted(after(svg, "T2")) == [["j0.1"], ["open"]]  # YNd grounds its hv side
    assert after(svg, "G1") == [["j0.3"]]  # 0.05 + 3 times 0.0833
    assert after(svg, "3", 2) == [["220 kV", "Z0 = j0.35"]]
    assert not classed(svg, "source") and len(classed(draw(THREE_BUS, "--seq", 1), "source")) == 2


def test_the_zero_sequence_diagram_marks_floating_buses_coupling_and_missing_data(write_case):
    assert after(draw(CASES / "iec-60909-4.yaml", "--seq", 0), "8", 2) == [["30 kV", "no path to ground"]]
    assert after(draw(CASES / "ward-hale.yaml", "--seq", 0), "L14", 3) == [
        ["0.8+j1.85", "mutual with L64:", "0.5+j0.95"]
    ]
    svg = draw(write_case(chain(2)), "--seq", 0)
    assert after(svg, "L1") == [["no data"]] and after(svg, "B1") == [["data missing"]]


def test_an_element_that_is_taken_out_is_drawn_so_and_changes_the_levels():
    svg = draw(THREE_BUS, "--out", "L13,L23")
    assert after(svg, "L13") == [["out of service"]]
    assert after(svg, "3", 6) == [["220 kV", "3ph", "0 kA", "SLG", "0 kA", "no source feeds it"]]


def test_a_large_case_gets_a_neighbourhood_and_says_so(write_case):
    path = write_case(chain(400))
    done = invoke("draw", path, "--fault", "3ph", "--bus", "B200", "--depth", 2)
    svg = ElementTree.fromstring(done.stdout)
    assert {word for word in texts(svg) if re.fullmatch(r"B\d+", word)} == {f"B{k}" for k in range(198, 203)}
    assert after(svg, "3ph") == [["0.4762 pu"]] and after(svg, "L198") == [["to B197"]]  # 1 / (0.1 + 200 * 0.01)
    assert "5 of the 400 buses" in " ".join(texts(svg)) and "5 of the 400 buses" in done.stderr
    assert 5 < len(classed(draw(path), "bar")) < 60
    assert "smaller --depth" in refusal("draw", path, "--depth", 300)


def test_names_are_escaped_and_long_ones_keep_their_ends(write_case):
    hostile, long = "<script>alert('&')</script>", "Feeder " * 40 + "no. 17"
    case = {"name": "</title>\x01&", "grids": [{"id": '"/><a>', "bus": hostile, "x1": 0.1}]}
    svg = draw(write_case(case | {"lines": [{"id": long, "from": hostile, "to": "\uffff母线", "x1": 0.1}]}))
    assert {node.tag for node in svg.iter()} <= {
        SVG + tag for tag in ("svg", "title", "rect", "g", "path", "text", "circle")
    }
    assert hostile in "".join(texts(svg)) and '"/><a>' in texts(svg)
    assert any(word.endswith("no. 17") for word in texts(svg)) and long in [
        node.text for node in svg.iter(f"{SVG}title")
    ]


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        ("--seq 0 --fault slg", "Leave out --fault"),
        ("--seq 1 --voltage 1.05", "Leave out --voltage"),
        ("--plain --method iec60909", "Leave out --method"),
        ("--plain --seq 1", "Leave out --plain"),
        ("--seq 0 --bus Main", "Add --depth"),
        ("--line C1 --at 10%,20%", "one fault"),
        ("--fault open1", "Add --line"),
        ("--at 10%", "Add --line"),
        ("-o plant.png", "must end in .svg"),
    ],
)
def test_an_option_that_would_do_nothing_is_refused(options, remedy):
    assert remedy in refusal("draw", PLANT, *options.split())


def test_the_diagram_in_the_docs_has_the_figures_that_the_plant_has_today():
    assert sorted(texts(ElementTree.parse(ROOT / "docs" / "plant.svg").getroot())) == sorted(texts(draw(PLANT)))
