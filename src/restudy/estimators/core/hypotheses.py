"""Functions of coefficients by the delta method, and joint Wald tests, for every estimator."""

import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from restudy.base.arrays import Floats
from restudy.base.errors import StudyError
from restudy.base.phrases import say
from restudy.base.wording import suggest
from restudy.estimators.core.cautions import Caution, reworded
from restudy.estimators.core.columns import independent_columns
from restudy.estimators.core.inference import (
    SINGULAR,
    UNKNOWN_VARIANCE,
    Coefficients,
    chi_squared,
    f_test,
    not_applicable,
    percentile_intervals,
    wald,
)
from restudy.estimators.core.options import ModelOptions
from restudy.estimators.core.result import Result
from restudy.language.combination import (
    OF,
    Coefficient,
    Node,
    Operation,
    coefficients_in,
    linear_weights,
    parse_combination,
    parse_restrictions,
)
from restudy.language.spelling import spelled

# Draws or clusters for each restriction, under which a Wald test on their covariance rejects too often.
DRAWS_A_RESTRICTION = 10
# A step this far along the imaginary axis gives a derivative with no rounding (Squire and Trapp 1998).
_STEP = 2.0**-200
_OPERATIONS: dict[str, Callable[..., Any]] = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "**": operator.pow},
    **{"exp": np.exp, "log": np.log, "sqrt": np.sqrt},
}


def qualified(term: str, model: str) -> str:
    """The name of another model's term among joint coefficients."""
    return f"{model}{OF}{term}" if model else term


def hypotheses(main: Coefficients, options: ModelOptions, details: Result) -> Result:
    """The model's `combinations` and `tests`. Its `details` count its clusters, and may tell why a term is absent."""
    # A term that was dropped is still a term, and no function of another.
    result, terms = Result(), list(dict.fromkeys([*main.terms, *options.terms()]))
    for name, text in sorted(options.combinations.items()):
        functions = _Functions(main, f"combinations.{name}: The combination '{name}'", details)
        node = parse_combination(text, terms)
        for level in functions.levels([node]):
            combined, is_bent = functions.at([node], name, level)
            doubt = say(
                "The combination '{}' is far from linear within its errors, so its interval is unreliable.", name
            )
            result += Result(estimate_rows=tuple(combined.rows("combination")))
            result += Result(notes=(Caution(doubt, [name]),) * is_bent)
            if combined.covariance is not None and np.isnan(combined.covariance).all() and level is None:
                result += not_applicable(say("standard error for {}", name), UNKNOWN_VARIANCE)
    for name, texts in sorted(options.tests.items()):
        functions = _Functions(main, f"tests.{name}: The test '{name}'", details)
        nodes = [node for text in texts for node in parse_restrictions(text, terms)]
        for level in functions.levels(nodes):
            result += _test(functions, nodes, name, level)
    return result


def inherited_doubts(result: Result, options: ModelOptions, terms: Sequence[str]) -> Result:
    """A combination or a test is as doubtful as the coefficients that it uses."""
    used = {name: {one.term for one in own} for (_, name), own in options.coefficients_used(terms).items()}

    def widened(note: str) -> str:
        if not isinstance(note, Caution) or not (heirs := [name for name in used if used[name] & set(note.terms)]):
            return note
        return reworded(note, note, terms=[*note.terms, *heirs])

    return replace(result, notes=tuple(map(widened, result.notes)))


