"""What the table of fields says of one key."""

from typing import NamedTuple


class Field(NamedTuple):
    """`kind` is name, bus, text, flag, choice, winding, group, conductors, names, tree, number, numbers (figures
    with slashes between), or a complex measure: a family of values.MEASURES.
    """

    kind: str
    about: str
    unit: str = "number"  # for numbers: a family of values.UNITS
    bounds: str = ""  # a key of BOUNDS
    choices: tuple[str, ...] = ()
    required: bool = False
    rivals: tuple[str, ...] = ()  # other ways to give the quantity: a row that has one takes no default for this key
    real: bool = False  # a measure that is one real figure, such as a reactance
    words: tuple[str, ...] = ()  # that may stand for a number, or follow it; see WORDS
    means: str = ""  # the key that this one is only another spelling of
    bare: str = ""  # the unit of a bare number, if it is not that of the key that it means
    inverse: bool = False  # it is 1 over the key that it means


class Spelling(NamedTuple):
    key: str
    bare: str = ""
    inverse: bool = False


def with_spellings(fields: dict[str, Field], spellings: dict[str, list[Spelling]]) -> dict[str, Field]:
    """The fields, each followed by its other spellings."""
    every = {}
    for key, field in fields.items():
        every[key] = field
        for other in spellings.get(key, ()):
            words = () if other.inverse else field.words
            every[other.key] = field._replace(
                required=False, means=key, bare=other.bare, inverse=other.inverse, words=words
            )
    return every


BOUNDS = {
    "positive": (1e-9, float("inf"), "above zero"),
    "not negative": (0.0, float("inf"), "zero or more"),
    "fraction": (1e-9, 1.0, "above 0 and at most 1 (or 100%)"),
    "signed fraction": (-1.0, 1.0, "between -1 and 1"),
    "tolerance": (0.0, 0.5, "from 0 to 50%, such as 7.5%"),
    "share": (0.0, 1.0, "from 0 to 1"),
    "temperature": (-60.0, 400.0, "a temperature in °C, such as 75"),
    "count": (1.0, float("inf"), "a whole number from 1"),
    "tap": (0.1, 10.0, "a ratio near 1, such as 1.025 or 102.5%"),
}

# Each word, and how people write it.
WORDS = {
    "infinite": r"\.?inf(?:inite|inity)?(?: bus)?|∞",
    "typical": r"typ(?:ical)?",
    "leading": r"lead(?:ing)?|cap(?:acitive)?\.?",
    "lagging": r"lag(?:ging)?|ind(?:uctive)?\.?",
}

# Other names of some choices.
SYNONYMS = {
    "lv-molded": "lv-moulded",
    "mccb": "lv-moulded",
    "mcb": "lv-moulded",
    "iccb": "lv-moulded",
    "acb": "lv-power",
    "lvpcb": "lv-power",
    "lv-fused": "lv-power-fused",
    "vcb": "hv",
    "mv": "hv",
    "recloser": "hv",
    **dict.fromkeys(("pv", "solar", "battery", "bess", "converter"), "full-converter"),
    "dfig": "doubly-fed",
    **dict.fromkeys(("earth", "residual"), "ground"),
    "panelboard": "panel",
    "asynchronous": "induction",
    "aluminum": "aluminium",
    **dict.fromkeys(("emt", "imc", "rmc", "rgs", "grc"), "steel"),
    "epr": "xlpe",
}
