"""Each extension recovers an effect that varies across quantiles, where plain quantile regression does not."""

import numpy as np
import pandas as pd
import pytest
from helpers import column
from scipy.stats import norm

import restudy

QUANTILES = np.array([0.25, 0.5, 0.75])
POINTS = norm.ppf(QUANTILES)
GENERATOR = np.random.default_rng(0)
ROWS = 60_000
x, (n, e), (u, v), z = (
    2 * GENERATOR.random(ROWS),
    GENERATOR.normal(size=(2, ROWS)),
    GENERATOR.random((2, ROWS)),
    np.arange(ROWS) % 2,
)
BASE = pd.DataFrame({"x": x, "n": n, "z": z, "id": np.arange(ROWS) // 100})


def instrumented():
    d = z * (u + v > 0.9)
    return BASE.assign(d=d, y=x + 4 * u + d * (1 + u)), {"formula": "y ~ x + [d ~ z]"}, "d", 1 + QUANTILES


def compliers():
    d = np.where(v < 0.15, 1, np.where(v > 0.8, 0, z))
    y = x + e + d * (1 + 0.5 * e) + 2 * (v < 0.15) - 2 * (v > 0.8)
    return BASE.assign(d=d, y=y), {"formula": "y ~ x + [d ~ z]"}, "d", 1 + 0.5 * POINTS


def panel():
    effect = n[BASE.id]
    d = x + (effect > 0)
    return BASE.assign(d=d, y=d + effect + (1 + 0.5 * d) * e), {"formula": "y ~ d", "id": "id"}, "d", 1 + 0.5 * POINTS


def censored():
    return BASE.assign(d=x, y=np.maximum(2 * x - 1 + (1 + 0.5 * x) * e, 0)), {"formula": "y ~ d"}, "d", 2 + 0.5 * POINTS


def confounded():
    d = v < 1 / (1 + np.exp(-n))
    frame = BASE.assign(d=d, y=np.where(d, 1 + 2 * (n + e), n + e))
    return frame, {"formula": "y ~ n", "treatment": "d"}, "effect", 1 + 2**0.5 * POINTS


def unconditional():
    """The outcome is log-normal, so a small rise in d moves each quantile in proportion to its level."""
    truth = 0.4 * np.exp(np.hypot(0.4, 0.1) * POINTS)
    return BASE.assign(d=n, y=np.exp(0.4 * n + 0.1 * e)), {"formula": "y ~ d"}, "d", truth


def at_cutoff():
    d = np.where(v < 0.1, 1, np.where(v > 0.9, 0, x >= 1))
    frame = BASE.assign(d=d, y=x + e + d * (1 + 0.5 * e) + 2 * (v < 0.1))
    return frame, {"formula": "y ~ 1", "running": "x", "cutoff": 1, "treatment": "d"}, "effect", 1 + 0.5 * POINTS


def gap():
    """Group 1 has a little more skill, a premium of 0.5, and twice the spread of pay at a given skill."""
    skill = n + 0.3 * z
    frame = BASE.assign(d=z, skill=skill, y=skill + 0.5 * z + (1 + z) * e)
    return frame, {"formula": "y ~ skill", "treatment": "d"}, "unexplained", 0.5 + (5**0.5 - 2**0.5) * POINTS


@pytest.mark.parametrize(
    ("estimator", "design", "extra", "tolerance"),
    [
        ("ivqr", instrumented, {}, 0.1),
        ("complier_qr", compliers, {"conditional": True}, 0.1),
        ("canay_qr", panel, {}, 0.06),
        ("penalized_qr", panel, {"penalty": 0.1}, 0.06),
        ("censored_qr", censored, {}, 0.1),
        ("censored_qr", censored, {"method": "powell"}, 0.1),
        ("qte", confounded, {"trim": 0}, 0.1),
        ("rif", unconditional, {}, 0.015),
        ("rd_qte", at_cutoff, {"bandwidth": 0.8}, 0.12),
        ("decomposition", gap, {}, 0.07),
    ],
)
def test_the_truth_is_recovered_where_plain_qr_is_wrong(estimator, design, extra, tolerance):
    frame, keys, term, truth = design()
    result = restudy.fit(frame, estimator, quantiles=list(QUANTILES), vcov="none", **keys, **extra)
    assert np.abs(column(result)[term].to_numpy()[-3:] - truth).max() < tolerance
    plain = restudy.fit(frame, "qr", "y ~ d", quantiles=list(QUANTILES), vcov="none")
    assert np.abs(column(plain).d.to_numpy() - truth).max() > 2 * tolerance


def test_ivqr_with_two_regressors_and_spare_instruments():
    frame = BASE.assign(z2=n, a=z + v + u, b=lambda f: np.abs(f.z2) + 0.3 * x + u)
    frame = frame.assign(z2=frame.z2.abs(), y=4 * u + frame.a * (1 + u) - frame.b).head(8_000)
    result = restudy.fit(frame, "ivqr", "y ~ [a + b ~ z + z2 + x]", quantiles=[0.25, 0.75])
    for quantile in (0.25, 0.75):
        for term, truth in (("a", 1 + quantile), ("b", -1)):
            row = result.estimate(term, quantile=quantile)
            assert abs(row.estimate - truth) < 3 * row.std_error < 0.4
        assert result.statistic("overid_wald", quantile=quantile).p_value > 0.01


def test_complier_weights_that_need_the_covariates_say_so():
    frame, keys, _, _ = compliers()
    assert "Set `conditional: true`" in " ".join(
        restudy.fit(frame, "complier_qr", **keys, vcov="none", quantiles=0.5).notes
    )
