"""What must hold of any command's output, whatever its figures."""

import csv
import io
import json
import re

import openpyxl
from helpers import invoke

ENDINGS = ("txt", "csv", "json", "md", "xlsx", "html")
NO_NUMBER = re.compile(r"\b(nan|inf|infinity)\b|(?<![\w.])-0(\.0*)?(?![\w.])", re.I)
JUDGES = ("duty", "protect", "arcflash", "diff")


def answered(arguments):
    """Whether it gave a result. If not, it must have said why."""
    done = invoke(*arguments)
    assert done.exit_code in ((0, 1, 2) if arguments[0] in JUDGES else (0, 2)), arguments
    if done.exit_code == 2:
        assert done.stderr.startswith("error: ") and done.stderr.count(". ") + done.stderr.count(": ") > 1, arguments
    assert not NO_NUMBER.search(done.stderr), (arguments, done.stderr)
    return done.exit_code != 2


def assert_is_sound(path):
    if path.suffix == ".xlsx":
        text = "\n".join(str(cell) for sheet in openpyxl.load_workbook(path) for row in sheet.values for cell in row)
    else:
        text = path.read_text()
    if path.suffix == ".json":
        assert json.loads(text)["schema"] == 1
    if path.suffix == ".csv":
        assert len({len(row) for row in csv.reader(io.StringIO(text))}) == 1
    visible = re.sub(r"<[^>]*>", " ", text) if path.suffix == ".html" else text
    assert text and not NO_NUMBER.search(visible) and "nan" not in re.findall(r"[a-z]+", text), path
