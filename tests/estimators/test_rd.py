import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from helpers import assert_close, bundled_data, column, reference, value
from hypothesis import given
from hypothesis import strategies as st
from linearmodels import IV2SLS
from references.rd_cases import CASES, frame_of, model_keys

import restudy
from restudy.base.arrays import ascending
from restudy.estimators.rd.cutoffs import search
from restudy.estimators.rd.neighbours import neighbour_residuals


def simulated(rows=3000, seed=0, take_up=0.5):
    generator = np.random.default_rng(seed)
    frame = pd.DataFrame(
        {"x": generator.uniform(0, 2, rows), "z": generator.normal(size=rows), "g": np.arange(rows) % 60}
    )
    frame["w"] = 1 + frame.g % 3
    frame["right"] = (frame.x >= 1) * 1.0
    frame["d"] = (generator.random(rows) < 0.2 + take_up * frame.right) * 1.0
    frame["y"] = np.sin(frame.x) + frame.d + 0.5 * frame.z + generator.normal(size=rows)
    return frame.assign(c=frame.x - 1, b=(frame.y > 1.2) * 1.0)


FRAME = simulated()


def fit(estimator="rd", frame=FRAME, formula="y ~ 1", **keys):
    return restudy.fit(frame, estimator, formula, **{"running": "x", "cutoff": 1} | keys)


@pytest.mark.parametrize("case", CASES)
def test_rd_agrees_with_rdrobust(case):
    result = restudy.fit(frame_of(CASES[case][0]), "rd", **model_keys(case), diagnostics=False)
    estimates, errors = column(result), column(result, "std_error")
    ours = [value(result, "bandwidth"), value(result, "bias_bandwidth"), estimates.conventional, estimates.robust]
    ours += [errors.conventional, errors.robust, value(result, "n_left"), value(result, "n_right")]
    assert_close(ours, reference("rdrobust")[case], 1e-6)


def test_lees_reference_figures():
    districts = bundled_data("incumbency")["districts"]
    chosen = restudy.fit(districts, "rd", "demsharenext ~ 1", running="difdemshare")
    assert [round(value(chosen, name), 6) for name in ("bandwidth", "bias_bandwidth")] == [0.134377, 0.239054]
    assert column(chosen).round(6)[["conventional", "robust"]].tolist() == [0.063453, 0.059121]
    assert column(chosen, "std_error").round(6)[["conventional", "robust"]].tolist() == [0.011023, 0.012602]
    ik = restudy.fit(districts, "rd", "demsharenext ~ 1", running="difdemshare", bandwidth="ik", vcov="hc0")
    row = ik.estimate("conventional")
    assert np.round([value(ik, "bandwidth"), row.estimate, row.std_error], 5).tolist() == [0.29390, 0.07992, 0.00834]


def test_the_plots_bins_are_rdplots():
    lee = frame_of("lee").drop_duplicates("difdemshare").query("abs(difdemshare) < 0.1")
    curves = restudy.fit(lee, "rd", "demsharenext ~ 1", running="difdemshare", curves=True).curves
    assert (
        curves.query("curve == 'outcome_bins'").groupby("series").size().tolist()
        == reference("rdrobust")["rdplot_bins"]
    )


@given(st.lists(st.integers(0, 30), min_size=2, max_size=25))
def test_neighbour_residuals_agree_with_brute_force(points):
    distance = np.sort(points) / 10
    values = np.random.default_rng(0).normal(size=len(points))
    expected = []
    for row, point in enumerate(np.sort(points)):
        gaps, others = np.abs(np.delete(np.sort(points), row) - point), np.delete(values, row)
        nearest = others[gaps <= np.sort(gaps)[:3][-1]]
        expected.append((values[row] - nearest.mean()) * (len(nearest) / (len(nearest) + 1)) ** 0.5)
    np.testing.assert_allclose(neighbour_residuals(distance, values[None])[0], expected, atol=1e-12)


@pytest.mark.parametrize("offset", [0, 1, -1, 1e9])
@pytest.mark.parametrize("spread", [0, 1e-310, 1e-13, 1e-7, 1])
def test_rows_are_put_in_order_however_close_they_lie(offset, spread):
    noise = np.random.default_rng(0).normal(size=3000)
    values = np.concatenate([offset + spread * noise, noise.round(), -noise[:50] * 0])
    order, ordered = ascending(values)
    assert sorted(order) == list(range(len(values)))
    assert ordered.tolist() == values[order].tolist() == sorted(values)


