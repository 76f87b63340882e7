"""The store of artifacts: one folder a job, named by its fingerprint.

A folder counts only with its manifest, which is written last and lists every file's checksum.
"""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Literal

from restudy.base.files import read_json, sha256, write_json

MANIFEST = "manifest.json"


@dataclass(frozen=True)
class Manifest:
    """`partial` marks a table or a report that shows a failure. `invalid` marks a fault of the study."""

    status: Literal["done", "partial", "failed", "invalid"]
    message: str = ""
    seconds: float = 0.0
    files: dict[str, str] = field(default_factory=dict)

    @property
    def has_output(self) -> bool:
        return self.status in ("done", "partial")


@dataclass(frozen=True)
class Cache:
    """An artifact is named `<stage>/<key>`."""

    out: Path

    @property
    def root(self) -> Path:
        return self.out / ".cache"

    def folder(self, artifact: str) -> Path:
        return self.root / artifact

    def log(self, artifact: str) -> Path:
        return self.root / "logs" / f"{artifact}.log"

    def manifest(self, artifact: str) -> Manifest | None:
        try:
            return Manifest(**read_json(self.folder(artifact) / MANIFEST))
        except (OSError, ValueError, TypeError):
            return None

    def is_sound(self, artifact: str) -> bool:
        """Whether the job succeeded, and its files are still as it wrote them."""
        manifest = self.manifest(artifact)
        return manifest is not None and manifest.status == "done" and intact(self.folder(artifact), manifest.files)

    def discard(self, artifact: str) -> None:
        (self.folder(artifact) / MANIFEST).unlink(missing_ok=True)
        shutil.rmtree(self.folder(artifact), ignore_errors=True)

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """A private folder on the cache's file system."""
        folder = self.root / "scratch" / os.urandom(8).hex()
        folder.mkdir(parents=True)
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def commit(self, artifact: str, manifest: Manifest, written: Path | None = None) -> None:
        """Moves the files under `written` into place one by one, so a job left over from a killed run does no harm."""
        files = checksums(written) if written else {}
        for name in files if written else ():
            target = self.folder(artifact) / name
            target.parent.mkdir(parents=True, exist_ok=True)
            Path(written or "", name).replace(target)
        write_json(self.folder(artifact) / MANIFEST, asdict(manifest) | {"files": files})


def checksums(folder: Path) -> dict[str, str]:
    return {path.relative_to(folder).as_posix(): sha256(path) for path in sorted(folder.rglob("*")) if path.is_file()}


def intact(folder: Path, files: dict[str, str]) -> bool:
    try:
        return all(sha256(folder / name) == checksum for name, checksum in files.items())
    except OSError:
        return False
