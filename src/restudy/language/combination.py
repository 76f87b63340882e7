"""Parses functions of coefficients, such as `exp + 24 * exp2` or `-age / (2 * age2)`, and restrictions on them."""

import ast
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, NamedTuple

from pydantic import AfterValidator

from restudy.base.errors import StudyError
from restudy.base.keys import Text
from restudy.language.expression import syntax_tree
from restudy.language.spelling import spelled

FUNCTIONS = ("exp", "log", "sqrt")
_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}
_PIECE = re.compile(r"""`[^`]*`|"[^"]*"|'[^']*'|[<>!=]?=|.""", re.DOTALL)
OF = "\t"
"""Joins another model's name to its term. No term of a formula holds it."""
LEVEL = re.compile(r"\[[^\[\]]*\]")


class Coefficient(NamedTuple):
    """`model` is blank for the model's own."""

    term: str
    model: str = ""


@dataclass(frozen=True)
class Operation:
    """An operator, or one of the `FUNCTIONS`."""

    name: str
    operands: tuple["Node", ...]


Node = float | Coefficient | Operation
Weights = dict[Coefficient | None, float]
"""Each coefficient's multiplier. The key None holds the additive constant."""


def parse_combination(text: str, terms: Sequence[str] = ()) -> Node:
    """Each of the model's `terms` is named as the model spells it. A term such as `log(x)` is no function."""
    return _involving_terms(text, _parsed(text, terms))


def parse_restrictions(text: str, terms: Sequence[str] = ()) -> list[Node]:
    """What a test sets to zero: a term, a category's levels, or the gaps between the sides of `a = b = 1`."""
    first, *others = _sides(text)
    if others:
        gaps = [Operation("-", (_side(first, terms), _side(other, terms))) for other in others]
        return [_involving_terms(text, gap) for gap in gaps]
    bare = first.strip("`")
    categories = {term: LEVEL.sub("", term).replace(OF, ".") for term in terms if "[" in term}
    levels = [term for term, category in categories.items() if spelled(bare, [category]) == category]
    return [Coefficient(*reversed(term.split(OF))) for term in levels] or [_involving_terms(text, _side(first, terms))]


def coefficients_in(node: Node) -> Iterator[Coefficient]:
    if isinstance(node, Coefficient):
        yield node
    elif isinstance(node, Operation):
        for operand in node.operands:
            yield from coefficients_in(operand)


def linear_weights(node: Node) -> Weights | None:
    """None for a function that is not linear."""
    if not isinstance(node, Operation):
        return {node: 1.0} if isinstance(node, Coefficient) else {None: node}
    parts = [weights for weights in map(linear_weights, node.operands) if weights is not None]
    if len(parts) < 2:
        return None
    first, second = parts
    match node.name, list(first) == [None], list(second) == [None]:
        case "+" | "-", _, _:
            second = _scaled(second, 1 if node.name == "+" else -1)
            return {term: first.get(term, 0) + second.get(term, 0) for term in first | second}
        case "*", True, _:
            return _scaled(second, first[None])
        case "*", _, True:
            return _scaled(first, second[None])
        case "/", _, True:
            return _scaled(first, 1 / second[None])
        case "**", True, True:
            return {None: float(first[None] ** second[None])}
    return None


def _scaled(weights: Weights, factor: float) -> Weights:
    return {term: weight * factor for term, weight in weights.items()}


def _involving_terms(text: str, node: Node) -> Node:
    try:
        weights = linear_weights(node)
    except (ArithmeticError, RecursionError, TypeError):
        raise StudyError(f"Cannot compute '{text[:200]}'. Check its numbers.") from None
    used = any(coefficients_in(node)) if weights is None else any(weights[term] for term in weights if term)
    if not used:
        raise StudyError(f"'{text[:200]}' involves no coefficient.")
    return node


def _parsed(text: str, terms: Sequence[str]) -> Node:
    try:
        return _node(syntax_tree(text), terms)
    except (RecursionError, OverflowError):
        raise StudyError(f"Cannot compute '{text[:200]}'. Check its numbers.") from None


def _node(tree: ast.expr, terms: Sequence[str]) -> Node:
    match tree:
        case ast.Constant(value=int() | float() as number):
            return float(number)
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return Operation("-", (0.0, _node(operand, terms)))
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
            return Operation(_OPERATORS[type(operator)], (_node(left, terms), _node(right, terms)))
        case ast.Attribute(value=ast.Name(id=model), attr=term):
            return Coefficient(term, model)
        case ast.Call(func=ast.Attribute(value=ast.Name(id=model))):
            return Coefficient(ast.unparse(tree).removeprefix(f"{model}."), model)
        case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]) if (
            name in FUNCTIONS and _is_arithmetic(argument) and not _resembles_a_term(tree, terms)
        ):
            return Operation(name, (_node(argument, terms),))
        case ast.Name() | ast.Call():
            return Coefficient(spelled(ast.unparse(tree), terms))
    raise StudyError(
        f"'{ast.unparse(tree)[:200]}' is no function of coefficients. Use + - * / **, exp, log and sqrt, "
        "with a term such as `C(year)[T.1990]` or `a:b` in backquotes."
    )


def _resembles_a_term(call: ast.expr, terms: Sequence[str]) -> bool:
    """The same function of the same columns is meant as that term, even if it is misspelled."""

    def words(text: str) -> list[str]:
        first, *others = re.findall(r"[^\W\d]\w*", text) or [""]
        return [first, *sorted(set(others))]

    return words(ast.unparse(call)) in map(words, terms)


def _is_arithmetic(tree: ast.expr) -> bool:
    operators = (node.op for node in ast.walk(tree) if isinstance(node, ast.BinOp | ast.UnaryOp))
    conditions = any(isinstance(node, ast.Compare | ast.BoolOp) for node in ast.walk(tree))
    return not conditions and all(type(operator) in (*_OPERATORS, ast.USub) for operator in operators)


def _sides(text: str) -> list[str]:
    sides, depth = [""], 0
    for piece in _PIECE.findall(text):
        depth += (piece in ("(", "[")) - (piece in (")", "]"))
        if piece in ("=", "==") and not depth:
            sides.append("")
        else:
            sides[-1] += piece
    return [side.strip() for side in sides]


def _side(text: str, terms: Sequence[str]) -> Node:
    """A term that stands alone needs no backquotes."""
    if (term := spelled(text, terms)) in terms:
        return Coefficient(term)
    outside = text
    while (shorter := re.sub(r"\([^()]*\)|\[[^\[\]]*\]", "", outside)) != outside:
        outside = shorter
    if ("[" in text or ":" in text) and re.fullmatch(r"[\w:]+", outside):
        return Coefficient(term)
    return _parsed(text, terms)


CombinationText = Annotated[Text, AfterValidator(lambda text: parse_combination(text) and text)]
RestrictionText = Annotated[Text, AfterValidator(lambda text: parse_restrictions(text) and text)]
