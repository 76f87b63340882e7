import pytest

from restudy.report.content.numbers import decimals_for, number
from restudy.report.content.verdicts import judge


@pytest.mark.parametrize(
    ("printed", "ours", "tolerance", "explanation", "verdict"),
    [
        ("0.055", 0.0554, None, None, "match"),
        ("0.055", 0.0556, None, None, "differs"),
        ("0.050", 0.054, None, None, "differs"),
        ("0.05", 0.054, None, None, "match"),
        ("-.0014", 0.0014, None, None, "differs"),
        ("4420", 4419.6, None, None, "match"),
        ("-4.2e-6", -4.24e-6, None, None, "match"),
        ("-4.2e-6", -4.3e-6, None, None, "differs"),
        ("0.055", 0.057, 0.003, None, "close"),
        ("0.055", 0.059, 0.003, None, "differs"),
        ("0.055", 0.059, 0.003, "A misprint.", "explained"),
        ("0.055", 0.055, None, "A misprint.", "match"),
        ("0.055", None, 1.0, None, "differs"),
    ],
)
def test_verdicts(printed, ours, tolerance, explanation, verdict):
    assert judge(printed, ours, tolerance, explanation)[0] == verdict


@pytest.mark.parametrize(
    ("estimate", "error", "shown"),
    [(0.00091, 0.00017, "0.00091"), (4420.3, 650.0, "4,420"), (-0.00001, 0.2, "0.000"), (-3.2e-9, 1e-9, "−3.20e−09")],
)
def test_digits_follow_the_standard_error(estimate, error, shown):
    assert number(estimate, decimals_for([estimate], [error])) == shown
