import json

import jsonschema
import pytest
import yaml

from restudy.base.paths import STUDIES
from restudy.study.json_schema import study_schema

SHIPPED = json.loads((STUDIES.parent / "study.schema.json").read_text())


def test_the_shipped_schema_is_current():
    """If not: restudy schema > config/study.schema.json"""
    assert study_schema() == SHIPPED


@pytest.mark.parametrize("path", sorted(STUDIES.glob("*.yaml")), ids=lambda path: path.stem)
def test_the_schema_accepts_every_bundled_study(path):
    jsonschema.Draft202012Validator(SHIPPED).validate(json.loads(json.dumps(yaml.safe_load(path.read_text()))))


@pytest.mark.parametrize("model", [{"estimator": "osl"}, {"estimator": "ols", "quantiles": 0.5}, {"estimator": "rd"}])
def test_the_schema_refuses_a_wrong_model(model):
    study = {"data": {"rows": {"source": {"path": "a.csv"}}}, "models": {"one": {"formula": "y ~ x"} | model}}
    assert not jsonschema.Draft202012Validator(SHIPPED).is_valid(study)
