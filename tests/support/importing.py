"""Importing the small files of importers/samples, as they are or with some text replaced."""

from pathlib import Path

from helpers import invoke, rows

SAMPLES = Path(__file__).parents[1] / "importers" / "samples"


def changed(folder, name, *replacements):
    """A copy of a sample. Each replacement is a pair of old and new text."""
    text = (SAMPLES / name).read_text(encoding="utf-8")
    for old, new in replacements:
        assert old in text, old
        text = text.replace(old, new)
    return written(folder, name, text)


def written(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def imported(folder, *arguments):
    """The path of the case, and what the import said."""
    done = invoke("import", *arguments, "-o", folder / "case.yaml")
    assert done.exit_code == 0, done.stderr
    return folder / "case.yaml", done.stderr


def current(case, bus, fault="3ph", *options, unit="pu"):
    (row,) = rows("run", case, "--bus", bus, "--fault", fault, *options)
    return float(row[f"imax_{unit}"])


def flow(case):
    """Magnitude and angle, by bus."""
    return {row["bus"]: (float(row["v_pu"]), float(row["v_deg"] or 0)) for row in rows("flow", case)}
