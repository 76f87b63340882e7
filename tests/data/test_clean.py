import numpy as np
import pandas as pd

from restudy.data.clean import clean
from restudy.data.spec import Cleaning


def lagged(periods, *before):
    frame = pd.DataFrame({"id": 1, "t": periods, "x": np.arange(len(periods), dtype=float)})
    cleaned = clean(frame.iloc[::-1], Cleaning(id="id", time="t", steps=[*before, {"lag": {"last": "x"}}]))
    return cleaned.panel.frame["last"].fillna(-1).tolist(), " ".join(cleaned.notes)


def test_text_periods_follow_their_numbers():
    values, notes = lagged(["2001m8", "2001m9", "2001m10", "2002m1"])
    assert values == [-1, 0, 1, 2]
    assert "in this order: 2001m8, 2001m9, 2001m10 and 2002m1" in notes


def test_a_lag_does_not_cross_a_period_that_is_gone():
    values, notes = lagged([1, 2, 3, 4, 5], {"keep": {"where": "t != 3"}})
    assert values == [-1, 0, -1, 3]
    assert "skips the period before t 4" in notes
