"""Parses linear combinations of coefficients, such as `exp + 2 * 12 * exp2`."""

import ast
from collections.abc import Sequence
from typing import Annotated

from pydantic import AfterValidator

from restudy.base.errors import StudyError
from restudy.base.keys import Text
from restudy.language.expression import syntax_tree
from restudy.language.spelling import spelled

Weights = dict[str | None, float]
"""Each term's multiplier. The key None holds the additive constant."""


def parse_combination(text: str, terms: Sequence[str] = ()) -> Weights:
    """Each of the model's `terms` is named as the model spells it."""
    weights: Weights = {}
    try:
        for written, weight in _weights(syntax_tree(text)).items():
            term = written and spelled(written, terms)
            weights[term] = weights.get(term, 0) + weight
    except (ArithmeticError, RecursionError, TypeError):
        raise StudyError(f"Cannot compute the combination '{text[:200]}'. Check its numbers.") from None
    if not any(weight for term, weight in weights.items() if term is not None):
        raise StudyError(f"The combination '{text}' involves no coefficient.")
    return weights


def _weights(node: ast.expr) -> Weights:
    match node:
        case ast.Name() | ast.Call():
            return {ast.unparse(node): 1.0}
        case ast.Constant(value=int() | float() as number):
            return {None: float(number)}
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return _scaled(_weights(operand), -1)
        case ast.BinOp(left=left, op=operator, right=right):
            first, second = _weights(left), _weights(right)
            match operator, list(first) == [None], list(second) == [None]:
                case ast.Add() | ast.Sub(), _, _:
                    second = _scaled(second, 1 if isinstance(operator, ast.Add) else -1)
                    return {term: first.get(term, 0) + second.get(term, 0) for term in first | second}
                case ast.Mult(), True, _:
                    return _scaled(second, first[None])
                case ast.Mult(), _, True:
                    return _scaled(first, second[None])
                case ast.Div(), _, True:
                    return _scaled(first, 1 / second[None])
                case ast.Pow(), True, True:
                    return {None: float(first[None] ** second[None])}
    raise StudyError(
        f"'{ast.unparse(node)[:200]}' is not linear in the coefficients. Write a sum of terms times numbers, "
        "with a term such as `C(year)[T.1990]` or `a:b` in backquotes."
    )


def _scaled(weights: Weights, factor: float) -> Weights:
    return {term: weight * factor for term, weight in weights.items()}


def _checked(text: str) -> str:
    parse_combination(text)
    return text


CombinationText = Annotated[Text, AfterValidator(_checked)]
