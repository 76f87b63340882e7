"""Keeps costly columns by a checksum of all that they depend on. Losing one costs only time."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from restudy.base.files import replacing

MOST_BYTES = 256_000_000


class Memo:
    """The latest columns stay in memory. With a `folder`, the processes of one run share them all."""

    def __init__(self) -> None:
        self.folder: Path | None = None
        self._latest: dict[str, Any] = {}

    def recall(self, key: str) -> memoryview | None:
        """The bytes of a column."""
        if key in self._latest:
            return self._latest[key].data.cast("B")
        with suppress(OSError):
            return memoryview((self.folder / key).read_bytes()) if self.folder else None
        return None

    def remember(self, key: str, values: Any, share: float = 1.0) -> None:
        """An array that takes over its `share` of the memory would only push out those that came with it."""
        if values.nbytes <= share * MOST_BYTES:
            self._latest[key] = values.copy()
        while sum(one.nbytes for one in self._latest.values()) > MOST_BYTES:
            del self._latest[next(iter(self._latest))]
        if self.folder:
            with suppress(OSError):
                self.folder.mkdir(mode=0o700, exist_ok=True)
                with replacing(self.folder / key) as draft:
                    draft.write_bytes(values.data)

    def clear(self) -> None:
        self._latest.clear()


MEMO = Memo()
