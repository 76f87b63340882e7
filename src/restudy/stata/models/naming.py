"""The names of terms: in a formula, among the results, and in Stata."""

import re
from collections import Counter

from restudy.language.expression import as_written
from restudy.stata.models.model import Term


def written_term(term: Term, levels: dict[str, str] | None = None) -> str:
    """As a formula has it, or with `levels` as the results name it."""
    texts = []
    for part, power in Counter(term).items():
        name = as_written(part.column) if levels is None else part.column
        if part.lag:
            name = f"lag({name})" if part.lag == 1 else f"lag({name}, {part.lag})"
        if part.level:
            texts.append(f"I({name} == {part.level})")
        elif part.is_category:
            texts.append(
                f"C({name})[T.{levels[part.variable]}]" if levels else f"C({name}{f', {part.base}' * bool(part.base)})"
            )
        else:
            texts.append(name if power == 1 else f"I({name} ** {power})")
    return ":".join(texts)


def coefficient(known: list[Term], name: str, abbreviates: bool = True) -> str | None:
    """The study's name for a coefficient such as `1.post#c.age`. It may be cut by a ~.

    A command may abbreviate it, but a table does not.
    """
    if name == "_cons":
        return "Intercept"
    wanted = [re.fullmatch(r"(?:(\d+)\.|c\.)?(.*)", one) for one in name.split("#")]
    for ending in ("", ".*")[: 1 + abbreviates]:
        found = set()
        for term in (term for term in known if len(term) == len(wanted)):
            left, levels = list(term), {}
            for one in filter(None, wanted):
                spelled = re.sub(
                    r"^([LFDSlfds]\d*)+\.", lambda op: re.sub(r"(?<=\D)1(?!\d)", "", op[0].upper()), one[2]
                )
                pattern = re.escape(spelled).replace(r"\~", ".+") + ending
                fits = (
                    p
                    for p in left
                    if (p.is_category if one[1] and not p.level else p.level == one[1] and not p.is_category)
                )
                if part := next((p for p in fits if re.fullmatch(pattern, p.variable)), None):
                    left.remove(part)
                    levels[part.variable] = one[1]
            if not left:
                found.add(written_term(term, levels))
        if found:
            return found.pop() if len(found) == 1 else None
    return None
