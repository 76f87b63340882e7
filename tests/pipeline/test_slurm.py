"""Studies on a real one-node Slurm, which needs root and Debian's Slurm packages."""

import os
import shutil
import subprocess
import tempfile

import numpy as np
import pandas as pd
import pytest
from helpers import BIN, ROOT, command, installed, write_study

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("slurm")]
SCRIPT = ROOT / "tests" / "slurm_local.sh"


@pytest.fixture(scope="module")
def slurm():
    installed("slurmctld")
    if os.geteuid() and not os.environ.get("CI"):
        pytest.skip("needs root")
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)  # noqa: PTH101
        env = os.environ | {"SLURM_LOCAL_DIR": f"{folder}/state"}
        subprocess.run([SCRIPT, "start"], env=env, check=True)
        try:
            yield env
        finally:
            subprocess.run([SCRIPT, "stop"], env=env, check=True)


def on_slurm(env, folder, program, *words):
    words = [SCRIPT, "exec", BIN / program, *words, "--seconds-between-status-checks", "1"]
    return subprocess.run(words, cwd=folder, env=env, capture_output=True, text=True, timeout=900)


def test_the_example_of_own_rules_runs_on_slurm(slurm, tmp_path):
    folder = shutil.copytree(ROOT / "examples" / "own_rules", tmp_path / "example")
    done = on_slurm(slurm, folder, "snakemake", "--profile", ROOT / "profiles" / "slurm", "--forceall")
    assert done.returncode == 0, done.stderr
    assert done.stderr.count("has been submitted with SLURM jobid") >= 5
    raw = pd.read_csv(folder / "raw.csv")
    assert (
        (folder / "slope.txt")
        .read_text()
        .startswith(f"{np.polyfit(raw.school, np.log(raw.pay / raw.hours), 1)[0]:.6f}")
    )


def test_a_refused_submission_is_told_in_slurms_words_and_publishes_nothing(slurm, tmp_path):
    write_study(tmp_path, data={"rows": {"source": {"simulate": "draws", "people": 9}}})
    passed = ("--profile", "slurm", "--set-resources", "source:mem_mb=99000000", "--retries", "0")
    done = on_slurm(slurm, tmp_path, "restudy", "run", "study.yaml", "--", *passed)
    assert done.returncode == 1
    assert "sbatch: error" in done.stderr and "killed" not in done.stderr
    assert not (tmp_path / "results" / "study").exists()


def test_slurm_gives_the_local_runs_numbers(slurm, tmp_path):
    source = {"simulate": "selection_panel", "people": 200}
    model = {"estimator": "procedure_4", "formula": "y ~ x", "selection": "works ~ z1 + z2"}
    write_study(
        tmp_path,
        data={"panel": {"source": source, "id": "id", "time": "time"}},
        models={"drawn": model | {"vcov": "bootstrap", "replications": 250}, "plain": model | {"diagnostics": False}},
        truth=[{"model": "plain", "term": "x", "value": 1}],
        experiments={"coverage": {"models": "plain", "replications": 120}},
    )
    command("run", "study.yaml", "--out", "local", cwd=tmp_path)
    done = on_slurm(slurm, tmp_path, "restudy", "run", "study.yaml", "--out", "cluster", "--", "--profile=slurm")
    assert done.returncode == 0, done.stderr
    assert done.stderr.count("has been submitted with SLURM jobid") >= 7
    assert "No difference" in command("diff", "local", "cluster", "--tolerance", "0", cwd=tmp_path)
