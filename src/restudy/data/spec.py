"""A data set as a study file describes it."""

from typing import Annotated, Any

from pydantic import Field, PlainValidator

from restudy.base.dates import DateFormat
from restudy.base.keys import Fault, Keys, Location, OneOrMore, Text
from restudy.data.sources import AnySource, parse_source
from restudy.data.steps.options import Codes, Definitions, Keep, Reads, Step


class Cleaning(Keys):
    """Runs in this order: `missing`, `steps`, `derive`, `keep`."""

    id: str | None = None
    time: str | None = None
    dates: dict[Text, DateFormat] = Field(default_factory=dict)
    missing: Codes = Field(default_factory=dict)
    steps: list[Step] = Field(default_factory=list)
    derive: Definitions = Field(default_factory=dict)
    keep: OneOrMore[Keep] = Field(default_factory=list)

    def conflicts(self) -> list[Fault]:
        faults: list[Fault] = []
        if self.id and self.id == self.time:
            faults.append((("time",), "`id` and `time` must be different columns."))
        for place, step in self.placed_steps():
            if step.deflate and not self.time:
                faults.append(((*place, "deflate"), "Deflating needs the data's `time`."))
            if step.lag and not (self.id and self.time):
                faults.append(((*place, "lag"), "A lag needs the data's `id` and `time`."))
            for name in set(step.writes()) & {self.id, self.time}:
                faults.append((place, f"'{name}' identifies the rows, so it must come from the source. To build "
                               "one, derive it in a data set and read that with `source: {data: NAME}`."))  # fmt: skip
        return faults

    def placed_steps(self) -> list[tuple[Location, Step]]:
        """Every step in order, with the place of its key."""
        return [
            ((), Step.model_construct(missing=self.missing)),
            *((("steps", position), step) for position, step in enumerate(self.steps)),
            ((), Step.model_construct(derive=self.derive)),
            ((), Step.model_construct(keep=self.keep)),
        ]

    def written(self) -> set[str]:
        return {name for _, step in self.placed_steps() for name in step.writes()}

    def source_reads(self) -> Reads:
        """The columns that cleaning needs from the source."""
        reads: Reads = {(key,): [name] for key, name in (("id", self.id), ("time", self.time)) if name}
        reads |= {("dates", name): [name] for name in self.dates if name not in self.written()}
        written: set[str] = set()
        for place, step in self.placed_steps():
            reads |= {(*place, *key): [n for n in names if n not in written] for key, names in step.reads().items()}
            written |= set(step.writes())
        return reads

    def indexes(self) -> list[str]:
        """The data sets that serve as price indexes."""
        return sorted({step.deflate.index for step in self.steps if step.deflate})

    def cleaning(self) -> dict[str, Any]:
        return {key: value for key, value in self.canonical().items() if key in Cleaning.model_fields}


class DataSet(Cleaning):
    label: Text | None = None
    source: Annotated[AnySource, PlainValidator(parse_source)]
