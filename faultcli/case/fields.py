"""The one table of keys. It drives the loader, the JSON Schema and the reference page."""

from faultcli.case.field import Field, Spelling, with_spellings

FORMAT_VERSION = 1

# Keys that give an impedance with its resistance.
_WHOLE_IMPEDANCES = ("zabc", "geometry", "conductor", "z0_z1", "r0_r1", "sc_mva", "sc_ka", "slg_mva", "slg_ka")


def _positive(about: str, unit: str = "number", *rivals: str) -> Field:
    return Field("number", about, unit, "positive", rivals=rivals)


def _level(about: str, unit: str, *rivals: str) -> Field:
    return _positive(about, unit, *rivals)._replace(words=("infinite",))


def _bus(about: str = "the bus that it is connected to") -> Field:
    return Field("bus", about, required=True)


def _reactance(about: str, *rivals: str) -> Field:
    return Field("reactance", about, rivals=rivals, real=True)


def _impedance(suffix: str, about: str, *rivals: str) -> dict[str, Field]:
    """The keys z, r and x of one impedance."""
    z, r, x = (letter + suffix for letter in "zrx")
    ratios = ("x_r", "x0_r0") if suffix.startswith("0") else ("x_r",)
    with_resistance = tuple(key for key in rivals if key in _WHOLE_IMPEDANCES)
    return {
        z: Field("impedance", about, rivals=(x, *rivals)),
        r: Field("impedance", f"the resistance of `{z}`", rivals=(*ratios, *with_resistance), real=True),
        x: _reactance(f"the reactance of `{z}`", z, *(key for key in rivals if key != "conductor")),
    }


def _neutral(prefix: str = "", about: str = "neutral") -> dict[str, Field]:
    z, r, x = (prefix + key for key in ("zn", "rn", "xn"))
    return {
        z: Field("neutral", f"{about} impedance; a real number is a resistor, and so is `400 A`", rivals=(x,)),
        r: Field("neutral", f"the resistance of `{z}`", real=True),
        x: Field("neutral reactance", f"the reactance of `{z}`", rivals=(z,), real=True),
    }


def _power_factor(about: str, bounds: str = "fraction", *rivals: str) -> Field:
    return Field("number", about, "ratio", bounds, rivals=rivals, words=("leading", "lagging"))


_ROW = {
    "id": Field("name", "its name, kept as typed; made up from the buses where left out"),
    "description": Field("text", "free text"),
    "in_service": Field("flag", "`false` leaves it out of every study"),
}
_OWN_BASE = {
    "mva": _positive("rating, and the base of its per-unit values (default `base_mva`)", "MVA"),
    "kv": _positive("rated voltage, and the base of its per-unit values (default the bus's)", "kV"),
}
_X_R = {
    "x_r": _positive("X/R of each sequence that has no resistance of its own"),
    "x0_r0": _positive("X/R of the zero sequence, in place of `x_r`", "number", "x_r"),
}
_MACHINE = {
    **_ROW,
    "bus": _bus(),
    **_OWN_BASE,
    **_impedance("1", "subtransient impedance", "locked_rotor"),
    "x1_transient": _reactance("transient reactance Xd'"),
    "x1_steady": _reactance("synchronous reactance Xd"),
    "xq": _reactance("quadrature subtransient reactance, for x2 = (x1 + xq)/2", "z2", "x2"),
    **_impedance("2", "negative-sequence impedance (default from `xq`, else `z1`)", "xq"),
    **_impedance("0", "zero-sequence impedance"),
    **_X_R,
    "connection": Field("winding", "`YN`, `Y` or `D`; default `YN` when `z0` is given"),
    **_neutral(),
}
_CONTROL = {
    "mw": Field("number", "load flow: power generated", "MW"),
    "v": Field("phasor", "load flow: the voltage that it holds, in per unit or with `kV`", rivals=("mvar",)),
    "v_at": Field("name", "load flow: the bus at which it holds `v` (default its own)"),
    "slack": Field("flag", "load flow: it takes up the balance of its island"),
}
_LEVELS = ("sc_mva", "sc_ka")
_GROUND_LEVELS = ("slg_mva", "slg_ka", "x0_x1")
_MATRIX = ("zabc", "geometry")
_SERIES = ("z1", "x1", "z0", "x0", "conductor")
_PAIRS = ("hm", "hl", "ml")
_PARALLEL = Field("number", "how many of them, side by side", bounds="count")
_LOAD_CONNECTION = {"connection": Field("winding", "`D` (default), `Y` or `YN`"), **_neutral()}
_ENDS = {"from": _bus("the bus at one end"), "to": _bus("the bus at the other end")}
_CONDUCTORS = {
    "phases": Field("conductors", "its conductors, in the order of its matrices: `cb`, `abcn` (default `abc`)"),
    "to_phases": Field("conductors", "those that they join at the `to` end, if others; `g` is ground"),
}

