"""Keeps a study's output folder in step with the cache. Only files that we put there are ever removed."""

import shutil
from contextlib import suppress
from pathlib import Path
from typing import Any

from restudy.base.files import read_json, replacing, sha256, write_json
from restudy.pipeline.store.cache import intact

STAMP = ".published.json"


def publish(folder: Path, artifact: str, files: dict[str, Path]) -> None:
    withdraw(folder)
    # The list comes first, so that the files of an interrupted copy can still be withdrawn.
    checksums = {name: sha256(path) for name, path in files.items()}
    write_json(folder / STAMP, {"format": 1, "artifact": artifact, "files": checksums})
    for name, path in files.items():
        with replacing(folder / name) as temporary:
            shutil.copyfile(path, temporary)


def is_published(folder: Path, artifact: str) -> bool:
    stamp = _stamp(folder)
    return stamp.get("artifact") == artifact and intact(folder, stamp["files"])


def withdraw(folder: Path) -> None:
    for name in _stamp(folder).get("files", {}):
        if ".." not in Path(name).parts and not Path(name).is_absolute():
            (folder / name).unlink(missing_ok=True)
    for leftover in (*folder.glob(".*.partial*"), *folder.glob("*/.*.partial*"), folder / STAMP):
        leftover.unlink(missing_ok=True)
    for emptied in (folder / "tables", folder / "figures", folder):
        with suppress(OSError):
            emptied.rmdir()


def _stamp(folder: Path) -> dict[str, Any]:
    try:
        return dict(read_json(folder / STAMP))
    except (OSError, ValueError, TypeError):
        return {}
