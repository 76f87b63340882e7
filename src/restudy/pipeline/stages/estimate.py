"""Fits a model, and gathers its bootstrap draws if it has any."""

from restudy.estimators.fitting import estimate
from restudy.estimators.result import Result
from restudy.files import read_json, write_json
from restudy.pipeline.stages.model import fit_model, load_model
from restudy.pipeline.worker import Work


def run(work: Work) -> None:
    sample, options = load_model(work)
    fits = fit_model(work, sample, options)
    shards = [read_json(work.input(name) / "draws.json") for name in work.job.inputs if name.startswith("draws")]
    draws = {group: [draw for shard in shards for draw in shard[group]][: options.draws] for group in fits}
    selection = Result.from_json(read_json(work.input("sample") / "result.json"))
    write_json(work.output / "result.json", (selection + estimate(sample, options, fits, draws)).to_json())