def test_a_sweep_equals_separate_fits():
    swept = fit(bandwidths=[0.2, 0.9, 0.5], treatment="d")
    for width in (0.2, 0.5, 0.9):
        alone = fit(bandwidth=width, treatment="d")
        for name in ("estimate", "std_error"):
            assert_close(column(swept, name, f"bandwidth:{width}"), column(alone, name), 1e-12)


@pytest.mark.parametrize(
    ("keys", "right_side"),
    [
        ({"order": 0}, "right"),
        ({"slopes": "common"}, "right + c"),
        ({}, "right * c"),
        ({"order": 3, "slopes": "common"}, "right + c + I(c ** 2) + I(c ** 3)"),
        ({"order": 2}, "right * (c + I(c ** 2))"),
    ],
)
@pytest.mark.parametrize("bandwidth", [None, 0.4])
def test_parametric_forms_are_their_regressions(keys, right_side, bandwidth):
    ours = fit("rd_parametric", formula="y ~ z", bandwidth=bandwidth, weights="w", cluster="g", **keys)
    rows = FRAME[FRAME.c.abs() <= (bandwidth or 9)]
    model = sm.WLS.from_formula(f"y ~ z + {right_side}", rows, weights=rows.w)
    theirs, row = model.fit(cov_type="cluster", cov_kwds={"groups": rows.g}), ours.estimate("effect")
    assert_close(
        [row.estimate, row.std_error, value(ours, "n_obs")], [theirs.params.right, theirs.bse.right, len(rows)]
    )
    assert ("Gelman and Imbens" in " ".join(ours.notes)) == (keys.get("order") == 3)


def test_a_fuzzy_design_is_2sls_and_the_ratio_of_its_jumps():
    rows = FRAME[FRAME.c.abs() <= 0.5]
    theirs = IV2SLS.from_formula("y ~ 1 + z + c + c:right + [d ~ right]", rows).fit(debiased=True)
    ours = fit("rd_parametric", formula="y ~ z", treatment="d", bandwidth=0.5)
    assert_close(
        [ours.estimate("effect").estimate, ours.estimate("effect").std_error], [theirs.params.d, theirs.std_errors.d]
    )
    local = fit(formula="y ~ z", treatment="d", bandwidth=0.5, kernel="uniform")
    for result, term in ((ours, "effect"), (local, "conventional")):
        ratio = result.estimate(term, "reduced_form").estimate / result.estimate(term, "first_stage:d").estimate
        assert_close([result.estimate(term).estimate, ratio], [theirs.params.d] * 2)
    first = fit(formula="d ~ z", bandwidth=0.5, kernel="uniform")
    assert_close(column(local, "std_error", "first_stage:d"), column(first, "std_error"))


@pytest.mark.parametrize(("estimator", "term"), [("rd", "robust"), ("rd_parametric", "effect")])
def test_a_weak_first_stage_warns_and_its_set_ends_where_the_test_turns(estimator, term):
    frame = simulated(take_up=0.1, seed=3).assign(y=lambda frame: frame.y + frame.right)
    result = fit(estimator, frame, treatment="d", bandwidth=0.6)
    assert "first stage is weak" in " ".join(result.notes)
    ends = result.statistics.query("name in ['anderson_rubin_low', 'anderson_rubin_high']").value
    tests = [fit(estimator, frame, f"I(y - {end} * d) ~ 1", bandwidth=0.6) for end in ends[np.isfinite(ends)]]
    assert_close([test.estimate(term).p_value for test in tests], [0.05, 0.05], 1e-6)


def test_treated_below_flips_the_jumps_and_leaves_the_cutoff_untreated():
    frame = FRAME.assign(x=FRAME.x.round(1))
    above, below = (fit("rd_parametric", frame, order=0, treated=side) for side in ("above", "below"))
    assert_close(below.estimate("effect").estimate, frame.y[frame.x < 1].mean() - frame.y[frame.x >= 1].mean())
    assert_close(above.estimate("effect").estimate, -below.estimate("effect").estimate)
    above, below = (fit(treatment="d", treated=side) for side in ("above", "below"))
    assert_close(column(above), column(below))
    assert_close(column(above, equation="reduced_form"), -column(below, equation="reduced_form"))


