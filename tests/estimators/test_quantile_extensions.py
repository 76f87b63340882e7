"""Each extension against a computation by brute force, on a small case."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from helpers import assert_close, at, column, linear_program, value
from scipy import sparse, stats
from statsmodels.stats.oaxaca import OaxacaBlinder

import restudy

GENERATOR = np.random.default_rng(5)
FRAME = pd.DataFrame(GENERATOR.normal(size=(400, 3)), columns=["x", "e", "v"]).assign(
    id=np.arange(400) // 8, z=np.arange(400) % 2, w=GENERATOR.uniform(0.5, 2, 400), one=1.0
)
FRAME["d"] = (FRAME.v + 0.3 * FRAME.e + 2 * FRAME.z > 1) * 1.0
FRAME["y"] = FRAME.x + FRAME.d + FRAME.e * (1 + 0.3 * FRAME.d) + FRAME.id % 3


def fit(estimator, formula, frame=FRAME, **keys):
    return restudy.fit(frame, estimator, formula, **{"quantiles": 0.4, "vcov": "none"} | keys)


def program(names, outcome=FRAME.y, weights=1.0, rows=slice(None), quantile=0.4):
    return linear_program(FRAME[names].to_numpy()[rows], np.asarray(outcome)[rows], quantile, weights)[1]


def quantile_of(values, weights, quantile=0.4):
    return np.quantile(values, quantile, weights=weights, method="inverted_cdf")


def test_ivqr_is_the_root_of_the_instruments_coefficient():
    result = fit("ivqr", "y ~ x + [d ~ z]", vcov="robust")
    estimate = at(result, 0.4)
    slopes = program(["one", "x", "z"], FRAME.y - estimate.d * FRAME.d)
    np.testing.assert_allclose(slopes, [estimate.Intercept, estimate.x, 0], atol=3e-4)
    for side in ("low", "high"):
        end = result.statistic(f"anderson_rubin_{side}", "d", quantile=0.4).value
        inside, outside = (
            fit("qr", f"I(y - {end + step * (1 if side == 'high' else -1)} * d) ~ x + z", vcov="robust")
            for step in (0, 0.02)
        )
        assert at(inside, 0.4, "p_value").z >= 0.05 > at(outside, 0.4, "p_value").z


def test_ivqr_with_the_regressor_as_its_own_instrument_has_qrs_errors():
    ours, plain = fit("ivqr", "y ~ x + [d ~ I(d)]", vcov="robust"), fit("qr", "y ~ x + d", vcov="robust")
    assert_close(at(ours, 0.4), at(plain, 0.4), 1e-3)
    assert_close(at(ours, 0.4, "std_error"), at(plain, 0.4, "std_error"), 0.02)


def test_ivqr_warns_at_the_grids_edge_and_with_weak_instruments():
    assert "lies at the edge of the grid" in " ".join(fit("ivqr", "y ~ x + [d ~ z]", grid=[[3, 4]]).notes)
    weak = fit("ivqr", "y ~ x + [d ~ I(id % 2)]", vcov="robust")
    assert np.isinf(weak.statistics.query("name in ['anderson_rubin_low', 'anderson_rubin_high']").value).any()


def test_complier_weights():
    expected = FRAME.z * 0.0
    for _, rows in FRAME.groupby("d"):
        expected[rows.index] = np.polynomial.Polynomial.fit(rows.y, rows.z, 5)(rows.y)
    kappa = 1 - FRAME.d * (1 - expected) / 0.5 - (1 - FRAME.d) * expected / 0.5
    result = fit("complier_qr", "y ~ x + [d ~ z]", series="powers")
    assert_close(at(result, 0.4), program(["one", "d", "x"], weights=kappa.clip(0).to_numpy()), 1e-7)
    assert value(result, "n_trimmed") == (kappa < 0).sum()


def test_canays_two_steps():
    slopes = sm.OLS.from_formula("y ~ x + d + C(id)", FRAME).fit().params[["x", "d"]]
    effects = (FRAME.y - FRAME[["x", "d"]] @ slopes).groupby(FRAME.id).transform("mean")
    result = fit("canay_qr", "y ~ x + d", id="id", quantiles=0.41)
    assert_close(at(result, 0.41), program(["one", "x", "d"], FRAME.y - effects + effects.mean(), quantile=0.41), 1e-7)
    assert "The panel is short" in " ".join(result.notes)


@pytest.mark.parametrize("penalty", [0.03, 0.7, 50])
def test_the_penalized_program(penalty):
    quantiles, people = [0.23, 0.71], sparse.csr_matrix(pd.get_dummies(FRAME.id).to_numpy(float))
    design = sparse.bmat(
        [[sparse.kron(sparse.eye(2), FRAME[["one", "x"]]), sparse.vstack([people] * 2)], [None, sparse.eye(50)]]
    ).tocsr()
    weights = np.r_[
        np.tile(FRAME.w / FRAME.w.mean() / 2, 2), 2 * penalty * FRAME.groupby("id").w.mean() / FRAME.w.mean()
    ]
    best, solution = linear_program(
        design, np.r_[FRAME.y, FRAME.y, np.zeros(50)], np.r_[np.repeat(quantiles, 400), [0.5] * 50], weights
    )
    result = fit("penalized_qr", "y ~ x", id="id", quantiles=quantiles, penalty=penalty, weights="w")
    assert_close(value(result, "objective"), best, 1e-9)
    # With an even number of people, the constants can trade a little against the effects.
    assert_close(column(result).x, solution[[1, 3]], 1e-5)


@pytest.mark.parametrize("estimand", ["all", "treated"])
def test_firpos_weights_and_trimming(estimand):
    score = (
        sm.GLM(FRAME.d, FRAME[["one", "v"]], sm.families.Binomial(), var_weights=FRAME.w).fit(tol=1e-13).fittedvalues
    )
    kept = (score < 0.85) & (score > 0.15 * (estimand == "all"))
    weights = FRAME.w * (FRAME.d / score + (1 - FRAME.d) / (1 - score)) * (1 if estimand == "all" else score)
    treated, untreated = (
        quantile_of(FRAME.y[rows], weights[rows]) for rows in (kept & (FRAME.d == 1), kept & (FRAME.d == 0))
    )
    result = fit("qte", "y ~ d + v", estimand=estimand, trim=0.15, weights="w")
    assert_close(at(result, 0.4).effect, treated - untreated)
    assert value(result, "n_trimmed") == (~kept).sum() == result.attrition.dropped.sum() > 0


def recentred(rows):
    point = quantile_of(rows.y, rows.w)
    return point + (0.4 - (rows.y <= point)) / np.average(stats.norm.pdf(rows.y, point, 0.3), weights=rows.w)


def test_the_rif_regression():
    theirs = sm.WLS(recentred(FRAME), FRAME[["one", "x", "d"]], FRAME.w).fit().params.to_numpy()
    assert_close(at(fit("rif", "y ~ x + d", bandwidth=0.3, weights="w"), 0.4), theirs)


def test_the_decompositions():
    theirs = OaxacaBlinder(FRAME.y.to_numpy(), FRAME[["d", "x", "v"]].to_numpy(), 0, hasconst=False).two_fold().params
    ours = column(fit("decomposition", "y ~ x + v", treatment="d", reference="pooled", quantiles=[]))
    assert_close(ours[["unexplained", "explained", "gap"]], list(theirs))
    groups = [FRAME[FRAME.d == group] for group in (0, 1)]
    slopes = [sm.WLS(recentred(rows), rows[["one", "x", "v"]], rows.w).fit().params for rows in groups]
    means = [np.average(rows[["one", "x", "v"]], axis=0, weights=rows.w) for rows in groups]
    result = fit("decomposition", "y ~ x + v", treatment="d", bandwidth=0.3, weights="w")
    assert_close(at(result, 0.4, equation="explained"), (slopes[0] * (means[1] - means[0])).to_numpy()[1:])
    assert_close(at(result, 0.4).unexplained, (slopes[1] - slopes[0]) @ means[1])


CENSORED = FRAME.assign(y=(FRAME.x * 2 + FRAME.e).clip(0))


def test_the_three_steps():
    score = sm.Logit(CENSORED.y > 0, FRAME[["one", "x"]]).fit(disp=0).predict()
    first = program(["one", "x"], CENSORED.y, rows=score >= np.quantile(score[score > 0.6], 0.1))
    fitted = FRAME[["one", "x"]].to_numpy() @ first
    expected = program(["one", "x"], CENSORED.y, rows=fitted >= np.quantile(fitted[fitted > 0], 0.03))
    assert_close(at(fit("censored_qr", "y ~ x", CENSORED), 0.4), expected, 1e-7)
    assert_close(
        at(fit("censored_qr", "I(3 - y) ~ x", CENSORED, censoring="right", limit=3, quantiles=0.6), 0.6),
        [3, 0] - expected,
        1e-7,
    )


def test_powells_estimator_is_the_best_line_through_two_rows():
    rows = CENSORED.head(120)
    design, y = rows[["one", "x"]].to_numpy(), rows.y.to_numpy()
    pairs = np.array(list(combinations(range(120), 2)))
    residuals = y - np.maximum(np.linalg.solve(design[pairs], y[pairs][:, :, None])[:, :, 0] @ design.T, 0)
    result = fit("censored_qr", "y ~ x", rows, method="powell", quantiles=0.6)
    assert_close(
        result.statistic("objective", quantile=0.6).value, (residuals * (0.6 - (residuals < 0))).sum(axis=1).min()
    )


def test_a_censored_quantile_that_is_not_identified_says_so():
    frame = FRAME.assign(y=(0.3 * FRAME.x + FRAME.e).clip(0))
    result = fit("censored_qr", "y ~ x", frame, quantiles=[0.1, 0.8])
    assert set(result.estimates["quantile"]) == {0.8}
    assert "The quantile 0.1 is not identified" in " ".join(result.notes)
    with pytest.raises(restudy.StudyError, match="not identified"):
        fit("censored_qr", "y ~ x", frame, quantiles=0.1)


@pytest.mark.parametrize("fuzzy", [False, True])
def test_rd_qte_inverts_the_sorted_ratios_of_jumps(fuzzy):
    frame = FRAME.assign(d=(FRAME.x >= 0) ^ (fuzzy & (FRAME.v > 1.2)))
    near = frame[frame.x.abs() < 1.5]
    design = np.column_stack([near.one, near.x, near.x * (near.x >= 0), near.x >= 0])
    grid = np.sort(near.y)
    points = []
    for group in (near.d.to_numpy(), ~near.d.to_numpy()):
        outcomes = (near.y.to_numpy()[:, None] <= np.append(grid, np.inf)) * group[:, None]
        root = np.sqrt(1 - near.x.abs().to_numpy() / 1.5)[:, None]
        jumps = np.linalg.lstsq(design * root, outcomes * root)[0][3]
        points.append(grid[np.searchsorted(np.sort(jumps[:-1] / jumps[-1]), 0.4)])
    result = fit("rd_qte", "y ~ 1", frame, running="x", bandwidth=1.5, treatment="d" if fuzzy else None)
    assert_close(at(result, 0.4).effect, points[0] - points[1])


@pytest.mark.parametrize(
    ("estimator", "formula", "keys"),
    [
        ("ivqr", "y ~ x + [d ~ z]", {"vcov": "bootstrap"}),
        ("complier_qr", "y ~ x + [d ~ z]", {"conditional": True}),
        ("canay_qr", "y ~ x + d", {}),
        ("penalized_qr", "y ~ x + d", {}),
        ("censored_qr", "I(max(y, 0)) ~ x + d", {}),
        ("qte", "y ~ d + x", {}),
        ("rif", "y ~ d + x", {}),
        ("decomposition", "y ~ d + x", {}),
        ("rd_qte", "y ~ 1", {"running": "x"}),
    ],
)
def test_each_has_a_bootstrap_of_whole_people(estimator, formula, keys):
    result = restudy.fit(FRAME, estimator, formula, id="id", quantiles=[0.5, 0.7], replications=8, curves=True, **keys)
    assert (column(result, "std_error") > 0).all()
    assert "8 bootstrap draws of whole id groups" in result.variance


@pytest.mark.parametrize(
    ("estimator", "formula", "keys", "message"),
    [
        ("complier_qr", "y ~ [x ~ z]", {}, "The treatment 'x' must take the values 0 and 1, but row 0 holds"),
        ("complier_qr", "y ~ [d ~ I(1 - z)]", {}, "does not raise take-up"),
        ("qte", "y ~ d + I(d + v / 100)", {}, r"I\(d \+ v / 100\) predicts 400 rows perfectly"),
        ("qte", "y ~ d + x", {"vcov": "robust"}, "qte has no variance 'robust'"),
        ("censored_qr", "y ~ x", {}, "passes the left limit of 0"),
        ("canay_qr", "y ~ x", {}, "needs a panel"),
        ("rd_qte", "y ~ v", {"running": "x"}, "takes no covariates"),
        ("ivqr", "y ~ [d + x + v ~ z + e + w]", {}, "one or two endogenous"),
    ],
)
def test_bad_input_is_refused_by_name(estimator, formula, keys, message):
    with pytest.raises(restudy.StudyError, match=message):
        fit(estimator, formula, **keys)


def two_endogenous():
    frame = pd.DataFrame(np.random.default_rng(3).normal(size=(400, 5)), columns=["z1", "z2", "u", "v1", "v2"])
    return frame.eval("a = z1 + u / 2 + v1\nb = z2 + u / 2 + v2\ny = a - b + u\nside = u > 0")


def test_ivqrs_robust_ranges_for_two_regressors_are_near_those_of_a_fine_grid():
    def ends(**keys):
        fit = restudy.fit(two_endogenous(), "ivqr", "y ~ [a + b ~ z1 + z2]", quantiles=0.5, **keys)
        return fit.statistics.query("name in ['anderson_rubin_low', 'anderson_rubin_high']").value.to_numpy()

    fine = ends(grid=[[0.6, 1.4], [-1.4, -0.6]], grid_points=61)
    # The set's edge is ragged, so neither search is exact.
    assert (abs(ends() - fine) < 0.05 * np.repeat(fine[1::2] - fine[::2], 2)).all()


def test_ivqr_needs_more_clusters_than_instruments():
    with pytest.raises(restudy.StudyError, match="more clusters than instruments"):
        restudy.fit(two_endogenous(), "ivqr", "y ~ [a ~ z1 + z2]", cluster="side")


def test_a_decompositions_draws_keep_one_omitted_level():
    generator = np.random.default_rng(0)
    frame = pd.DataFrame({"g": np.append([0] * 4, generator.integers(1, 4, 296)), "t": np.arange(300) % 2})
    frame["y"] = 5 * frame.g * frame.t + generator.normal(size=300)
    fit = restudy.fit(frame, "decomposition", "y ~ t + C(g)", replications=600)
    drawn = (frame.iloc[generator.integers(0, 300, 300)].query("g == 0").groupby("t").y.mean() for _ in range(600))
    spread = np.std([means[1] - means[0] for means in drawn if len(means) == 2])
    assert_close(fit.estimate("Intercept", "unexplained").std_error, spread, 0.15)
    assert any("lack a level" in note for note in fit.notes)
