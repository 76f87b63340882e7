"""Gathers one model's replications."""

from dataclasses import asdict

from restudy.base.errors import StudyError
from restudy.base.files import read_json, write_json
from restudy.pipeline.run.worker import Work
from restudy.simulate.performance import performance


def run(work: Work) -> None:
    options = work.job.options
    replications = [one for name in work.job.inputs for one in read_json(work.input(name) / "replications.json")]
    found = performance(replications[: options["replications"]], options["truths"], options["tests"])
    if found.replications < 2:
        raise StudyError(found.notes[0])
    write_json(work.output / "performance.json", asdict(found))
