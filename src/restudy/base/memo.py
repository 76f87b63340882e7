"""Keeps costly intermediate values by a checksum of all that they depend on. Losing one costs only time."""

import os
from contextlib import suppress
from pathlib import Path

MOST_BYTES = 256_000_000


class Memo:
    """The latest values stay in memory. With a `folder`, the processes of one run share them all."""

    def __init__(self) -> None:
        self.folder: Path | None = None
        self._latest: dict[str, bytes] = {}

    def recall(self, key: str) -> bytes | None:
        if key not in self._latest and self.folder:
            with suppress(OSError):
                return (self.folder / key).read_bytes()
        return self._latest.get(key)

    def remember(self, key: str, value: bytes) -> None:
        self._latest[key] = value
        while sum(map(len, self._latest.values())) > MOST_BYTES:
            del self._latest[next(iter(self._latest))]
        if self.folder:
            draft = self.folder / os.urandom(8).hex()
            try:
                self.folder.mkdir(mode=0o700, exist_ok=True)
                draft.write_bytes(value)
                draft.replace(self.folder / key)
            except OSError:
                with suppress(OSError):
                    draft.unlink()

    def clear(self) -> None:
        self._latest.clear()


MEMO = Memo()
