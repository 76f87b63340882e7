"""What the jobs of a model share: its options, its sample and its stored first steps."""

from restudy.base.files import read_json
from restudy.data.panel import Panel
from restudy.estimators.core.inference import Fit
from restudy.estimators.core.options import ModelOptions
from restudy.estimators.fitting import fit_groups
from restudy.estimators.registry import parse_model
from restudy.pipeline.run.worker import Work
from restudy.pipeline.stages.stored import load_sample


def load_model(work: Work) -> tuple[Panel, ModelOptions]:
    options = parse_model({key: value for key, value in work.job.options.items() if key != "confidential"})
    return load_sample(work, options.column_names()), options


def fit_stored(work: Work, sample: Panel, options: ModelOptions) -> dict[str, Fit]:
    first = read_json(work.input("first") / "first.json") if "first" in work.job.inputs else None
    return fit_groups(sample, options, first)
