"""Values that change during a run: tables, and arithmetic expressions that are parsed and never executed."""

import ast
import math
import operator
import re
from collections.abc import Callable, Mapping
from itertools import pairwise
from types import MappingProxyType
from typing import Any, NamedTuple

from hytran.model.settings import Converter, number
from hytran.numerics.tables import interpolate
from hytran.support.errors import join_with_and, quoted
from hytran.support.text import PLAIN_PUNCTUATION

_MAX_DEPTH = 200  # keeps evaluation within Python's limit on recursion
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_ONE_ARGUMENT_FUNCTIONS: dict[str, Callable[..., float]] = {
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
_MANY_ARGUMENT_FUNCTIONS: dict[str, Callable[..., float]] = {
    "MIN": min,
    "MAX": max,
    "AMIN1": min,
    "AMAX1": max,
}


def _spellings(**aliases: str) -> Mapping[str, str]:
    return {alias: name for name, others in aliases.items() for alias in (name, *others.split())}


# Each spelling of a variable, less any underscores, and the variable's own name.
TANK_VARIABLES = _spellings(VOLUME="V VOL", PRESSURE="P P0 PRES PRESS")
AREA_VARIABLES = _spellings(
    RE="REYNOLDS REYNOLDSNUMBER REN REND",
    P1="PUP PIN PINLET PUPSTREAM UPSTREAM UPSTREAMPRESSURE INLETPRESSURE",
    P2="PDOWN POUT POUTLET PDOWNSTREAM DOWNSTREAM DOWNSTREAMPRESSURE OUTLETPRESSURE",
    DP="DELTAP PRESSUREDROP",
    P01="",
    P02="",
)
COEFFICIENT_VARIABLES = {**AREA_VARIABLES, **_spellings(REBORE="RETHROAT")}
_NONE: Mapping[str, Any] = MappingProxyType({})


class Table(NamedTuple):
    """Values against time, joined by straight lines and level beyond the ends."""

    times_s: tuple[float, ...]
    values: tuple[float, ...]


class Operation(NamedTuple):
    """A function or an operator of an expression, with its operands."""

    function: Callable[..., float]
    operands: tuple["TimeFunction", ...]


# A string is the name of a variable.
TimeFunction = float | Table | Operation | str


def depends_on_state(law: TimeFunction) -> bool:
    """Return whether the law uses any variable but TIME."""
    return bool(variables_of(law) - {"TIME"})


def variables_of(law: TimeFunction) -> set[str]:
    """Return the names of the variables that the law uses."""
    if isinstance(law, Operation):
        return {name for operand in law.operands for name in variables_of(operand)}
    if isinstance(law, Table):
        return {"TIME"}
    return {law} if isinstance(law, str) else set()


def value_at(law: TimeFunction, time_s: float, state: Mapping[str, float] = _NONE) -> float:
    """Return the law's value, or NaN where it has none. `state` gives the variables other than TIME.

    A table keeps its end values outside its times.
    """
    if isinstance(law, Table):
        return interpolate(*law, min(max(time_s, law.times_s[0]), law.times_s[-1]))[0]
    if isinstance(law, str):
        return time_s if law == "TIME" else state.get(law, math.nan)
    if not isinstance(law, Operation):
        return law
    operands = [value_at(operand, time_s, state) for operand in law.operands]
    try:
        return math.nan if any(map(math.isnan, operands)) else law.function(*operands)
    except (ArithmeticError, ValueError):
        return math.nan


def as_text(law: TimeFunction, replacements: Mapping[str, str] = _NONE) -> str:
    """Return an expression that reads back as the law, with other text in place of some variables.

    >>> law = time_function_converter(number, TANK_VARIABLES)("2*(v - 1)**2 / max(time, 1)")
    >>> as_text(law, {"VOLUME": "VOLUME / 0.5"})
    '2.0 * (VOLUME / 0.5 - 1.0) ** 2.0 / MAX(TIME, 1.0)'
    """
    return ast.unparse(_syntax_tree(law, replacements))


def _syntax_tree(law: TimeFunction, replacements: Mapping[str, str]) -> ast.expr:
    if isinstance(law, str):
        return ast.parse(replacements.get(law, law), mode="eval").body
    if isinstance(law, Table):
        raise TypeError("a table is not an expression")
    if not isinstance(law, Operation):
        return ast.Constant(law)
    operands = [_syntax_tree(operand, replacements) for operand in law.operands]
    if law.function is operator.pos:
        return operands[0]
    for sign, function in _OPERATORS.items():
        if function is law.function and len(operands) == 1:
            return ast.UnaryOp(sign(), operands[0])
        if function is law.function:
            return ast.BinOp(operands[0], sign(), operands[1])
    functions = _ONE_ARGUMENT_FUNCTIONS | _MANY_ARGUMENT_FUNCTIONS
    name = next(name for name, function in functions.items() if function is law.function)
    return ast.Call(ast.Name(name), operands, [])


def time_function_converter(
    check: Converter, variables: Mapping[str, str] = _NONE, max_characters: int = 200
) -> Converter:
    """Return a converter to a `TimeFunction` of TIME and `variables`. Plain numbers must pass `check`."""

    def convert(value: Any) -> TimeFunction:
        if isinstance(value, list | tuple):
            return _table(value, check)
        if not isinstance(value, str):
            return float(check(value))
        if len(value) > max_characters:
            raise ValueError(f"an expression may have at most {max_characters} characters")
        tree = _parsed(value)
        if _depth(tree) > _MAX_DEPTH:
            raise ValueError("the expression is nested too deeply")
        if isinstance(tree, ast.List):
            rows = [row.elts if isinstance(row, ast.List | ast.Tuple) else [] for row in tree.elts]
            return _table(
                [[value_at(_function_of(cell, _NONE), math.nan) for cell in row] for row in rows], check
            )
        law = _function_of(tree, variables)
        if not variables_of(law):
            return float(check(value_at(law, 0.0)))
        return Operation(operator.pos, (law,))

    return convert


def _table(rows: Any, check: Converter) -> TimeFunction:
    if not rows or not all(isinstance(row, list | tuple) and len(row) == 2 for row in rows):
        raise ValueError("a table is pairs of time and value, such as [[0, 1.5], [2, 0]]")
    table = Table(tuple(number(time) for time, _ in rows), tuple(check(value) for _, value in rows))
    if any(later <= earlier for earlier, later in pairwise(table.times_s)):
        raise ValueError("the times of a table must rise")
    return table if len(rows) > 1 else table.values[0]


def _parsed(text: str) -> ast.expr:
    plain = re.sub(r"(?<=[\d.])D(?=[+-]?\d)", "E", text.translate(PLAIN_PUNCTUATION).upper()).replace(
        "^", "**"
    )
    # A digit or point against a letter, as in "2TIME", is refused here: Python's parser would only warn.
    if re.fullmatch(r"[A-Z_\d\s.+\-*/(),\[\]]*", plain, re.ASCII) and not re.search(
        r"[\d.](?!E[+-]?\d)[A-Z_]", plain
    ):
        try:
            return ast.parse(" ".join(plain.split()), mode="eval").body
        except (SyntaxError, RecursionError, MemoryError):
            pass
    raise ValueError(f"{quoted(text)} is not a number, a table, or arithmetic such as 2*TIME*TIME + 32.0")


def _depth(node: ast.expr) -> int:
    level, depth = [node], 0
    while level := [
        part for one in level for part in ast.iter_child_nodes(one) if isinstance(part, ast.expr)
    ]:
        depth += 1
    return depth


def _function_of(node: ast.expr, variables: Mapping[str, str]) -> TimeFunction:
    match node:
        case ast.Constant(value=int() | float() as value):
            return number(value)
        case ast.Name(id="TIME"):
            return "TIME"
        case ast.Name(id="PI"):
            return math.pi
        case ast.Name(id=name):
            if variable := variables.get(name.replace("_", "")):
                return variable
            known = join_with_and(["TIME", "PI", *dict.fromkeys(variables.values())], most=12)
            raise ValueError(f"there is no variable {name} here; there are {known}")
        case ast.UnaryOp(op=sign, operand=operand) if type(sign) in _OPERATORS:
            return Operation(_OPERATORS[type(sign)], (_function_of(operand, variables),))
        case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _OPERATORS:
            return Operation(
                _OPERATORS[type(sign)], (_function_of(left, variables), _function_of(right, variables))
            )
        case ast.Call(func=ast.Name(id=name), args=[_, *more] as operands, keywords=[]):
            function = (_MANY_ARGUMENT_FUNCTIONS if more else _ONE_ARGUMENT_FUNCTIONS).get(name)
            if function is None:
                known = ", ".join(
                    [*(f"{name}(x)" for name in _ONE_ARGUMENT_FUNCTIONS), "MIN(x, y)", "MAX(x, y)"]
                )
                raise ValueError(f"{name} cannot be used so; the functions are {known}")
            return Operation(function, tuple(_function_of(operand, variables) for operand in operands))
    raise ValueError("only numbers, variables, + - * / ** and functions may be used")
