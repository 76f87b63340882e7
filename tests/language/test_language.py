import formulaic
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from restudy import StudyError
from restudy.data.panel import Panel, Selector
from restudy.estimators.core.design import Variables
from restudy.language.evaluate import evaluate, evaluate_condition
from restudy.language.expression import parse_expression
from restudy.language.formula import parse_formula

FRAME = pd.DataFrame({"x": [1.0, 2.0, np.nan], "exp": [0.0, 1.0, 4.0], "s": ["a", None, "b"], "my col": [3, 4, 5]})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("exp(exp) + `my col`", [4, np.e + 4, np.e**4 + 5]),
        ("40 / (floor((exp - 1) / 2) + 2)", [40, 20, 40 / 3]),
        ("where(x > 1, 10, 20)", [20, 10, np.nan]),
        ("coalesce(x, exp)", [1, 2, 4]),
        ("x in [1, 5]", [1, 0, np.nan]),
        ("s == 'a'", [1, np.nan, 0]),
        ("x > 1 or exp == 4", [0, 1, 1]),
        ("x > 1 and exp == 0", [0, 0, 0]),
        ("days('1960-02-01') + days(x)", [32, 33, np.nan]),
        ("0 < exp <= 1", [0, 1, 0]),
        ("missing(s) + 2 * present(x)", [2, 3, 0]),
    ],
)
def test_expressions(text, expected):
    np.testing.assert_allclose(evaluate(parse_expression(text), FRAME, []), expected)


@pytest.mark.parametrize("text", ["x != 7", "not (x == 7)", "x not in [7]", "x < 1e9", "x", "max(x, 1) > 0"])
def test_a_missing_value_never_keeps_a_row(text):
    holds, undecided = evaluate_condition(parse_expression(text), FRAME, [])
    assert holds.tolist() == [True, True, False]
    assert undecided.tolist() == [False, False, True]


def test_a_single_precision_code_equals_its_written_form():
    frame = pd.DataFrame({"wage": np.array([999.96, 1], np.float32)})
    assert evaluate(parse_expression("wage == 999.96"), frame, []).tolist() == [1, 0]


@pytest.mark.parametrize(
    "text",
    ["__import__('os')", "x.__class__", "open('f')", "(lambda: 1)()", "[y for y in x]", "x[0]", "f'{x}'", "(y := 1)"],
)
def test_nothing_but_arithmetic_is_accepted(text):
    with pytest.raises(StudyError):
        parse_expression(text)
    with pytest.raises(StudyError):
        parse_formula(f"y ~ I({text})")


@given(st.text(alphabet="xyC1 0~+-*:[](),`'.", max_size=14))
def test_any_text_parses_or_gets_a_study_error(text):
    for parse in (parse_expression, lambda right: parse_formula(f"y ~ {right}")):
        try:
            assert parse(text) is not None
        except StudyError as error:
            assert str(error)


@pytest.mark.parametrize(
    "right", ["a * b", "C(g) + a", "a * C(g)", "C(g) * C(h)", "0 + C(g)", "(a + b):h", "a:C(g)", "I(a ** 2)"]
)
def test_designs_agree_with_formulaic(right):
    generator = np.random.default_rng(0)
    frame = pd.DataFrame({"y": 0.0, "a": generator.normal(size=30), "b": generator.normal(size=30)})
    frame = frame.assign(g=np.arange(30) % 3, h=np.arange(30) % 2)
    formula = parse_formula(f"y ~ {right}")
    variables = Variables(formula.factors, Selector(Panel(frame)))
    ours = variables.expand(formula.exogenous, np.ones(30, bool), [()] * formula.intercept)
    theirs = formulaic.model_matrix(right, frame).drop(columns="Intercept", errors="ignore")
    pd.testing.assert_frame_equal(
        pd.DataFrame({c.name: c.values for c in ours}), pd.DataFrame(theirs, dtype=float), check_like=True
    )