def test_rounding_moves_no_row_across_the_cutoff_or_out_of_the_window():
    frame = FRAME.assign(whole=(10 * FRAME.x).round())
    expected = column(fit("rd_parametric", frame, running="whole", cutoff=7, bandwidth=3)).effect
    for stored in (np.float32, np.float64):
        tenths = frame.assign(x=(frame.whole / 10).astype(stored))
        for keys in ({"cutoff": 0.7}, {"running": "x - 0.7", "cutoff": 0}):
            assert_close(column(fit("rd_parametric", tenths, bandwidth=0.3, **keys)).effect, expected, 1e-5)


def test_the_logit_form_agrees_with_statsmodels():
    theirs = sm.Logit.from_formula("b ~ right * c + z", FRAME).fit(
        disp=0, cov_type="cluster", cov_kwds={"groups": FRAME.g}, tol=1e-12
    )
    ours = fit("rd_parametric", formula="b ~ z", link="logit", cluster="g")

    def jump(slopes):
        index = slopes.Intercept + slopes.z * FRAME.z
        return np.mean(1 / (1 + np.exp(-index - slopes.right)) - 1 / (1 + np.exp(-index)))

    steps = 1e-6 * np.eye(len(theirs.params))
    gradient = np.array([jump(theirs.params + step) - jump(theirs.params - step) for step in steps]) / 2e-6
    # statsmodels also scales by (n - 1) / (n - k), which Stata leaves out of a likelihood's variance.
    error = np.sqrt(gradient @ theirs.cov_params() @ gradient * (len(FRAME) - 5) / (len(FRAME) - 1))
    assert_close(
        [ours.estimate("effect").estimate, ours.estimate("effect").std_error], [jump(theirs.params), error], 1e-6
    )


def test_cutoffs_by_group_equal_a_centred_running_variable():
    frame = FRAME.assign(north=FRAME.g % 2, x=FRAME.x + 5 * (FRAME.g % 2))
    expected = column(fit())
    assert_close(column(fit(frame=frame, cutoff="1 + 5 * north")), expected, 1e-7)
    assert_close(column(fit(frame=frame, cutoff={0: 1, 1: 6}, cutoff_by="north")), expected, 1e-7)


@given(st.integers(0, 1000))
def test_the_search_maximizes_r2_as_brute_force_does(seed):
    generator = np.random.default_rng(seed)
    score = generator.integers(0, 15, 80).astype(float)
    admitted = 0.6 * (score >= 8) + generator.random(80)
    correlations = {cutoff: np.corrcoef(admitted, score >= cutoff)[0, 1] for cutoff in np.unique(score)[1:]}
    assert search(score, admitted, None, "above") == max(correlations, key=correlations.get)


def test_the_bootstrap_repeats_the_search():
    frame = FRAME.assign(north=FRAME.g % 2, x=FRAME.x + 5 * (FRAME.g % 2))
    result = fit("rd_parametric", frame, cutoff="search", cutoff_by="north", treatment="d", replications=60)
    assert_close(column(result, equation="cutoff"), [1, 6], 0.03)
    assert (column(result, "std_error", "cutoff") > 0).all()
    assert "60 bootstrap draws" in result.variance


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"cutoff": 5}, r"One side of the cutoff is empty. x runs from 0.00\d+ to 1.99\d+, with 3,000 rows below"),
        ({"where": "x >= 1"}, "with 0 rows below the cutoff of 1"),
        ({"running": "round(x)"}, "Too few distinct values"),
        (
            {"running": "round(2 * x)", "cutoff": 2, "estimator": "rd_parametric", "order": 2},
            "each side needs 3, and there are 2 in",
        ),
        ({"bandwidth": 1e-4}, "within 0.0001 of the cutoff"),
        (
            {"treatment": "x > 1.9", "bandwidth": 0.3},
            "does not jump at the cutoff: within the bandwidth it averages 0 in",
        ),
        ({"treatment": "2 * x", "estimator": "rd_parametric"}, "does not jump"),
        ({"treatment": "x > 5"}, "does not jump"),
        ({"vcov": "iid"}, "rd has no variance 'iid'"),
        ({"bandwidth": -1}, "Give mse, ik or a positive number"),
        ({"formula": "y ~ x"}, "cannot be a covariate"),
        ({"min_periods": 2}, "Unknown key for this estimator"),
        ({"estimator": "rd_parametric", "link": "logit"}, "needs an outcome of 0 or 1"),
        ({"estimator": "rd_parametric", "link": "logit", "formula": "right ~ 1"}, "no finite solution"),
    ],
)
def test_bad_input_is_refused_with_counts_and_range(keys, message):
    with pytest.raises(restudy.StudyError, match=message):
        fit(**keys)


