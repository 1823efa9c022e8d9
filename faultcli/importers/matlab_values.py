"""The value of a MATLAB expression, for the arithmetic that data files use. Anything else is Unknown."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from faultcli import limits
from faultcli.errors import quoted
from faultcli.importers.matlab_tokens import Token

_CONSTANTS = {"inf": math.inf, "Inf": math.inf, "nan": math.nan, "NaN": math.nan, "pi": math.pi, "true": 1, "false": 0}
_FUNCTIONS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "sqrt": np.sqrt, "abs": np.abs, "exp": np.exp, "sin": np.sin, "cos": np.cos, "tan": np.tan,
    "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan,
}  # fmt: skip
_OPERATIONS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}
_END = Token("sign", "the end of the statement", 0, True)


class Unknown(Exception):
    """A value that cannot be had without running the script. It is an error only if that value is needed."""

    def __init__(self, reason: str, line: int) -> None:
        self.reason = reason
        self.line = line


class Workspace:
    """Variables by their dotted names: a matrix, text, a list of text, or Unknown."""

    def __init__(self) -> None:
        self.values: dict[str, Any] = {}
        self.row_lines: dict[str, list[int]] = {}
        self.numbers_made = 0

    def spend(self, count: float, line: int) -> None:
        self.numbers_made += int(min(count, limits.SCRIPT_NUMBERS + 1))
        if self.numbers_made > limits.SCRIPT_NUMBERS:
            raise Unknown(f"the script computes over the limit of {limits.SCRIPT_NUMBERS:,} numbers", line)


def scalar(number: float) -> np.ndarray:
    return np.array([[number]], float)


class Expression:
    """Recursive descent, by MATLAB's precedence: range, sum, product, sign, power."""

    def __init__(self, tokens: list[Token], workspace: Workspace, line: int) -> None:
        self.tokens = tokens
        self.workspace = workspace
        self.line = line
        self.at = 0
        self.in_matrix = False
        self.last_index: int | None = None  # what `end` stands for
        self.row_lines: list[int] = []  # of the outermost matrix that was written out

    def whole(self) -> Any:
        with np.errstate(all="ignore"):
            value = self._range()
        self.expect(_END.text)
        return value

    def _peek(self, ahead: int = 0) -> Token:
        return self.tokens[self.at + ahead] if self.at + ahead < len(self.tokens) else _END

    def _accept(self, *signs: str) -> str:
        if (text := self._peek().text) not in signs:
            return ""
        self.at += 1
        return text

    def expect(self, sign: str) -> None:
        if not self._accept(sign):
            raise self._unknown(f"{quoted(self._peek().text)} is not understood there")

    def _unknown(self, reason: str) -> Unknown:
        return Unknown(reason, self._peek().line or self.line)

    def numeric(self, value: Any) -> np.ndarray:
        if not isinstance(value, np.ndarray):
            raise self._unknown("text stands where a number belongs")
        return value

    def _range(self) -> Any:
        value = self._sum()
        if not self._accept(":"):
            return value
        first = self.numeric(value)
        last = self.numeric(self._sum())
        if first.size != 1 or last.size != 1 or not np.isfinite(last - first).all():
            raise self._unknown("a range needs two finite numbers")
        count = max(math.floor(last.item() - first.item()) + 1, 0)
        self.workspace.spend(count, self.line)
        return first + np.arange(count)

    def _sum(self) -> Any:
        value = self._product()
        # In a matrix, `1 -2` is two entries and `1 - 2` is one.
        while not (self.in_matrix and self._peek().spaced and not self._peek(1).spaced):
            if not (sign := self._accept("+", "-")):
                break
            value = self._apply(sign, value, self._product())
        return value

    def _product(self) -> Any:
        value = self._signed(self._power)
        while sign := self._accept("*", "/", ".*", "./"):
            value = self._apply(sign, value, self._signed(self._power))
        return value

    def _signed(self, operand: Callable[[], Any]) -> Any:
        negative = False
        while sign := self._accept("+", "-"):
            if sign == "-":
                negative = not negative
        return self._apply("*", scalar(-1), operand()) if negative else operand()

    def _power(self) -> Any:
        value = self._operand()
        while sign := self._accept("^", ".^", "'", ".'"):
            value = self.numeric(value).T if "'" in sign else self._apply(sign, value, self._signed(self._operand))
        return value

    def _apply(self, sign: str, left: Any, right: Any) -> np.ndarray:
        left = self.numeric(left)
        right = self.numeric(right)
        single = (left.size == 1, right.size == 1)
        by_entry = {"*": any(single), "/": single[1], "^": all(single)}
        if not by_entry.get(sign, any(single) or left.shape == right.shape):
            raise self._unknown(f"{sign} between these matrices does not work entry by entry")
        self.workspace.spend(max(left.size, right.size), self.line)
        return self._real(_OPERATIONS[sign[-1]](left, right), left, right)

    def _real(self, result: np.ndarray, *operands: np.ndarray) -> np.ndarray:
        if np.isnan(result).any() and not any(np.isnan(operand).any() for operand in operands):
            raise self._unknown("the result is no real number")
        return result

    def _operand(self) -> Any:
        token = self._peek()
        if token.kind == "sign" and token.text not in ("(", "[", "{"):
            raise self._unknown(f"{quoted(token.text)} is not understood there")
        self.at += 1
        if token.matrix:
            self.row_lines = token.matrix.lines
            return token.matrix.values
        if token.kind == "number":
            return scalar(float(token.text.lower().replace("d", "e")))
        if token.kind == "text":
            return token.text[1:-1].replace(token.text[0] * 2, token.text[0])
        if token.kind == "name":
            return self._named(token)
        return self._bracketed() if token.text == "(" else self._matrix("]" if token.text == "[" else "}")

    def _bracketed(self) -> Any:
        outer = self.in_matrix
        self.in_matrix = False
        value = self._range()
        self.expect(")")
        self.in_matrix = outer
        return value

    def _named(self, token: Token) -> Any:
        name = token.text
        value = self.workspace.values.get(token.text)
        called = not (self.in_matrix and self._peek().spaced) and self._accept("(")
        if isinstance(value, Unknown):
            raise Unknown(value.reason, value.line)
        if value is not None:
            return self.numeric(value)[self.subscripts(self.numeric(value))] if called else value
        if called and name in _FUNCTIONS:
            argument = self.numeric(self._bracketed())
            self.workspace.spend(argument.size, self.line)
            return self._real(_FUNCTIONS[name](argument), argument)
        if not called and name == "end" and self.last_index is not None:
            return scalar(self.last_index)
        if not called and name in _CONSTANTS:
            return scalar(_CONSTANTS[name])
        raise Unknown(f"{quoted(name)} is not known", token.line)

    def subscripts(self, matrix: np.ndarray) -> tuple[np.ndarray, ...]:
        """`rows, columns)`, as an index of `matrix`."""
        outer_in_matrix = self.in_matrix
        outer_last_index = self.last_index
        self.in_matrix = False
        picked = []
        for size, closing in zip(matrix.shape, ",)", strict=True):
            self.last_index = size
            index = np.arange(1, size + 1) if self._accept(":") else self.numeric(self._range()).ravel(order="F")
            if not ((index >= 1) & (index <= size) & (index == np.round(index))).all():
                raise self._unknown("a subscript is outside its matrix")
            picked.append(index.astype(int) - 1)
            self.expect(closing)
        self.in_matrix = outer_in_matrix
        self.last_index = outer_last_index
        self.workspace.spend((len(picked[0]) + 1) * (len(picked[1]) + 1), self.line)
        return np.ix_(*picked)

    def _matrix(self, closing: str) -> Any:
        outer = self.in_matrix
        self.in_matrix = True
        rows: list[list[Any]] = []
        lines: list[int] = []
        while not self._accept(closing):
            if not self._accept(";", "\n"):
                lines.append(self._peek().line)
                rows.append(self._row(closing))
        self.in_matrix = outer
        self.row_lines = lines
        if closing == "}":
            return [entry for row in rows for entry in row]
        self.workspace.spend(sum(self.numeric(entry).size for row in rows for entry in row), self.line)
        blocks: list[np.ndarray] = []
        for line, row in zip(lines, rows, strict=True):
            if not (entries := [entry for entry in row if entry.size]):
                continue
            if len({len(entry) for entry in entries}) > 1:
                raise Unknown("the parts of this row differ in height", line)
            blocks.append(np.hstack(entries))
            if (width := blocks[-1].shape[1]) != blocks[0].shape[1]:
                raise Unknown(f"this row has {width} entries, and the first has {blocks[0].shape[1]}", line)
        return np.vstack(blocks) if blocks else np.zeros((0, 0))

    def _row(self, closing: str) -> list[Any]:
        entries = []
        while self._peek().text not in (";", "\n", closing):
            entries.append(self._range())
            if not self._peek().spaced and self._peek().text not in (";", "\n", closing):
                self.expect(",")
            else:
                self._accept(",")
        return entries
