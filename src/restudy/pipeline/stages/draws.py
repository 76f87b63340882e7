"""Computes a run of a model's bootstrap draws."""

from restudy.base.files import write_json
from restudy.estimators.fitting import draw_groups
from restudy.pipeline.run.worker import Work
from restudy.pipeline.stages.model import load_model


def run(work: Work) -> None:
    numbers = range(work.job.context["start"], work.job.context["stop"])
    write_json(work.output / "draws.json", draw_groups(*load_model(work), numbers))
