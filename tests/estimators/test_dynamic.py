"""`dynamic_gmm` against Arellano and Bond's table, plm, pydynpd, and a loop over the people."""

import numpy as np
import pytest
from causaldata import gapminder
from helpers import assert_close, column, mirrored, reference, value
from references.peer_cases import wages

import restudy
from restudy import StudyError

FORMULA = "lwage ~ lag(lwage) + hours + union"


def gmm(frame, formula=FORMULA, **keys):
    return restudy.fit(frame, "dynamic_gmm", formula, id="nr", time="year", **keys)


def test_the_employment_equations_of_arellano_and_bond():
    formula = "log(emp) ~ lag(log(emp), 1..2) + log(wage) + lag(log(wage)) + log([capital, output])"
    formula += " + lag(log([capital, output]), 1..2) + C(year)"

    def first_lag(**keys):
        result = restudy.fit(mirrored("EmplUK"), "dynamic_gmm", formula, id="firm", time="year", **keys)
        assert (value(result, "n_obs"), value(result, "n_moments"), round(value(result, "hansen_j"), 4)) == (
            611,
            41,
            31.3814,
        )
        return result.estimate("lag(log(emp))").estimate, result.estimate("lag(log(emp))").std_error

    # Stata's copy of the data holds the logs in single precision.
    assert first_lag() == pytest.approx((0.6862261, 0.1445943), abs=5e-7)
    assert first_lag(steps=2) == pytest.approx((0.6287089, 0.1934138), abs=1e-6)
    assert first_lag(steps=2, vcov="iid")[1] == pytest.approx(0.0904542, abs=1e-7)


@pytest.mark.parametrize("collapse", [False, True])
@pytest.mark.parametrize("steps", [1, 2])
def test_difference_gmm_equals_plms(steps, collapse):
    theirs = reference("panels")[f"{'onestep' if steps == 1 else 'twosteps'} {str(collapse).upper()}"]
    result = gmm(wages(), f"{FORMULA} + C(year)", lags={"hours": "2..3"}, steps=steps, collapse=collapse)
    for key in ("estimate", "std_error"):
        assert_close(column(result, key)[:3], theirs[key], 1e-6)
    assert_close([value(result, "autocorrelation", order) for order in "12"], theirs["autocorrelation"], 1e-6)
    assert steps == 1 or value(result, "hansen_j") == pytest.approx(theirs["hansen"])


@pytest.mark.parametrize(
    ("name", "keys"), [("onestep", {}), ("two_steps", {"steps": 2}), ("collapse", {"steps": 2, "collapse": True})]
)
def test_system_gmm_equals_pydynpds(name, keys):
    theirs, result = reference("pydynpd")[name], gmm(wages(), method="system", lags={"hours": "1..3"}, **keys)
    for key in ("estimate", "std_error"):
        assert_close(column(result, key)[["lag(lwage)", "hours", "union", "Intercept"]], theirs[key], 1e-6)
    assert (value(result, "hansen_j"), value(result, "n_moments")) == pytest.approx(
        (theirs["hansen"], theirs["instruments"])
    )
    # After one step its tests of autocorrelation are not plm's, which ours are.
    if keys:
        assert_close([value(result, "autocorrelation", order) for order in "12"], theirs["autocorrelation"], 1e-6)


def test_gaps_and_a_condition_leave_the_earlier_levels_as_instruments():
    frame = wages()[np.random.default_rng(0).uniform(size=len(wages())) > 0.12]
    wide, periods = frame.pivot(index="nr", columns="year", values="lwage").to_numpy(), np.arange(4, 8)
    products, slopes, targets = 0, 0, 0
    for own in wide:
        used = periods[~np.isnan(own[periods] + own[periods - 1] + own[periods - 2])]
        instruments = np.array(
            [[np.nan_to_num(own[s]) * (t == u) for u in periods for s in range(u - 1)] for t in used]
        )
        if len(used):
            apart = np.abs(used[:, None] - used)
            products += instruments.T @ (2 * (apart == 0) - (apart == 1)) @ instruments
            slopes, targets = (
                slopes + (own[used - 1] - own[used - 2]) @ instruments,
                targets + (own[used] - own[used - 1]) @ instruments,
            )
    pull = np.linalg.solve(products, slopes)
    assert column(gmm(frame, "lwage ~ lag(lwage)", where="year >= 1984")).item() == pytest.approx(
        pull @ targets / (pull @ slopes)
    )


