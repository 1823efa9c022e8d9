"""Pages in a real browser: no error, no request, and nothing overlaps with the text as it is really set."""

import shutil

import pytest
from helpers import CASES, invoke
from networks import random_case
from playwright.sync_api import sync_playwright

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome", "chrome"))), None)
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="no Chromium on PATH")

# Boxes are the browser's own. Wires are followed point by point, hops included.
CLASHES = """() => {
  const found = [];
  for (const svg of document.querySelectorAll("svg")) {
    const sheet = svg.getBoundingClientRect(), slack = 1.5 * svg.getScreenCTM().a;
    const things = [...svg.querySelectorAll(".label, .symbol, .bar")].map(node => {
      const box = node.getBoundingClientRect(), name = node.textContent || node.getAttribute("class");
      if (box.left < sheet.left || box.right > sheet.right || box.top < sheet.top || box.bottom > sheet.bottom)
        found.push(`${name} is cut off`);
      const inset = node.matches(".label") ? slack / 3 : slack;
      return {name, bar: node.matches(".bar"), left: box.left + inset, right: box.right - inset,
              top: box.top + slack, bottom: box.bottom - slack};
    });
    const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    things.forEach((a, k) => things.slice(0, k).forEach(b => meet(a, b) && found.push(`${a.name} on ${b.name}`)));
    for (const wire of svg.querySelectorAll(".wire")) {
      const length = wire.getTotalLength(), matrix = wire.getScreenCTM();
      for (let along = 1; along < length; along += 4) {
        const {x, y} = wire.getPointAtLength(along).matrixTransform(matrix);
        const hit = things.find(thing => !thing.bar && meet(thing, {left: x, right: x, top: y, bottom: y}));
        if (hit) found.push(`a wire through ${hit.name}`);
      }
    }
  }
  return [...new Set(found)];
}"""
TOO_WIDE = "[...document.querySelectorAll('html, .scroll')].some(node => node.scrollWidth > node.clientWidth + 1)"


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens what a command writes, and checks that this raised no error and asked for nothing else."""
    page, trouble = browser.new_page(viewport={"width": 1200, "height": 900}), []
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.is_navigation_request() or trouble.append(request.url))

    def open_page(*arguments):
        path = tmp_path / ("drawing.svg" if arguments[0] == "draw" else "page.html")
        done = invoke(*arguments, "-o", path)
        assert done.exit_code == 0, done.stderr
        page.goto(path.as_uri())
        assert trouble == [] and page.locator("svg .label").count() > 0
        return page

    yield open_page
    page.close()


@pytest.mark.parametrize("case", sorted(CASES.glob("*.yaml")), ids=lambda path: path.stem)
def test_the_report_of_each_bundled_case_is_clear_and_fits_the_paper(visit, case):
    page = visit("report", case)
    assert page.evaluate(CLASHES) == []
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 688, "height": 1000})  # A4 less its margins
    assert not page.evaluate(TOO_WIDE)


@pytest.mark.parametrize(
    "command",
    [
        "run three-bus --fault slg --bus 3 --zf j0.1 --zp 0.02",
        "run iec-60909-4 --fault dlg --bus 6 --zf 0.1",
        "run broken-conductor --fault open2 --line East-Town --zf 0.3",
        "run broken-conductor --scenario all",
        "run broken-conductor --fault slg --line East-Town --at 0:1:0.1",
        "draw iec-60909-4 --seq 0",
        "draw plant --seq 1",
    ],
)
def test_fault_pages_and_drawings_are_clear(visit, command):
    verb, name, *options = command.split()
    assert visit(verb, CASES / f"{name}.yaml", *options).evaluate(CLASHES) == []


def test_hostile_and_long_names_do_no_harm_in_any_font(visit, write_case):
    names = [
        "<img src=x onerror=alert(1)>",
        "W" * 150,
        "母线变电站" * 5,
        "Подстанция Южная",
        "</svg><script>alert(1)</script>",
    ]
    case = random_case(3, 10)
    case["name"] = names[0]
    for k, name in enumerate(names):
        case["buses"].append({"id": name})
        case["lines"].append({"id": name, "from": f"B{k + 1}", "to": name, "x1": 0.1, "x0": 0.3})
    page = visit("report", write_case(case))
    assert page.locator("img, script").count() == 0 and page.inner_text("h1") == names[0]
    assert page.evaluate(CLASHES) == []
    page.add_style_tag(content="svg { font-family: monospace }")
    assert page.evaluate(CLASHES) == []


def test_the_check_sees_a_clash_when_there_is_one(visit):
    page = visit("report", CASES / "plant.yaml")
    page.add_style_tag(content=".label { translate: -22px 0 }")
    found = " ".join(page.evaluate(CLASHES))
    assert " on symbol" in found and "a wire through" in found
