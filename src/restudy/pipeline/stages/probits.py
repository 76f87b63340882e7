"""Fits the selection probits once, for all the models that use them."""

from restudy.base.files import write_json
from restudy.estimators.fitting import first_steps
from restudy.language.formula import parse_formula
from restudy.pipeline.run.worker import Work
from restudy.pipeline.stages.stored import load_sample


def run(work: Work) -> None:
    function, options, by = (work.job.options[key] for key in ("function", "options", "by"))
    columns = [*parse_formula(options["selection"]).columns, *by, *filter(None, [options["weights"]])]
    write_json(work.output / "first.json", first_steps(load_sample(work, columns), function, options, by))
