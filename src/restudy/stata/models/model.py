"""A translated model, and the output that a log may hold of it."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from restudy.stata.data.table import Step
from restudy.stata.faults import Fault, Place


@dataclass(frozen=True)
class Part:
    """A factor of a term. `variable` is Stata's name, with any operators, and `column` the study's.

    A category has all its levels but the `base`; an indicator has one `level`. A `lag` is left to the formula.
    """

    variable: str
    column: str
    is_category: bool = False
    base: str | None = None
    level: str | None = None
    lag: int = 0


Term = tuple[Part, ...]


@dataclass(eq=False, repr=False)
class Model:
    """An estimation command that the do-file executes. With a `fault`, it is left out.

    `identifiers` are the `id` and `time` that it needs. `recoded` terms span what Stata's do, with other coefficients.
    `other_errors` says why its errors are not Stata's, and `slack` is how many of them its figures may be off by.
    `aliases` are the terms that Stata prints under a name of its own.
    """

    place: Place
    command: str
    text: str
    fault: Fault | None = None
    name: str = ""
    outcome: str = ""
    step: Step | None = None
    keys: dict[str, Any] = field(default_factory=dict)
    reads: set[str] = field(default_factory=set)
    identifiers: dict[str, str] = field(default_factory=dict)
    terms: list[Term] = field(default_factory=list)
    selection: list[Term] = field(default_factory=list)
    recoded: bool = False
    other_errors: str = ""
    slack: float = 0
    aliases: dict[str, str] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    value_labels: dict[str, dict[str, str] | None] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def depends_on_coding(self, term: str) -> bool:
        """Whether a coefficient changes with the dummy that is omitted."""
        factors = {part.column for own in self.terms for part in own if part.is_category}
        return term == "Intercept" or not factors.isdisjoint(re.findall(r"\w+", term))


@dataclass(frozen=True)
class Output:
    """What a command prints. `echo` numbers the statement that the log shows above it.

    `kind` is estimates, column, margins, combinations or test; `names` are those of the last two in the study. A
    column of `esttab` has what it shows `beneath` an estimate as its name.
    """

    kind: str
    model: Model
    echo: int
    names: tuple[str, ...] = ()


@dataclass
class Exhibit:
    """`file` is the table that the command wrote, and `printed` where that is now.

    One that `is_transformed` prints other figures than the estimates. `labels` are those that the command gives, and
    `rows` what the labels of its file mean.
    """

    name: str
    place: Place
    models: list[Model]
    keys: dict[str, Any] = field(default_factory=dict)
    keep: list[str] = field(default_factory=list)
    drop: list[str] = field(default_factory=list)
    file: str = ""
    is_transformed: bool = False
    printed: Path | None = None
    labels: dict[str, str] = field(default_factory=dict)
    rows: dict[str, str] = field(default_factory=dict)
