"""The variables that a MATLAB script leaves behind, found by reading it. Nothing in it is run.

A statement that is not understood makes whatever it may change Unknown, so a table is either right or refused.
"""

from typing import Any

import numpy as np

from faultcli import limits
from faultcli.case.text import file_error
from faultcli.errors import quoted
from faultcli.importers.matlab_tokens import Token, statements
from faultcli.importers.matlab_values import Expression, Unknown, scalar
from faultcli.importers.matlab_variables import Variables

BUS_COLUMNS = "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN"
GEN_COLUMNS = "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN"
BRANCH_COLUMNS = "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS"
# What MATPOWER's index functions return, in their order, as far as the columns that are read.
_INDICES = {
    function: [(name, number) for group in groups for number, name in enumerate(group.split(), 1)]
    for function, groups in (
        ("idx_bus", ("PQ PV REF NONE", BUS_COLUMNS)),
        ("idx_gen", (GEN_COLUMNS,)),
        ("idx_brch", (BRANCH_COLUMNS,)),
    )
}
_BLOCKS = ("if", "for", "parfor", "while", "switch", "try")
_ENDS = ("end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch", "endfunction")
_HARMLESS = ("clc", "close", "format", "echo", "diary", "global", "pause", "tic", "toc", "warning", "case", "catch",
             "otherwise", "break", "continue", "disp", "hold", "figure")  # fmt: skip
_CHANGE_ANYTHING = ("eval", "evalc", "evalin", "assignin", "load", "run", "source", "feval")


