"""MATLAB text as statements of tokens. A matrix of plain numbers is one token, which makes large cases quick."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from faultcli import limits
from faultcli.case.text import file_error

_TOKEN = re.compile(
    r"(?P<skip>[^\S\n]+|[%#][^\n]*|\.\.\.[^\n]*\n?)"
    r"|(?P<number>(?:[0-9]+(?:\.(?![*/^']|\.\.)[0-9]*)?|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?)"
    r"|(?P<name>[A-Za-z]\w*(?:\.[A-Za-z]\w*)*)"
    r"|(?P<sign>\.[*/^']|[=~!<>]=|&&|\|\||.)",
    re.S,
)
_TEXT = re.compile(r"'(?:[^'\n]|'')*+'|\"(?:[^\"\n]|\"\")*+\"")
_PLAIN_MATRIX = re.compile(r"\[((?:[-+0-9.eEIinfNa \t\n;,]++|%[^\n]*+)*+)\]")
_EMPTY_ENTRY = re.compile(r",[ \t]*,")
_CLOSES = {"(": ")", "[": "]", "{": "}"}


class Matrix(NamedTuple):
    values: np.ndarray
    lines: list[int]  # of each row


class Token(NamedTuple):
    kind: str  # number, name, text, matrix or sign
    text: str
    line: int
    spaced: bool  # white space comes before it, which parts the entries of a matrix
    matrix: Matrix | None = None


def statements(text: str, file: str) -> Iterator[list[Token]]:
    text = _without_block_comments(text)
    tokens: list[Token] = []
    opened: list[Token] = []
    at = 0
    line = 1
    spaced = False
    count = 0
    while match := _TOKEN.match(text, at):
        kind = str(match.lastgroup)
        matrix = None
        after_value = bool(tokens) and not spaced and (tokens[-1].kind != "sign" or tokens[-1].text in ")]}'")
        if match[0] == '"' or (match[0] == "'" and not after_value):
            if not (match := _TEXT.match(text, at)):
                raise file_error(file, "a quote opens here and never closes. Close it.", line)
            kind = "text"
        elif match[0] == "[" and (plain := _PLAIN_MATRIX.match(text, at)) and (matrix := _numbers(plain[1], line)):
            kind = "matrix"
            match = plain
        token = Token(kind, "[...]" if matrix else match[0], line, spaced, matrix)
        at = match.end()
        line = line + match[0].count("\n")
        spaced = kind == "skip"
        count = count + 1
        if count > limits.SCRIPT_TOKENS:
            message = f"the script is over the limit of {limits.SCRIPT_TOKENS:,} words. Write its tables as numbers."
            raise file_error(file, message, line)
        if kind == "sign" and not opened and token.text in ";,\n":
            if tokens:
                yield tokens
            tokens = []
        elif kind != "skip":
            tokens.append(token)
            _match_brackets(token, opened, file)
    if opened:
        message = f"the {opened[0].text} that opens here never closes. Close it, or check that the file is whole."
        raise file_error(file, message, opened[0].line)
    if tokens:
        yield tokens


def _match_brackets(token: Token, opened: list[Token], file: str) -> None:
    if token.text in _CLOSES:
        opened.append(token)
        if len(opened) > limits.NESTING:
            raise file_error(file, f"brackets nest over the limit of {limits.NESTING} levels.", token.line)
    elif token.text in _CLOSES.values() and (not opened or _CLOSES[opened.pop().text] != token.text):
        raise file_error(file, f"this {token.text} closes no bracket of its kind. Check the brackets.", token.line)


def _without_block_comments(text: str) -> str:
    if "%{" not in text:
        return text
    lines = text.split("\n")
    depth = 0
    for number, line in enumerate(lines):
        if line.strip() == "%{":
            depth += 1
        if depth:
            lines[number] = ""
            if line.strip() == "%}":
                depth -= 1
    return "\n".join(lines)


def _numbers(body: str, first_line: int) -> Matrix | None:
    """None where an entry is no plain number, as in `1 - 2`, or the rows differ in length."""
    rows = []
    lines = []
    if "," in body and _EMPTY_ENTRY.search(body):
        return None
    try:
        for line, text in enumerate(body.split("\n"), first_line):
            for part in text.partition("%")[0].replace(",", " ").split(";"):
                if cells := part.split():
                    rows.append(list(map(float, cells)))
                    lines.append(line)
        return Matrix(np.array(rows) if rows else np.zeros((0, 0)), lines)
    except ValueError:
        return None
