"""Parses the expressions of a study file. Python's parser reads them; nothing ever executes them."""

import ast
import re
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import accumulate
from typing import Annotated

from pydantic import AfterValidator

from restudy.base.errors import StudyError
from restudy.base.keys import Text
from restudy.base.wording import count, suggest

LONGEST = 10_000
DEEPEST = 200
_TOO_DEEP = f"An expression is limited to {DEEPEST} nested operations or brackets. Split it with `derive`."

# Each function's fewest and most arguments.
FUNCTIONS: dict[str, tuple[int, int]] = {
    **dict.fromkeys(("I", "abs", "ceil", "exp", "floor", "log", "log10", "log1p", "sqrt"), (1, 1)),
    **dict.fromkeys(("missing", "present", "days", "months", "quarters", "halves"), (1, 1)),
    **dict.fromkeys(("year", "half", "quarter", "month", "day", "day_of_year", "weekday"), (1, 1)),
    "date": (3, 3),
    **dict.fromkeys(("min", "max", "coalesce"), (2, 50)),
    "round": (1, 1),
    "missing_if": (2, 2),
    "where": (3, 3),
}

_ARITHMETIC = (ast.Add, ast.Sub, ast.Mult, ast.Div, ast.FloorDiv, ast.Mod, ast.Pow)
_QUOTED = re.compile(r"""("[^"]*"|'[^']*')|`([^`]+)`""")


@dataclass(frozen=True)
class Expression:
    """A checked expression. `text` is its normal form, and names its column in results."""

    text: str
    tree: ast.expr = field(compare=False)
    columns: tuple[str, ...] = field(compare=False)

    @classmethod
    def of(cls, tree: ast.expr) -> "Expression":
        columns = tuple(dict.fromkeys(_columns(tree, depth=0)))
        return cls(ast.unparse(tree), tree, columns)


@lru_cache(maxsize=4096)
def parse_expression(text: str) -> Expression:
    return Expression.of(syntax_tree(text))


def syntax_tree(text: str) -> ast.expr:
    """The unchecked tree of `text`, in which a `backquoted name` is one name."""
    if len(text) > LONGEST:
        raise StudyError(f"An expression is limited to {LONGEST:,} characters. Split it with `derive`.")
    quoted: dict[str, str] = {}

    def replace(match: re.Match[str]) -> str:
        if match[1]:
            return match[1]
        placeholder = f"__quoted_{len(quoted)}__"
        quoted[placeholder] = match[2]
        return placeholder

    source = _QUOTED.sub(replace, text).replace("\n", " ").strip()
    if date := re.search(r"\b(19|20)\d\d-\d\d-\d\d\b", _QUOTED.sub("", text)):
        raise StudyError(f'{date[0]} would be a subtraction. Put a date in quotes, as in t >= "{date[0]}".')
    if bracket_depth(text) > DEEPEST:
        raise StudyError(_TOO_DEEP)
    try:
        tree = ast.parse(source, mode="eval").body
    except (RecursionError, MemoryError):
        raise StudyError(_TOO_DEEP) from None
    except (SyntaxError, ValueError):
        raise StudyError(
            f"Cannot read the expression '{text[:200]}'. Check its brackets, write == to compare, "
            "and put a column with an unusual name in `backquotes`."
        ) from None
    for node in ast.walk(tree):
        if isinstance(node, ast.Name):
            node.id = quoted.get(node.id, node.id)
        elif isinstance(node, ast.Attribute):
            node.attr = quoted.get(node.attr, node.attr)
    return tree


def bracket_depth(text: str) -> int:
    steps = ((mark in "([{") - (mark in ")]}") for mark in _QUOTED.sub("", text))
    return max(accumulate(steps), default=0)


def _columns(node: ast.expr, depth: int) -> list[str]:
    if depth > DEEPEST:
        raise StudyError(_TOO_DEEP)
    if isinstance(node, ast.Name):
        return [node.id]
    return [name for operand in _operands(node) for name in _columns(operand, depth + 1)]


def _operands(node: ast.expr) -> list[ast.expr]:
    """The operands of an allowed construct. Everything else is refused here."""
    match node:
        case ast.Constant(value=str()):
            return []
        case ast.Constant(value=int() | float() as number) if abs(number) < 1e308:
            return []
        case ast.BinOp(left=left, op=operator, right=right) if isinstance(operator, _ARITHMETIC):
            return [left, right]
        case ast.BinOp(op=ast.BitXor()):
            raise StudyError("Write a power with **, not ^.")
        case ast.BinOp(op=ast.BitAnd() | ast.BitOr()) | ast.UnaryOp(op=ast.Invert()):
            raise StudyError("Write `and`, `or` and `not` in place of &, | and ~.")
        case ast.UnaryOp(operand=operand):
            return [operand]
        case ast.BoolOp(values=values):
            return values
        case ast.Compare(left=left, ops=[ast.In() | ast.NotIn()], comparators=[ast.List() | ast.Tuple() as choices]):
            return [left, *choices.elts]
        case ast.Compare(left=left, ops=operators, comparators=others):
            if any(isinstance(operator, ast.In | ast.NotIn | ast.Is | ast.IsNot) for operator in operators):
                raise StudyError("Write `x in [1, 2]` for membership, and `missing(x)` for a missing value.")
            return [left, *others]
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            if name not in FUNCTIONS:
                raise StudyError(f"There is no function '{name}'. {suggest(name, FUNCTIONS, None)}")
            fewest, most = FUNCTIONS[name]
            if not fewest <= len(arguments) <= most:
                least = "" if fewest == most else "at least "
                raise StudyError(f"{name}() takes {least}{count(fewest, 'argument')}, not {len(arguments)}.")
            return arguments
        case ast.Call(func=ast.Attribute(attr=name)) if name in FUNCTIONS:
            raise StudyError(f"Write {name}(...) with no prefix.")
    raise StudyError(
        f"'{ast.unparse(node)[:200]}' is not allowed. An expression holds columns, numbers, quoted text, "
        "arithmetic, comparisons and the documented functions; a column with a dot goes in `backquotes`."
    )


def _checked(text: str) -> str:
    parse_expression(text)
    return text


ExpressionText = Annotated[Text, AfterValidator(_checked)]
