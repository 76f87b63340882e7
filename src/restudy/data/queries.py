"""A request for summary figures of a data set, and its answer."""

import json
from typing import Literal, NamedTuple

from restudy.language.expression import parse_expression

Summary = Literal["rows", "people", "distinct", "sum", "mean", "sd", "min", "median", "max"]
COUNTS = ("rows", "people", "distinct")


class Query(NamedTuple):
    summary: Summary
    of: str | None
    where: tuple[str, ...]
    by: tuple[str, ...]
    weights: str | None

    @property
    def key(self) -> str:
        return json.dumps(self)

    @classmethod
    def from_key(cls, key: str) -> "Query":
        summary, of, where, by, weights = json.loads(key)
        return cls(summary, of, tuple(where), tuple(by), weights)

    def columns(self) -> set[str]:
        used = {name for text in filter(None, (self.of, *self.where)) for name in parse_expression(text).columns}
        return used | {*self.by, *filter(None, [self.weights])}


class Cell(NamedTuple):
    """`people` is the size of the smallest group that the value tells about, for disclosure rules."""

    labels: list[str]
    value: float | None
    people: int
