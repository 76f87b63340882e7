"""Statistics by group and across columns, lags, and functions of text, against pandas."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from helpers import assert_close, column
from preparing import assert_values, cleaned, firms, numbered, repeated_percentile
from scipy import stats

import restudy
from restudy import StudyError
from restudy.base.arrays import Groups
from restudy.data.across_rows import with_computed
from restudy.data.panel import Panel
from restudy.language.expression import parse_expression
from restudy.language.text import TEXT_FUNCTIONS, applied, on_distinct

ROWS, PANEL = firms(), {"id": "firm", "time": "year"}


def derived(text, rows=ROWS, **keys):
    return cleaned(rows, derive={"new": text}, **keys).frame.new.sort_index()


def running(values):
    return values.cumsum().ffill()


BY_GROUP = {
    "sum(x": lambda x: x.sum(min_count=1),
    "mean(x": pd.Series.mean,
    "sd(x": pd.Series.std,
    "min(x": pd.Series.min,
    "max(x": pd.Series.max,
    "median(x": pd.Series.median,
    "percentile(x, 25": lambda x: repeated_percentile(x, 25),
    "percentile(x, 0": pd.Series.min,
    "percentile(x, 100": pd.Series.max,
    "count(x": pd.Series.count,
    "distinct(x": pd.Series.nunique,
    "first(x": lambda x: x.iloc[0] if len(x) else np.nan,
    "last(x": lambda x: x.iloc[-1] if len(x) else np.nan,
    "rank(x": pd.Series.rank,
    "rank(x, ties='low'": lambda x: x.rank(method="min"),
    "rank(x, ties='high'": lambda x: x.rank(method="max"),
    "rank(x, ties='dense'": lambda x: x.rank(method="dense"),
    "running_sum(x": running,
}


@pytest.mark.filterwarnings("ignore:Mean of empty slice")
@pytest.mark.parametrize("where", [None, "y > 0.5"])
@pytest.mark.parametrize("by", [[], ["firm"], ["region", "sector"]])
def test_each_statistic(by, where):
    options = f", by=[{', '.join(by)}]" * bool(by) + f", where={where}" * bool(where)
    groups = [rows for _, rows in ROWS.groupby(by)] if by else [ROWS]
    chosen = [(rows.index, rows.x[rows.y > 0.5] if where else rows.x) for rows in groups]
    for call, statistic in BY_GROUP.items():
        expected = pd.concat(pd.Series(statistic(values), index, float) for index, values in chosen)
        assert_values(derived(f"{call}{options})"), expected.reindex(ROWS.index))


def test_medians_of_very_many_groups():
    generator = np.random.default_rng(0)
    rows = numbered({"k": generator.integers(0, 15_000, 40_000), "x": generator.normal(size=40_000)})
    assert_values(derived("median(x, by=k)", rows), rows.groupby("k").x.transform("median"))


@pytest.mark.parametrize(
    "keys",
    [[3.0, -2, np.nan, 3], [0.5, 1, 1, np.nan], [1e18, 0, 1e18, 1], np.int8([127, -128, 127, 0]), [2**62 + 1, 2**62]],
)
def test_keys_of_any_size_make_their_groups_in_order(keys):
    assert Groups.by([pd.Series(keys)]).codes.tolist() == pd.factorize(pd.Series(keys), sort=True)[0].tolist()


def test_a_constant_group_has_its_own_value_as_mean_and_no_spread():
    rows = numbered({"k": [1, 1, 1, 2, 2], "x": [0.1, 0.1, 0.1, 1e9, 1e9 + 1]})
    assert derived("mean(x, by=k)", rows).tolist() == [0.1] * 3 + [1e9 + 0.5] * 2
    assert derived("sd(x, by=k)", rows).tolist()[:3] == [0, 0, 0]


def test_an_extreme_in_single_precision_equals_its_written_value():
    assert derived("max(x) == 999.96", numbered({"x": np.float32([1, 999.96])})).all()


def test_rows_with_no_group_are_counted():
    notes = cleaned(ROWS, derive={"new": "mean(x, by=region)"}).notes
    assert notes == [f"mean(x, by=region) is missing in {ROWS.region.isna().sum()} rows with no region."]


def test_the_order_is_that_of_sort_or_else_of_time_then_of_the_source():
    by_time = ROWS.sort_values("year", kind="stable").groupby("region")
    assert_values(derived("position(by=region)", **PANEL), by_time.cumcount().sort_index() + 1)
    assert_values(derived("running_sum(x, by=region)", **PANEL), by_time.x.transform(running).sort_index())
    by_keys = ROWS.dropna(subset=["region", "x"]).sort_values(["region", "x"], ascending=[False, True])
    expected = (by_keys.groupby("year").cumcount() + 1).reindex(ROWS.index)
    assert_values(derived("position(by=year, sort=[-region, x])", **PANEL), expected)
    assert_values(derived("lag(y, by=year, sort=[-region, x])"), by_keys.groupby("year").y.shift().reindex(ROWS.index))


@pytest.mark.parametrize(
    "ordered",
    [
        ["9", "12", "7A"],
        ["Ana", "Nan", "Zoe"],
        ["wave2", "wave10", "x"],
        ["31/12/2019", "01/02/2020", "13/02/2020"],
        ["9007199254740992", "9007199254740993", "10000000000000000"],
        np.uint8([0, 1, 2]),
    ],
)
def test_sorting_by_codes_names_and_dates(ordered):
    assert derived("position(sort=-k)", numbered({"k": np.array(ordered)[[1, 2, 0]]})).tolist() == [2, 1, 3]


def test_group_numbers_the_combinations():
    assert_values(derived("group(region, sector)"), ROWS.groupby(["region", "sector"]).ngroup() + 1)


def shifted(values, years):
    keys = pd.MultiIndex.from_arrays([ROWS.firm, ROWS.year])
    return values.set_axis(keys).reindex([(firm, year - years) for firm, year in keys]).set_axis(ROWS.index)


CHANGE = ROWS.x - shifted(ROWS.x, 1)
LAGS = {
    "lag(x)": shifted(ROWS.x, 1),
    "lag(x, 3)": shifted(ROWS.x, 3),
    "lag(x, 0)": ROWS.x,
    "lag(x, 9)": shifted(ROWS.x, 9),
    "lead(x, 2)": shifted(ROWS.x, -2),
    "lag(x, 2, by=firm)": shifted(ROWS.x, 2),
    "lag(region)": shifted(ROWS.region, 1),
    "diff(x)": CHANGE,
    "diff(x, order=2)": CHANGE - shifted(CHANGE, 1),
    "diff(x, over=2)": ROWS.x - shifted(ROWS.x, 2),
    "lag(x - mean(x, by=year))": shifted(ROWS.x - ROWS.groupby("year").x.transform("mean"), 1),
}


@pytest.mark.parametrize("text", LAGS)
def test_lags_follow_the_person_and_the_calendar(text):
    assert_values(derived(text, **PANEL), LAGS[text])


def test_a_lag_that_could_be_either_of_two_rows_is_refused():
    with pytest.raises(StudyError, match=r"Rows \d+ and \d+ have the same year and group"):
        derived("lag(x, by=region)", **PANEL)


def test_an_exhibit_cannot_take_a_lag_without_a_time():
    with pytest.raises(StudyError, match=r"lag\(x\) needs the data's `time`"):
        with_computed(Panel.checked(ROWS.drop_duplicates("firm"), "firm", None), parse_expression("lag(x)").columns)


@pytest.mark.parametrize(
    "keys",
    [
        {"where": "year != 2003"},
        {"vcov": "bootstrap", "replications": 8},
        {"by": "late"},
        {"weights": "w", "weight_type": "frequency", "vcov": "bootstrap", "replications": 8},
        {"estimator": "qr", "quantiles": 0.4, "weights": "w", "weight_type": "frequency"},
        {"estimator": "first_difference"},
    ],
)
def test_lags_in_a_formula_are_those_of_the_whole_data(keys):
    rows, keys = ROWS.assign(late=ROWS.year > 2004), {"estimator": "ols"} | PANEL | keys
    ours = restudy.fit(rows, formula="y ~ lag(x, 0..1)", **keys).estimates
    theirs = restudy.fit(rows.assign(before=LAGS["lag(x)"]), formula="y ~ x + before", **keys).estimates
    assert_close(ours[["estimate", "std_error"]], theirs[["estimate", "std_error"]])


def test_a_data_frame_is_in_its_own_order_whatever_its_labels():
    rows = ROWS.sample(frac=1, random_state=1)
    rows = rows.assign(place=rows.groupby("firm").cumcount() + 1)
    ours, theirs = (restudy.fit(rows, "ols", f"y ~ {term}", id="firm") for term in ("position(by=firm)", "place"))
    assert_close(column(ours).to_numpy(), column(theirs).to_numpy())


def test_a_lag_keeps_long_codes_apart_and_truth_values_as_numbers():
    rows = ROWS.assign(code=2**53 + ROWS.firm.astype(int) % 2, high=ROWS.x > 0)
    terms = restudy.fit(rows, "ols", "y ~ C(lag(code)) + lag(high)", **PANEL).estimates.term
    assert set(terms) == {"Intercept", "C(lag(code))[T.9007199254740993]", "lag(high)"}


@pytest.mark.parametrize("name", ["sum", "mean", "sd", "median", "min", "max", "count"])
def test_across_columns(name):
    rows = ROWS.assign(w=ROWS.w.mask(ROWS.firm < 9))
    three = rows[["x", "y", "w"]]
    expected = three.sum(axis=1, min_count=1) if name == "sum" else getattr(three, name.replace("sd", "std"))(axis=1)
    assert three.isna().all(axis=1).any()
    assert_values(derived(f"row_{name}(x, y, w)", rows), expected)


@pytest.mark.parametrize("text", ["row_mean(1990..1995)", "row_sum(1990, 1991)", "max(1990..1995)"])
def test_years_are_not_taken_for_numbers_across_columns(text):
    with pytest.raises(ValueError, match="A column that is named by a number goes in backquotes"):
        derived(text)


TEXTS = numbered({"s": [" Côte  d'Or-21", None, "x7", "12"], "n": np.float32([1234567, 7, np.nan, 0.1])})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("upper(strip(s))", ["CÔTE D'OR-21", None, "X7", "12"]),
        ("length(s)", [14, np.nan, 2, 2]),
        ("find(s, '2') + contains(s, 'x')", [13, np.nan, 1, 2]),
        ("replace(s, 'x7', '')", [" Côte  d'Or-21", None, None, "12"]),
        ("substring(s, 2, 3)", ["Côt", None, "7", "2"]),
        ("substring(s, -length(s) + 1)", ["Côte  d'Or-21", None, "7", "2"]),
        ("word(s, 2, '-')", ["21", None, None, None]),
        (r"extract(s, '[x-](\d+)')", ["21", None, "7", None]),
        (r"matches(s, '^\d+$')", [0, np.nan, 0, 1]),
        ("number(s)", [np.nan, np.nan, np.nan, 12]),
        ("text(n, 3)", ["1234567", "007", None, "0.1"]),
        ("concat('#', s, 5)", ["# Côte  d'Or-215", None, "#x75", "#125"]),
        ("n in [6..8, 0.1]", [0, 1, np.nan, 1]),
    ],
)
def test_text_and_conversions(text, expected):
    assert_values(derived(text, TEXTS), expected)


@pytest.mark.parametrize("letters", ["ab -", "aß é😀İ"])
def test_text_functions_of_whole_columns_equal_those_of_each_value(letters):
    generator = np.random.default_rng(0)
    words = ["".join(generator.choice(list(letters), size)) for size in generator.integers(0, 7, 200)]
    texts = pd.Series([*words, None], dtype="string")
    places, parts = [-(10**20), *range(-7, 8), 10**20], ["", "a", "aa", " ", "é"]
    cases = {
        **{name: [()] for name in ("upper", "lower", "length")},
        **{name: list(product(parts)) for name in ("contains", "find")},
        "replace": list(product(parts, parts)),
        "substring": [*product(places), *product(places, [-1, 0, 1, 3, 10**20])],
    }
    for name, settings in cases.items():
        function, _, result = TEXT_FUNCTIONS[name]
        for own in settings:
            expected = on_distinct(function, [texts, *own], result == "t")
            pd.testing.assert_series_equal(applied(name, texts, list(own)), expected, obj=f"{name}{own}")


def test_text_that_is_no_number_is_counted():
    (note,) = cleaned(TEXTS, derive={"new": "number(s)"}).notes
    assert note.startswith("number(s) is missing in 2 rows with text such as")


@pytest.mark.parametrize(("ours", "theirs"), [("cdf", "cdf"), ("pdf", "pdf"), ("quantile", "ppf")])
def test_the_normal_distribution(ours, theirs):
    expected = getattr(stats.norm, theirs)(ROWS.x)
    assert_values(derived(f"normal_{ours}(x)"), np.where(np.isinf(expected), np.nan, expected))