_LINE = {
    **_impedance("1", "series impedance", "conductor", *_MATRIX),
    **_impedance("2", "negative-sequence impedance (default `z1`)"),
    **_impedance("0", "zero-sequence impedance, or `open`", "z0_z1", "r0_r1", "x0_x1", *_MATRIX),
    "z0_z1": _positive("z0 over z1, in place of `z0`", "number", "z0", "x0", "r0_r1", "x0_x1", *_MATRIX),
    "r0_r1": _positive("R0 over R1", "number", "z0", "r0", "z0_z1", *_MATRIX),
    "x0_x1": _positive("X0 over X1", "number", "z0", "x0", "z0_z1", *_MATRIX),
    "conductor": Field(
        "text", "a cable by name, for z1: `500 kcmil cu`, `4/0 al`, `150 mm2 al`, `NAYY 4x150`", rivals=_MATRIX
    ),
    "conduit": Field("choice", "of a conductor in AWG or kcmil", choices=("steel", "aluminium", "pvc")),
    "temperature": Field("number", "of a named conductor (default 20, the highest current)", "°C", "temperature"),
    "insulation": Field("choice", "of a named conductor, for its damage curve", choices=("pvc", "xlpe")),
    **_X_R,
    "parallel": _PARALLEL,
    "b1": Field("susceptance", "total charging", rivals=("cabc",), real=True),
    "b0": Field("susceptance", "total zero-sequence charging", rivals=("cabc",), real=True),
    "zabc": Field("tree", "phase impedance matrix, in place of z1 and z0", rivals=("geometry", *_SERIES)),
    "zabc_unit": Field("text", "the unit of the bare entries of `zabc`"),
    "cabc": Field("tree", "phase capacitance matrix, in place of b1 and b0", rivals=("b1", "b0")),
    "cabc_unit": Field("text", "the unit of the bare entries of `cabc`, such as `nF/mi` or `uS/mi`"),
    "transposed": Field("flag", "`false` uses a three-phase `zabc` or `geometry` as it is (default `true`)"),
    **_CONDUCTORS,
    "geometry": Field("tree", "conductors and their positions, in place of z1 and z0", rivals=("zabc", *_SERIES)),
    **_OWN_BASE,
    "end_temperature": Field("number", "IEC 60909 minimum case: conductor temperature", "°C", "positive"),
}

FAULT = {
    "fault": Field("text", "the kind of fault, as `--fault`"),
    "bus": Field("name", "the faulted bus"),
    "line": Field("name", "the faulted line"),
    "at": Field("text", "the point on the line, from its `from` end (default 50%)"),
    "phases": Field("text", "the faulted phases, as `--phases`"),
    "zf": Field("text", "fault impedance, as `--zf`"),
    "zp": Field("text", "impedance in each faulted phase, as `--zp`"),
    "side": Field("choice", "the side of a break at the same point", choices=("from", "to")),
}

