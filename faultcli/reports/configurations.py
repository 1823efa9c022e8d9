"""One result from those of several configurations. Where a case has any, its tables gain a column for them."""

from collections.abc import Iterator, Sequence

from faultcli.model.case import Case
from faultcli.render.result import Block, Column, Heading, Part, Result, Table, View, row_count

CONFIGURATION = Column("configuration", "Configuration")


def title_of(case: Case) -> str:
    return f"Configuration {case.configuration}" if case.configuration else "The case as written"


def joined_tables(cases: Sequence[Case], tables: Sequence[Table]) -> Table:
    def blocks() -> Iterator[Block]:
        for case, table in zip(cases, tables, strict=True):
            for block in table.blocks():
                yield block | {CONFIGURATION.key: [case.configuration] * row_count(block)}

    return Table(tables[0].name, blocks)


def joined_views(cases: Sequence[Case], views: Sequence[Sequence[View]]) -> list[View]:
    """`views` are those of each case. Views of the same table become one."""
    if not cases[0].configurations:
        return list(views[0])
    by_name: dict[str, list[tuple[Case, View]]] = {}
    for case, own in zip(cases, views, strict=True):
        for view in own:
            by_name.setdefault(view.table.name, []).append((case, view))
    joined = []
    for found in by_name.values():
        _, first = found[0]
        table = joined_tables([case for case, _ in found], [view.table for _, view in found])
        joined.append(View(first.title, table, [CONFIGURATION, *first.columns]))
    return joined


def joined_results(cases: Sequence[Case], results: Sequence[Result]) -> Result:
    if not cases[0].configurations:
        return results[0]

    def document() -> Iterator[Part]:
        for case, result in zip(cases, results, strict=True):
            if case.configuration:
                yield Heading(title_of(case))
            yield from result.document()

    def notes() -> Iterator[str]:
        """One that holds in only some of them says in which."""
        holds_in: dict[str, dict[str, None]] = {}
        for case, result in zip(cases, results, strict=True):
            for note in result.notes():
                holds_in.setdefault(note, {})[case.configuration] = None
        for note, names in holds_in.items():
            yield note if len(names) == len(cases) else f"in configuration {', '.join(names)}: {note}"

    tables = [joined_tables(cases, same) for same in zip(*(result.tables for result in results), strict=True)]
    return Result(results[0].title, tables, document, notes, any(result.failed for result in results))
