"""Caches each table and figure by itself, on what it shows."""

import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

from restudy.base.files import read_json, write_json
from restudy.pipeline.plan.fingerprint import digest
from restudy.pipeline.run.worker import Work
from restudy.pipeline.store.cache import EXHIBITS_USED, Manifest
from restudy.report.content.contents import Placed
from restudy.report.content.findings import Findings
from restudy.report.content.narrowing import Narrower

_CONTENT = "_content.json"


def made(
    work: Work, findings: Findings, exhibits: list[Placed], write: Callable[[Findings, Placed, Path], Any]
) -> dict[str, Any]:
    """Puts the exhibits' files in the job's output. `write` makes one's files, and returns what the report needs."""
    narrower, contents, artifacts = Narrower(findings), {}, []
    for placed in exhibits:
        narrow, key = narrower.narrowed(placed)
        # A figure does not show its number.
        label = "" if placed.exhibit.is_figure else placed.label
        artifacts.append(artifact := f"exhibit/{digest([work.job.parts['code'], placed.name, label, key])}")
        if not work.cache.is_sound(artifact):
            with work.cache.scratch() as folder:
                write_json(folder / _CONTENT, write(narrow, placed, folder))
                work.check_code()
                work.cache.commit(artifact, Manifest("done"), folder)
        contents[placed.name] = read_json(work.cache.folder(artifact) / _CONTENT)
        for name, path in work.cache.public_files([artifact]).items():
            (work.output / name).parent.mkdir(exist_ok=True)
            shutil.copyfile(path, work.output / name)
    write_json(work.output / EXHIBITS_USED, artifacts)
    return contents