_SECTIONS: dict[str, dict[str, Field]] = {
    "buses": {
        **_ROW,
        "id": Field("name", "its name, kept as typed", required=True),
        "in_service": Field("flag", "`false` takes out everything that is connected to it"),
        "kv": _positive("nominal line-to-line voltage and base; follows from a neighbour where left out", "kV"),
        "v": Field("phasor", "prefault voltage in per unit or with `kV`, with no clock shift in its angle"),
        "c_max": Field("number", "IEC 60909: voltage factor for maximum currents", "ratio", "tap"),
        "c_min": Field("number", "IEC 60909: voltage factor for minimum currents", "ratio", "tap"),
        "x": Field("number", "diagrams: position from the left"),
        "y": Field("number", "diagrams: position from the top"),
    },
    "generators": {
        **_MACHINE,
        **_CONTROL,
        "mvar": Field("number", "load flow: reactive power generated, when it holds no `v`", "Mvar", rivals=("v",)),
        "mvar_min": Field("number", "load flow: lowest reactive power", "Mvar"),
        "mvar_max": Field("number", "load flow: highest reactive power", "Mvar"),
        "kind": Field("choice", "ANSI: the class of machine", choices=("turbine", "hydro", "hydro-undamped")),
        "mva": _OWN_BASE["mva"]._replace(rivals=("kw",)),
        "kw": _positive("rated power; with `pf` it gives the rating", "kW", "mva"),
        "pf": _power_factor("rated power factor, for `kw` and IEC 60909"),
        "unit_transformer": Field("name", "IEC 60909: the transformer with which it forms a power station unit"),
        "voltage_range": Field("number", "IEC 60909: range of voltage regulation pG", "ratio", "signed fraction"),
    },
    "motors": {
        **_MACHINE,
        "connection": Field("winding", "`YN`, `Y` or `D`; ungrounded unless `z0` is given"),
        "kind": Field("choice", "the kind of machine, by default the first", choices=("induction", "synchronous")),
        "mva": _positive("rating of one motor, and the base of its per-unit values", "MVA", "kw", "hp"),
        "kw": _positive("shaft power; needs `pf` and `efficiency` unless `mva` is given", "kW", "hp", "mva"),
        "hp": _positive("shaft power; alone, it gives the rating by a table", "hp", "kw", "mva"),
        "pf": _power_factor("rated power factor. With `mw`, `0.8 leading` or `0.8 lagging` also gives `mvar`"),
        "efficiency": Field("number", "rated efficiency", "ratio", "fraction"),
        "locked_rotor": _positive("locked-rotor over rated current; abs(z1) is its inverse", "ratio", "z1", "x1"),
        "count": Field("number", "how many alike; every other key is that of one motor", bounds="count"),
        "mw": Field("number", "power consumed before the fault", "MW"),
        "mvar": Field("number", "reactive power consumed before the fault", "Mvar", rivals=("v",)),
        "v": _CONTROL["v"],
        "v_at": _CONTROL["v_at"],
        "mvar_min": Field("number", "load flow, with `v`: lowest reactive power consumed", "Mvar"),
        "mvar_max": Field("number", "load flow, with `v`: highest reactive power consumed", "Mvar"),
        "pole_pairs": Field("number", "pairs of poles, for the ANSI class and for q of IEC 60909", bounds="count"),
        "rpm": _positive("speed, which gives the pairs of poles", "r/min"),
    },
    "grids": {
        **_ROW,
        "bus": _bus(),
        "sc_mva": _level("three-phase fault level, or `infinite`", "MVA", "sc_ka", "z1", "x1"),
        "sc_ka": _level("three-phase fault current", "kA", "sc_mva", "z1", "x1"),
        "slg_mva": _level("ground-fault level, sqrt 3 kV I", "MVA", "slg_ka", "x0_x1", "z0", "x0"),
        "slg_ka": _level("ground-fault current", "kA", "slg_mva", "x0_x1", "z0", "x0"),
        "x0_x1": _positive("X0/X1, in place of a ground-fault level", "number", "slg_mva", "slg_ka", "z0", "x0"),
        **_X_R,
        **_impedance("1", "impedance, in place of a fault level", *_LEVELS),
        **_impedance("2", "negative-sequence impedance (default `z1`)"),
        **_impedance("0", "zero-sequence impedance", *_GROUND_LEVELS),
        **_OWN_BASE,
        "connection": Field("winding", "`Y` or `D` for an ungrounded feed"),
        **_CONTROL,
        "sc_mva_min": _positive("IEC 60909 minimum case: three-phase level", "MVA", "sc_ka_min"),
        "sc_ka_min": _positive("IEC 60909 minimum case: three-phase current", "kA", "sc_mva_min"),
        "slg_mva_min": _positive("IEC 60909 minimum case: ground-fault level", "MVA", "slg_ka_min", "x0_x1_min"),
        "slg_ka_min": _positive("IEC 60909 minimum case: ground-fault current", "kA", "slg_mva_min", "x0_x1_min"),
        "x0_x1_min": _positive("IEC 60909 minimum case: X0/X1", "number", "slg_mva_min", "slg_ka_min"),
        "x_r_min": _positive("IEC 60909 minimum case: X/R (default `x_r`)"),
        "x0_r0_min": _positive("IEC 60909 minimum case: X0/R0 (default `x0_r0`)"),
    },
    "inverters": {
        **_ROW,
        "bus": _bus(),
        "kind": Field("choice", "by default the first", choices=("full-converter", "doubly-fed")),
        "mva": _positive("rating of one unit", "MVA")._replace(required=True),
        "kv": _positive("rated voltage (default the bus's)", "kV"),
        "count": Field("number", "how many alike; every other key is that of one unit", bounds="count"),
        "i_max": _positive("largest phase current over the rated one (default 1.2)", "ratio"),
        "k1": _positive("reactive current per unit of voltage change (default 2)"),
        "k2": Field("number", "the same in the negative sequence (default `k1`); 0 for none", bounds="not negative"),
        "peak_ka": _positive("doubly fed: highest instantaneous three-phase current", "kA"),
        "kappa": _positive("doubly fed: its peak factor (default 1.7)"),
        "x_r": _positive("doubly fed: X/R (default 10)"),
        **_CONTROL,
        "mvar": Field("number", "load flow: reactive power generated, when it holds no `v`", "Mvar", rivals=("v",)),
        "mvar_min": Field("number", "load flow, with `v`: lowest reactive power", "Mvar"),
        "mvar_max": Field("number", "load flow, with `v`: highest reactive power", "Mvar"),
    },
    "transformers": {
        **_ROW,
        "hv": _bus("the bus of the first winding"),
        "mv": Field("bus", "the bus of the middle winding of a three-winding unit"),
        "lv": _bus("the bus of the last winding"),
        "mva": Field(
            "numbers",
            "rating (default `base_mva`): `350/350/50` by winding; of two windings' `20/25`, the first",
            "MVA",
            "positive",
        ),
        "z_mva": Field(
            "numbers", "the base of its impedances, if not the rating: one figure, or `hm/hl/ml`", "MVA", "positive"
        ),
        "kv": Field(
            "numbers", "rated voltages, hv first: `220/20`, `13.8 kV/480Y/277 V` (default the buses')", "kV", "positive"
        ),
        "connection": Field("group", "vector group, hv first: `Dyn11`, `YNyn0d1`, `YNa0`, `delta/wye-grounded`"),
        "hv_phases": Field("conductors", "makes it single-phase: `b` is phase to ground, `ab` phase to phase"),
        "mv_phases": Field("conductors", "the same for the mv winding (default `hv_phases`)"),
        "lv_phases": Field("conductors", "the same for the lv winding (default `hv_phases`)"),
        "centre_tap": Field("flag", "single-phase: the lv winding has the legs a and b, and its middle is grounded"),
        **_impedance("1", "short-circuit impedance of a two-winding unit; ohms are seen from hv"),
        **_impedance("0", "its zero-sequence impedance (default `z1`)"),
        **{
            key: field
            for pair in _PAIRS
            for suffix, about in (
                (f"1_{pair}", f"three windings: {pair[0]}v to {pair[1]}v, on the smaller of their ratings"),
                (f"0_{pair}", f"the same in the zero sequence (default `z1_{pair}`)"),
            )
            for key, field in _impedance(suffix, about).items()
        },
        "pk": _positive("load loss at the rating, which gives the resistance", "kW", "r1", "x_r"),
        **{f"pk_{pair}": _positive(f"the same for `z1_{pair}`", "kW", f"r1_{pair}", "x_r") for pair in _PAIRS},
        **_X_R,
        "x_r": _X_R["x_r"]._replace(about=_X_R["x_r"].about + ", or `typical`", words=("typical",)),
        "tolerance": Field(
            "number", "its impedance is that much lower; under `--minimum`, higher", "ratio", "tolerance"
        ),
        "parallel": _PARALLEL,
        "magnetizing": Field("impedance", "no-load admittance on its rating: `0.2-j0.5 %`; a real number is inductive"),
        "magnetizing_at": Field("choice", "its winding, if not the second", choices=("hv", "mv", "lv")),
        "zm0": Field("impedance", "zero-sequence magnetizing impedance (default open)"),
        "z0_hv_share": Field(
            "number", "two windings: the part of z0 on the hv side of `zm0` (default 0.5)", "ratio", "share"
        ),
        **_neutral("hv_", "hv neutral"),
        **_neutral("mv_", "mv neutral"),
        **_neutral("lv_", "lv neutral"),
        "tap": Field("number", "hv tap, in per unit of the rated kV", "ratio", "tap"),
        "mv_tap": Field("number", "mv tap", "ratio", "tap"),
        "lv_tap": Field("number", "lv tap", "ratio", "tap"),
        "shift": Field("number", "phase shifter: the angle by which lv lags", "degrees"),
        "mv_shift": Field("number", "the angle by which mv lags", "degrees"),
        "frequent_faults": Field("flag", "`false` spares a unit up to 30 MVA the mechanical part of its damage curve"),
        "oltc": Field("flag", "IEC 60909: it has an on-load tap changer"),
    },
    "lines": {
        **_ROW,
        **_ENDS,
        "type": Field("name", "a row of `line_types`, whose keys it takes where it has none of its own"),
        "length": Field("number", "length, with its unit", "km", "positive"),
        **_LINE,
    },
    "switches": {**_ROW, **_ENDS, "closed": Field("flag", "default `true`"), **_CONDUCTORS},
    "groundings": {
        **_ROW,
        "bus": _bus(),
        **_impedance("0", "zero-sequence impedance"),
        **_X_R,
        **_neutral(),
        **_OWN_BASE,
    },
    "loads": {
        **_ROW,
        "bus": _bus(),
        "mw": Field("number", "power consumed", "MW", rivals=("mva", "z1", "x1", "r1")),
        "mvar": Field("number", "reactive power consumed", "Mvar", rivals=("mva", "pf", "z1", "x1", "r1")),
        "mva": _positive("apparent power, with `pf`; or the base of `z1`", "MVA", "mw", "mvar"),
        "pf": _power_factor("power factor: `0.9 lagging` or `0.9`; `0.8 leading` or `-0.8`", "signed fraction", "mvar"),
        **_impedance("1", "impedance per phase of the equivalent wye, in place of a power", "mw", "mvar", "pf"),
        "x_r": _X_R["x_r"],
        "kv": _OWN_BASE["kv"],
        **_LOAD_CONNECTION,
    },
    "shunts": {
        **_ROW,
        "bus": _bus(),
        "mvar": Field("number", "reactive power at 1 pu; positive is a capacitor", "Mvar"),
        "mw": Field("number", "power consumed at 1 pu", "MW"),
        **_LOAD_CONNECTION,
    },
    "couplings": {
        **_ROW,
        "lines": Field("names", "the coupled lines: `[A, B]`, or `A B` in a table", required=True),
        **_impedance("0", "zero-sequence mutual impedance; negative when the lines run opposite ways"),
        **_X_R,
    },
    "breakers": {
        **_ROW,
        "bus": _bus(),
        "element": Field("name", "the branch or machine that it switches; without it, the bus's whole current"),
        "interrupting": _positive("rated symmetrical interrupting current", "kA"),
        "momentary": _positive("rated momentary current, asymmetrical rms", "kA"),
        "peak": _positive("rated peak (making) current", "kA"),
        "thermal": _positive("rated short-time current", "kA"),
        "cycles": _positive("rated interrupting time (default 5)", "cycles"),
        "kind": Field(
            "choice", "the class of device", choices=("hv", "lv-power", "lv-power-fused", "lv-moulded", "fuse")
        ),
        "max_kv": _positive("rated maximum voltage, at which `interrupting` holds", "kV"),
        "k": _positive("voltage range factor of a breaker of constant MVA (default 1)"),
    },
    "protection": {
        **_ROW,
        "id": Field("name", "a name for the stage, such as 51N (default its curve's)"),
        "breaker": Field("name", "the row of `breakers` that it trips", required=True),
        "curve": Field(
            "name",
            "`IEC-SI`, `IEC-VI`, `IEC-EI`, `IEC-LTI`, `IEEE-MI`, `IEEE-VI`, `IEEE-EI`, `U1` to `U5`, `definite`, "
            "`long`, `short`, `B`, `C`, `D`, `mho`, or an id of `curves`",
            required=True,
        ),
        "pickup": _positive("primary current above which it runs; of `B`, `C` and `D`, the rating", "A"),
        "dial": _positive("time multiplier of an inverse curve"),
        "delay": Field("number", "of `definite`, `long`, `short` and `mho`", "s", "not negative"),
        "at": _positive("`long`, `short`: the multiple of `pickup` at which `delay` holds (for `long`, default 6)"),
        "flat_from": _positive("the multiple of `pickup` from which an inverse curve gets no faster"),
        "measures": Field("choice", "by default the first", choices=("phase", "ground", "negative", "neutral")),
        "direction": Field("choice", "forward is from the bus into the element", choices=("forward", "reverse")),
        "angle": Field("number", "with `direction`: by which the current leads its polarizing voltage", "degrees"),
        "reach": Field("impedance", "`mho`: primary ohms, or percent of its line"),
    },
    "curves": {
        "id": Field("name", "its name, for the `curve` of a stage. Rows that share one are its points", required=True),
        "description": _ROW["description"],
        "trip": Field("tree", "melting or tripping: `[[amperes, seconds], ...]`; beside `current`, one time"),
        "clear": Field("tree", "total clearing, likewise"),
        "current": _positive("of a row that is one point", "A"),
        "time": _positive("the time of that point, in place of `trip`", "s"),
        "clear_time": _positive("its total clearing time, in place of `clear`", "s"),
    },
    "enclosures": {
        **_ROW,
        "id": Field("name", "its name, for the label (default its bus's)"),
        "bus": _bus("the bus that it holds"),
        "electrodes": Field(
            "choice", "how the conductors stand", choices=("VCB", "VCBB", "HCB", "VOA", "HOA"), required=True
        ),
        "class": Field(
            "choice", "gives typical figures for the bus's kV", choices=("switchgear", "mcc", "panel", "junction-box")
        ),
        "gap": _positive("between the conductors, with its unit", "mm"),
        "distance": _positive("working distance, with its unit", "mm"),
        "height": _positive("of the box, with its unit", "mm"),
        "width": _positive("of the box, with its unit", "mm"),
        "depth": _positive("of the box, with its unit (default deep)", "mm"),
        "time": _positive("a stated duration of the arc, in place of the protection's", "s"),
        "time_reduced": _positive("the same at the reduced arcing current (default `time`)", "s"),
        "main_isolated": Field("flag", "`true` lets the devices on its own bus clear its arc"),
    },
    "scenarios": {
        **_ROW,
        "id": Field("name", "its name, for `--scenario`", required=True),
        "faults": Field("tree", "a list of faults, all applied at once, each with the keys below"),
        "out": Field("names", "elements that are out of service"),
        **FAULT,
    },
    "line_types": {
        "id": Field("name", "its name, for the `type` of lines", required=True),
        "description": _ROW["description"],
        **_LINE,
    },
    "configurations": {
        **_ROW,
        "id": Field("name", "its name, for `--configuration`", required=True),
        "open": Field("names", "switches that are open in it"),
        "close": Field("names", "switches that are closed in it, and idle elements that are in service"),
        "out": Field("names", "elements that are out of service in it"),
    },
}

