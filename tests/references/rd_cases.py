"""The grid on which `rd` is compared with rdrobust: real data sets, designs and options."""

from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from helpers import bundled_data

from restudy.data.locate import local_files
from restudy.data.sources import PackageSource

# Each data set's outcome, running variable, cutoff, treatment, covariates and cluster.
DESIGNS = {
    "transfers": ("Support", "Income_Centered", 0, "takes", ["Education", "Age"], "village"),
    "mortgages": ("home_ownership", "qob_minus_kw", 0, "vet_wwko", ["nonwhite", "qob"], "bpl"),
    "elections": ("score", "lagdemvoteshare", 0.5, "democrat", ["year", "district"], "state"),
    "lee": ("demsharenext", "difdemshare", 0, "wins", ["demshareprev", "demofficeexp"], "statedisdec"),
    "classes": ("avgverb", "c_size", 40.5, "classize", ["tipuach"], "schlcode"),
}
EXTRAS = [
    {},
    {"covariates": True},
    {"cluster": True},
    {"weights": "w"},
    {"covariates": True, "cluster": True, "weights": "w", "kernel": "epanechnikov"},
    {"kernel": "uniform"},
    {"kernel": "epanechnikov", "order": 2},
    {"order": 0, "covariates": True},
    {"order": 2, "cluster": True, "kernel": "uniform"},
    {"vcov": "hc0", "covariates": True},
    {"vcov": "robust", "weights": "w"},
    {"vcov": "hc2"},
    {"vcov": "hc3", "weights": "w"},
    {"given": (0.3, None)},
    {"given": (0.3, 0.5), "cluster": True, "covariates": True},
    {"given": (0.5, 0.3), "vcov": "robust", "kernel": "uniform"},
]
CASES = {f"{data}-{'fuzzy' if fuzzy else 'sharp'}-{n}": (data, fuzzy, extra)
         for data, fuzzy, (n, extra) in product(DESIGNS, (False, True), enumerate(EXTRAS))}  # fmt: skip


def packaged(name):
    (path,) = local_files(PackageSource(package="causaldata", name=name), Path())
    return pd.read_csv(path) if path.suffix == ".csv" else pd.read_stata(path)


@cache
def frame_of(data):
    """Where a data set has no take-up, clusters or weights, they are made up from the row numbers."""
    if data == "transfers":
        frame = packaged("gov_transfers")
        frame = frame.assign(takes=frame.Participation * (frame.index % 5 > 0), village=frame.index % 83)
    elif data == "lee":
        frame = bundled_data("incumbency")["districts"]
        frame = frame.assign(wins=frame.demsharenext > 0.5)
    elif data == "classes":
        frame = bundled_data("class_size")["grade5"].query("c_size <= 80")
    else:
        frame = packaged("mortgages").iloc[::5] if data == "mortgages" else packaged("close_elections_lmb")
    outcome, running, _, treatment, covariates, cluster = DESIGNS[data]
    numbers = frame[[outcome, running, treatment, *covariates]].astype(float)
    return numbers.assign(**{cluster: frame[cluster], "w": 1 + np.arange(len(frame)) % 4}).dropna()


def model_keys(case):
    data, fuzzy, extra = CASES[case]
    outcome, running, cutoff, treatment, covariates, cluster = DESIGNS[data]
    keys = {key: extra[key] for key in ("weights", "kernel", "order", "vcov") if key in extra}
    keys |= {"formula": f"{outcome} ~ {' + '.join(covariates) if 'covariates' in extra else 1}"}
    keys |= {"running": running, "cutoff": cutoff, "treatment": treatment if fuzzy else None}
    keys |= {"cluster": cluster if "cluster" in extra else None}
    if "given" in extra:
        reach = float((frame_of(data)[running] - cutoff).abs().max())
        keys |= {
            k: share and share * reach for k, share in zip(("bandwidth", "bias_bandwidth"), extra["given"], strict=True)
        }
    return keys
