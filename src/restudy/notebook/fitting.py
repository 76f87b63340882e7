"""`restudy.fit`: one model on a data frame."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import pandas as pd
from pydantic import ValidationError
from threadpoolctl import ThreadpoolController

from restudy.base.errors import StudyError
from restudy.base.keys import Location, faults_of
from restudy.data.panel import Panel
from restudy.data.spec import Cleaning
from restudy.estimators.core.options import ModelOptions, refuse
from restudy.estimators.core.result import Result
from restudy.estimators.fitting import fit_model
from restudy.estimators.joint import joint_hypotheses
from restudy.estimators.registry import parse_model
from restudy.language.evaluate import column
from restudy.language.expression import stored
from restudy.language.labels import described
from restudy.notebook.fitted import Fitted


def fit(
    frame: pd.DataFrame,
    estimator: str,
    formula: str,
    id: str | None = None,
    time: str | None = None,
    *,
    curves: bool = False,
    dates: Mapping[str, str] | None = None,
    models: Mapping[str, Mapping[str, Any]] | None = None,
    **model_keys: Any,
) -> Result:
    """Fits one model, with the code that the pipeline runs.

    `id` and `time` name the columns that identify people and periods, and `dates` gives the formats
    of those that need one. The other arguments are the keys of
    a model in a study file. `frame` is left unchanged, and bad input raises `restudy.StudyError`.
    `curves` also computes what the report would draw, such as an RD plot and its checks. `models` gives the keys
    of other models by name, for `combinations` and `tests` such as `educ - women.educ`.

    >>> result = restudy.fit(wages, estimator="fe", formula="lwage ~ union + C(year)", id="nr", time="year")
    >>> result.estimates
    """
    if not isinstance(frame, pd.DataFrame):
        raise StudyError(f"The data must be a pandas DataFrame, not {type(frame).__name__}.")
    if not all(isinstance(name, str | None) for name in (id, time)):
        raise StudyError("`id` and `time` each take one column's name. Combine several columns into one first.")
    if models and not (isinstance(models, Mapping) and all(isinstance(own, Mapping) for own in models.values())):
        raise StudyError('`models` gives the keys of each by its name, as in {"men": {"estimator": "ols", ...}}.')
    keys = {"estimator": estimator, "formula": formula} | {k: v for k, v in model_keys.items() if v is not None}
    try:
        formats = Cleaning.model_validate({"dates": dates or {}}).dates
    except ValidationError as error:
        refuse(faults_of(error))
    options = _parsed(keys, id, time, ())
    others = {name: _parsed(own, id, time, ("models", name)) for name, own in (models or {}).items()}
    refuse(options.joint_conflicts(others, id))
    used = dict.fromkeys(
        [
            *filter(None, (id, time)),
            *(name for one in (options, *others.values()) for name in stored(one.column_names())),
        ]
    )
    if any(name in frame.index.names and name not in frame.columns for name in used):
        frame = frame.reset_index(level=[name for name in frame.index.names if name not in frame.columns])
    for name in (*used, *formats):
        column(frame, name)

    # One thread, as in the pipeline's jobs: the numbers are then the same, and tall thin products are faster.
    with _thread_pools().limit(limits=1):
        panel = Panel.checked(described(frame[list(used)], dates=formats), id, time)
        result = fit_model(panel, options, curves)
        result += joint_hypotheses(panel, options, others) if options.other_models() else Result()
    return Fitted(**vars(result), options=options, id=id, time=time)


def _parsed(keys: Mapping[str, Any], id: str | None, time: str | None, place: Location) -> ModelOptions:
    try:
        options = parse_model(keys)
        faults = options.panel_conflicts(id, time)
    except ValidationError as error:
        faults = faults_of(error)
    refuse([((*place, *key), text) for key, text in faults])
    return options


@cache
def _thread_pools() -> ThreadpoolController:
    # scipy brings a pool of its own, which must be loaded to be found.
    import scipy.linalg  # noqa: F401

    return ThreadpoolController()
