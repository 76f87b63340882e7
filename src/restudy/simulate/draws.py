"""Independent random columns, from which `derive` builds any design."""

from typing import TYPE_CHECKING, Literal

from pydantic import Field

from restudy.base.keys import Fault, Keys, Text
from restudy.data.sources import Simulator

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

MOST_ROWS = 50_000_000


class Law(Keys):
    """`per` draws one value a person or a period instead of one a row."""

    normal: tuple[float, float] | None = None
    uniform: tuple[float, float] | None = None
    integers: tuple[int, int] | None = None
    exponential: float | None = Field(None, gt=0)
    bernoulli: float | None = Field(None, ge=0, le=1)
    t: float | None = Field(None, gt=0)
    per: Literal["row", "id", "time"] = "row"

    def conflicts(self) -> list[Fault]:
        if len(self.model_fields_set - {"per"}) != 1:
            return [((), "Give one law: normal: [mean, sd], uniform: [low, high], integers: [low, high], "
                     "exponential: mean, bernoulli: probability, or t: degrees of freedom.")]  # fmt: skip
        low, high = self.uniform or self.integers or (0, self.normal[1] if self.normal else 0)
        return [((), "The law's spread is negative. Check its two numbers.")] if high < low else []

    def sample(self, generator: "np.random.Generator", size: int) -> "np.ndarray":
        if self.normal:
            return generator.normal(*self.normal, size)
        if self.uniform:
            return generator.uniform(*self.uniform, size)
        if self.integers:
            return generator.integers(*self.integers, size, endpoint=True)
        if self.exponential:
            return generator.exponential(self.exponential, size)
        return generator.standard_t(self.t, size) if self.t else generator.random(size) < (self.bernoulli or 0)


class Options(Simulator):
    people: int = Field(ge=1)
    periods: int = Field(1, ge=1)
    random: dict[Text, Law] = Field(default_factory=dict)

    def conflicts(self) -> list[Fault]:
        if self.rows > MOST_ROWS:
            return [(("people",), f"A simulation is limited to {MOST_ROWS:,} rows.")]
        return [(("random", name), "The simulator makes this column.") for name in {"id", "time"} & set(self.random)]

    @property
    def rows(self) -> int:
        return self.people * self.periods

    def columns(self) -> list[str]:
        return ["id", "time", *self.random]


def simulate(options: Options, seed: "np.random.SeedSequence") -> "pd.DataFrame":
    import numpy as np
    import pandas as pd

    rows = np.arange(options.rows)
    positions = {"row": rows, "id": rows // options.periods, "time": rows % options.periods}
    columns = {"id": positions["id"] + 1, "time": positions["time"] + 1}
    for name, law in options.random.items():
        # A stream for each name, so that adding or moving a column leaves the others as they were.
        stream = np.random.SeedSequence(seed.entropy, spawn_key=(*seed.spawn_key, *name.encode()))
        position = positions[law.per]
        columns[name] = law.sample(np.random.default_rng(stream), position.max() + 1)[position]
    return pd.DataFrame(columns, dtype=float)
