"""The short cut through plain rows gives what the YAML parser gives, or leaves the text to it."""

import random

import pytest

from faultcli.case import plain_rows, yaml_tree
from faultcli.errors import CaseError

PLAIN = ["1", "-0.5", "L1-2", "0.1+j0.5", "(-1+j2)", "20 ohm/km", "5%", "1.05@-3", "null", "a - b"]
ODD = ["'a, b'", "a: b", "[1, 2]", "&x 1", "*x", "!!str 1", "é", "", "a #b", "- a", "1 ", "%", "{a: 1}"]
AROUND = [
    "lines:",
    "buses:",
    "name: |",
    'name: "',
    "a:\n  b:",
    "    more",
    "# note",
    "",
    "---",
    '"',
    "x: &all",
    "y: *all",
]


def outcome(text):
    def described(node):
        if isinstance(node, dict):
            return node.line, node.key_lines, node.repeated, {key: described(value) for key, value in node.items()}
        return [described(item) for item in node] if isinstance(node, list) else node

    try:
        return described(yaml_tree.parse_yaml(text, "case.yaml"))
    except CaseError as error:
        return str(error)


@pytest.mark.parametrize("seed", range(4))
def test_it_changes_nothing(monkeypatch, seed):
    monkeypatch.setattr(plain_rows, "LEAST_ROWS", 2)
    rng = random.Random(seed)
    taken = 0
    for _ in range(300):
        lines = ["top:"]
        for _ in range(rng.randint(2, 9)):
            keys = rng.sample(["id", "x1", "to"], 2) if rng.random() < 0.97 else ["id", "id"]
            row = ", ".join(f"{key}: {rng.choice(PLAIN if rng.random() < 0.96 else ODD)}" for key in keys)
            lines.append(rng.choice(AROUND) if rng.random() < 0.12 else f"{rng.choice(['  '] * 30 + [''])}- {{{row}}}")
        text = rng.choice(["\n", "\r\n"]).join([*lines, ""])
        monkeypatch.setattr(yaml_tree, "_LONG_TEXT", len(text))
        expected = outcome(text)
        monkeypatch.setattr(yaml_tree, "_LONG_TEXT", 0)
        assert outcome(text) == expected, text
        taken += yaml_tree._by_short_cut(text, "") is not None
    assert taken > 100
