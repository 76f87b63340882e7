"""A model's fitted values, residuals and sample as columns."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from cases import CASES, fit, rows
from helpers import column, value
from preparing import opened, study_file
from threadpoolctl import threadpool_limits

from restudy import StudyError
from restudy.data.panel import Panel
from restudy.estimators.prediction import predictions
from restudy.estimators.registry import parse_model

ROWS = rows().sample(frac=0.9, random_state=0).assign(floor=2.0)
ROWS = ROWS.assign(x=ROWS.x.mask(ROWS.taste > 1.5), y=ROWS.y.mask(ROWS.k > 1.5), half=ROWS.id % 2)
WHERE = "group != 3"
USED = (ROWS.group != 3) & ROWS.x.notna() & ROWS.y.notna()


@pytest.fixture(autouse=True, scope="module")
def one_thread():
    """On a busy machine, the threads of statsmodels' small factorizations mostly wait for one another."""
    with threadpool_limits(1):
        yield


def predicted(estimator, quantile=None, **keys):
    keys = {"where": WHERE} | keys
    panel = Panel.checked(ROWS, keys.pop("id", None), keys.pop("time", None))
    return predictions(panel, parse_model({"estimator": estimator} | keys), quantile).loc[ROWS.index]


def assert_near(ours, theirs, tolerance=1e-8):
    np.testing.assert_allclose(ours, theirs.reindex(ROWS.index), atol=tolerance)


@pytest.mark.parametrize("estimator", CASES)
def test_every_estimator_gives_the_rows_that_it_counts(estimator):
    keys = CASES[estimator] | {"vcov": "none", "diagnostics": False} if "qr" in estimator else CASES[estimator]
    keys = {key: one for key, one in keys.items() if key != "replications" or "vcov" not in keys}
    sample = predicted(estimator, 0.4123 if estimator == "qr" else None, **keys)["sample"]
    assert sample.sum() == value(fit(estimator, ROWS, where=WHERE, **keys), "n_obs")
    has_y = keys["formula"].startswith("y ")
    assert not sample[(ROWS.group == 3) | (ROWS.y.isna() & has_y)].any()


@pytest.mark.parametrize("keys", [{}, {"weights": "w"}, {"weights": "w", "weight_type": "frequency"}])
def test_least_squares_in_and_out_of_the_sample(keys):
    formula = "y ~ x * C(time) + d"
    theirs = smf.wls(formula, ROWS[USED], weights=ROWS.w[USED] if keys else 1).fit().predict(ROWS)
    ours = predicted("ols", formula=formula, **keys)
    assert_near(ours.fitted, theirs)
    assert_near(ours.residual, ROWS.y - theirs)
    assert ours["sample"].eq(USED).all()


@pytest.mark.parametrize(("estimator", "outcome"), [("logit", "works"), ("probit", "works"), ("poisson", "count")])
def test_a_likelihood_models_mean_in_and_out_of_the_sample(estimator, outcome):
    rows, formula = ROWS[(ROWS.group != 3) & ROWS.x.notna()], f"{outcome} ~ x + C(time)"
    theirs = getattr(smf, estimator)(formula, rows, offset=rows.d).fit(disp=0).predict(ROWS, offset=ROWS.d)
    assert_near(predicted(estimator, formula=formula, offset="d").fitted, theirs, 1e-7)


@pytest.mark.parametrize("level", sorted(ROWS.time.unique())[:2])
@pytest.mark.parametrize(("estimator", "outcome"), [("probit", "works"), ("poisson", "count")])
def test_a_separated_level_alone_has_no_fitted_value_even_as_the_reference(estimator, outcome, level):
    frame, formula = ROWS.assign(**{outcome: ROWS[outcome].mask(ROWS.time == level, 0)}), f"{outcome} ~ x + C(time)"
    others = frame[(frame.time != level) & frame.x.notna()]
    rows = others[others.group != 3]
    theirs = getattr(smf, estimator)(formula, rows, offset=rows.d).fit(disp=0).predict(others, offset=others.d)
    keys = {"estimator": estimator, "formula": formula, "offset": "d", "where": WHERE}
    ours = predictions(Panel.checked(frame, None, None), parse_model(keys))
    assert_near(ours.fitted.loc[ROWS.index], theirs, 1e-7)
    assert f"in {(frame.x.notna() & (frame.time == level)).sum()} rows" in ours.attrs["notes"][-1]


