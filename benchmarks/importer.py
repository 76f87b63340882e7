"""Imports a do-file, fits its models in this process, and counts the log's figures that they match.

The figures of a table file are compared only by `restudy run`.

Usage: python benchmarks/importer.py FILE.do [LOG] [NAME=VALUE ...]
"""

import sys
import tempfile
import time
from pathlib import Path

from restudy.base.errors import StudyError
from restudy.estimators.fitting import fit_model
from restudy.report.content.verdicts import judge
from restudy.stata.importer import import_do_file
from restudy.study.in_memory import InMemory
from restudy.study.loader import load_study


def measure(do_file: Path, log: Path | None, defined: dict[str, str], target: Path) -> None:
    start = time.perf_counter()
    imported = import_do_file(do_file, target, log, defined)
    print(*imported.summary, f"Imported in {time.perf_counter() - start:.1f} s.", sep="\n")
    if not imported.text:
        return
    target.write_text(imported.text, encoding="utf-8")
    data, verdicts = InMemory(load_study(target)), []
    for name, model in data.study.models.items():
        try:
            panel = data.cleaned(data.study.data_name(model.data)).panel
            result = fit_model(panel, model.model_copy(update={"diagnostics": False}))
        except StudyError as error:
            print(f"{name} fails: {error}")
            continue
        entries = [entry for entry in data.study.published if entry.model == name and (entry.term or entry.statistic)]
        if not entries:
            print(
                name, *(f"{one.term} {one.estimate:.6g} ({one.std_error or 0:.6g})" for one in result.estimate_rows[:3])
            )
        for entry in entries:
            for quantity, printed in entry.figures.items():
                ours = entry.ours(result, quantity)
                verdicts.append(judge(printed, ours, entry.tolerance, None)[0] != "differs")
                if not verdicts[-1]:
                    print(f"{name} differs in {entry.term or entry.statistic}, {quantity}: {printed}, ours {ours}")
    print(f"{sum(verdicts)} of {len(verdicts)} figures match, or are within their tolerance.")


if __name__ == "__main__":
    files = [Path(one) for one in sys.argv[1:] if "=" not in one]
    macros = dict(one.split("=", 1) for one in sys.argv[1:] if "=" in one)
    with tempfile.TemporaryDirectory() as folder:
        measure(files[0], files[1] if files[1:] else None, macros, Path(folder, "study.yaml"))
