"""Each bundled study, run whole, against its published figures."""

import pytest
from helpers import bundled_data, command, table

from restudy.paths import STUDIES
from restudy.study.loader import default_studies, load_study

VERDICTS = {
    "textbook": {"match": 14},
    "psid": {"match": 119, "close": 1, "explained": 5},
}


@pytest.mark.parametrize("name", VERDICTS)
def test_published_figures_reproduce(name, tmp_path):
    bundled_data(name)
    command("run", name, "--strict", cwd=tmp_path)
    replication = table(tmp_path / "results" / name, "replication")
    assert replication.verdict.value_counts().to_dict() == VERDICTS[name]
    if name == "psid":
        assert replication.query("source == 'Table 3.5'").verdict.tolist() == ["match"] * 40


def test_every_bundled_study_is_valid_and_the_default_ones_exist():
    assert set(default_studies()) <= {load_study(path).name for path in STUDIES.glob("*.yaml")}
