"""A sharded study on a real one-node Slurm, which needs root and Debian's Slurm packages."""

import os
import subprocess
import tempfile

import pytest
from helpers import BIN, ROOT, command, installed, write_study

pytestmark = pytest.mark.slow
SCRIPT = ROOT / "tests" / "slurm_local.sh"


@pytest.fixture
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
    words = [SCRIPT, "exec", BIN / "restudy", "run", "study.yaml", "--out", "cluster", "--", "--profile", "slurm"]
    done = subprocess.run(
        [*words, "--seconds-between-status-checks", "1"],
        cwd=tmp_path,
        env=slurm,
        capture_output=True,
        text=True,
        timeout=900,
    )
    assert done.returncode == 0, done.stderr
    assert done.stderr.count("has been submitted with SLURM jobid") >= 10
    assert "No difference" in command("diff", "local", "cluster", "--tolerance", "0", cwd=tmp_path)
