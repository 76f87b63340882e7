"""The effects and terms that a table's rows of Yes and No ask about, and whether a model has them."""

import re
from collections.abc import Iterator
from contextlib import suppress

from restudy.base.errors import StudyError
from restudy.base.keys import Fault, Location
from restudy.base.wording import suggest
from restudy.language.formula import Term, parse_formula, term_name
from restudy.language.spelling import spelled
from restudy.study.exhibits import Estimates
from restudy.study.schema import Study

Effect = tuple[frozenset[str], tuple[str, ...]]
"""The variables whose levels it crosses, and its slopes."""
Item = Effect | str
"""An effect, or a term."""


def effects_of(study: Study, name: str) -> list[Effect]:
    """Absorbed, differenced away, or as dummies."""
    model = study.models[name]
    data = study.data.get(study.data_name(model.data))
    removed = [data and data.id] * (model.within or model.is_differenced or model.family in ("staggered", "dynamic"))
    removed += [data and data.time] * (model.family == "staggered")
    found: list[Effect] = [(frozenset([one]), ()) for one in removed if isinstance(one, str)]
    for term in model.effect_terms:
        levels = frozenset(factor.expression.text for factor in term.levels)
        found += [(levels, ())] * term.intercept + [(levels, (slope.name,)) for slope in term.slopes]
    return found + [effect for term in model.parsed.exogenous if (effect := _of_term(term))[0]]


def _of_term(term: Term) -> Effect:
    levels = frozenset(factor.expression.text for factor in term if factor.categorical)
    return levels, tuple(factor.name for factor in term if not factor.categorical)


def written_effect(text: str) -> Effect:
    """As `absorb` writes it."""
    levels, _, slopes = text.partition("[")
    names = frozenset(re.sub(r"^C\((.*)\)$", r"\1", part.strip()) for part in levels.split(":"))
    return names, tuple(filter(None, (one.strip("[] ") for one in slopes.split(","))))


def holds(study: Study, model: str, item: Item) -> bool:
    """Effects for each region and year are effects for each year too."""
    if isinstance(item, str):
        terms = [*study.models[model].terms(), *map(term_name, study.models[model].parsed.exogenous)]
        return any(spelled(one, terms) in terms for one in (item, re.sub(r"^I\((\w+)\)$", r"\1", item)))
    return any(item[0] <= levels and item[1] == slopes for levels, slopes in effects_of(study, model))


def _readings(texts: list[str]) -> Iterator[tuple[str, list[Item]]]:
    """Each term of these pieces of a formula, with what it may mean: `year` is a regressor, or effects."""
    for text in texts:
        terms: tuple[Term, ...] = ()
        with suppress(StudyError):
            terms = parse_formula(f"_outcome ~ {text}").exogenous
        for term in terms:
            name, effect = term_name(term), _of_term(term)
            yield name, [effect] if effect[0] else [name, written_effect(name)]
        if not terms:
            yield text, [written_effect(text)]


def items_of(study: Study, models: list[str], texts: list[str]) -> list[Item]:
    """Each in the first of its meanings that one of the table's models has."""
    return [(_held(study, models, meanings) or meanings)[0] for _, meanings in _readings(texts)]


def _held(study: Study, models: list[str], meanings: list[Item]) -> list[Item]:
    return [one for one in meanings if any(holds(study, model, one) for model in models)]


def indicator_faults(study: Study, place: Location, exhibit: Estimates) -> Iterator[Fault]:
    for label, texts in exhibit.indicators.items() if isinstance(exhibit.indicators, dict) else ():
        readings, here = list(_readings(texts)), (*place, "indicators", label)
        names = [name for name, _ in readings]
        are_regressors = len(names) > 1 and any(
            all(holds(study, one, name) for name in names) for one in exhibit.models
        )
        for name, meanings in readings:
            if not _held(study, list(study.models), meanings):
                known = (term for one in exhibit.models for term in study.models[one].terms())
                yield here, f"No model has the term or the effects '{name}'. {suggest(name, known)}"
            elif len(_held(study, exhibit.models, meanings)) > 1 and not are_regressors:
                yield (
                    here,
                    (
                        f"These models have '{name}' as a regressor and as effects. Put a column in I(...) for "
                        "the first, or in C(...) for the second."
                    ),
                )
