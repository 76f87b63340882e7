"""The model keys of the linear estimators."""

from typing import ClassVar, Literal

from pydantic import Field

from restudy.base.keys import Fault
from restudy.estimators.core.options import ModelOptions


class LinearOptions(ModelOptions):
    min_periods: int = Field(1, ge=1)

    def panel_conflicts(self, id: str | None, time: str | None) -> list[Fault]:
        faults = super().panel_conflicts(id, time)
        if self.min_periods > 1 and not id:
            faults.append((("min_periods",), "Counting each person's rows needs the data's `id`."))
        return faults


class Pooled(LinearOptions):
    pass


class PooledIV(Pooled):
    instrumented: ClassVar[bool] = True


class Within(LinearOptions):
    needs_id: ClassVar[bool] = True


class WithinIV(Within):
    instrumented: ClassVar[bool] = True


class RandomEffects(LinearOptions):
    needs_id: ClassVar[bool] = True

    components: Literal["harmonic", "baltagi_chang"] = "harmonic"


class RandomEffectsIV(RandomEffects):
    instrumented: ClassVar[bool] = True

    components: Literal["harmonic", "baltagi_chang"] = "baltagi_chang"