# Other spellings of keys, as nameplates have them: in every section that has the key, and then by section.
_SPELLINGS = {
    "description": [Spelling(key) for key in ("remarks", "remark", "notes", "note", "comment", "comments")],
    "mva": [Spelling("kva", "kVA")],
    "pf": [Spelling("cos_phi")],
    "x_r": [Spelling("r_x", inverse=True)],
    "x0_r0": [Spelling("r0_x0", inverse=True)],
    "x_r_min": [Spelling("r_x_min", inverse=True)],
}
_MACHINE_SPELLINGS = {
    "x1": [Spelling("xd''")],
    "x1_transient": [Spelling("xd'")],
    "x1_steady": [Spelling("xd")],
    "xq": [Spelling("xq''")],
}
_OWN_SPELLINGS = {
    "generators": _MACHINE_SPELLINGS,
    "motors": {**_MACHINE_SPELLINGS, "locked_rotor": [Spelling("ia_in")]},
    "lines": {"parallel": [Spelling("sets")]},
    "grids": {"sc_mva": [Spelling("sk"), Spelling("sk''"), Spelling("sk_max")], "sc_mva_min": [Spelling("sk_min")]},
    "transformers": {
        "hv": [Spelling("from")],
        "lv": [Spelling("to")],
        "centre_tap": [Spelling("center_tap")],
        "z_mva": [Spelling("z_kva", "kVA")],
        "z1": [Spelling("uk", "%"), Spelling("%z", "%")],
        **{f"z1_{pair}": [Spelling(f"uk_{pair}", "%")] for pair in _PAIRS},
    },
    "protection": {"dial": [Spelling("tms"), Spelling("td")]},
    "curves": {"current": [Spelling("amps"), Spelling("amperes")], "time": [Spelling("seconds")]},
    "breakers": {
        "interrupting": [Spelling("aic", "A"), Spelling("kaic"), Spelling("icu")],
        "peak": [Spelling("icm")],
        "thermal": [Spelling("icw")],
    },
}
SECTIONS = {
    name: with_spellings(fields, _SPELLINGS | _OWN_SPELLINGS.get(name, {})) for name, fields in _SECTIONS.items()
}

