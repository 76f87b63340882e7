"""The parts of a command: its words, `if`, `in`, weight, `using` and options."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache

from restudy.stata.faults import Refusal, Untranslatable, unsupported

MOST_NUMBERS = 100_000
_MARK = re.compile(r"""`"|"'|["()\[\]]""")
_WEIGHT = re.compile(r"\[\s*([afpi]w\w*|w\w*|freq\w*|pop)\s*=(.*)\]", re.DOTALL)
_CLAUSE = re.compile(r"if\b|in\s|using\b|\[")
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?"


@lru_cache(maxsize=1024)
def masked(text: str, brackets: bool = True) -> str:
    """As long as `text`, with whatever is inside quotes or brackets blotted out."""
    parts, position, depth, compound, quoted = [], 0, 0, 0, False
    for mark in _MARK.finditer(text):
        was_hidden, piece = bool(depth or compound or quoted), mark[0]
        parts.append("\0" * (mark.start() - position) if was_hidden else text[position : mark.start()])
        if piece == '`"' and not quoted:
            compound += 1
        elif piece == "\"'" and compound:
            compound -= 1
        elif '"' in piece:
            quoted = not (quoted or compound)
        elif brackets and not (quoted or compound):
            depth = depth + 1 if piece in "([" else max(depth - 1, 0)
        parts.append("\0" * len(piece) if was_hidden and (depth or compound or quoted) else piece)
        position = mark.end()
    parts.append("\0" * (len(text) - position) if depth or compound or quoted else text[position:])
    return "".join(parts)


def words(text: str, brackets: bool = True) -> list[str]:
    return [text[one.start() : one.end()] for one in re.finditer(r"\S+", masked(text, brackets))]


def list_items(text: str) -> list[str]:
    """Of a macro's list, in which quotes bind and brackets do not."""
    found = re.finditer(r"""`"\0*"'|"\0*"|\S+""", masked(text, False))
    return [unquoted(text[one.start() : one.end()]) for one in found]


def cut(text: str, pattern: str) -> tuple[str, str | None]:
    """Before and after the first match that is outside quotes and brackets."""
    found = re.search(pattern, masked(text))
    return (text[: found.start()].strip(), text[found.end() :].strip()) if found else (text.strip(), None)


def pieces(text: str, separator: str) -> list[str]:
    ends = [one.start() for one in re.finditer(re.escape(separator), masked(text))]
    starts = [0, *(end + len(separator) for end in ends)]
    return [text[start:end].strip() for start, end in zip(starts, [*ends, len(text)], strict=True)]


def unbracketed(text: str) -> str:
    """Without the brackets that enclose all of it."""
    return text[1:-1].strip() if re.fullmatch(r"\(\0*\)", masked(text)) else text


def unquoted(text: str) -> str:
    text = text.strip()
    if text.startswith('`"') and text.endswith("\"'") and len(text) > 3:
        return text[2:-2]
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] == '"' else text


@cache
def spellings(name: str) -> tuple[str, ...]:
    """Of a name whose capitals are its shortest abbreviation. One with no capitals is written in full."""
    shortest = max((place + 1 for place, letter in enumerate(name) if letter.isupper()), default=len(name))
    return tuple(name.lower()[:length] for length in range(shortest, len(name) + 1))


class Options:
    """Each is taken once, so that those left over are the ones that nothing understood."""

    def __init__(self, text: str) -> None:
        found = re.finditer(r"([^\s,()]+)(?:\s*\((\0*)\))?|[()]", masked(text))
        self.left = [(one[1] or one[0], text[one.start(2) : one.end(2)].strip()) for one in found]

    def value(self, *names: str) -> str | None:
        """What its brackets hold, which is blank if it has none."""
        for position, (written, content) in enumerate(self.left):
            if any(written in spellings(name) for name in names):
                del self.left[position]
                return content
        return None

    def flag(self, *names: str) -> bool:
        given = False
        while self.value(*names) is not None:
            given = True
        return given

    def finish(self, harmless: str = "") -> None:
        self.flag(*harmless.split())
        if self.left:
            name, content = self.left[0]
            raise unsupported(f"The option `{name}({content})`" if content else f"The option `{name}`")


@dataclass
class Command:
    """`by` are the variables of a `by` prefix. `weight` is a kind's first letter, and an expression."""

    name: str
    rest: str
    main: str
    condition: str | None
    rows: str | None
    weight: tuple[str, str] | None
    using: str | None
    options: Options
    by: tuple[str, ...] = ()

    @classmethod
    def of(cls, name: str, rest: str) -> "Command":
        main, *later = pieces(rest, ",")
        # A second comma ends the options, as in `regress y x, robust, if z`.
        main = " ".join([main, *filter(_CLAUSE.match, later[1::2])])
        options = ", ".join(one for place, one in enumerate(later) if not (place % 2 and _CLAUSE.match(one)))
        weight = None
        for found in re.finditer(r"\[\0*\]", masked(main)):
            if given := _WEIGHT.fullmatch(main, found.start(), found.end()):
                weight = ("w" if given[1] == "pop" else given[1][0], given[2].strip())
                main = f"{main[: found.start()]} {main[found.end() :]}"
                break
        marks = list(re.finditer(r"(?:^|(?<=[\s)\]\"]))(if(?![\w.*])|in(?=\s)|using(?!\w))", masked(main)))
        ends = [*(mark.start() for mark in marks), len(main)]
        parts = {mark[1]: main[mark.end() : end].strip() for mark, end in zip(marks, ends[1:], strict=True)}
        if len(parts) < len(marks):
            parts["if"] = " if ".join(parts.values())
        own = main[: ends[0]].strip()
        return cls(name, rest, own, parts.get("if"), parts.get("in"), weight, parts.get("using"), Options(options))

    def refuse(self, *clauses: str) -> None:
        labels = {"condition": "`if`", "rows": "`in`", "weight": "a weight", "by": "`by`", "using": "`using`"}
        for clause in clauses:
            if getattr(self, clause):
                raise unsupported(f"`{self.name}` with {labels[clause]}")


def number(text: str | None) -> float:
    if not re.fullmatch(_NUMBER, (text or "").strip()) or len(text or "") > 60:
        raise Untranslatable(f"'{text}' is not a number. Write one there.")
    return float(text or "")


def numbers(text: str) -> list[float]:
    """Of a numlist, such as `1/3 10(5)20 1 2 to 6`."""
    found: list[float] = []
    text = re.sub(r"\s*([/(\[:])\s*", r"\1", re.sub(r"\s*([)\]])\s*", r"\1", text.replace(",", " ")))
    text = re.sub(r"(\S+) +(\S+?)(?: +to +|:)", lambda one: f"{one[1]}({number(one[2]) - number(one[1])})", text)
    for item in text.split():
        if not (run := re.fullmatch(rf"({_NUMBER})(?:/|[(\[]({_NUMBER})[)\]])({_NUMBER})", item)):
            found.append(number(item))
            continue
        first, last = number(run[1]), number(run[3])
        found += progression(first, number(run[2]) if run[2] else 1 if last >= first else -1, last)
    return found


def progression(first: float, step: float, last: float) -> list[float]:
    if not step or (last - first) / step > MOST_NUMBERS:
        raise Refusal(f"a range of numbers is limited to {MOST_NUMBERS:,} values. Shorten it.")
    return [round(first + step * place, 12) for place in range(int(((last - first) / step + 1e-9) // 1) + 1)]


def written(value: float) -> str:
    """The shortest text that reads back as this number."""
    return str(int(value)) if abs(value) < 1e15 and value == int(value) else repr(float(value))
