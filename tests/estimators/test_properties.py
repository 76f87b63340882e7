"""What must hold of every estimator in the registry. An exception is listed here with its reason."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from cases import CASES, PEOPLE, fit, rows

from restudy.estimators.registry import ESTIMATORS, parse_model

FRAME = rows()
# These search a grid or stop an iteration; the others are exact.
TOLERANCE = {"ivqr": 1e-4, "penalized_qr": 1e-4}


def every(but=()):
    return pytest.mark.parametrize("estimator", [name for name in ESTIMATORS if name not in but])


@cache
def usual(estimator):
    return fit(estimator, FRAME)


def numbers(result, *columns):
    return result.estimates.fillna({"quantile": 0}).set_index(["equation", "term", "quantile"])[list(columns)]


def p_values(result):
    return result.statistics.dropna(subset="p_value").set_index(["name", "term"]).p_value


def same(estimator, first, second):
    assert len(first) and list(first.index) == list(second.index)
    tolerance = TOLERANCE.get(estimator, 1e-6)
    np.testing.assert_allclose(first, second, rtol=tolerance, atol=tolerance * 1e-2)


def same_tests(estimator, first, second):
    same(estimator, pd.concat([numbers(first, "p_value").p_value, p_values(first)]),
         pd.concat([numbers(second, "p_value").p_value, p_values(second)]))  # fmt: skip


def test_every_estimator_has_a_case():
    assert set(CASES) == set(ESTIMATORS)


@every()
def test_shuffling_rows_changes_nothing(estimator):
    shuffled = fit(estimator, FRAME.sample(frac=1, random_state=1))
    same(estimator, *(numbers(one, "estimate", "std_error") for one in (shuffled, usual(estimator))))
    same_tests(estimator, shuffled, usual(estimator))


@every()
@pytest.mark.parametrize("scale", [1e-6, 7e5])
def test_rescaling_the_outcome_rescales_the_effects_and_leaves_the_tests(estimator, scale):
    keys = {key: CASES[estimator][key] * scale for key in ("limit", "cutoff") if key in CASES[estimator]}
    scaled = fit(estimator, FRAME.assign(y=FRAME.y * scale), **keys)
    first, second = (numbers(one, "estimate", "std_error").loc["main"] for one in (scaled, usual(estimator)))
    # A jump in the log density has no unit.
    same(estimator, first / (1 if estimator == "rd_density" else scale), second)
    same_tests(estimator, scaled, usual(estimator))


@every(but=["rd_density", "rd_qte"])
@pytest.mark.parametrize("scale", [1e-6, -7e5])
def test_rescaling_a_regressor_rescales_its_own_coefficient_alone(estimator, scale):
    scaled = fit(estimator, FRAME.assign(x=FRAME.x * scale))
    first, second = (numbers(one, "estimate", "std_error").loc["main"] for one in (scaled, usual(estimator)))
    own = first.index.get_level_values("term").isin(["x", "mean(x)"])
    same(estimator, first * np.where(own[:, None], [scale, abs(scale)], 1), second)
    same_tests(estimator, scaled, usual(estimator))


# A tuning rule takes weights as a sampling design, with the rows as the sample's size, so its value is given.
TUNED = {"rd": {"bandwidth": 0.7}, "rd_qte": {"bandwidth": 0.7}, "penalized_qr": {"penalty": 0.4}}
TUNED |= {name: {"bandwidth": 0.5} for name in ("rif", "decomposition")}
# The first takes no weights. The others' variance components are unweighted, and a note says so.
UNWEIGHTED = ["rd_density", "re", "re_2sls"]


@every(but=UNWEIGHTED)
def test_whole_weights_give_the_estimates_of_repeated_rows(estimator):
    copies = pd.concat([FRAME[copy < FRAME.w].assign(id=FRAME.id + PEOPLE * copy) for copy in range(3)])
    keys = {"vcov": "none"} | TUNED.get(estimator, {})
    weighted, repeated = fit(estimator, FRAME, weights="w", **keys), fit(estimator, copies, **keys)
    if estimator == "ivqr":
        # Its grid comes from standard errors, so the two agree to a step of it.
        np.testing.assert_allclose(numbers(weighted, "estimate"), numbers(repeated, "estimate"), atol=2e-3)
    else:
        same(estimator, numbers(weighted, "estimate"), numbers(repeated, "estimate"))


@every(but=["rd_density"])
def test_the_scale_of_the_weights_changes_nothing(estimator):
    first, second = (fit(estimator, FRAME.assign(w=FRAME.w * scale), weights="w") for scale in (1, 1000))
    same(estimator, *(numbers(one, "estimate", "std_error") for one in (first, second)))


@every(but=["rd_density", "rd_qte"])
def test_a_duplicate_column_changes_nothing_and_is_named(estimator):
    doubled = fit(estimator, FRAME.assign(twin=FRAME.x), formula=CASES[estimator]["formula"] + " + twin")
    same(estimator, *(numbers(one, "estimate", "std_error") for one in (doubled, usual(estimator))))
    same_tests(estimator, doubled, usual(estimator))
    assert any("twin" in note for note in doubled.notes)


def levels(result):
    """The quantiles of the outcome that a model of groups alone estimates."""
    found = numbers(result, "estimate").estimate.sort_index()
    if "potential" in found:
        return found["potential"].to_numpy()
    constant = found["main", "Intercept"].to_numpy()
    return np.append(constant, constant + found["main", "d"].to_numpy())


@pytest.mark.parametrize(
    ("estimator", "keys"),
    [
        ("qr", {"formula": "y ~ d"}),
        ("censored_qr", {"formula": "I(max(y, floor)) ~ d"}),
        ("complier_qr", {"formula": "y ~ [d ~ z]"}),
        ("qte", {}),
        ("rd_qte", {"bandwidth": 0.7}),
    ],
)
def test_quantiles_commute_with_a_monotone_transform(estimator, keys):
    limit = {"limit": np.log(2)} if estimator == "censored_qr" else {}
    logged = fit(estimator, FRAME.assign(y=np.log(FRAME.y)), vcov="none", **keys, **limit)
    np.testing.assert_allclose(np.exp(levels(logged)), levels(fit(estimator, FRAME, vcov="none", **keys)), rtol=1e-9)


@every()
def test_a_model_declares_the_statistics_that_it_has(estimator):
    keys = {key: value for key, value in CASES[estimator].items() if key not in ("id", "time")}
    declared = parse_model({"estimator": estimator, **keys}).statistics()
    assert set(usual(estimator).statistics.name) <= declared
