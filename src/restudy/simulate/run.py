"""Runs a simulator by name."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from restudy.data.sources import SIMULATORS, Simulator

if TYPE_CHECKING:
    import pandas as pd


def simulator_options(source: Simulator, name: str, study_seed: int) -> dict[str, Any]:
    """The arguments of `run_simulator`. Data sets that take the study's seed get a stream each, by their name."""
    keys = {"seed": study_seed} | source.canonical(exclude=["citation", "access"])
    return {"simulator": keys, "stream": name if source.seed is None else ""}


def run_simulator(
    simulator: dict[str, Any], stream: str = "", columns: list[str] | None = None, replication: int | None = None
) -> "pd.DataFrame":
    """These columns, or all, with rows numbered from 1. Each `replication` of an experiment has its own draws."""
    import numpy as np
    import pandas as pd

    from restudy.data.read.table import find_columns

    module = import_module(SIMULATORS[simulator["simulate"]])
    options = module.Options.model_validate(simulator)
    # No byte is 256, so that no name's stream is a replication's.
    key = (*stream.encode(), *(() if replication is None else (256, replication, 256)))
    frame = module.simulate(options, np.random.SeedSequence(options.seed or 0, spawn_key=key))
    if columns is not None:
        frame = frame.iloc[:, list(find_columns(columns, list(frame)).values())].set_axis(columns, axis=1)
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1))
