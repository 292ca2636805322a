"""Values that change with time: tables, and arithmetic expressions that are parsed and never executed."""

import ast
import math
import operator
import re
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

from hytran.errors import quoted, suggestion
from hytran.numerics.tables import interpolate
from hytran.settings import Converter, number
from hytran.text import PLAIN_PUNCTUATION

_LONGEST_EXPRESSION = 200
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_OF_ONE: dict[str, Callable[..., float]] = {
    "ABS": abs,
    "SQRT": math.sqrt,
    "EXP": math.exp,
    "LOG": math.log,
    "ALOG": math.log,
    "SIN": math.sin,
    "COS": math.cos,
    "TAN": math.tan,
    "TANH": math.tanh,
}
_OF_SEVERAL: dict[str, Callable[..., float]] = {"MIN": min, "MAX": max, "AMIN1": min, "AMAX1": max}


class Table(NamedTuple):
    times_s: tuple[float, ...]
    values: tuple[float, ...]


class Operation(NamedTuple):
    function: Callable[..., float]
    operands: tuple["Law", ...]


# None stands for TIME.
Law = float | Table | Operation | None


def value_at(law: Law, time_s: float) -> float:
    """NaN where the arithmetic has no answer. A table keeps its end values outside its times."""
    if isinstance(law, Table):
        return interpolate(*law, min(max(time_s, law.times_s[0]), law.times_s[-1]))[0]
    if not isinstance(law, Operation):
        return time_s if law is None else law
    operands = [value_at(operand, time_s) for operand in law.operands]
    try:
        return math.nan if any(map(math.isnan, operands)) else law.function(*operands)
    except (ArithmeticError, ValueError):
        return math.nan


def law_of(check: Converter) -> Converter:
    """A converter to a law, whose plain numbers must pass `check`."""

    def convert(value: Any) -> Law:
        if isinstance(value, list | tuple):
            return _table(value, check)
        if not isinstance(value, str):
            return float(check(value))
        tree = _parsed(value)
        if isinstance(tree, ast.List):
            rows = [row.elts if isinstance(row, ast.List | ast.Tuple) else [] for row in tree.elts]
            return _table([[value_at(_law(cell), math.nan) for cell in row] for row in rows], check)
        law = _law(tree)
        if not any(isinstance(node, ast.Name) and node.id == "TIME" for node in ast.walk(tree)):
            return float(check(value_at(law, 0.0)))
        return Operation(operator.pos, (law,))

    return convert


def _table(rows: Any, check: Converter) -> Law:
    if not rows or not all(isinstance(row, list | tuple) and len(row) == 2 for row in rows):
        raise ValueError("a table is pairs of time and value, such as [[0, 1.5], [2, 0]]")
    table = Table(tuple(number(time) for time, _ in rows), tuple(check(value) for _, value in rows))
    if any(later <= earlier for earlier, later in pairwise(table.times_s)):
        raise ValueError("the times of a table must rise")
    return table if len(rows) > 1 else table.values[0]


def _parsed(text: str) -> ast.expr:
    if len(text) > _LONGEST_EXPRESSION:
        raise ValueError(f"an expression may have at most {_LONGEST_EXPRESSION} characters")
    plain = re.sub(r"(?<=[\d.])D(?=[+-]?\d)", "E", text.translate(PLAIN_PUNCTUATION).upper()).replace(
        "^", "**"
    )
    # A digit or point against a letter, as in "2TIME", is refused here: Python's parser would only warn.
    if re.fullmatch(r"[A-Z\d\s.+\-*/(),\[\]]*", plain, re.ASCII) and not re.search(
        r"[\d.](?!E[+-]?\d)[A-Z]", plain
    ):
        try:
            return ast.parse(" ".join(plain.split()), mode="eval").body
        except (SyntaxError, RecursionError, MemoryError):
            pass
    raise ValueError(f"{quoted(text)} is not a number, a table, or arithmetic such as 2*TIME*TIME + 32.0")


def _law(node: ast.expr) -> Law:
    match node:
        case ast.Constant(value=int() | float() as value):
            return number(value)
        case ast.Name(id="TIME"):
            return None
        case ast.Name(id="PI"):
            return math.pi
        case ast.Name(id=name):
            raise ValueError(f"there is no variable {name}; {suggestion(name, ['TIME', 'PI'])}")
        case ast.UnaryOp(op=sign, operand=operand) if type(sign) in _OPERATORS:
            return Operation(_OPERATORS[type(sign)], (_law(operand),))
        case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _OPERATORS:
            return Operation(_OPERATORS[type(sign)], (_law(left), _law(right)))
        case ast.Call(func=ast.Name(id=name), args=[_, *more] as operands, keywords=[]):
            function = (_OF_SEVERAL if more else _OF_ONE).get(name)
            if function is None:
                known = ", ".join([*(f"{name}(x)" for name in _OF_ONE), "MIN(x, y)", "MAX(x, y)"])
                raise ValueError(f"{name} cannot be used so; the functions are {known}")
            return Operation(function, tuple(map(_law, operands)))
    raise ValueError("only numbers, TIME, + - * / ** and functions may be used")
