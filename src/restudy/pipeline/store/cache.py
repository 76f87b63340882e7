"""The store of artifacts: one folder a job, named by its fingerprint.

A folder counts only with its manifest, which is written last and lists every file's checksum.
"""

import os
import re
import shutil
import stat
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Literal

from restudy.base.files import read_json, sha256, write_json

MANIFEST = "manifest.json"
PARTS_USED = "_parts.json"
"""Lists the parts, such as exhibits, that a job cached one by one."""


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

    def run_folder(self, study: str) -> Path:
        """Holds a study's plan, and a file for each finished batch."""
        return self.root / "runs" / slug(study)

    def plan(self, study: str) -> Path:
        return self.run_folder(study) / "plan.json"

    def memo(self, study: str) -> Path:
        """What the jobs of one run share, such as demeaned columns."""
        return self.run_folder(study) / "memo"

    def restrict(self, mode: int) -> None:
        """Takes from the whole cache the permissions that `mode` lacks. New files then follow its root."""
        if stat.S_IMODE(self.root.stat().st_mode) & 0o077 & ~mode:
            for path in (self.root, *self.root.rglob("*")):
                _narrow(path, mode)

    def manifest(self, artifact: str) -> Manifest | None:
        try:
            return Manifest(**read_json(self.folder(artifact) / MANIFEST))
        except (OSError, ValueError, TypeError):
            return None

    def is_sound(self, artifact: str) -> bool:
        """Whether the job succeeded, and its files are still as it wrote them."""
        manifest = self.manifest(artifact)
        return manifest is not None and manifest.status == "done" and intact(self.folder(artifact), manifest.files)

    def public_files(self, artifacts: Iterable[str]) -> dict[str, Path]:
        """A leading underscore marks what one stage leaves for the next."""
        return {
            name: self.folder(artifact) / name
            for artifact in artifacts
            if (manifest := self.manifest(artifact))
            for name in manifest.files
            if not name.startswith("_")
        }

    def revoke(self, artifact: str) -> None:
        """The files stay until the job replaces them, as another study may be writing the same ones."""
        (self.folder(artifact) / MANIFEST).unlink(missing_ok=True)

    def discard(self, artifact: str) -> None:
        self.revoke(artifact)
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
            _narrow(Path(written or "", name), self.root.stat().st_mode)
            Path(written or "", name).replace(target)
        write_json(self.folder(artifact) / MANIFEST, asdict(manifest) | {"files": files})


def slug(study: str) -> str:
    """A study's name in characters that any scheduler can pass on."""
    plain = re.sub(r"[^A-Za-z0-9_.-]", "_", study)
    return plain if plain == study else f"{plain[:60]}-{zlib.crc32(os.fsencode(study)):08x}"


def _narrow(path: Path, mode: int) -> None:
    with suppress(FileNotFoundError):
        if (own := stat.S_IMODE(path.stat().st_mode)) & 0o077 & ~mode:
            path.chmod(own & (mode | 0o7700))


def checksums(folder: Path) -> dict[str, str]:
    return {path.relative_to(folder).as_posix(): sha256(path) for path in sorted(folder.rglob("*")) if path.is_file()}


def intact(folder: Path, files: dict[str, str]) -> bool:
    try:
        return all(sha256(folder / name) == checksum for name, checksum in files.items())
    except OSError:
        return False
