"""Runs a model's diagnostics. Refitting costs less than storing and reading the transformed data."""

from restudy.base.files import write_json
from restudy.estimators.fitting import diagnose
from restudy.pipeline.run.worker import Work
from restudy.pipeline.stages.model import fit_stored, load_model


def run(work: Work) -> None:
    sample, options = load_model(work)
    write_json(work.output / "result.json", diagnose(options, fit_stored(work, sample, options), curves=True).to_json())
