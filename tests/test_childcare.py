"""The thesis, run whole on the synthetic survey and on its export to Stata."""

import re

import pandas as pd
import pytest
from helpers import command, table

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("childcare")]


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("childcare")
    command("run", "childcare", "--strict", cwd=folder)
    return folder / "results" / "childcare"


def test_the_synthetic_sample_resembles_the_thesis(out):
    figures = table(out, "replication").assign(published=lambda frame: frame.published.astype(float))
    assert set(figures.verdict) == {"not comparable"}
    assert figures.ours.notna().all()
    totals = figures.query("row == 'Total' and column in ['Women', 'Observations']")
    assert (totals.ours / totals.published - 1).abs().max() < 0.05
    described = figures.query("exhibit == 'table_3_4' and column == 'All'").pivot(index="row", columns="quantity")
    spread = described.published.sd.fillna((described.published["mean"] * (1 - described.published["mean"])) ** 0.5)
    assert ((described.ours["mean"] - described.published["mean"]).abs() / spread).max() < 0.1


def test_procedure_2_recovers_the_truth_and_ols_misses_it(out):
    rows = table(out).query("equation == 'main'").set_index(["model", "term"])
    for term, truth in {"exp": 0.06, "exp2": -0.0012, "educ": 0.04}.items():
        assert rows.ci_low["procedure_2", term] < truth < rows.ci_high["procedure_2", term]
    assert rows.ci_low["ols", "exp"] > rows.ci_high["procedure_2", "exp"]


def test_every_exhibit_is_there_and_labelled_synthetic(out):
    html = (out / "report.html").read_text()
    labels = set(re.findall(r"<b>((?:Table|Figure) [3D]\.\d+)\.</b>", html))
    assert labels == {
        *(f"Table 3.{n}" for n in range(1, 15)),
        *(f"Figure 3.{n}" for n in range(1, 16)),
        "Table D.1",
        "Table D.2",
    }
    assert "true value" in html
    quoted = {"table_3_5", "table_d_2"}
    for path in [*out.glob("*.csv"), *out.glob("tables/*.csv"), *out.glob("figures/*.svg")]:
        assert path.stem in quoted or "synthetic" in path.read_text().lower(), path
    assert not list(out.rglob("*.parquet"))


def test_a_stata_export_gives_the_same_estimates_and_real_verdicts(out, tmp_path):
    command("export", "childcare", "edtr=extract.dta", cwd=tmp_path)
    command("run", "childcare", "--data", "edtr=extract.dta", "--strict", cwd=tmp_path, status=3)
    real = tmp_path / "results" / "childcare"
    pd.testing.assert_frame_equal(table(real), table(out).drop(columns="data"), check_exact=True)
    verdicts = set(table(real, "replication").verdict)
    assert "differs" in verdicts
    assert "not comparable" not in verdicts
