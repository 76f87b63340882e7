"""Writes rdrobust.json. Run from tests/, with the `peers` group installed: python -m references.rdrobust_reference"""

import json
import warnings
from importlib.metadata import version
from pathlib import Path

from rdrobust import rdplot, rdrobust
from references.rd_cases import CASES, DESIGNS, frame_of, model_keys


def run(case):
    data, _, extra = CASES[case]
    frame, keys, (outcome, running, cutoff, _, covariates, _) = frame_of(data), model_keys(case), DESIGNS[data]

    def values(key):
        return frame[keys[key]].to_numpy() if keys.get(key) else None

    fit = rdrobust(
        frame[outcome].to_numpy(),
        frame[running].to_numpy(),
        c=cutoff,
        fuzzy=values("treatment"),
        p=keys.get("order", 1),
        h=keys.get("bandwidth"),
        b=keys.get("bias_bandwidth"),
        covs=frame[covariates].to_numpy() if "covariates" in extra else None,
        kernel=keys.get("kernel", "triangular"),
        weights=values("weights"),
        vce="cr1" if keys["cluster"] else keys.get("vcov", "nn").replace("robust", "hc1"),
        cluster=frame[keys["cluster"]].factorize()[0] if keys["cluster"] else None,
    )
    return [float(number) for number in (*fit.bws.iloc[:, 0], *fit.coef.iloc[:2, 0], *fit.se.iloc[[0, 2], 0], *fit.N_h)]


warnings.simplefilter("ignore")
lee = frame_of("lee").drop_duplicates("difdemshare").query("abs(difdemshare) < 0.1")
stored = {
    "rdrobust": version("rdrobust"),
    "columns": ["h", "b", "conventional", "bias_corrected", "std_error", "robust_std_error", "n_left", "n_right"],
    "rdplot_bins": [int(bins) for bins in rdplot(lee.demsharenext.to_numpy(), lee.difdemshare.to_numpy(), hide=True).J],
    **{case: run(case) for case in CASES},
}
lines = ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in stored.items())
Path(__file__).with_name("rdrobust.json").write_text(f"{{\n{lines}\n}}\n")
