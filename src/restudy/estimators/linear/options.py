"""The model keys of the linear estimators."""

from typing import ClassVar, Literal

from pydantic import Field

from restudy.base.glossary import statistics_named
from restudy.base.keys import Fault
from restudy.estimators.core.options import ModelOptions

_OF_INSTRUMENTS = statistics_named(
    *("first_stage", "n_instruments", "partial_r2", "shea", "sanderson", "effective_f", "cragg", "stock_yogo"),
    *("kleibergen", "sargan", "overid_score", "hansen", "anderson_rubin", "hausman_endogeneity"),
)


class LinearOptions(ModelOptions):
    within: ClassVar[bool] = False
    own_statistics: ClassVar[tuple[str, ...]] = ("r2",)
    tests_of_errors: ClassVar[tuple[str, ...]] = statistics_named("breusch_pagan", "serial_correlation")

    min_periods: int = Field(1, ge=1)

    def diagnostic_statistics(self) -> set[str]:
        if self.vcov == "none":
            return set()
        names = {*self.tests_of_errors, *(_OF_INSTRUMENTS if self.instrumented else ())}
        return names | {"n_obs_selection_test"} if self.within else names - {"overid_score_uncorrected"}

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
    within: ClassVar[bool] = True
    needs_id: ClassVar[bool] = True


class WithinIV(Within):
    instrumented: ClassVar[bool] = True


class RandomEffects(LinearOptions):
    own_statistics: ClassVar[tuple[str, ...]] = ("r2", "sigma_u", "sigma_e")
    tests_of_errors: ClassVar[tuple[str, ...]] = statistics_named("hausman_effects")
    needs_id: ClassVar[bool] = True

    components: Literal["harmonic", "baltagi_chang"] = "harmonic"


class RandomEffectsIV(RandomEffects):
    instrumented: ClassVar[bool] = True

    components: Literal["harmonic", "baltagi_chang"] = "baltagi_chang"
