"""Runs a model's diagnostics. Refitting costs less than storing and reading the transformed data."""

from restudy.estimators.fitting import diagnose
from restudy.pipeline.run.worker import Work
from restudy.pipeline.stages.model import fit_stored, load_model, save_result


def run(work: Work) -> None:
    sample, options = load_model(work)
    save_result(work, diagnose(options, fit_stored(work, sample, options), curves=True), options)
