"""A short cut through long lists of plain rows, such as `- {id: L1, from: 1, to: 2, x1: 0.1}`.

The YAML parser takes most of the time of a large case. Each long run of such lines is split here, and stands in the
text as one item. The parser still decides whether that item is in a list.
"""

import re

LEAST_ROWS = 50
_MARK = "faultcli_plain_rows_"
_PAIR = r"[a-z_][a-z0-9_]*+: -?[A-Za-z0-9_(.][A-Za-z0-9_.+@/()%-]*+(?: [A-Za-z0-9_.+@/()%-]++)*+"
_ROW = rf"- \{{{_PAIR}(?:, {_PAIR})*+\}}\n"
_RUN = re.compile(rf"^( *+){_ROW}(?:\1{_ROW})*+", re.M)

Run = tuple[int, list[str]]  # its first line, and the text within each row's braces


def shortened(text: str) -> tuple[str, dict[str, Run]]:
    """The text, with its lines where they were; and the runs by the items that stand for them."""
    runs: dict[str, Run] = {}
    text = text.replace("\r\n", "\n")
    if _MARK in text or any(line_end in text for line_end in "\r\x85\u2028\u2029"):
        return text, runs
    line = 1
    counted_to = 0

    def item(match: re.Match[str]) -> str:
        nonlocal line, counted_to
        indent = match[1]
        rows = match[0][len(indent) + 3 : -2].split(f"}}\n{indent}- {{")
        if len(rows) < LEAST_ROWS:
            return match[0]
        line += text.count("\n", counted_to, match.start())
        counted_to = match.start()
        name = f"{_MARK}{len(runs)}"
        runs[name] = (line, rows)
        return f"{indent}- {name}" + "\n" * len(rows)

    return _RUN.sub(item, text), runs
