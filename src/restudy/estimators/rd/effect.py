"""What both estimators make of a design: an effect, and for a fuzzy one its two jumps."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special

from restudy.base.arrays import Floats
from restudy.estimators.core.cautions import Caution
from restudy.estimators.core.confidence_sets import confidence_set, set_statistics
from restudy.estimators.core.inference import LEVEL, NO_VARIANCE, Coefficients, Fit
from restudy.estimators.core.result import Estimate, Result, Statistic
from restudy.estimators.rd.design import Design
from restudy.estimators.rd.options import LOCAL_TERMS, MeanEffect

STRONG_F = 10


@dataclass(frozen=True)
class Effect:
    """`bandwidth` is None for a global fit. `summary` is the effect in one row, for tables of checks."""

    main: Coefficients
    summary: Estimate
    details: Result
    bandwidth: float | None
    bias_bandwidth: float | None = None
    others: dict[str, Coefficients] = field(default_factory=dict)


@dataclass(frozen=True)
class DiscontinuityState:
    """`estimate` applies the model's method to another design, for the checks."""

    design: Design
    effect: Effect
    estimate: Callable[[Design, MeanEffect], Effect]


def discontinuity_fit(
    state: DiscontinuityState, options: MeanEffect, opening: Result, sweep: dict[float, Effect]
) -> Fit:
    effect = state.effect
    equations = {"main": effect.main} | effect.others | state.design.cutoffs
    equations |= {f"bandwidth:{width:.12g}": other.main for width, other in sweep.items()}
    details = opening + effect.details
    if options.vcov == "none":
        equations = {name: replace(one, covariance=None) for name, one in equations.items()}
        details = replace(details, variance=NO_VARIANCE)
    return Fit(equations.pop("main"), details, state=state, others=equations)


def first_stage_strength(design: Design, jumps: Floats, covariance: Floats, term: str, df: int | None) -> Result:
    """The F of the jump in take-up, and the Anderson-Rubin set, from the jumps in the outcome and in take-up."""
    assert design.treatment is not None
    if covariance[1, 1] <= 1e-20 * jumps[1] ** 2:
        return Result(notes=("Take-up follows the cutoff exactly, so this is a sharp design.",))
    strength = float(jumps[1] ** 2 / covariance[1, 1])
    critical = float(special.stdtrit(df or np.inf, (1 + LEVEL) / 2) ** 2)
    parts = (covariance[:1, :1], 2 * covariance[:1, 1:], covariance[1:, 1:])
    statistics = set_statistics(confidence_set(jumps[:1], jumps[1:], parts, critical), term)
    terms = LOCAL_TERMS if term in LOCAL_TERMS else [term]
    warning = (
        f"The first stage is weak (F = {strength:.1f}, under {STRONG_F}), so the effect's usual interval is not "
        "reliable. Use the Anderson-Rubin set."
    )
    return Result(
        statistic_rows=(Statistic("first_stage_f", strength, design.treatment.name), *statistics),
        notes=(Caution(warning, terms),) if strength < STRONG_F else (),
    )
