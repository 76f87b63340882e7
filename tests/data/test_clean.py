import numpy as np
import pandas as pd
import pytest

from restudy import StudyError
from restudy.data.clean import clean
from restudy.data.spec import Cleaning


def lagged(periods, *before):
    frame = pd.DataFrame({"id": 1, "t": periods, "x": np.arange(len(periods), dtype=float)})
    cleaned = clean(frame.iloc[::-1], Cleaning(id="id", time="t", steps=[*before, {"lag": {"last": "x"}}]))
    return cleaned.panel.frame["last"].fillna(-1).tolist(), " ".join(cleaned.notes)


def test_text_periods_follow_their_numbers():
    values, notes = lagged(["wave 8", "wave 9", "wave 10", "wave 12"])
    assert values == [-1, 0, 1, 2]
    assert "with no gaps: “wave 8”, “wave 9”, “wave 10” and “wave 12”" in notes


def test_a_lag_does_not_cross_a_period_that_is_gone():
    values, notes = lagged([1, 2, 3, 4, 5], {"keep": {"where": "t != 3"}})
    assert values == [-1, 0, -1, 3]
    assert "skips the period before t “4”" in notes


@pytest.mark.parametrize("periods", ["01 02 05 06", "2001-01-01 2002-01-01 2005-01-01 2006-01-01"])
def test_a_gap_is_seen_in_dates_and_padded_numbers(periods):
    assert lagged(periods.split())[0] == [-1, 0, -1, 2]


@pytest.mark.parametrize(("periods", "message"), [("11/1/2019 2/1/2020", "ambiguous"), ("2001 2002 2OO3", "“2OO3”")])
def test_periods_that_would_sort_wrongly_are_refused(periods, message):
    with pytest.raises(StudyError, match=message):
        lagged(periods.split())


def test_numbers_held_as_text_are_compared_as_numbers():
    frame = pd.DataFrame({"a": ["09", "10", "30"], "b": ["030", "009", "030"], "c": ["100", "9.5", "refused"]})
    derive = {"above": "a > b", "same": "a == b", "below": "a < c"}
    found = clean(frame, Cleaning(missing={"c": "refused"}, derive=derive)).panel.frame
    np.testing.assert_array_equal(found[[*derive, "c"]].T, [[0, 1, 0], [0, 0, 1], [1, 0, np.nan], [100, 9.5, np.nan]])
