"""One model's findings, for the exhibits that show a single model."""

from dataclasses import dataclass

from restudy.base.phrases import joined, say
from restudy.base.wording import count
from restudy.estimators.core.result import Point, Result
from restudy.report.content.findings import SYNTHETIC, Findings

MOST_GROUPS = 12


@dataclass(frozen=True)
class OneModel:
    findings: Findings
    name: str

    @property
    def result(self) -> Result:
        return self.findings.result(self.name)

    @property
    def synthetic(self) -> bool:
        return self.findings.is_synthetic(self.name)

    @property
    def groups(self) -> dict[str, str]:
        """Each group that is shown, with its label. A model with no `by` has one, with none."""
        groups = self.result.groups[:MOST_GROUPS] or [""]
        return {group: group and self.findings.group_label(self.name, group) for group in groups}

    @property
    def outcome(self) -> str:
        return self.label(self.findings.study.models[self.name].parsed.outcome.name)

    def key(self, name: str) -> str:
        """One of its estimator's own keys, as written."""
        return str(getattr(self.findings.study.models[self.name], name, None) or "")

    def label(self, term: str) -> str:
        return self.findings.label(term, self.findings.data_of(self.name))

    def title(self, subject: str) -> str:
        own = self.findings.study.models[self.name].label
        return say("{}: {}", self.outcome, subject) + (say(" ({})", own) if own else "")

    def points(self, curve: str, group: str, series: str | None = None) -> list[Point]:
        return [p for p in self.result.points if (p.curve, p.group) == (curve, group) and series in (None, p.series)]

    def cautions(self, *curves: str) -> list[str]:
        found = (self.result.cautions("", group, statistic=curve) for group in self.groups for curve in curves)
        return [say("Caution: {}", note) for note in dict.fromkeys(note for notes in found for note in notes)]

    def notes(self, in_table: bool = False) -> list[str]:
        """What any of its exhibits must say."""
        notes = [SYNTHETIC] if self.synthetic and in_table else []
        if failure := self.findings.failures.get(self.name):
            notes.append(failure if self.name in self.findings.results else say("The model failed. {}", failure))
        elif not self.result.points:
            notes.append(
                say("This model has nothing to show here. It needs another estimator, or `diagnostics: true`.")
            )
        if len(self.result.groups) > MOST_GROUPS:
            notes.append(
                say("Of {}, {} are shown; curves.csv has all.", count(len(self.result.groups), "group"), MOST_GROUPS)
            )
        return notes


def shared_groups(models: list[OneModel]) -> dict[str, str]:
    """The groups of any of them. One value may be of different columns."""
    each = [model.groups for model in models]
    labels = {group: dict.fromkeys(own[group] for own in each if group in own) for groups in each for group in groups}
    return {group: joined(" / ", own) for group, own in labels.items()}
