"""A panel with a person effect, an endogenous regressor and selection on the outcome's error."""

from typing import TYPE_CHECKING

from pydantic import Field

from restudy.data.sources import Simulator

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd


class Options(Simulator):
    """y = slope * x + w + effect + error, seen when `works` is 1. The z columns move x and `works`."""

    people: int = Field(1_000, ge=10, le=10_000_000)
    periods: int = Field(5, ge=1, le=100)
    instruments: int = Field(3, ge=2, le=100)
    slope: float = 1.0
    selection: float = Field(0.8, ge=-1, le=1)
    endogeneity: float = 0.5

    @property
    def rows(self) -> int:
        return self.people * self.periods

    def columns(self) -> list[str]:
        return ["id", "time", "y", "works", "x", "w", *(f"z{number + 1}" for number in range(self.instruments))]


def simulate(options: Options, seed: "np.random.SeedSequence") -> "pd.DataFrame":
    """The effects are linear in the person means and the errors are jointly normal, as Procedure 2 assumes."""
    import numpy as np
    import pandas as pd

    generator = np.random.default_rng(seed)
    shape = (options.people, options.periods)

    def normal(per_person: bool = False) -> np.ndarray:
        return generator.standard_normal((options.people, 1) if per_person else shape)

    w, *z = (normal() + 0.7 * normal(per_person=True) for _ in range(options.instruments + 1))
    shared = 0.5 * (w + z[0]).mean(axis=1, keepdims=True) if options.periods > 1 else 0
    ability, taste = normal(per_person=True), normal()
    works = 0.4 + 0.3 * w + 0.3 * z[0] + 0.8 * z[1] + 0.5 * shared + 0.6 * ability + 0.8 * taste > 0
    error = options.selection * taste + (1 - options.selection**2) ** 0.5 * normal()
    x = z[0] + 0.5 * z[1] + 0.3 * sum(z[2:]) + 0.5 * w + 0.5 * ability + options.endogeneity * error + normal()
    y = options.slope * x + w - shared + options.selection * ability + error
    people, periods = np.indices(shape) + 1
    values = [people, periods, np.where(works, y, np.nan), works, x, w, *z]
    return pd.DataFrame(
        {name: column.ravel() for name, column in zip(options.columns(), values, strict=True)}, dtype=float
    )
