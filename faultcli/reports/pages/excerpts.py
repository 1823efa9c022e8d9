"""The tables of a large case, cut down to the neighbourhood that its page draws."""

from collections.abc import Iterable, Iterator

import numpy as np

from faultcli.model.case import Case
from faultcli.render.page import Callout, PagePart
from faultcli.render.result import View, concatenate, row_count, table, take
from faultcli.reports.diagrams.scope import Scope

MOST_ROWS = 1_000
_VERDICT_TABLES = ("breakers", "pairs", "clearing", "arcflash")


def excerpts(parts: Iterable[PagePart], case: Case, scope: Scope, remedy: str) -> Iterator[PagePart]:
    """No verdict is ever left out."""
    buses = set(case.bus_names(np.flatnonzero(scope.shown)))
    elements = set(case.element_names(case.terminal_element[scope.shown[case.terminal_bus]]))
    for part in parts:
        if not isinstance(part, View) or scope.shown.all() or part.table.name in _VERDICT_TABLES:
            yield part
            continue
        block = concatenate(part.table.blocks())
        key = next((key for key in ("bus", "location", "element") if key in block), None)
        if key is None or row_count(block) <= MOST_ROWS:
            yield part
            continue
        rows = np.flatnonzero([name in (elements if key == "element" else buses) for name in block[key]])
        yield part._replace(table=table(part.table.name, take(block, rows)))
        count = f"{len(rows):,} of its {row_count(block):,} rows"
        yield Callout(f"The table above has {count}: those of the neighbourhood that is drawn. {remedy}", "")
