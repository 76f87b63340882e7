import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from helpers import assert_close, value

import restudy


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