class Script(Variables):
    def __init__(self, text: str, file: str) -> None:
        super().__init__(file)
        self.replaced: set[str] = set()  # variables that were given a whole new value
        # For each open block: whether its statements run, and whether an earlier branch did. None is "cannot tell".
        self._blocks: list[tuple[bool | None, bool | None]] = []
        self._may_have_returned = False
        for number, tokens in enumerate(statements(text, file)):
            if tokens[0].text == "function" and number == 0:
                self.outputs = [token.text for token in tokens[1 : _equals_sign(tokens)] if token.kind == "name"]
            elif tokens[0].text == "function" or (tokens[0].text == "return" and self._runs()):
                break
            else:
                self._statement(tokens)

    def _runs(self) -> bool | None:
        states = [runs for runs, _ in self._blocks]
        if False in states:
            return False
        if None in states or self._may_have_returned:
            return None
        return True

    def _statement(self, tokens: list[Token]) -> None:
        word = tokens[0].text
        line = tokens[0].line
        if word in ("else", "try", "otherwise") and len(tokens) > 1:  # a statement may follow with no comma
            if tokens[1].text in ("else", "try", "otherwise"):
                raise file_error(self.file, f"{tokens[1].text} cannot follow {word}. Correct the script.", line)
            self._statement(tokens[:1])
            self._statement(tokens[1:])
        elif word in _BLOCKS or word in ("elseif", "else") or word in _ENDS:
            self._control(tokens)
        elif self._runs() is False:
            return
        elif word == "return":
            self._may_have_returned = True
        elif any(token.text in _CHANGE_ANYTHING and not self.has(token.text) for token in tokens[1:]):
            self._spoil_all("this statement may change any variable", line)
        elif equals := _equals_sign(tokens):
            self._assignment(tokens[:equals], tokens[equals + 1 :], line)
        else:
            self._command(tokens)

    def _control(self, tokens: list[Token]) -> None:
        word = tokens[0].text
        line = tokens[0].line
        if word in _BLOCKS:
            if len(self._blocks) >= limits.NESTING:
                raise file_error(self.file, f"blocks nest over the limit of {limits.NESTING} levels.", line)
            runs = self._condition(tokens) if word == "if" else None
            self._blocks.append((runs, runs))
        elif self._blocks and word in _ENDS:
            self._blocks.pop()
        elif self._blocks:
            done = self._blocks[-1][1]
            wanted = word == "else" or self._condition(tokens)
            if done:
                self._blocks[-1] = (False, True)
            elif done is None:
                self._blocks[-1] = (None, None)
            else:
                self._blocks[-1] = (wanted, wanted)
        if self._runs() is not False:  # a loop's counter, or a statement with no comma before it
            self._may_have_returned |= tokens[-1].text == "return"
            for token in tokens[1 : _equals_sign(tokens)]:
                self._spoil(token.text, Unknown("it is set in a loop or a condition", line))

    def _condition(self, tokens: list[Token]) -> bool | None:
        try:
            value = Expression(tokens[1:], self.workspace, tokens[0].line).whole()
        except Unknown:
            return None
        return bool(value.size and value.all()) if isinstance(value, np.ndarray) else None

    def _command(self, tokens: list[Token]) -> None:
        word = tokens[0].text
        line = tokens[0].line
        is_call = len(tokens) > 1 and tokens[1].text == "(" and word not in _CHANGE_ANYTHING
        if word == "define_constants":
            self.workspace.values |= {name: scalar(number) for pairs in _INDICES.values() for name, number in pairs}
        elif word in ("clear", "clearvars") and [token.text for token in tokens[1:]] not in ([], ["all"]):
            for token in tokens[1:]:
                self._spoil(token.text, Unknown("it is cleared", line))
        elif self.has(word) and tokens[-1].text in ("+", "-"):
            self._spoil(word, Unknown("this way of changing it is not understood", line))
        elif not (is_call or word in _HARMLESS or self.has(word) or word in self.outputs):
            self._spoil_all(f"{quoted(word)} may change any variable", line)

    def _assignment(self, target: list[Token], source: list[Token], line: int) -> None:
        name = target[0].text
        values = self.workspace.values
        try:
            if self._runs() is None:
                raise Unknown("it is set in a loop, or under a condition that cannot be told", line)
            if name == "[":
                self._indices(target, source, line)
                return
            expression = Expression(source, self.workspace, line)
            value = expression.whole()
            if len(target) == 1:
                if self.has(name):
                    self.replaced.add(name)
                self._spoil(name, Unknown(f"{name} is replaced", line))
                values[name] = value
                self.workspace.row_lines[name] = expression.row_lines or [line]
            else:
                values[name] = self._with_part_changed(target, value, line)
        except Unknown as unknown:
            for token in target if name in ("[", "case", "catch") else target[:1]:
                self._spoil(token.text, unknown)

    def _indices(self, target: list[Token], source: list[Token], line: int) -> None:
        pairs = _INDICES.get("".join(token.text for token in source).removesuffix("()"))
        names = [token.text for token in target[1:-1] if token.text != ","]
        if pairs is None or "(" in names:
            raise Unknown("it is the result of a function", line)
        for position, name in enumerate(names):
            known = position < len(pairs)
            self.workspace.values[name] = scalar(pairs[position][1]) if known else Unknown(f"{name} is not read", line)

    def _with_part_changed(self, target: list[Token], value: Any, line: int) -> np.ndarray:
        old = self.workspace.values.get(target[0].text)
        if isinstance(old, Unknown):
            raise Unknown(old.reason, old.line)
        if not isinstance(old, np.ndarray) or target[1].text != "(" or target[-1].text != ")":
            raise Unknown("this way of changing it is not understood", line)
        subscripts = Expression(target[2:], self.workspace, line)
        with np.errstate(all="ignore"):
            index = subscripts.subscripts(old)
            value = subscripts.numeric(value)
        shape = (index[0].size, index[1].size)
        fits = value.size == 1 or value.shape == shape or (1 in shape and value.shape == shape[::-1])
        if not fits or subscripts.at != len(target) - 2:
            raise Unknown("the two sides differ in size", line)
        self.workspace.spend(old.size, line)
        new = old.copy()
        new[index] = value if value.size == 1 else value.reshape(shape)
        return new

    def _spoil(self, name: str, unknown: Unknown) -> None:
        """The variable, and its fields if it is a structure."""
        values = self.workspace.values
        if len(values) > limits.SCRIPT_VARIABLES:
            message = f"the script has over the limit of {limits.SCRIPT_VARIABLES:,} variables."
            raise file_error(self.file, message, unknown.line)
        if name[0].isalpha():
            values |= dict.fromkeys([name, *(key for key in values if key.startswith(name + "."))], unknown)

    def _spoil_all(self, reason: str, line: int) -> None:
        self.workspace.values = dict.fromkeys(self.workspace.values, Unknown(reason, line))


def _equals_sign(tokens: list[Token]) -> int:
    """The position of the = of an assignment, or 0."""
    depth = 0
    for position, token in enumerate(tokens):
        if token.text in ("(", "[", "{"):
            depth += 1
        elif token.text in (")", "]", "}"):
            depth -= 1
        elif token.text == "=" and not depth:
            return position
    return 0
