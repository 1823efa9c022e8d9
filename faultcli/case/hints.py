"""What to say about a key that is not known. A hint goes by meaning, and is left out rather than wrong."""

import re
from collections.abc import Collection

from faultcli.case.fields import SECTIONS, SETTINGS
from faultcli.case.values import key_name
from faultcli.errors import listing, quoted

_FEW_KEYS = 12  # up to this many are listed
_LOOK_ALIKES = str.maketrans("ol", "01")

# Words that people use for a key. The first of these keys that the section has is offered.
_MEANINGS: dict[str, tuple[str, ...]] = {
    "name label tag number no": ("id",),
    "node busbar at_bus bus_id bus_name location": ("bus",),
    "from_bus bus1 bus_1 start sending": ("from",),
    "to_bus bus2 bus_2 end receiving": ("to",),
    "primary pri hv_bus high hs": ("hv",),
    "secondary sec lv_bus low ls": ("lv",),
    "tertiary mv_bus tv": ("mv",),
    "voltage volts un vn ur vr kv_ll vn_kv nominal_kv rated_kv base_kv kv_base ratio": ("kv",),
    "rating rated_mva sn sr sn_mva": ("interrupting", "mva"),
    "size": ("conductor", "mva"),
    "x xs reactance xpu x_pu x_subtransient subtransient xdpp xdss xd2 xd_pp xdss_pu": ("x1",),
    "r resistance rpu r_pu ra": ("r1",),
    "z impedance zpu z_pu": ("z1",),
    "vk ukr usc ucc vk_percent uk_percent z_percent percent_z pct_z": ("uk",),
    "pcu pkr load_loss load_losses losses copper_loss": ("pk",),
    "xdp xd1 x_transient transient": ("x1_transient",),
    "xr x_over_r xr_ratio x_r_ratio": ("x_r",),
    "rx r_over_x rx_max": ("r_x",),
    "ssc scc mva_sc mvasc mvasc3 sc_mva_max fault_mva fault_level s_sc_max_mva": ("sc_mva",),
    "isc isc3 ik ikss ik3 ik'' icc fault_current fault_ka available_fault_current": ("sc_ka",),
    "isc1 ik1 i_slg lg_ka": ("slg_ka",),
    "mvasc1 sk1 lg_mva": ("slg_mva",),
    "vector_group group winding windings conn grounding earthing": ("connection",),
    "ngr ner neutral neutral_resistor zg rg zn rn": ("zn", "lv_zn"),
    "phases phase": ("hv_phases",),
    "len distance length_km km ft feet metres meters": ("length",),
    "sets runs circuits per_phase qty quantity count parallel n": ("parallel", "count"),
    "cable wire awg kcmil mcm mm2 cross_section section material": ("conductor",),
    "raceway duct": ("conduit",),
    "std_type linecode line_type": ("type",),
    "type class": ("kind",),
    "cos_phi cosphi cos power_factor": ("pf",),
    "eff eta": ("efficiency",),
    "lrc ilr lra code code_letter starting_current": ("locked_rotor",),
    "speed": ("rpm",),
    "p p_mw pg pd kw power": ("mw", "kw"),
    "q q_mvar qg qd kvar": ("mvar",),
    "vm vm_pu v_pu vset": ("v",),
    "icu ics icn ic breaking breaking_capacity interrupting_rating ka sccr": ("interrupting",),
    "icm making ip": ("peak",),
    "icw withstand short_time ith": ("thermal",),
    "status enabled on active": ("in_service",),
    "open state normally_open": ("closed",),
    "closed": ("close",),
    "branch protects feeder equipment line transformer": ("element",),
    "mva_base basemva sbase s_base base mva": ("base_mva",),
    "f hz freq": ("frequency",),
    "title project": ("name",),
    "cables feeders branches conductors reactors busways": ("lines",),
    "utility utilities sources source ext_grid ext_grids supply infeeds": ("grids",),
    "nodes busbars busses panels switchboards": ("buses",),
    "machines gens alternators": ("generators",),
    "sgen sgens pv solar batteries storage wind converters ibr ders": ("inverters",),
    "imax current_limit isk k": ("i_max",),
    "relays relay stages trip_units settings": ("protection",),
    "arcflash arc_flash cubicles": ("enclosures",),
    "setting is ir isd ii plug": ("pickup",),
    "time_dial multiplier": ("dial",),
    "time tr tsd": ("delay",),
    "characteristic": ("curve",),
    "device cb": ("breaker",),
    "working_distance": ("distance",),
    "configuration config electrode": ("electrodes",),
    "xfmrs trafos trafo": ("transformers",),
    "fuses circuit_breakers devices mccbs": ("breakers",),
    "capacitors": ("shunts",),
    "ties disconnects": ("switches",),
    "linecodes cable_types std_types": ("line_types",),
    "modes states operating_modes": ("configurations",),
    "faults": ("scenarios",),
}
_MEANT = {word: keys for words, keys in _MEANINGS.items() for word in words.split()}

# Where the key that is meant takes its value in another form.
_HOW = {
    "kw": "with its unit, as `mw: 70 kW`",
    "kvar": "with its unit, as `mvar: 38 kvar`",
    "volts": "with its unit, as `kv: 480 V`",
    **dict.fromkeys(("code", "code_letter"), "as locked-rotor over rated current, such as 6"),
    "fuses": "each with `kind: fuse`",
    "open": "as `closed: false`",
    "normally_open": "as `closed: false`",
    **dict.fromkeys(("length_km", "km", "ft", "feet", "metres", "meters"), "with its unit, as `length: 150 ft`"),
    **dict.fromkeys(
        ("awg", "kcmil", "mcm", "mm2", "material"), "as `conductor: 500 kcmil cu` or `conductor: 150 mm2 al`"
    ),
}


