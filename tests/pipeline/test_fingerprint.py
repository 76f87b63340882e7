import subprocess
import sys

import pytest

from restudy.base.paths import PACKAGE
from restudy.pipeline.plan.fingerprint import closure, library_versions

STAGES = [path.stem for path in (PACKAGE / "pipeline" / "stages").glob("*.py") if "def run(" in path.read_text()]


@pytest.mark.parametrize("stage", STAGES)
def test_a_fingerprint_covers_every_module_that_its_stage_loads(stage):
    module = f"restudy.pipeline.stages.{stage}"
    script = f"import sys, {module}; print(*(name for name in sys.modules if name.startswith('restudy')))"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert set(loaded) <= closure((module,))


def test_estimates_depend_on_numerical_libraries_and_on_no_report_code():
    modules = ("restudy.pipeline.stages.estimate", "restudy.estimators.linear.regression")
    assert {"numpy", "scipy", "pandas"} <= set(library_versions(modules))
    assert not [name for name in closure(modules) if name.startswith(("restudy.report", "restudy.study", "matplotlib"))]


def test_planning_imports_no_numerical_library():
    script = "import sys, restudy.cli.run; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "pandas", "snakemake"} & set(loaded)
