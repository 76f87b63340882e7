"""Which results of a model are withheld."""

from typing import NamedTuple


class Mark(NamedTuple):
    """`name` is a term, a statistic, a curve or a kind of equation. A part that is left blank stands for all."""

    group: str
    name: str = ""
    equation: str = ""
    quantile: float | None = None

    def covers(self, group: str, equation: str, quantiles: list[float | None], *names: str) -> bool:
        return (
            group == self.group
            and self.equation in ("", equation)
            and self.name in ("", equation.partition(":")[0], *names)
            and self.quantile in (None, *quantiles)
        )
