"""Seeded garbling of what the newer parsers read: each gives a value or our own error, and round trips hold."""

import contextlib
import random
import re

import pytest
import yaml
from helpers import CASES, ROOT

import faultcli
from faultcli.case.conductor_names import conductors_text, parse_conductors
from faultcli.errors import BadValue
from faultcli.importers.input_file import open_input
from faultcli.importers.opendss.statements import Script

JUNK = ["", "0", "-1", "1e15", "1e-15", "inf", "5 kA", "3 ms", "80%", "abc", "n", "mho", "[]", "[[1, 2]]", "{a: 1}"]
JUNK += [
    "[[5, 1], [5, 1]]",
    "[[9, 1], [2, 3]]",
    "[[0, 0], [1, 1]]",
    "true",
    "forward",
    "neutral",
    "120/240 V",
    "4/0 al",
]
SECTIONS = ("protection", "curves", "enclosures", "breakers", "inverters", "configurations", "lines", "transformers")


def garbled(rng, text):
    at = rng.randrange(len(text))
    return text[:at] + rng.choice(["", *'0.-/ ="([{~!@|\n', "é", text[at - 5 : at]]) + text[at + rng.randrange(3) :]


@pytest.mark.parametrize("name", ["protected-plant", "relay-ring", "solar", "ieee-13"])
def test_a_garbled_row_is_studied_or_refused(name):
    rng = random.Random(name)
    text = (CASES / f"{name}.yaml").read_text()
    studied = 0
    for _ in range(60):
        tree = yaml.load(text, yaml.CBaseLoader if yaml.__with_libyaml__ else yaml.BaseLoader)
        section = tree[rng.choice([each for each in SECTIONS if each in tree])]
        row = rng.choice(section)
        key = rng.choice(list(row))
        if isinstance(row[key], str) and re.search(r"^[0-9]", row[key]) and rng.random() < 0.7:
            row[key] = re.sub(r"^[0-9.]+", f"{10 ** rng.uniform(-6, 6):.3g}", row[key])
        elif isinstance(row[key], str) and rng.random() < 0.3:
            row[key] = garbled(rng, row[key])
        else:
            row[rng.choice(list(rng.choice(section)))] = yaml.load(rng.choice(JUNK), yaml.BaseLoader)
        with contextlib.suppress(faultcli.FaultcliError):
            case = faultcli.load_case(tree)
            bus = rng.choice(tree["buses"])["id"]
            studied += len((faultcli.protect if "protection" in tree else faultcli.sweep)(case, "slg", bus).tables) > 0
            if "enclosures" in tree:
                faultcli.arcflash(case, bus)
    assert studied > 5


def test_conductors_are_read_as_they_are_written():
    rng = random.Random(1)
    for _ in range(500):
        numbers = tuple(rng.choice([0, 1, 2, 3, 4, rng.randrange(5, 1000)]) for _ in range(rng.randint(1, 6)))
        text = conductors_text(numbers)
        assert parse_conductors(text) == numbers
        with contextlib.suppress(BadValue):
            assert all(0 <= number < 1000 for number in parse_conductors(garbled(rng, text)))


@pytest.mark.parametrize("count", "123")
def test_a_count_of_phases_is_not_taken_for_one_phase(count):
    with pytest.raises(BadValue, match="may be a count"):
        parse_conductors(count)


def test_a_garbled_script_passes_on_only_what_defines_the_network(tmp_path):
    rng = random.Random(2)
    text = (ROOT / "tests/importers/samples/opendss/banks.dss").read_text()
    text += "new swtcontrol.k line.x 1 open\nbatchedit swtcontrol..* state=closed\nexport voltages\nsave circuit\n"
    allowed = {"new", "edit", "more", "select", "enable", "disable", "open", "close", "batchedit", "set", "clear"}
    read = 0
    for _ in range(120):
        path = tmp_path / "master.dss"
        path.write_text(garbled(rng, garbled(rng, text)))
        with contextlib.suppress(faultcli.FaultcliError):
            statements = Script(open_input(path)).statements
            assert all(each.text.split()[0] in allowed and "\n" not in each.text for each in statements)
            read += 1
    assert read > 40