def test_each_group_of_by_has_its_own_fit():
    halves = [smf.ols("y ~ x", own[USED[own.index]]).fit().predict(own) for _, own in ROWS.groupby("half")]
    assert_near(predicted("ols", formula="y ~ x", by="half").fitted, pd.concat(halves))


@pytest.mark.parametrize("formula", ["y ~ x + C(group)", "y ~ x + I(group == 3)"])
def test_what_the_sample_tells_nothing_of_has_no_fitted_value(formula):
    ours = predicted("ols", formula=formula)
    assert ours.fitted.isna().eq(ROWS.x.isna() | (ROWS.group == 3)).all()
    assert f"in {(ROWS.x.notna() & (ROWS.group == 3)).sum()} rows" in ours.attrs["notes"][0]


@pytest.mark.parametrize("weights", [{}, {"weights": "w"}, {"weights": "w", "weight_type": "frequency"}])
@pytest.mark.parametrize(("estimator", "keys"), [("fe", {"id": "id", "time": "time"}), ("ols", {"absorb": "id"})])
def test_absorbed_effects_against_dummies(estimator, keys, weights):
    own = ROWS.w[USED] if weights else pd.Series(1, ROWS.index[USED])
    theirs = smf.wls("y ~ x + d + C(id)", ROWS[USED], weights=own).fit()
    ours = predicted(estimator, formula="y ~ x + d", singletons="keep", **keys, **weights)
    assert_near(ours.fitted, theirs.fittedvalues)
    assert_near(ours.residual, theirs.resid)
    slopes = ROWS.x * theirs.params.x + ROWS.d * theirs.params.d
    assert_near(ours.linear, slopes + np.average((ROWS.y - slopes)[USED], weights=own))


@pytest.mark.parametrize("estimator", ["2sls", "gmm", "liml", "re", "re_2sls", "between"])
def test_a_fitted_value_is_of_the_regressors_as_observed(estimator):
    keys = CASES[estimator] | {"absorb": []} if estimator == "liml" else CASES[estimator]
    slope = column(fit(estimator, ROWS, where=WHERE, **keys))
    assert_near(predicted(estimator, **keys).residual, ROWS.y - slope.Intercept - slope.x * ROWS.x - slope.d * ROWS.d)


@pytest.mark.parametrize("estimator", ["fe_2sls", "2sls", "liml", "gmm"])
def test_instrumented_residuals_with_absorbed_effects(estimator):
    keys = CASES["fe_2sls"] | {"singletons": "keep", "weights": "w"} | ({} if "fe" in estimator else {"absorb": "id"})
    slope = column(fit(estimator, ROWS, where=WHERE, **keys))
    rest = (ROWS.y - slope.x * ROWS.x - slope.d * ROWS.d)[USED]
    assert_near(predicted(estimator, **keys).residual, rest - rest.groupby(ROWS.id).transform("mean"))


def test_first_differences():
    ordered = ROWS[USED].sort_values(["id", "time"])
    changes = ordered.groupby("id")[["y", "x", "time"]].diff().query("time == 1")
    theirs = smf.ols("y ~ x", changes).fit()
    ours = predicted("first_difference", formula="y ~ x", id="id", time="time")
    assert_near(ours.fitted, theirs.fittedvalues)
    assert_near(ours.residual, theirs.resid)


def test_one_quantile_of_several():
    theirs = smf.quantreg("y ~ x + d", ROWS[USED]).fit(q=0.7321, p_tol=1e-9).predict(ROWS)
    assert_near(predicted("qr", 0.7321, **CASES["qr"]).fitted, theirs, 1e-4)


@pytest.mark.parametrize(
    ("model", "before", "message"),
    [
        ("estimator: ols, data: later", "", "from a model of one that it is built from"),
        ("estimator: rif, data: rows", "", "rif has no fitted values"),
        ("estimator: qr, data: rows", "", "Give one `quantile`"),
        ("estimator: ols, data: rows", "{collapse: {by: x, columns: {y: mean}}}, ", "no longer those of rows"),
    ],
)
def test_what_cannot_be_predicted_is_refused(tmp_path, model, before, message):
    study = """
    data:
      rows: {source: {path: rows.csv}}
      later: {source: {data: rows}, steps: [BEFORE{predict: {model: one, columns: {e: residual}}}]}
    models: {one: {formula: y ~ x, MODEL}}
    """
    with pytest.raises(StudyError, match=f"line 3: .*{message}"):
        opened(study_file(tmp_path, study.replace("BEFORE", before).replace("MODEL", model), rows="y,x\n1,2\n"))
