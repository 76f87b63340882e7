import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from helpers import assert_close, reference, value
from references.rd_more_cases import DENSITY_CASES, distances, own_keys

import restudy
from restudy.report.content.readings import density_reading


def density(score, cutoff=0.3):
    return restudy.fit(pd.DataFrame({"x": score}), "rd_density", "x ~ 1", cutoff=cutoff)


def test_the_estimate_and_its_error_are_mccrarys():
    score = np.random.default_rng(0).normal(size=50_000)
    result = density(score)
    width, bandwidth = value(result, "density_bin"), value(result, "density_bandwidth")
    assert_close(width, 2 * score.std(ddof=1) / len(score) ** 0.5)
    limits = []
    for distance in (0.3 - score[score < 0.3], score[score >= 0.3] - 0.3):
        counts, edges = np.histogram(distance, np.arange(0, bandwidth + width, width))
        middles = edges[:-1] + width / 2
        weights = np.maximum(1 - middles / bandwidth, 0)
        limits.append(sm.WLS(counts / len(score) / width, sm.add_constant(middles), weights).fit().params[0])
    row = result.estimate("log_jump")
    assert_close(row.estimate, np.log(limits[1] / limits[0]))
    assert_close(row.std_error, np.sqrt(24 / 5 / (len(score) * bandwidth) * (1 / limits[0] + 1 / limits[1])), 0.02)


@pytest.mark.parametrize("decimals", [9, 1], ids=["continuous", "on a grid"])
def test_size_and_power(decimals):
    def rejects(seed, moved):
        generator = np.random.default_rng(seed)
        score = generator.normal(size=5_000)
        sorts = (score < 0.3) & (score > -0.2) & (generator.random(5_000) < moved)
        return density(np.where(sorts, 0.6 - score, score).round(decimals)).statistic("density_test").p_value < 0.05

    assert 0.02 <= np.mean([rejects(seed, 0) for seed in range(400)]) <= 0.09
    assert np.mean([rejects(seed, 0.25) for seed in range(20)]) > 0.9


def test_heaping_is_noted_and_too_few_values_say_so():
    heaped = np.repeat(np.random.default_rng(0).normal(size=2_000), 10)
    assert "is heaped" in " ".join(density(heaped).notes)
    with pytest.raises(restudy.StudyError, match="fewer than 6 bins"):
        density(np.arange(1000) % 5 - 2)


def local(score, **keys):
    return restudy.fit(pd.DataFrame({"x": score}), "rd_density", "x ~ 1", method="local_polynomial", **keys)


@pytest.mark.parametrize(("name", "case"), DENSITY_CASES.items(), ids=DENSITY_CASES)
def test_the_local_polynomial_test_agrees_with_rddensity(name, case):
    score = distances(case[0])
    result = local(score, **own_keys(case[1], score))
    ours = [value(result, f"cjm_{part}") for part in ("bandwidth_left", "bandwidth_right", "left", "right")]
    ours += [result.estimate("jump").std_error, result.statistic("density_test").p_value]
    assert_close(ours, reference("rddensity")[name], 1e-6)


def test_a_discontinuity_has_both_tests_and_a_reading_of_their_disagreement():
    score = distances("applicants")
    frame = pd.DataFrame({"x": score, "y": np.arange(len(score)) % 7})
    result = restudy.fit(frame, "rd", "y ~ 1", running="x", bandwidth=0.01)
    assert_close(value(result, "cjm_test"), value(local(score), "density_test"))
    assert_close(value(result, "density_test"), value(density(score, 0), "density_test"))
    assert (
        "finds a jump (p = 0.001), and Cattaneo, Jansson and Ma's does not (p = 0.356)"
        in density_reading(result, "")[0]
    )


def test_a_very_short_side_is_fitted_and_the_figure_ends_on_the_tests_densities():
    result = local(np.exp(2 * np.random.default_rng(0).normal(size=4_000)), cutoff=0.3, curves=True)
    ends = result.curves.query("curve == 'density_fit' and x == 0.3").y
    assert_close(ends, [value(result, "cjm_left"), value(result, "cjm_right")])


def test_what_misleads_the_local_polynomial_test_gets_a_caution():
    normal = np.random.default_rng(0).normal(size=20_000)
    assert not local(normal).notes
    assert "had to be widened" in " ".join(local((4 * normal - 1).round()).cautions("jump"))
    assert "heaps" in " ".join(local(np.repeat(normal[:2_000], 200)).cautions("jump"))
    assert "exactly on the cutoff" in " ".join(local(np.append(normal, np.zeros(300))).cautions("jump"))


def test_the_local_polynomial_test_refuses_what_it_cannot_do():
    with pytest.raises(restudy.StudyError, match=r"too few distinct values .* Give a wider `bandwidth`"):
        local(np.arange(1000) % 7 - 3)
    with pytest.raises(restudy.StudyError, match="needs `method: local_polynomial`"):
        restudy.fit(pd.DataFrame({"x": [1.0]}), "rd_density", "x ~ 1", bandwidth=1)


SCORES = np.floor(np.random.default_rng(1).normal(0, 60, 25_000))


@pytest.mark.parametrize("empty", [1, 2])
def test_empty_points_of_a_grid_count_on_their_own_side(empty):
    score = SCORES[~np.isin(SCORES, range(empty))] + 0.5
    own, mirrored = (density(one, 0).estimate("log_jump").estimate for one in (score, -score))
    assert own < -0.1
    assert_close(mirrored, -own)


@pytest.mark.parametrize("cutoff", [-0.9999, -0.5, -0.0001])
def test_any_cutoff_between_two_points_of_a_grid_is_the_same(cutoff):
    assert_close(value(density(SCORES, cutoff), "density_test"), value(density(SCORES, 0), "density_test"))


@pytest.mark.parametrize("strays", [[160.37], [160.37, 160.37, -99.2]])
def test_a_few_rows_off_a_grid_leave_it_one(strays):
    tests = [value(density(one, 0), "density_test") for one in (SCORES, np.append(SCORES, strays))]
    assert tests[1] == pytest.approx(tests[0], abs=0.05)


def test_a_rejection_that_one_wild_value_makes_is_doubted():
    score = np.append(np.random.default_rng(0).normal(size=20_000), 1e9)
    result = restudy.fit(pd.DataFrame({"x": score}), "rd_density", "x ~ 1", cutoff=0.3, method="local_polynomial")
    assert result.statistic("density_test").p_value < 0.05 and "extreme values" in " ".join(result.notes)
