"""Procedure 2 beside the same recipe by hand in statsmodels and linearmodels."""

import resource
import subprocess
import sys
import time

import numpy as np
import pandas as pd
from timing import describe_machine, race, report

import restudy
from restudy.simulate.run import run_simulator

ROWS, PERIODS = 85_000, 12
INSTRUMENTS = [f"z{number}" for number in range(1, 18)]


def panel(rows):
    keys = {"people": -(-rows // PERIODS), "periods": PERIODS, "instruments": len(INSTRUMENTS)}
    frame = run_simulator({"simulate": "selection_panel", **keys}).head(rows)
    return frame.assign(x2=frame.x**2 / 10 + frame.z3)


def ours(frame, diagnostics=False):
    instruments = " + ".join(INSTRUMENTS)
    formula, selection = f"y ~ w + C(time) + [x + x2 ~ {instruments}]", f"works ~ w + {instruments}"
    result = restudy.fit(frame, "procedure_2", formula, "id", "time", selection=selection, diagnostics=diagnostics)
    return result.estimate("x").estimate


def by_hand(frame, diagnostics=False):
    """With the uncorrected variance, as neither package has the corrected one."""
    import statsmodels.api as sm
    from linearmodels import IV2SLS
    from scipy.stats import norm

    means = frame.groupby("id")[["w", *INSTRUMENTS]].transform("mean").add_prefix("mean_")
    design = sm.add_constant(pd.concat([frame[["w", *INSTRUMENTS]], means], axis=1))
    ratio = pd.Series(0.0, frame.index)
    for _, rows in frame.groupby("time").groups.items():
        index = sm.Probit(frame.works[rows], design.loc[rows]).fit(disp=0).fittedvalues
        ratio[rows] = norm.pdf(index) / norm.cdf(index)
    dummies = pd.get_dummies(frame.time, dtype=float)
    parts = [
        design.drop(columns=INSTRUMENTS),
        dummies.iloc[:, 1:].add_prefix("t"),
        dummies.mul(ratio, axis=0).add_prefix("r"),
    ]
    works = frame.works == 1
    rows = frame[works]
    model = IV2SLS(rows.y, pd.concat(parts, axis=1)[works], rows[["x", "x2"]], rows[INSTRUMENTS])
    fit = model.fit(cov_type="clustered", clusters=rows.id, debiased=True)
    if diagnostics:
        assert len(fit.first_stage.diagnostics) == 2
    return fit.params["x"]


def measure_alone(rows):
    """In a process of its own, so that the peak is this fit's."""
    ours(panel(2_000))
    idle = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    frame = panel(rows)
    start = time.perf_counter()
    ours(frame)
    seconds, peak = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(f"  {rows:9,} rows {seconds:6.2f} s   peak {peak / 1024:5.0f} MB, of which libraries {idle / 1024:.0f} MB")


def main():
    describe_machine()
    print("\nGrowth with the rows", flush=True)
    for rows in (ROWS, 10 * ROWS):
        subprocess.run([sys.executable, __file__, str(rows)], check=True)
    frame = panel(ROWS)
    for diagnostics, title in ((False, "corrected errors"), (True, "corrected errors and every diagnostic")):
        peer = "by hand, uncorrected" + ", first-stage diagnostics" * diagnostics
        seconds, slopes = race(
            {"restudy": lambda d=diagnostics: ours(frame, d), peer: lambda d=diagnostics: by_hand(frame, d)}
        )
        np.testing.assert_allclose(slopes["restudy"], slopes[peer], rtol=1e-7)
        report(f"{ROWS:,} rows, {PERIODS} periods, {len(INSTRUMENTS)} instruments; ours with {title}", seconds)


if __name__ == "__main__":
    measure_alone(int(sys.argv[1])) if len(sys.argv) > 1 else main()
