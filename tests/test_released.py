"""Studies and result folders of earlier releases open, run again, and give the same keys, files and numbers."""

import json
import pickle
import shutil

import pandas as pd
import pytest
from helpers import ROOT, command

import restudy

pytestmark = pytest.mark.xdist_group("released")


@pytest.fixture(scope="module", params=sorted(path.name for path in (ROOT / "tests" / "released").glob("*/")))
def rerun(request, tmp_path_factory):
    """The study's folder as the release left it, and after today's run in the same output folder."""
    folder = shutil.copytree(ROOT / "tests" / "released" / request.param, tmp_path_factory.mktemp("released") / "copy")
    for name in ("then", "results"):
        shutil.unpack_archive(folder / "results.zip", folder / name)
    assert "No difference" in command("diff", "then", "results", cwd=folder)
    assert "Removed 0 unused" in command("prune", cwd=folder)
    assert "would run" in command("run", "study.yaml", "-n", cwd=folder)
    command("run", "study.yaml", cwd=folder)
    return folder / "then" / "study", folder / "results" / "study"


def files(folder):
    return {path.relative_to(folder) for path in folder.rglob("*")}


def keys(value, place=()):
    if isinstance(value, dict):
        return {found for key, inner in value.items() for found in {(*place, key), *keys(inner, (*place, key))}}
    return {found for inner in value for found in keys(inner, place)} if isinstance(value, list) else set()


def test_the_same_files_take_the_place_of_the_old(rerun):
    then, now = rerun
    assert files(then) == {path for path in files(now) if path.suffix != ".docx"}
    assert {path.name for path in now.parent.glob("[!.]*")} == {"index.html", "study"}
    assert not (now.parent / ".replaced").exists()


@pytest.mark.parametrize("name", ["estimates", "statistics", "replication", "summaries", "curves", "experiments"])
def test_the_same_columns_hold_the_same_numbers(rerun, name):
    then, now = (pd.read_csv(folder / f"{name}.csv") for folder in rerun)
    assert len(then)
    if name == "experiments":
        now = now[now.measure.isin(then.measure)].reset_index(drop=True)
    if name in ("statistics", "curves"):
        now = now.merge(then[["model", "name" if name == "statistics" else "curve"]].drop_duplicates())
    if name == "replication":
        now["reason"] = now.reason.mask(now.reason.astype(str).str.startswith("It matches") & then.reason.isna())
    pd.testing.assert_frame_equal(now, then, rtol=1e-8, atol=1e-11)


@pytest.mark.parametrize("name", ["provenance.json", ".published.json"])
def test_stored_formats_keep_their_version_and_keys(rerun, name):
    then, now = (json.loads((folder / name).read_text()) for folder in rerun)
    assert then["format"] == now["format"]
    assert keys(then) <= keys(now)


@pytest.mark.parametrize(
    "path", sorted((ROOT / "tests" / "released").glob("*/fit.pickle")), ids=lambda one: one.parent.name
)
def test_a_pickled_result_loads(path):
    then, now = pickle.loads(path.read_bytes()), restudy.fit(pd.read_csv(path.with_name("made_up.csv")), "ols", "y ~ x")
    for name in ("estimates", "covariance", "attrition"):
        pd.testing.assert_frame_equal(getattr(then, name), getattr(now, name))
    assert "Intercept" in repr(then)
