"""The manual's commands and examples are run, and what it shows of their output must be there."""

import re
import shlex

import click
import pytest
from helpers import ROOT, invoke

from faultcli import limits
from faultcli.cli import COMMANDS, cli

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.M | re.S)


def run_session(text, folder):
    for step in re.split(r"^\$ ", text, flags=re.M)[1:]:
        line, *shown = step.splitlines()
        program, *arguments = shlex.split(line, comments=True)
        target = arguments.pop() if ">" in arguments else None
        done = invoke(*(argument for argument in arguments if argument != ">"))
        assert (program, done.exit_code) == ("faultcli", int(line.endswith("# exit status 1"))), (line, done.stderr)
        if target:
            (folder / target).write_text(done.stdout)
        printed = iter(done.stdout.splitlines())
        assert all(expected in printed for expected in shown if expected != "..."), (line, done.stdout)


def follow(page, folder):
    """Writes its cases, adds to them and changes them as it says, and runs its commands."""
    for language, text in blocks(page):
        if language == "yaml" and (name := re.match(r"# (add to )?(\S+\.yaml)\n", text)):
            case = folder / name[2]
            case.write_text(case.read_text() + text if name[1] else text)
        elif language == "diff":
            old, new = (line[1:] for line in text.splitlines())
            assert old in case.read_text()
            case.write_text(case.read_text().replace(old, new))
        elif language == "console":
            run_session(text, folder)
        elif language == "python":
            exec(text, {})


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```console" in page.read_text()], ids=lambda page: page.name
)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow(page, tmp_path)


def test_the_tutorials_drawings_are_those_that_it_makes(tmp_path, monkeypatch):
    def words(path):
        return re.findall(r">([^<]+)</text>", path.read_text())

    monkeypatch.chdir(tmp_path)
    follow(ROOT / "docs/tutorial.md", tmp_path)
    for picture, made in (("works.svg", "works.svg"), ("works-curves.svg", "coordination.html")):
        assert words(ROOT / "docs" / picture) == words(tmp_path / made) != []


@pytest.mark.parametrize("name", COMMANDS)
def test_the_examples_in_help_are_valid_command_lines(name):
    examples = re.findall(r"^ +faultcli (.*?)(?: {3}.*| > .*)?$", invoke(name, "--help").stdout, re.M)
    assert examples
    for example in examples:
        command, *arguments = shlex.split(example)
        cli.get_command(click.Context(cli), command).make_context(command, arguments)


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            text = (page.parent / target if target else page).read_text(errors="replace")
            assert not anchor or re.search(rf"^#+ {anchor.replace('-', ' ')}$", text, re.M | re.I), (page.name, anchor)


def test_the_reference_page_is_that_of_the_field_table():
    assert (ROOT / "docs/keys.md").read_text() == invoke("schema", "--format", "markdown").stdout


@pytest.mark.parametrize("name", ["NESTING", "ALIAS_VALUES", "ROWS", "SLIDE_POINTS", "MATRIX_BUSES", "COUPLED_LINES"])
def test_the_limits_are_those_stated(name):
    assert re.search(rf"[| ]{getattr(limits, name):,}[ .;]", (ROOT / "docs/limits.md").read_text())
