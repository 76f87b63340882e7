"""The command line as a whole: a cold run by stage, reruns, two cores beside one, a large plan and a large file.

Name parts to run only those: thesis, small_models, everything, cores, planning, large_file.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from timing import describe_machine, race, report

from restudy.base.paths import CONFIG, STUDIES
from restudy.data.read.files import read_files
from restudy.data.sources import Reading
from restudy.pipeline.plan.jobs import STAGES

RESTUDY = Path(sys.executable).with_name("restudy")


def measured(folder, *words):
    """Seconds, peak memory in MB, and what was printed."""
    start = time.perf_counter()
    process = subprocess.Popen(words, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    printed = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, printed
    return time.perf_counter() - start, usage.ru_maxrss / 1e3, printed


def run(folder, title, *words):
    seconds, _, printed = measured(folder, RESTUDY, "run", *words)
    summary = printed.splitlines()[-1 if "-n" in words else 0]
    print(f"  {title:32} {seconds:7.1f} s  {summary}")
    return seconds


def write_study(folder, source, model, **data):
    study = {"data": {"rows": {"source": source, **data}}, "models": {"one": model}, "report": {"automatic": False}}
    (folder / "study.yaml").write_text(yaml.safe_dump(study))


def thesis(folder):
    print("\nThe childcare study")
    shutil.copytree(CONFIG.parent, folder / "config")
    study = folder / "config" / STUDIES.name / "childcare.yaml"
    cold = run(folder, "cold", study)
    print_stages(folder)
    run(folder, "again", study)
    text = study.read_text(encoding="utf-8")
    edited = text.replace("fe: {<<: *plain, estimator: fe}", "fe: {<<: *plain, estimator: fe, min_periods: 3}")
    assert edited != text
    study.write_text(edited, encoding="utf-8")
    print(f"  the edit over the cold run: {run(folder, 'after an edit of one model', study) / cold:.2f}")


def print_stages(folder):
    stages = Counter()
    for manifest in folder.glob("results/.cache/*/*/manifest.json"):
        stages[manifest.parts[-3]] += json.loads(manifest.read_text())["seconds"]
    print("    seconds of work:", ", ".join(f"{stage} {took:.1f}" for stage, took in stages.most_common() if took))


def small_models(folder):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(2_000, 35))).add_prefix("x")
    frame.to_parquet(folder / "rows.parquet")
    formulas = [f"x{outcome} ~ x{regressor} + x33 + x34" for outcome in range(25) for regressor in range(25, 33)]
    formulas += [f"x{outcome} ~ x{regressor} + x33" for outcome in range(25) for regressor in range(25, 33)]
    formulas += [f"x{outcome} ~ x{regressor}" for outcome in range(25) for regressor in range(25, 29)]
    loop = "import pandas, restudy, sys; frame = pandas.read_parquet('rows.parquet')\n"
    loop += "for formula in sys.argv[1:]: restudy.fit(frame, 'ols', formula)"
    plain = measured(folder, sys.executable, "-c", loop, *formulas)[0]
    print(
        f"\n{len(formulas)} small regressions: a plain loop takes {plain:.1f} s, so the aim is {3 * plain + 15:.1f} s"
    )
    models = {f"m{number}": {"estimator": "ols", "formula": formula} for number, formula in enumerate(formulas)}
    for automatic in (False, True):
        study = {
            "data": {"rows": {"source": {"path": "rows.parquet"}}},
            "models": models,
            "report": {"automatic": automatic},
        }
        (folder / "study.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
        shutil.rmtree(folder / "results", ignore_errors=True)
        run(folder, "with every automatic exhibit" if automatic else "with no automatic exhibits", "study.yaml")
        print_stages(folder)
    batches = json.loads((folder / "results" / ".cache" / "runs" / "study" / "plan.json").read_text())["batches"]
    print(f"  jobs that a cluster would get: {sum(not STAGES[name.split('/')[0]] for name in batches)}")


def everything(folder):
    print("\nAll the default studies (real data where it is at hand)")
    run(folder, "cold")
    run(folder, "again")


def drawn_procedure(folder, replications):
    model = {"estimator": "procedure_2", "formula": "y ~ w + [x ~ z1 + z2 + z3]", "selection": "works ~ w + z1 + z2"}
    model |= {"vcov": "bootstrap", "replications": replications}
    write_study(folder, {"simulate": "selection_panel", "people": 4_000}, model, id="id", time="time")


def cores(folder):
    print("\n2,000 bootstrap draws of procedure_2 on 20,000 rows")
    drawn_procedure(folder, 2_000)
    one, two = (run(folder, f"--cores {n}", "study.yaml", "--cores", n, "--out", n) for n in "12")
    print(f"  speed-up: {one / two:.2f}.", measured(folder, RESTUDY, "diff", "1", "2", "--tolerance", "0")[2], end="")


def planning(folder):
    print("\nA study of 2,000 jobs")
    drawn_procedure(folder, 200_000)
    run(folder, "restudy's plan", "study.yaml", "-n")
    run(folder, "with Snakemake's graph", "study.yaml", "--", "--dry-run", "--quiet", "all")


def large_file(folder):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(10_000, 100)).round(7)).add_prefix("x")
    header, rows = frame.to_csv(index=False).split("\n", 1)
    with (folder / "large.csv").open("w") as stream:
        stream.writelines([f"{header}\n", *[rows] * 100])
    size = (folder / "large.csv").stat().st_size / 1e9
    timings = []
    for used in (3, 30):
        names = list(frame)[:used]
        write_study(folder, {"path": "large.csv"}, {"estimator": "ols", "formula": f"x0 ~ {' + '.join(names[1:])}"})
        peer = f"import pandas; pandas.read_csv('large.csv', usecols={names})"
        commands = {"restudy": (RESTUDY, "check", "study.yaml"), "pandas.read_csv": (sys.executable, "-c", peer)}
        found = {name: measured(folder, *words) for name, words in commands.items()}
        report(f"{used} of 100 columns of a {size:.1f} GB CSV", {name: one[0] for name, one in found.items()})
        readers = {"restudy": partial(read_files, [folder / "large.csv"], Reading(), names)}
        readers["pandas.read_csv"] = partial(pd.read_csv, folder / "large.csv", usecols=names)
        print("  peak memory:", ", ".join(f"{name} {one[1]:,.0f} MB" for name, one in found.items()))
        timings.append((f"{used} columns: reading alone, with the libraries loaded", readers))
    # Last, since a child's peak of memory starts from its parent's.
    for title, readers in timings:
        report(title, race(readers)[0])


if __name__ == "__main__":
    describe_machine()
    os.environ.setdefault("RESTUDY_DOWNLOADS", str(Path("data/downloads").resolve()))
    for part in (thesis, small_models, everything, cores, planning, large_file):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            with tempfile.TemporaryDirectory() as scratch:
                part(Path(scratch))