def test_a_lag_under_another_name_is_instrumented_too():
    frame = wages().assign(before=lambda own: own.groupby("nr").lwage.shift())
    assert_close(column(gmm(frame, "lwage ~ before + hours + union")).to_numpy(), column(gmm(frame)).to_numpy())
    assert "Taken as strictly exogenous: hours and union." in " ".join(gmm(frame).notes)


@pytest.mark.parametrize(
    ("years", "keys", "message"),
    [(1981, {}, "usable row in the period before"), (1982, {"lags": {"lwage": "3.."}}, "do not identify"),
     (1987, {"lags": {"lwage": "1.."}}, "second lag"), (1987, {"lags": {"hours": "3..2"}}, "Give one lag")],
)  # fmt: skip
def test_a_model_with_no_answer_is_refused(years, keys, message):
    with pytest.raises(StudyError, match=message):
        gmm(wages().query("year <= @years"), **keys)


def test_a_regressor_that_is_only_part_of_the_outcome_is_its_own_instrument():
    frame = wages().assign(rate=lambda own: own.lwage - own.hours)
    written, derived = (gmm(frame, f"{y} ~ lag({y}) + hours") for y in ("I(lwage - hours)", "rate"))
    assert_close(column(written).to_numpy(), column(derived).to_numpy())


@pytest.mark.parametrize("method", ["difference", "system"])
def test_a_trend_and_its_square_do_not_depend_on_their_origin(method):
    far, near = (gmm(wages(), f"{FORMULA} + I({t}) + I(({t}) ** 2)", method=method) for t in ("year", "year - 1980"))
    assert value(far, "n_moments") == value(near, "n_moments")
    assert far.estimate("hours").estimate == pytest.approx(near.estimate("hours").estimate, rel=1e-4)


def test_a_regressor_that_is_constant_but_for_rounding_is_no_instrument():
    frame = wages().assign(fixed=lambda own: (np.sin(own.nr) + own.year / 7) - own.year / 7)
    assert value(gmm(frame, f"{FORMULA} + fixed"), "n_moments") == value(gmm(frame), "n_moments")


def test_by_takes_the_groups_that_where_leaves():
    frame = wages().assign(half=lambda own: own.nr % 2)
    both = gmm(frame, by="half", where="year > 1982")
    alone = gmm(frame.query("half == 1"), where="year > 1982")
    assert [row.estimate for row in both.estimate_rows if row.group == "1"] == pytest.approx(column(alone).tolist())


COUNTRIES = gapminder.load_pandas().data.rename(columns={"country": "nr"})


def test_hansens_test_keeps_every_moment_of_a_skewed_outcome():
    result = gmm(COUNTRIES, "pop ~ lag(pop) + C(year)", steps=2)
    assert "singular" not in " ".join(result.notes) and value(result, "n_moments") == 65
    assert "singular" in " ".join(gmm(COUNTRIES.head(12 * 40), "pop ~ lag(pop) + C(year)", steps=2).notes)


def test_an_instrument_that_others_span_is_counted_as_dropped():
    frame = COUNTRIES.assign(twice=2 * COUNTRIES.lifeExp)
    plain, doubled = (
        gmm(frame, "lifeExp ~ lag(lifeExp)", lags={"lifeExp": "2..2"} | more) for more in ({}, {"twice": "2..2"})
    )
    assert_close(column(doubled), column(plain))
    assert "collinear" not in " ".join(plain.notes) and "with the others: 10 instruments" in " ".join(doubled.notes)


def test_a_negative_corrected_variance_is_no_error_of_zero():
    frame = COUNTRIES.assign(y=np.log(COUNTRIES.gdpPercap).mask(COUNTRIES.index == 5, 99999))
    assert not gmm(frame, "y ~ lag(y) + C(year)", steps=2, method="system").estimates.std_error.eq(0).any()