def test_each_check_is_the_fit_that_it_stands_for():
    result = fit(formula="y ~ z", curves=True)
    curves, width = result.curves.set_index("curve"), value(result, "bandwidth")
    own = curves.loc["sensitivity"].query("series == 'Linear' and x == @width")
    assert_close(own.y, [result.estimate("conventional").estimate])
    assert_close(curves.loc["continuity"].p_value, fit(formula="z ~ 1").estimate("robust").p_value)
    placebo, donut = curves.loc["placebo"].iloc[1], curves.loc["donut"].iloc[-1]
    assert_close(
        placebo.y, fit(formula="y ~ z", where="x < 1", cutoff=placebo.x - 1e-12).estimate("conventional").estimate, 1e-6
    )
    holed = fit(
        formula="y ~ z", where=f"abs(c) > {donut.x}", bandwidth=width, bias_bandwidth=value(result, "bias_bandwidth")
    )
    assert_close(donut.low, holed.estimate("robust").ci_low)
    bins = curves.loc["outcome_bins"]
    assert_close(np.average(bins.y, weights=bins["size"]), FRAME.y.mean())


def estimate_and_density(frame, **keys):
    fit = restudy.fit(frame, "rd", "y ~ 1", **keys)
    found = fit.estimate("robust")
    return [found.estimate, found.std_error, *(value(fit, name) for name in ("bandwidth", "n_right", "density_test"))]


def test_single_precision_inside_an_expression_moves_no_row():
    generator = np.random.default_rng(0)
    frame = pd.DataFrame({"income": np.exp(generator.normal(10.8, 0.3, 3_000)).round(2)})
    frame["y"] = (np.log(frame.income) >= 10.8) + generator.normal(0, 0.1, len(frame))
    double, single = (
        estimate_and_density(frame.astype({"income": kind}), running="log(income)", cutoff=10.8)
        for kind in (float, np.float32)
    )
    assert_close(single, double, 1e-3)


@pytest.mark.parametrize("kinds", [{}, {"grade": np.float32}, {"c": np.float32}])
@pytest.mark.parametrize("keys", [{}, {"kernel": "uniform", "bandwidth": 0.3}])
def test_a_decimal_grid_with_several_cutoffs_equals_its_exact_distances(kinds, keys):
    generator = np.random.default_rng(0)
    steps = generator.normal(3, 7, 3_000).round()
    frame = pd.DataFrame({"exact": steps / 10, "c": generator.choice([1.5, 1.6, 2.2], len(steps))})
    frame = frame.assign(grade=(frame.c + frame.exact).round(1), y=(steps >= 0) + generator.normal(size=len(steps)))
    frame = frame.astype(kinds)
    exact = estimate_and_density(frame, running="exact", **keys)
    assert_close(estimate_and_density(frame, running="grade", cutoff="c", **keys), exact, 1e-4)


def test_an_outlier_joins_no_distinct_rows():
    x = np.append(np.random.default_rng(0).uniform(-1, 1, 3_000), 99_999.97).astype(np.float32)
    fit = restudy.fit(pd.DataFrame({"x": x, "y": x + (x >= 0)}), "rd_parametric", "y ~ 1", running="x", bandwidth=0.5)
    assert_close([fit.estimate("effect").estimate, value(fit, "n_obs")], [1, (abs(x) <= 0.5).sum()], 1e-6)


def test_rows_just_below_the_cutoff_stay_there_with_a_note():
    frame = pd.DataFrame({"x": np.tile(np.arange(-10.0, 11), 5), "y": np.random.default_rng(0).normal(size=105)})
    fit = restudy.fit(frame, "rd_parametric", "y ~ 1", running="x", cutoff=1e-7)
    assert value(fit, "n_left") == 55
    assert "5 rows count as below the cutoff" in fit.notes[0]
