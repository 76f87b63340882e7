"""What the jobs of a model share: its options, its sample and its stored first steps."""

from math import ceil

from restudy.base.files import read_json, write_json
from restudy.data.panel import Panel
from restudy.disclosure.designs import judge
from restudy.estimators.core.inference import Fit
from restudy.estimators.core.options import ModelOptions
from restudy.estimators.core.result import Result
from restudy.estimators.fitting import fit_groups
from restudy.estimators.registry import parse_model
from restudy.pipeline.run.worker import Work
from restudy.pipeline.stages.stored import load_sample


def load_model(work: Work) -> tuple[Panel, ModelOptions]:
    options = parse_model({key: value for key, value in work.job.options.items() if key != "min_people"})
    return load_sample(work, options.column_names()), options


def fit_stored(work: Work, sample: Panel, options: ModelOptions) -> dict[str, Fit]:
    first = read_json(work.input("first") / "first.json") if "first" in work.job.inputs else None
    return fit_groups(sample, options, first)


def save_result(work: Work, result: Result, options: ModelOptions) -> None:
    write_json(work.output / "result.json", result.to_json())
    if fewest := work.job.options["min_people"]:
        # The ends of these intervals are values of rows further out than the estimate.
        reaching = options.intervals == "percentile" or options.vcov == "rank"
        beyond = ceil((1 + (fewest + 3) ** 0.5) ** 2) if reaching else fewest
        judged = judge(result, fewest, beyond)
        write_json(work.output / "marks.json", judged["marks"])
        write_json(work.output / "sums.json", judged["sums"])
