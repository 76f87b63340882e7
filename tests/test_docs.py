import json
import re

import numpy as np  # noqa: F401 (a formula uses it)
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from helpers import ROOT, follow_tutorial, table

from restudy.cli.main import build_parser
from restudy.data.sources import SIMULATORS
from restudy.estimators.registry import ESTIMATORS
from restudy.language.functions import FUNCTIONS
from restudy.study.exhibits import EXHIBITS

PAGES = sorted([*ROOT.glob("README.md"), *ROOT.glob("[a-z]*/README.md"), *ROOT.glob("docs/**/*.md")])


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")


def code_words(text):
    code = " ".join(re.findall(r"`+([^`]+)`+", text))
    return {*re.findall(r"[\w-]+", code), *re.findall(r"\w:\w", code)}


@pytest.mark.slow
def test_the_tutorial_runs_as_written(tmp_path):
    follow_tutorial(tmp_path)
    assert table(tmp_path / "results" / "wages", "replication").verdict.tolist() == ["match"]
    wide = pd.read_csv(tmp_path / "fertility.csv").melt("Country Name", list(map(str, range(1960, 2014))), "year")
    both = wide.astype({"year": int}).merge(
        pd.read_csv(tmp_path / "gapminder.csv"), left_on=["Country Name", "year"], right_on=["country", "year"]
    )
    peer = smf.ols("value ~ np.log(gdpPercap) + lifeExp + C(year) + C(country)", both).fit()
    ours = table(tmp_path / "results" / "births").set_index("term").estimate
    assert ours["lifeExp"] == pytest.approx(peer.params["lifeExp"])
    assert ours["log(gdpPercap)"] == pytest.approx(peer.params["np.log(gdpPercap)"])


def test_the_reference_has_every_key_and_choice_of_the_schema():
    def choices(node):
        own = node.get("enum", []) if isinstance(node, dict) else []
        inner = node.values() if isinstance(node, dict) else node if isinstance(node, list) else []
        return {*own, *(choice for one in inner for choice in choices(one))}

    schema = json.loads((ROOT / "config" / "study.schema.json").read_text())
    keys = {key for block in schema["$defs"].values() for key in block.get("properties", {})}
    wanted = {*keys, *choices(schema), *ESTIMATORS, *EXHIBITS, *SIMULATORS, *FUNCTIONS} - {".", ","}
    assert wanted - code_words(page("study-file") + page("preparing") + page("report")) == set()


def test_every_estimator_has_its_method_and_its_equivalents():
    methods = " ".join(
        page(f"methods/{name}") for name in ("linear", "likelihood", "panels", "discontinuity", "quantiles")
    )
    assert set(ESTIMATORS) - code_words(methods) == set(ESTIMATORS) - code_words(page("equivalents")) == set()


def test_every_command_and_option_is_described():
    commands = build_parser()._subparsers._group_actions[0].choices
    options = {option for one in commands.values() for option in re.findall(r"--[\w-]+", one.format_help())}
    assert {*commands, *options} - code_words(page("running")) == set()


@pytest.mark.parametrize("path", PAGES, ids=lambda path: str(path.relative_to(ROOT)))
def test_links_lead_somewhere(path):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", path.read_text(encoding="utf-8")):
        file = path.parent / target if target else path
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", one).lower().replace(" ", "-") for one in headings], anchor
