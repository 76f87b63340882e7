"""The keys of each cleaning step, and the columns that it reads and writes."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Annotated

from pydantic import AfterValidator, Field

from restudy.base.errors import StudyError
from restudy.base.keys import Fault, Keys, Location, Name, OneOrMore, Text
from restudy.base.wording import listing
from restudy.language.expression import ExpressionText, parse_expression

Reads = dict[Location, list[str]]
"""The columns that each key reads."""


def reads_of(expressions: Mapping[str, str | None], *place: str | int) -> Reads:
    return {(*place, key): list(parse_expression(text).columns) for key, text in expressions.items() if text}


def derivation_order(definitions: dict[str, str]) -> list[str]:
    """Each column after those that it uses, so that the order of the keys changes nothing."""
    uses = {
        name: sorted(set(parse_expression(definitions[name]).columns) & set(definitions) - {name})
        for name in sorted(definitions)
    }
    try:
        return list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        raise StudyError(f"{listing(sorted(set(error.args[1])))} are defined by one another. Rename one.") from None


def _acyclic(definitions: dict[str, str]) -> dict[str, str]:
    derivation_order(definitions)
    return definitions


Definitions = Annotated[dict[Text, ExpressionText], AfterValidator(_acyclic)]
Codes = dict[Text, OneOrMore[Text]]


class Keep(Keys):
    label: Text | None = None
    where: ExpressionText


class Relatives(Keys):
    """The other rows with the same `within` columns and period, for which `who` holds."""

    within: OneOrMore[str] = Field(min_length=1)
    who: ExpressionText | None = None
    of: ExpressionText | None = None
    columns: dict[Text, ExpressionText] = Field(min_length=1)

    def reads(self, step: str) -> Reads:
        conditions = reads_of({"who": self.who, "of": self.of}, step)
        return {(step, "within"): self.within} | conditions | reads_of(self.columns, step, "columns")


class Deflate(Keys):
    """`index` is a data set with a row a period and a column a region."""

    index: Name
    region: str | None = None
    regions: dict[Text, str] = Field(default_factory=dict)
    column: str | None = None
    base: float = Field(100, gt=0)
    columns: dict[Text, ExpressionText] = Field(min_length=1)

    def conflicts(self) -> list[Fault]:
        if bool(self.column) == bool(self.region) or bool(self.region) != bool(self.regions):
            return [((), "Give either the index's `column`, or `region` with `regions`, as in {24: QC}.")]
        return []

    @property
    def index_columns(self) -> list[str]:
        return [self.column] if self.column else sorted(set(self.regions.values()))


class Trim(Keys):
    label: Text | None = None
    percentiles: dict[Text, tuple[float, float]] = Field(min_length=1)

    def conflicts(self) -> list[Fault]:
        return [
            (("percentiles", name), "Give a lower and an upper percentile from 0 to 100, as in [1, 99].")
            for name, (low, high) in self.percentiles.items()
            if not 0 <= low < high <= 100 or high <= 1
        ]


class Step(Keys):
    missing: Codes | None = None
    derive: Definitions | None = None
    lag: dict[Text, ExpressionText] | None = None
    keep: OneOrMore[Keep] | None = None
    link: Relatives | None = None
    count: Relatives | None = None
    deflate: Deflate | None = None
    trim: Trim | None = None

    def conflicts(self) -> list[Fault]:
        if len(self.model_fields_set) != 1:
            return [((), f"A step has exactly one of {listing(Step.model_fields)}. Start each step with a dash.")]
        return []

    def reads(self) -> Reads:
        """The columns that must exist before the step."""
        reads: Reads = {("missing", name): [name] for name in self.missing or {}}
        for name, text in (self.derive or {}).items():
            used = parse_expression(text).columns
            reads["derive", name] = [other for other in used if other == name or other not in self.writes()]
        reads |= reads_of(self.lag or {}, "lag")
        for position, keep in enumerate(self.keep or []):
            reads |= reads_of({"where": keep.where}, "keep", position)
        for key, relatives in {"link": self.link, "count": self.count}.items():
            reads |= relatives.reads(key) if relatives else {}
        if self.deflate:
            reads |= reads_of(self.deflate.columns, "deflate", "columns")
            reads["deflate", "region"] = [self.deflate.region] if self.deflate.region else []
        if self.trim:
            reads |= {("trim", "percentiles", name): [name] for name in self.trim.percentiles}
        return reads

    def writes(self) -> list[str]:
        step = self.link or self.count or self.deflate
        return list(step.columns if step else self.derive or self.lag or {})