# Where no one key is meant: by word, the key that tells the section, and what to say there.
_ADVICE: dict[str, tuple[str, str]] = {
    **dict.fromkeys(
        ("ct", "ctr", "ct_ratio", "in", "sensor", "tap"),
        ("pickup", "Delete it, and give `pickup` in primary amperes: the setting times the CT ratio or the rating."),
    ),
    **{key: ("lv_zn", f"Name its winding, as `hv_{key}` or `lv_{key}`.") for key in ("xn", "rn", "zn")},
    **dict.fromkeys(
        ("from", "to"),
        (
            "interrupting",
            "A breaker has one `bus`. A tie is a row of `switches`, which its breaker names as `element`.",
        ),
    ),
    **dict.fromkeys(("ur", "urr", "vkr"), ("pk", "For its voltages, write `kv`; for its resistance in percent, `r1`.")),
    "i2t": ("pickup", "For an I²t slope, give the multiple of the pickup at which it ends, as `at: 10`."),
    **dict.fromkeys(
        ("transfer_switches", "transfer_switch", "ats", "couplers"),
        ("switches", "Write each side as a row of `switches`, and each way of running as one of `configurations`."),
    ),
    "kw": ("i_max", "Give its rating as `kva`. Its output, for a load flow only, is `mw: 70 kW`."),
    "ics": ("interrupting", "Only one breaking rating is checked: give Icu or Ics as `interrupting`."),
}


def unknown_key(typed: str, value: object, known: Collection[str]) -> str:
    key = key_name(typed)
    if value == "" and re.match(r"[0-9]", typed):
        return (
            f"a comma inside braces starts a new key, so {quoted(typed)} was cut from the value before it. "
            "Write numbers with a decimal point and no thousands separator."
        )
    if value == "" and re.match(r"\w+ ?[:=]", typed):
        return f"{quoted(typed)} is read as one word. Write a colon and a space after the key."
    if value == "" and not hint(key, known):
        return f"unknown key {quoted(typed)} with no value. If it belongs to the text before the comma, quote that."
    return f"unknown key {quoted(typed)}. {hint(key, known) or _where_it_goes(key, known)}"


def hint(key: str, known: Collection[str]) -> str:
    """A sentence that offers the key that was meant, or nothing."""
    if key in ("base_kv", "kv_base") and "base_mva" in known:
        return "Delete it: the base is the first source's kv, unless `buses` gives a bus its own."
    if key in _ADVICE and _ADVICE[key][0] in known:
        return _ADVICE[key][1]
    meant = [each for each in _MEANT.get(key, ()) if each in known]
    if not meant and not _homes(key):
        meant = [each for each in known if _is_slip(key, each)]
        meant = meant if len(meant) == 1 else []
    if not meant:
        return ""
    return f"Did you mean {quoted(meant[0])}, {_HOW[key]}?" if key in _HOW else f"Did you mean {quoted(meant[0])}?"


def _is_slip(typed: str, key: str) -> bool:
    """Of the hand, not of meaning. In a short key or a symbol, one other letter or digit is another quantity."""
    if typed.replace("_", "").translate(_LOOK_ALIKES) == key.replace("_", "").translate(_LOOK_ALIKES):
        return True
    if key in (f"{typed}s", f"{typed}es") and len(typed) > 2:
        return True
    is_word = re.fullmatch(r"[a-z_]{4,}", key) and re.search(r"[a-z]{4}", key)
    return bool(is_word) and typed[:1] == key[0] and _edits(typed[:40], key) <= (1 if len(key) < 9 else 2)


def _edits(first: str, second: str) -> int:
    """How many letters must be added, dropped, changed or swapped with a neighbour."""
    cost = [[max(i, k) for k in range(len(second) + 1)] for i in range(len(first) + 1)]
    for i, a in enumerate(first, 1):
        for k, b in enumerate(second, 1):
            changed = cost[i - 1][k - 1] + (0 if a == b else 1)
            cost[i][k] = min(cost[i - 1][k] + 1, cost[i][k - 1] + 1, changed)
            if i > 1 and k > 1 and first[i - 2 : i] == second[k - 2 : k][::-1]:
                cost[i][k] = min(cost[i][k], cost[i - 2][k - 2] + 1)
    return cost[-1][-1]


def _homes(key: str) -> list[str]:
    homes = [name for name, fields in SECTIONS.items() if key in fields]
    return homes + ["the top level"] if key in SETTINGS or key in SECTIONS else homes


def _where_it_goes(key: str, known: Collection[str]) -> str:
    if key in ("from", "to") and "bus" in known:
        return "This equipment is on one bus: give it as `bus`."
    if key == "bus" and "from" in known:
        return f"This equipment joins buses: give them as {'`hv` and `lv`' if 'hv' in known else '`from` and `to`'}."
    if homes := _homes(key):
        return f"It is a key of {listing(homes, 4)}. Move it there, or delete it."
    if len(known) <= _FEW_KEYS:
        return f"Use {', '.join(known)}."
    return "Correct or delete it: `faultcli schema --format text` lists the keys."
