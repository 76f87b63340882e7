"""Rows of Yes and No, which tell the effects and the sets of controls that each model has."""

import re

from restudy.base.phrases import joined, say
from restudy.base.wording import listing
from restudy.language.formula import term_name
from restudy.report.content.table import Row
from restudy.report.tables.by_model import ModelTable
from restudy.study.exhibits import Estimates
from restudy.study.indicators import Item, effects_of, holds, items_of, written_effect

YES, SOME, NO = say("Yes"), say("Some"), say("No")


def indicator_rows(table: ModelTable, exhibit: Estimates, shown: list[str], everywhere: list[str]) -> list[Row]:
    """`everywhere` lists the models of all the panels, in which a name must have one meaning."""
    study, given = table.findings.study, exhibit.indicators if isinstance(exhibit.indicators, dict) else {}
    sets = {label: items_of(study, everywhere, texts) for label, texts in given.items()}
    sets = _found_sets(table, shown) if exhibit.indicators is True else sets

    def answer(model: str, items: list[Item]) -> str:
        held = [holds(study, model, one) for one in items]
        return YES if all(held) else SOME if any(held) else NO

    return [Row(label, [answer(column.model, items) for column in table.columns]) for label, items in sets.items()]


def _found_sets(table: ModelTable, shown: list[str]) -> dict[str, list[Item]]:
    """Each effect whose dummies are not shown, then the other hidden terms, in sets of those that go together."""
    findings, sets = table.findings, dict[str, list[Item]]()
    bare = {re.sub(r"\[[^\[\]]*\]", "", term) for term in shown}
    for levels, slopes in dict.fromkeys(one for model in table.models for one in effects_of(findings.study, model)):
        if not any(written_effect(term) == (levels, slopes) for term in bare if "C(" in term):
            named = joined(" × ", (findings.label(name, table.data) for name in sorted(levels)))
            sloped = listing(findings.label(name, table.data) for name in slopes)
            label = say("Slopes on {} by {}", sloped, named) if slopes else say("Effects for {}", named)
            sets[label] = [(levels, slopes)]
    holders: dict[str, list[str]] = {}
    for model in table.models:
        for term in findings.study.models[model].parsed.exogenous:
            if term_name(term) not in bare and not any(factor.categorical for factor in term):
                holders.setdefault(term_name(term), []).append(model)
    together: dict[tuple[str, ...], list[str]] = {}
    for name, own in holders.items():
        together.setdefault(tuple(own), []).append(name)
    for names in together.values():
        labels = listing((findings.label(name, table.data) for name in names), 2)
        sets[labels if len(names) < 3 else say("Controls: {}", labels)] = list(names)
    return sets
