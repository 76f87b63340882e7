"""Tells which term a study means, however it spaces or orders the term's parts."""

import ast
import re
from collections.abc import Iterable
from functools import lru_cache

from restudy.base.errors import StudyError
from restudy.language.expression import syntax_tree

# It may hold brackets of its own, as an interval does.
LEVEL = r"(?s:(?<=[\w)`])\[.*?\](?=$|:))"
_LEVEL = re.compile(r"(.*?)\s*(\[[^\[\]]*\]|@[^@()]*)?", re.DOTALL)
# A colon outside all brackets, as far as the text after it tells.
_COLON = re.compile(r":(?![^\[\]]*\])(?![^()]*\))")


def spelled(written: str, terms: Iterable[str]) -> str:
    """`written` as one of `terms` spells it, or else unchanged. A level in square brackets stays with its factor."""
    terms = list(terms)
    if written in terms or written.isidentifier() or len(written) > 1_000:
        return written
    parts = _parts(written)
    for term in terms:
        own = _parts(term)
        if sorted(own.values()) == sorted(parts.values()):
            return term
        levels = dict(parts.values())
        if sorted(own.values()) == sorted((factor, "") for factor in levels) and len(levels) == len(parts):
            return ":".join(text + levels[factor] for text, (factor, _) in own.items())
    return written


@lru_cache(maxsize=8_192)
def _parts(term: str) -> dict[str, tuple[str, str]]:
    """Each factor as it is written, with its normal form and its level."""
    parts = {}
    for text in _COLON.split(term):
        match = _LEVEL.fullmatch(text.strip())
        assert match is not None
        level = re.sub(r"^\[\s*(T\.)?\s*(.*?)\s*\]$", r"[\1\2]", match[2] or "")
        parts[text] = (_normal(match[1]), level)
    return parts


def _normal(factor: str) -> str:
    try:
        tree = syntax_tree(factor)
        # A category's name leaves out its omitted level.
        if isinstance(tree, ast.Call) and ast.unparse(tree.func) == "C":
            del tree.args[1:]
        return ast.unparse(tree)
    except (StudyError, RecursionError):
        return factor
