"""`absorb` beside pyfixest: a million rows with worker, year and firm effects, then ten million by itself."""

import resource
import subprocess
import sys
import time
from functools import partial

import numpy as np
import pandas as pd
from timing import describe_machine, race, report

import restudy
from restudy.base.memo import MEMO

ROWS, YEARS, WORKERS_A_FIRM = 1_000_000, 10, 20
REGRESSORS = ["x1", "x2", "x3", "x4", "x5"]
FORMULA, EFFECTS = f"y ~ {' + '.join(REGRESSORS)}", ["worker", "year", "firm"]
MOVES = {"Workers move at random": 1.0, "Few workers move": 0.05}


def careers(rows, moving):
    """Each year a share of the workers change firms. When few do, they go to a firm nearby."""
    generator, workers = np.random.default_rng(0), rows // YEARS
    firms = workers // WORKERS_A_FIRM
    reach = firms if moving == 1 else 20
    steps = generator.integers(-reach, reach + 1, (workers, YEARS)) * (generator.random((workers, YEARS)) < moving)
    firm = ((generator.integers(firms, size=(workers, 1)) + steps.cumsum(axis=1)) % firms).ravel()
    del steps
    columns = {"worker": np.arange(rows) // YEARS, "year": np.arange(rows) % YEARS, "firm": firm}
    effects = sum(generator.normal(size=codes.max() + 1)[codes] for codes in columns.values())
    columns |= {name: generator.normal(size=rows) + effects / 2 for name in REGRESSORS}
    columns["y"] = sum(columns[name] for name in REGRESSORS) + effects + generator.normal(size=rows)
    return pd.DataFrame(columns, copy=False)


def ours(frame, formula=FORMULA, fresh=True):
    if fresh:
        MEMO.clear()
    return restudy.fit(frame, "ols", formula, absorb=EFFECTS, cluster="worker")


def beside_pyfixest(title, frame):
    import pyfixest

    theirs = partial(pyfixest.feols, f"{FORMULA} | {' + '.join(EFFECTS)}", frame, vcov={"CRV1": "worker"})
    demeaners = {"additive": pyfixest.LsmrDemeaner(preconditioner="additive")}
    # Where few move, all but the additive preconditioner take over ten times as long.
    others = {
        "diagonal": pyfixest.LsmrDemeaner(preconditioner="diagonal"),
        "alternating projections": pyfixest.MapDemeaner(),
    }
    demeaners |= others if "random" in title else {}
    contenders = {f"pyfixest, {name}": partial(theirs, demeaner=one) for name, one in demeaners.items()}
    seconds, fits = race({"restudy": partial(ours, frame)} | contenders)
    row, peer = fits["restudy"].estimate("x1"), fits["pyfixest, additive"]
    np.testing.assert_allclose([row.estimate, row.std_error], [peer.coef()["x1"], peer.se()["x1"]], rtol=1e-4)
    report(title, seconds)
    again = race({"again": partial(ours, frame, "y ~ x1 + x2 + x3", fresh=False)})[0]["again"]
    print(f"  Another model of the same columns takes {again / seconds['restudy']:.2f} of the first's time.")


def alone(rows, moving):
    """Prints the seconds, and the peak of memory over the columns' bytes, the columns included."""
    ours(careers(50_000, moving))
    start_kb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    frame, seconds = careers(rows, moving), []
    for _ in range(2):
        start = time.perf_counter()
        ours(frame)
        seconds.append(time.perf_counter() - start)
    peak = 1024 * (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - start_kb)
    print(min(seconds), peak / frame.memory_usage().sum())


def main():
    describe_machine()
    for title, moving in MOVES.items():
        (small, _), (large, memory) = (
            map(float, subprocess.check_output([sys.executable, __file__, str(rows), str(moving)]).split())
            for rows in (ROWS, 10 * ROWS)
        )
        print(f"\n{title}: ten times the rows take {large / small:.1f} times the time ({large:.1f} s), ", end="")
        print(f"in {memory:.1f} times the columns' memory.")
    for title, moving in MOVES.items():
        beside_pyfixest(title, careers(ROWS, moving))


if __name__ == "__main__":
    alone(int(sys.argv[1]), float(sys.argv[2])) if sys.argv[1:] else main()
