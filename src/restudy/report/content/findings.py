"""All that a study's jobs found, with the names under which the report shows it."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from restudy.base.dates import in_order
from restudy.base.glossary import SELECTION_TESTS, STATISTICS, TERMS
from restudy.base.phrases import Unit, joined, numeral, say
from restudy.base.wording import listing, printable
from restudy.data.attrition import Stage
from restudy.data.queries import Cell
from restudy.estimators.core.result import Result
from restudy.estimators.registry import ESTIMATORS
from restudy.simulate.performance import Performance
from restudy.study.schema import Study

SYNTHETIC = say("Synthetic data: these numbers describe no real people.")


@dataclass
class DataFindings:
    stages: list[Stage] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    labels: dict[str, str] = field(default_factory=dict)
    value_labels: dict[str, dict[str, str]] = field(default_factory=dict)
    answers: dict[str, list[Cell]] = field(default_factory=dict)
    failure: str | None = None


@dataclass
class Findings:
    """A model of which only a later step failed is in both `results` and `failures`. `withheld` ones lack a part.

    A model's `hints` are under the position of a published entry among its own, and the quantity.
    """

    name: str
    study: Study
    data: dict[str, DataFindings]
    results: dict[str, Result] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)
    experiments: dict[str, dict[str, Performance]] = field(default_factory=dict)
    withheld: set[str] = field(default_factory=set)
    hints: dict[str, dict[str, str]] = field(default_factory=dict)

    @property
    def has_synthetic(self) -> bool:
        return any(map(self.study.is_synthetic, self.study.data))

    def data_of(self, model: str) -> str:
        return self.study.data_name(self.study.models[model].data)

    def is_synthetic(self, model: str) -> bool:
        return self.study.is_synthetic(self.data_of(model))

    def result(self, model: str) -> Result:
        return self.results.get(model, Result())

    def absence(self, model: str) -> str:
        """Why it has no results, if it has none."""
        return "" if model in self.results else say("withheld") if model in self.withheld else say("failed")

    def data_label(self, name: str) -> str:
        return self.study.data[name].label or name

    def model_labels(self, models: list[str], numbered: bool = False) -> dict[str, str]:
        """Each model's label, or else its estimator's. Its name or its number tells apart two that are alike."""
        options = self.study.models
        plain = {name: options[name].label or ESTIMATORS[options[name].estimator].label for name in models}
        shared = {label for label, uses in Counter(plain.values()).items() if uses > 1}
        tags = {name: str(position) if numbered else name for position, name in enumerate(plain, 1)}
        return {name: say("{} ({})", label, tags[name]) if label in shared else label for name, label in plain.items()}

    def outcomes(self, models: list[str]) -> str:
        named = (self.label(self.study.models[one].parsed.outcome.name, self.data_of(one)) for one in models)
        return listing(dict.fromkeys(named))

    def series_labels(self, models: list[str]) -> dict[str, str]:
        """For a figure, where nothing else tells their outcomes apart."""
        by_outcome: dict[str, list[str]] = {}
        for model in models:
            by_outcome.setdefault(self.outcomes([model]), []).append(model)
        if len(by_outcome) == 1:
            return self.model_labels(models)
        each = ((outcome, self.model_labels(own)) for outcome, own in by_outcome.items())
        return {model: say("{}: {}", outcome, label) for outcome, labels in each for model, label in labels.items()}

    def shared_label(self, term: str, models: Iterable[str]) -> str:
        """Their data sets may label it differently."""
        labels = dict.fromkeys(self.label(term, self.data_of(model)) for model in models)
        return joined(" / ", [label for label in labels if label != term] or [term])

    def label(self, term: str, data: str) -> str:
        """A variable or a term in words: from the study's labels, or else from the data file's."""
        if label := self.study.report.labels.get(term) or self.data[data].labels.get(term):
            return printable(label)
        if (match := re.fullmatch(r"(lag|lead)\((\w+)(?:, (\d+))?\)", term)) and self.label(match[2], data) != match[2]:
            return say("{} (t {} {})", self.label(match[2], data), "−" if match[1] == "lag" else "+", match[3] or 1)
        if (match := re.fullmatch(r"mean\((.+)\)", term)) and not re.search(r"\b(by|where|weights)=", term):
            return say("{} (person mean)", self.label(match[1], data))
        for outcome in {one.parsed.outcome.name for one in self.study.models.values()} if "=" in term else ():
            if match := re.fullmatch(rf"(.+)\[{re.escape(outcome)}=(.+)\]", term):
                return say("{}, for {}", self.label(match[1], data), self.level(outcome, match[2], data))
        if match := re.fullmatch(r"/cut\[(.+)\|(.+)\]", term):
            return printable(say("Cut between {} and {}", match[1], match[2]))
        if match := re.fullmatch(r"lambda\[(.+)\]", term):
            return say("Inverse Mills ratio") + ("" if match[1] == "all" else say(", {}", match[1]))
        if match := re.fullmatch(r"C\(([^()]+)\)\[(?:T\.)?((?:(?!\]:).)+)\]", term):
            return say("{}: {}", self.label(match[1], data), self.level(match[1], match[2], data))
        if re.fullmatch(r"\w+(:\w+)+", term):
            return joined(" × ", (self.label(factor, data) for factor in term.split(":")))
        return numeral(term) if re.fullmatch(r"\d+%", term) else printable(self._own_word(term))

    def _own_word(self, term: str) -> str:
        """A column of the user's may be called `gap` too."""
        if term in TERMS and term.islower() and term.isidentifier():
            models = self.study.models.values()
            if not any(term in one.terms() and term not in one.column_names() for one in models):
                return term
        return TERMS.get(term, term)

    def unit(self, data: Iterable[str]) -> Unit | None:
        """What these data sets call their people, if any of them says."""
        units = {self.study.data[name].unit_words for name in data} or {None}
        return units.pop() if len(units) == 1 else (say("unit"), say("units"))

    def count_labels(self, data: str) -> dict[str, str]:
        """The counts that are named after the data's units."""
        return {"n_units": self.study.report.labels.get("n_units", STATISTICS["n_units"])}

    def statistic_label(self, name: str, term: str, data: str) -> str:
        own = self.study.report.labels.get(name) or self.count_labels(data).get(name) or STATISTICS[name]
        return printable(own) + (say(": {}", self.label(term, data)) if term else "")

    def p_value_label(self, name: str, term: str, data: str) -> str:
        """Of a test that shows its p-value alone."""
        own = self.study.report.labels.get(f"{term or name}.p_value")
        return printable(own) if own else say("{}, p-value", self.statistic_label(name, term, data))

    def term_label(self, term: str, equation: str, data: str) -> str:
        return SELECTION_TESTS[term] if equation == "selection_test" else self.label(term, data)

    def level(self, variable: str, value: str, data: str) -> str:
        own = self.data[data].value_labels.get(variable, {})
        return printable(self.study.report.labels.get(f"{variable}={value}") or own.get(value, value))

    def ordered(self, variable: str, values: Iterable[str], data: str) -> list[str]:
        formats = (self.study.data[one].dates.get(variable) for one in reversed(self.study.ancestry(data)))
        return in_order(values, next(filter(None, formats), None))

    def group_label(self, model: str, group: str) -> str:
        by, data = self.study.models[model].by, self.data_of(model)
        if len(by) != 1:
            return printable(group)
        level = self.level(by[0], group, data)
        return (
            level
            if level != printable(group) or not re.fullmatch(r"-?\d{1,3}(\.\d+)?", group)
            else say("{} = {}", by[0], group)
        )

    def truth(self, model: str, term: str, group: str = "", quantile: float | None = None) -> float | None:
        """The simulation's true value of a coefficient, if the study gives it."""
        for entry in self.study.truth:
            matches = entry.term == term and entry.group in ("", group) and entry.quantile in (None, quantile)
            if model in entry.model and matches:
                return self.study.true_value(entry, model)
        return None
