"""Caches a part of a job's work by itself, so that the next such job repeats only the parts that changed."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from restudy.base.files import read_json, write_json
from restudy.pipeline.plan.fingerprint import digest
from restudy.pipeline.run.worker import Work
from restudy.pipeline.store.cache import Manifest

_CONTENT = "_content.json"


def cached_part(work: Work, key: list[Any], make: Callable[[Path], Any]) -> tuple[str, Any]:
    """Its artifact and content. `key` is all that it depends on besides the code; `make` may write files too."""
    artifact = f"part/{digest([work.job.parts['code'], *key])}"
    if not work.cache.is_sound(artifact):
        with work.cache.scratch() as folder:
            write_json(folder / _CONTENT, make(folder))
            work.check_code()
            work.cache.commit(artifact, Manifest("done"), folder)
    return artifact, read_json(work.cache.folder(artifact) / _CONTENT)
