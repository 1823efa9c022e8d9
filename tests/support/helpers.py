"""Running faultcli inside the test process, and reading what it prints."""

import cmath
import csv
import io
import math
from pathlib import Path

from click.testing import CliRunner

from faultcli.cli import cli

ROOT = Path(__file__).parents[2]
CASES = ROOT / "cases"


def invoke(*arguments):
    """The outcome, with `exit_code`, `stdout` and `stderr`. An exception that would be a traceback is raised."""
    return CliRunner().invoke(cli, [str(argument) for argument in arguments], catch_exceptions=False)


def rows(*arguments, status=0):
    """The CSV that a command prints, as dicts of text."""
    done = invoke(*arguments, "--format", "csv")
    assert done.exit_code == status, done.stderr
    return list(csv.DictReader(io.StringIO(done.stdout)))


def refusal(*arguments):
    """The message of a command that must end with status 2 and print no result."""
    done = invoke(*arguments)
    assert (done.exit_code, done.stdout) == (2, ""), done.output
    return done.stderr


def pick(table, **keys):
    (row,) = (row for row in table if all(row[key] == str(value) for key, value in keys.items()))
    return row


def phasor(row, name):
    return cmath.rect(float(row[f"{name}_pu"]), math.radians(float(row[f"{name}_deg"])))
