"""The page that lists an output folder's studies. It never takes the place of a page of the user's."""

import hashlib
import re
from itertools import count
from pathlib import Path

from restudy.base.files import write_text

_SEAL = re.compile(r"(.*)<!-- restudy (\w+) -->\n", re.DOTALL)
# The first release sealed nothing.
_UNSEALED = ("<title>Studies</title>", "<h1>Studies</h1>", "62rem")


def index_path(out: Path) -> Path:
    names = ("index.html" if number == 0 else f"studies{number if number > 1 else ''}.html" for number in count())
    return next(out / name for name in names if _is_free(out / name))


def write_index(out: Path, html: str) -> Path:
    path = index_path(out)
    write_text(path, f"{html}<!-- restudy {_checksum(html)} -->\n")
    return path


def _is_free(path: Path) -> bool:
    if not path.is_file():
        return not path.exists()
    text = path.read_text(encoding="utf-8", errors="replace")
    sealed = _SEAL.fullmatch(text)
    return (
        _checksum(sealed[1]) == sealed[2]
        if sealed
        else "<!-- restudy" not in text and all(mark in text for mark in _UNSEALED)
    )


def _checksum(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]