SETTINGS = {
    "format": Field("number", f"version of the case format: `{FORMAT_VERSION}`", bounds="count"),
    "name": Field("text", "a title"),
    "description": Field("text", "free text"),
    "base_mva": _positive("the common base (default 100)", "MVA"),
    "frequency": _positive("default 60", "Hz"),
    "prefault": Field(
        "choice",
        "the state before the fault (default `given` if any bus has `v`, else `flat`)",
        choices=("flat", "given", "flow", "no-load"),
    ),
    "encoding": Field("text", "of its CSV tables, such as `cp1251` (default UTF-8, or else Windows-1252)"),
    "left_out": Field("tree", "a list of what feeds faults and is not in the case. Every result notes it"),
    "reactive_limits": Field("flag", "`false` lets the load flow pass `mvar_min` and `mvar_max`"),
}

# What one row is called in messages, and the letters that start a made-up id.
NOUNS = {
    "buses": ("bus", ""),
    "generators": ("generator", "G"),
    "motors": ("motor", "M"),
    "grids": ("grid", "U"),
    "inverters": ("inverter", "INV"),
    "transformers": ("transformer", "T"),
    "lines": ("line", "L"),
    "switches": ("switch", "S"),
    "groundings": ("grounding", "GT"),
    "loads": ("load", "LD"),
    "shunts": ("shunt", "SH"),
    "couplings": ("coupling", "K"),
    "breakers": ("breaker", "CB"),
    "protection": ("stage", ""),
    "curves": ("curve", ""),
    "enclosures": ("enclosure", ""),
    "scenarios": ("scenario", ""),
    "line_types": ("line type", ""),
    "configurations": ("configuration", ""),
}
# The sections whose ids share one name space, in the order in which elements are numbered.
_NO_ELEMENTS = ("buses", "breakers", "protection", "curves", "enclosures", "scenarios", "line_types", "configurations")
ELEMENT_SECTIONS = tuple(name for name in SECTIONS if name not in _NO_ELEMENTS)


EVERY_KEY = frozenset(key for fields in (SETTINGS, *SECTIONS.values()) for key in fields)