class _Functions:
    """Evaluates functions of `main`. `subject` begins each message."""

    def __init__(self, main: Coefficients, subject: str, details: Result) -> None:
        self.main, self.subject, self.notes = main, subject, details.notes
        self.clusters = found.value if (found := details.statistic("n_clusters")) else np.inf
        self.positions = {place: position for position, place in enumerate(main.places)}

    def levels(self, nodes: list[Node]) -> list[float | None]:
        """The quantiles at which all their terms are estimated. A term of no quantile belongs to them all."""
        terms = {self._term(one) for node in nodes for one in coefficients_in(node)}
        each = [[level for term, level in self.positions if term == own] for own in sorted(terms)]
        several = [levels for levels in each if levels != [None]] or [[None]]
        if not (shared := [level for level in several[0] if all(level in levels for levels in several)]):
            raise StudyError(f"{self.subject} uses models that share no quantile. Give them the same `quantiles`.")
        return shared

    def at(self, nodes: list[Node], name: str, level: float | None) -> tuple[Coefficients, bool]:
        """The functions, with the covariance of their tangents, and whether those are a poor guide."""
        main, places = self.main, self.places(nodes, level)
        loadings, shifts = self.tangents(nodes, level)
        combined = main.transformed(loadings, [name] * len(nodes), [level] * len(nodes), shifts)
        if all(linear_weights(node) is not None for node in nodes) or np.isnan(combined.values).any():
            return combined, False
        if main.intervals is not None and main.draws is not None:
            drawn = np.column_stack([_evaluate(node, places, main.draws.T) for node in nodes])
            return replace(combined, intervals=percentile_intervals(drawn)), False
        return combined, self._is_bent(nodes, places, combined)

    def tangents(self, nodes: list[Node], level: float | None) -> tuple[Floats, Floats]:
        """(m, k) gradients, and each function's value less its gradient times the coefficients."""
        values, places = self.main.values, self.places(nodes, level)
        loadings, shifts = np.zeros((len(nodes), len(values))), np.zeros(len(nodes))
        for number, node in enumerate(nodes):
            if (weights := linear_weights(node)) is not None:
                shifts[number] = weights.pop(None, 0)
                np.add.at(loadings[number], [places[one] for one in weights if one], list(weights.values()))
                continue
            own = sorted({places[one] for one in coefficients_in(node)})
            steps = np.eye(len(values))[:, own] * _STEP * 1j
            value = _evaluate(node, places, values)
            loadings[number, own] = _evaluate(node, places, values[:, None] + steps).imag / _STEP
            if not np.isfinite([value, *loadings[number]]).all() and not np.isnan(values[own]).any():
                raise StudyError(
                    f"{self.subject} has no value at the estimates, as with the log of a negative number or a "
                    "division by zero. Check it."
                )
            shifts[number] = value - loadings[number, own] @ values[own]
        return loadings, shifts

    def places(self, nodes: list[Node], level: float | None) -> dict[Coefficient, int]:
        terms = {one: self._term(one) for node in nodes for one in coefficients_in(node)}
        return {
            one: self.positions[term, level if (term, level) in self.positions else None] for one, term in terms.items()
        }

    def lacks_error(self, nodes: list[Node], level: float | None) -> bool:
        own, covariance = list(self.places(nodes, level).values()), self.main.covariance
        return covariance is None or bool(np.isnan(self.main.values[own] + np.diag(covariance)[own]).any())

    def _term(self, one: Coefficient) -> str:
        prefix = qualified("", one.model)
        own = [term.removeprefix(prefix) for term in self.main.terms if term.startswith(prefix)]
        own = [term for term in dict.fromkeys(own) if OF not in term]
        if (term := spelled(one.term, own)) in own:
            return prefix + term
        dropped = (note for note in self.notes if "ropped as" in note and one.term in note)
        owner = f" of '{one.model}'" if one.model else ""
        raise StudyError(
            f"{self.subject} uses '{one.term}', which is not an estimated term{owner}. "
            f"{next(dropped, '') or suggest(one.term, own)}"
        )

    def _is_bent(self, nodes: list[Node], places: Mapping[Coefficient, int], combined: Coefficients) -> bool:
        """Whether moving any coefficient by two errors takes a function two of its own errors off its tangent."""
        main, own = self.main, sorted(set(places.values()))
        if main.covariance is None or combined.covariance is None:
            return False
        spreads = np.sqrt(np.diag(main.covariance)[own])
        moves = 2 * np.nan_to_num(main.covariance[:, own]) / np.where(spreads > 0, spreads, np.inf)
        for node, value, variance in zip(nodes, combined.values, np.diag(combined.covariance), strict=True):
            up, down = (_evaluate(node, places, main.values[:, None] + side * moves) for side in (1, -1))
            if not np.isnan(variance) and not (np.abs(up + down - 2 * value) / 2 <= variance**0.5).all():
                return True
        return False


def _evaluate(node: Node, places: Mapping[Coefficient, int], values: Any) -> Any:
    if isinstance(node, Operation):
        with np.errstate(all="ignore"):
            return _OPERATIONS[node.name](*(_evaluate(operand, places, values) for operand in node.operands))
    return values[places[node]] if isinstance(node, Coefficient) else np.float64(node)


def _test(functions: _Functions, nodes: list[Node], name: str, level: float | None) -> Result:
    title = say("wald for {}", name) + ("" if level is None else say(" at the quantile {:g}", level))
    kept = _independent(functions, nodes, level)
    gaps, is_bent = functions.at(kept, name, level)
    if gaps.covariance is None or np.isnan(gaps.covariance + gaps.values).any():
        return not_applicable(
            title,
            say("one of its terms has no standard error") if functions.lacks_error(kept, level) else UNKNOWN_VARIANCE,
        )
    if gaps.draws is not None and len(gaps.draws) < DRAWS_A_RESTRICTION * len(kept):
        return not_applicable(title, say("it needs {:,} draws", DRAWS_A_RESTRICTION * len(kept)))
    if not kept or (value := wald(gaps.values, gaps.covariance)) is None:
        return not_applicable(title, SINGULAR)
    test = (
        chi_squared("wald", value, len(kept), name)
        if gaps.df is None
        else f_test("wald", value, len(kept), gaps.df, name)
    )
    if gaps.law:
        test = replace(test, p_value=gaps.law.joint_p_value(gaps.values))
    notes = [say("Of the {} restrictions of the test '{}', {} imply the rest.", len(nodes), name, len(kept))] * (
        kept != nodes
    )
    if is_bent:
        notes.append(
            Caution(say("The test '{}' is far from linear within its errors, so it is unreliable.", name), [name])
        )
    if not gaps.law and len(kept) > 1 and functions.clusters < DRAWS_A_RESTRICTION * len(kept):
        notes.append(
            Caution(say("The test '{}' has few clusters for each restriction, and may reject too often.", name), [name])
        )
    return Result(statistic_rows=(replace(test, quantile=level),), notes=tuple(notes))


def _independent(functions: _Functions, nodes: list[Node], level: float | None) -> list[Node]:
    """Without the restrictions that the earlier ones imply."""
    loadings, shifts = map(np.nan_to_num, functions.tangents(nodes, level))
    scales = np.abs(loadings).max(axis=0)
    gradients = (loadings / np.where(scales > 0, scales, 1)).T
    kept = independent_columns(
        np.vstack([gradients, np.zeros((1, len(nodes)))]), range(len(nodes)), 1e-9 * np.linalg.norm(gradients, axis=0)
    )
    implied = np.linalg.lstsq(gradients[:, kept], gradients)[0].T @ shifts[kept]
    if (
        all(linear_weights(node) is not None for node in nodes)
        and np.abs(implied - shifts).max() > 1e-7 * np.abs(shifts).max()
    ):
        raise StudyError(f"{functions.subject} has restrictions that contradict each other. Remove one.")
    return [nodes[position] for position in kept]
