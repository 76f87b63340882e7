import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.weightstats import DescrStatsW

from restudy.data.describe import describe
from restudy.data.panel import Panel
from restudy.data.queries import Query

FRAME = pd.DataFrame(
    {"id": [1, 1, 2, 3, 3, 4], "g": [1, 2, 1, 1, 2, 1], "x": [1, 2, 4, np.nan, 8, 9], "w": [1, 2, 3, 1, 1, 2]}
)


def answer(summary, by=(), weights=None):
    return describe(Panel(FRAME, "id", "g"), [Query(summary, "x", ("id < 9",), by, weights)], [])[0]


@pytest.mark.parametrize("summary", ["mean", "sd", "min", "median", "max", "sum"])
def test_summaries_agree_with_pandas(summary):
    expected = FRAME.groupby("g").x.agg("std" if summary == "sd" else summary)
    assert {cell.labels[0]: cell.value for cell in answer(summary, ("g",))} == pytest.approx(
        {"1": expected[1], "2": expected[2]}
    )


def test_weights_and_counts():
    known = FRAME.dropna()
    theirs = DescrStatsW(known.x, known.w / known.w.mean(), ddof=1)
    assert [answer(name, weights="w")[0].value for name in ("mean", "sd")] == pytest.approx([theirs.mean, theirs.std])
    assert [answer(name)[0].value for name in ("rows", "people", "distinct")] == [5, 4, 5]
