"""Computes a model's combinations and tests that use other models."""

from restudy.base.files import write_json
from restudy.estimators.joint import joint_hypotheses
from restudy.estimators.registry import parse_model
from restudy.pipeline.run.worker import Work
from restudy.pipeline.stages.stored import load_panel


def run(work: Work) -> None:
    options = parse_model(work.job.options["model"])
    others = {name: parse_model(keys) for name, keys in work.job.options["others"].items()}
    panel = load_panel(work.input("data"), {name for one in (options, *others.values()) for name in one.column_names()})
    write_json(work.output / "result.json", joint_hypotheses(panel, options, others).to_json())
