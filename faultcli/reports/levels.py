"""Fault levels by bus and kind of fault: as a table, a chart and the labels of a diagram."""

from collections.abc import Sequence

import numpy as np

from faultcli.errors import listing
from faultcli.network.network import Network
from faultcli.render.drawing.charts import Series, bar_chart
from faultcli.render.drawing.lettering import INK, Text
from faultcli.render.page import Figure
from faultcli.render.result import Block, Column, View, table
from faultcli.reports.configurations import CONFIGURATION
from faultcli.reports.diagrams.figures import figure_of
from faultcli.reports.diagrams.scope import Scope, choose_scope
from faultcli.reports.notes import reasons_for_less
from faultcli.reports.wording import current_text, kind_text
from faultcli.studies.levels import BusLevels

MOST_BARS = 30
_MOST_CENTRES = 8


class LevelViews:
    """`what` names the current: the largest symmetrical phase current, say."""

    def __init__(self, network: Network, levels: BusLevels, what: str) -> None:
        self.network = network
        self.case = network.case
        self.buses = levels.buses
        self.types = levels.types
        self.kinds = [fault.kind for fault in levels.types]
        self.current_pu = levels.current_pu
        self.x_r = levels.x_r
        self.what = what
        self.in_ka = not np.isnan(self.case.bus_kv[self.buses]).any()
        self.lacking = levels.lacking
        self.configurations: list[str] = []  # by bus: that of its highest level, where the case has any

        def reasons(ungrounded: np.ndarray) -> list[str]:
            return reasons_for_less(network.topology, self.buses, levels.unfed, ungrounded, levels.unlimited)

        both = zip(reasons(np.zeros(len(self.buses), bool)), reasons(levels.ungrounded), strict=True)
        self.notes = [list(filter(None, dict.fromkeys(pair))) for pair in both]

    def left_out(self) -> str:
        """Says which ground faults were not worked out for want of data, if any."""
        case = self.case
        lacking = self.lacking
        if not lacking.any():
            return ""
        kinds = " and ".join(kind_text(fault.kind) for fault in self.types if fault.is_ground_fault)
        where = "every bus" if lacking.all() else f"bus {listing(case.bus_names(self.buses[lacking]))}"
        return (
            f"Ground faults ({kinds}) are left out at {where}, as the case gives no zero-sequence data for "
            f"{listing(case.element_names(np.flatnonzero(self.network.without_zero_data)))}. "
            "A ground fault can draw more than any current that is shown."
        )

    @property
    def current(self) -> np.ndarray:
        """In kA, unless some bus has no kV."""
        return self.current_pu * (self.case.base_ka[self.buses] if self.in_ka else 1)

    def highest(self) -> tuple[int, int]:
        """The positions of its kind and its bus. Of currents that differ only by rounding, the first."""
        kind, bus = np.unravel_index(
            np.nan_to_num(self.current, nan=-1).astype(np.float32).argmax(), self.current.shape
        )
        return int(kind), int(bus)

    def scope(self, depth: int | None) -> Scope:
        """Around the buses if a few were asked for, else around the highest level."""
        few = len(self.buses) <= _MOST_CENTRES and len(self.buses) < len(self.case.bus_ids)
        _, highest = self.highest()
        return choose_scope(self.network.topology, self.buses if few else self.buses[[highest]], depth)

    def labels(self, scope: Scope) -> dict[int, list[Text]]:
        return {
            bus: [
                Text(current_text(self.case, bus, size), INK, key=kind_text(kind))
                for kind, size in zip(self.kinds, self.current_pu[:, k].tolist(), strict=True)
                if not np.isnan(size)
            ]
            + [Text(note) for note in self.notes[k]]
            for k, bus in enumerate(self.buses.tolist())
            if scope.shown[bus]
        }

    @property
    def remark(self) -> str:
        return f"Beside each bus: the {self.what} of a fault there."

    def view(self) -> View:
        unit, heading, spec = ("ka", "kA", ".3f") if self.in_ka else ("pu", "pu", ".4f")
        block: Block = {"location": self.case.bus_names(self.buses), "kv": self.case.bus_kv[self.buses]}
        block |= {f"{kind}_{unit}": values for kind, values in zip(self.kinds, self.current, strict=True)}
        block |= {f"{kind}_mva": pu * self.case.base_mva for kind, pu in zip(self.kinds, self.current_pu, strict=True)}
        block |= {f"{kind}_x_r": values for kind, values in zip(self.kinds, self.x_r, strict=True)}
        block["note"] = ["; ".join(notes) for notes in self.notes]
        chief = [kind for kind in self.kinds if kind in ("3ph", "slg")] or self.kinds
        columns = [
            Column("kv", "kV", ".6g"),
            *(Column(f"{kind}_{unit}", f"{kind_text(kind)} {heading}", spec) for kind in self.kinds),
        ]
        columns += [Column(f"{kind}_mva", f"{kind_text(kind)} MVA", ".1f") for kind in chief]
        columns += [Column(f"{kind}_x_r", f"{kind_text(kind)} X/R", ".2f") for kind in chief]
        columns = [column for column in columns if not np.isnan(block[column.key]).all()]
        notes = [Column("note", "Note")] if any(block["note"]) else []
        if self.configurations:
            block[CONFIGURATION.key] = self.configurations
            columns.append(CONFIGURATION)
        title = f"The {self.what} of a bolted fault at each bus"
        return View(title, table("levels", block), [Column("location", "Bus"), *columns, *notes])

    def chart(self) -> Figure:
        series = [Series(kind_text(kind), values) for kind, values in zip(self.kinds, self.current, strict=True)]
        return levels_chart(self.case.bus_names(self.buses), series, self.what, "kA" if self.in_ka else "per unit")


def levels_chart(names: Sequence[str], series: Sequence[Series], what: str, unit: str) -> Figure:
    """Of many places, the highest."""
    series = [each for each in series if not np.isnan(each.values).all()] or series
    rows = np.arange(len(names))
    remark = ""
    if len(names) > MOST_BARS:
        rows = np.argsort(-np.nan_to_num([each.values for each in series]).max(axis=0), kind="stable")[:MOST_BARS]
        remark = f"The {MOST_BARS} highest of {len(names):,} places."
    shown = [each._replace(values=each.values[rows]) for each in series]
    canvas = bar_chart([names[row] for row in rows.tolist()], shown, f"{what[0].upper()}{what[1:]}, {unit}")
    return figure_of(
        canvas, "Fault levels", remark, ("Each place has its highest figure beside it." if len(series) > 1 else "")
    )
