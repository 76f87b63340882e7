"""Takes out of a note whatever it quotes from the data."""

import re
from collections.abc import Iterable

from restudy.estimators.core.cautions import reworded

_COUNT = re.compile(r"\b\d[\d,]* (rows?|people|person)\b")
_NUMBER = re.compile(r"(?<![\w.\ue000])(?<!\w-)-?\d(?:[\w,.+-]*\w)?")
_HELD = re.compile("\ue000(\\d+)\ue001")


def uncounted(text: str) -> str:
    """Rows may all be one person's, so no count of them is safe."""
    return _COUNT.sub(lambda match: f"some {'rows' if 'row' in match[1] else 'people'}", text)


def public(note: str, known: Iterable[str]) -> str:
    """Without numbers, quoted values, levels or a quoted error. `known` are texts that are published anyway."""
    held = [text for text in sorted(set(known), key=len, reverse=True) if text in note and re.search(r"[\d\[]", text)]
    text = re.sub("“.*”", "(withheld)", note.partition(" The first: ")[0], flags=re.DOTALL).replace("\ue000", "")
    for number, one in enumerate(held):
        text = re.sub(rf"(?<![\w.\ue000]){re.escape(one)}(?!\w|[.,]\d|\[)", f"\ue000{number}\ue001", text)
    text = _NUMBER.sub("…", uncounted(re.sub(r"\[.*\]", "[…]", text, flags=re.DOTALL)))
    return reworded(note, _HELD.sub(lambda match: held[int(match[1])], text))
