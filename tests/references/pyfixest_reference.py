"""Writes pyfixest.json. It needs the `peers` group of dependencies."""

import json
import sys
from itertools import product
from pathlib import Path

import pyfixest

sys.path.insert(0, str(Path(__file__).parents[1]))
from helpers import unbalanced_wagepan

frame = unbalanced_wagepan().assign(job=lambda f: f.nr % 40, sector=lambda f: f.hours // 500)
cases = []
for absorb, cluster, instrumented in product(
    (["nr"], ["nr", "year", "sector"], ["job:year", "sector"]), ([], ["nr"], ["job"], ["job", "year"]), (False, True)
):
    weights = "w" if instrumented != (len(absorb) == 3) else None
    effects = " + ".join(absorb).replace(":", "^")
    fit = pyfixest.feols(
        f"lwage ~ married | {effects} | union ~ expersq" if instrumented else f"lwage ~ married + union | {effects}",
        frame,
        vcov={"CRV1": " + ".join(cluster)} if cluster else "hetero",
        weights=weights,
        demeaner=pyfixest.MapDemeaner(fixef_tol=1e-12),
    )
    keys = {"estimator": "2sls" if instrumented else "ols", "absorb": absorb, "cluster": cluster, "weights": weights}
    keys["formula"] = "lwage ~ married + " + ("[union ~ expersq]" if instrumented else "union")
    figures = {"estimate": fit.coef(), "std_error": fit.se(), "p_value": fit.pvalue()}
    cases.append({"keys": keys, "n_obs": int(fit._N)} | {name: one.to_dict() for name, one in figures.items()})
lines = ",\n".join(map(json.dumps, cases))
Path(__file__).with_name("pyfixest.json").write_text(
    f'{{"version": "{pyfixest.__version__}", "cases": [\n{lines}\n]}}\n'
)
