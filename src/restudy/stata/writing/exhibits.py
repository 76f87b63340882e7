"""The do-file's tables as exhibits, and the files that they wrote as published figures."""

import re
from collections import Counter, defaultdict
from contextlib import suppress
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from restudy.base.errors import StudyError
from restudy.base.wording import listing
from restudy.stata.faults import Fault, Untranslatable
from restudy.stata.models.model import Exhibit, Model
from restudy.stata.models.naming import coefficient, written_term
from restudy.stata.state import State
from restudy.study.overlay import SKIP, plain
from restudy.study.printed.latex import plain_text
from restudy.study.printed.reading import read_printed

_KNOWN_ROW = re.compile(r"constant|cons|n|obs|observations|(adj(usted)?|within)?r(2|squared)")


def exhibit_keys(exhibit: Exhibit) -> dict[str, Any]:
    models = list(dict.fromkeys(one for one in exhibit.models if not one.fault))
    keys: dict[str, Any] = {"type": "estimates", "models": [one.name for one in models], **exhibit.keys}
    named = {
        term[0].variable: written_term(term)
        for one in models
        for term in one.terms
        if len(term) == 1 and not term[0].is_category
    }
    if exhibit.keep and all(any(fnmatchcase(name, one) for name in named) or one == "_cons" for one in exhibit.keep):
        named |= {"_cons": "Intercept"}
        keys["terms"] = list(
            dict.fromkeys(named[name] for one in exhibit.keep for name in named if fnmatchcase(name, one))
        )
    elif exhibit.drop and not exhibit.keep:
        keys |= {"terms": shown} if (shown := _undropped(models, exhibit.drop)) else {}
    if len(models) < len(set(exhibit.models)):
        keys["note"] = "The do-file's table has more columns, which are not translated."
    if exhibit.is_transformed:
        keys["note"] = "The do-file's table shows other figures, such as ratios or standardized coefficients."
    return keys if models else {}


def _undropped(models: list[Model], patterns: list[str]) -> list[str]:
    """The regressors, as a table shows no dummies unless it is asked to."""
    own = [term for one in models for term in one.terms if not any(part.is_category for part in term)]
    named = {"#".join(part.variable for part in term): written_term(term, {}) for term in own}
    named |= {"_cons": "Intercept"} if any(" ~ 0" not in one.keys["formula"] for one in models) else {}
    return [term for name, term in named.items() if not any(fnmatchcase(name, one) for one in patterns)]


def find_tables(state: State, logged: set[Model]) -> None:
    """A table that the do-file wrote serves if it is there, whole, and the log lacks some of its models."""
    writers = Counter(exhibit.file.removesuffix(".txt") for exhibit in state.exhibits)
    for exhibit in state.exhibits:
        is_whole = writers[exhibit.file.removesuffix(".txt")] == 1 and not any(model.fault for model in exhibit.models)
        if exhibit.file and is_whole and not exhibit.is_transformed and not logged.issuperset(exhibit.models):
            with suppress(Untranslatable, StudyError):
                path = state.files.find(exhibit.file, ".txt")
                exhibit.printed, exhibit.rows = path, _meanings(exhibit, path)
                if unknown := [label for label, meaning in exhibit.rows.items() if meaning == SKIP]:
                    reason = f"No term has the label of these rows of {path.name}: {listing(unknown, 4)}."
                    state.skipped.append(Fault(exhibit.place, reason))


def shown_label(label: str) -> str:
    return plain_text(label) if "\\" in label else label


def _meanings(exhibit: Exhibit, path: Path) -> dict[str, str]:
    """Each row's term. A variable may have another label in each table, and `estadd` makes rows of anything."""
    terms: dict[str, set[str]] = defaultdict(set)
    for model in exhibit.models:
        for name, label in (model.labels | exhibit.labels).items():
            # A table in LaTeX is read without its marks, such as the ^ of x^2.
            for shown in (label, plain_text(label)):
                terms[plain(shown)] |= {term} if (term := coefficient(model.terms, name, False)) else set()
    found = {}
    for label in (line.label for line in read_printed(path).lines if line.label and (line.cells or line.fault)):
        own = terms[plain(label)] or {coefficient(one.terms, label, False) for one in exhibit.models} - {None}
        if len(own) == 1:
            found[label] = str(next(iter(own)))
        elif not _KNOWN_ROW.fullmatch(plain(label)):
            found[label] = SKIP
    return {label: meaning for label, meaning in found.items() if label != meaning}
