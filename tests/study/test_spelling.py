"""What a study may write for a term or a code, and what `check` finds before a run."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from helpers import assert_close, command, table, write_study

import restudy
from restudy.estimators.registry import ESTIMATORS
from restudy.language.expression import parse_expression
from restudy.language.formula import parse_formula
from restudy.language.spelling import spelled

FRAME = pd.DataFrame(np.random.default_rng(0).normal(size=(300, 2)), columns=["y", "x"]).assign(
    state=np.arange(300) % 3
)
STATES = {0: "Alabama", 1: "California", 2: "Texas"}


@pytest.mark.parametrize(
    "formula",
    [
        "y ~ r20001-r20104",
        "y ~ x - nosuchcolumn",
        "y ~ [d ~ z1-z4]",
        "y ~ (a1-a3):b",
        "y ~ a * b - (a:b + c)",
        "y ~ -x + z",
    ],
)
def test_a_minus_that_removes_nothing_is_refused(formula):
    with pytest.raises(restudy.StudyError, match=r"removes nothing.*For a range of columns"):
        parse_formula(formula)


def test_a_minus_still_removes_a_term_and_the_constant():
    assert parse_formula("y ~ a * b - b:a - 1") == parse_formula("y ~ 0 + a + b - 1")
    with pytest.raises(restudy.StudyError, match="inside brackets"):
        parse_formula("y ~ (x - 1)")


@pytest.mark.parametrize(
    ("parse", "text"),
    [
        (parse_expression, "(" * 300 + "x" + ")" * 300),
        (parse_expression, "-" * 3_000 + "x"),
        (parse_formula, "y ~ " + "(" * 300 + "x" + ")" * 300),
    ],
    ids=["brackets", "signs", "formula"],
)
def test_deep_nesting_is_told_the_limit(parse, text):
    with pytest.raises(restudy.StudyError, match="limited to 200 nested"):
        parse(text)


def test_every_estimator_is_offered():
    with pytest.raises(restudy.StudyError) as refusal:
        restudy.fit(FRAME, "zzzzzz", "y ~ x")
    assert all(name in str(refusal.value) for name in ESTIMATORS)


@pytest.mark.parametrize(
    ("written", "term"),
    [
        ("I(age**2)", "I(age ** 2)"),
        ("log( w ) : a", "a:log(w)"),
        ("C(g, 2)[T.a: b]", "C(g)[T.a: b]"),
        ("a : C( g )[ T.3 ]", "C(g)[T.3]:a"),
        ("my  name", "my  name"),
        ("log(x+1)", "log(x+1)"),
    ],
)
def test_a_term_is_found_however_it_is_spaced(written, term):
    assert (
        spelled(written, ["a", "I(age ** 2)", "a:log(w)", "C(g)", "C(g):a", "my name", "log(x + 1)", "log(x+1)"])
        == term
    )


@pytest.fixture
def labelled(tmp_path):
    pyreadstat.write_dta(FRAME, str(tmp_path / "rows.dta"), variable_value_labels={"state": STATES})
    return {"rows": {"source": {"path": "rows.dta"}}}


def test_labels_and_loosely_written_terms_reach_the_results(tmp_path, labelled):
    square = restudy.fit(FRAME[FRAME.state == 1], "ols", "y ~ I(x**2)").estimate("I(x ** 2)").estimate
    write_study(
        tmp_path,
        data=labelled | {"two": {"source": {"data": "rows"}, "missing": {"state": ["Alabama"]}}},
        models={
            "one": {"estimator": "ols", "data": "two", "formula": "y ~ I(x**2)", "where": 'state == "California"'},
            "levels": {"estimator": "ols", "data": "two", "formula": 'y ~ C(state, "Texas")'},
            "listed": {"estimator": "ols", "data": "rows", "formula": "y ~ 1", "where": 'state not in ["Texas", 1]'},
        },
        published=[{"model": "one", "term": "I(x**2)", "estimate": f"{square:.6f}"}],
        report={"summary": "{{ one.I(x**2) }}", "automatic": False},
    )
    command("run", "study.yaml", "--strict", cwd=tmp_path)
    estimates, means = (
        table(tmp_path / "results" / "study").set_index(["model", "term"]).estimate,
        FRAME.groupby("state").y.mean(),
    )
    assert_close([estimates["listed", "Intercept"], *estimates["levels"]], [means[0], means[2], means[1] - means[2]])


def test_check_finds_what_a_run_would(tmp_path, labelled):
    models = {
        "typo": {"estimator": "ols", "formula": "y ~ x", "where": 'state == "Califronia"'},
        "bare": {"estimator": "ols", "formula": "y ~ x", "where": 'x == "high"'},
        "wide": {"estimator": "qr", "formula": "y ~ C(floor(40 * x))", "quantiles": [n / 100 for n in range(1, 100)]},
    }
    many = {"simulate": "draws", "people": 6_000}
    cells = {"type": "tabulation", "data": "many", "rows": "id", "columns": {"N": {"statistic": "rows"}}}
    models = {name: model | {"data": "rows"} for name, model in models.items()}
    keys = {"data": labelled | {"many": {"source": many}}, "models": models, "report": {"exhibits": {"cells": cells}}}
    write_study(tmp_path, **keys)
    output = command("check", "study.yaml", cwd=tmp_path, status=2)
    for fault in (
        "Did you mean 'California'?",
        "'x' holds numbers with no labels",
        "limit is 5,000",
        "over 2,000 cells",
    ):
        assert fault in output
    write_study(tmp_path, **keys, published=[{"model": "bare", "statistic": "sigma_u", "value": "1"}])
    assert "'bare' has no statistic 'sigma_u'" in command("check", "study.yaml", cwd=tmp_path, status=2)
