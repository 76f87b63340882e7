"""The steps that need no arithmetic of their own."""

import json

import numpy as np
import pandas as pd

from restudy.base.errors import StudyError
from restudy.base.phrases import restored, say
from restudy.base.wording import count, listing
from restudy.data.cleaned import Cleaned
from restudy.data.panel import Selector, place_column
from restudy.data.steps.column_options import Codes, Keep, Predict, derivation_order
from restudy.language.evaluate import (
    as_numbers,
    column,
    column_values,
    evaluate,
    evaluate_column,
    is_text,
    looks_numeric,
)
from restudy.language.expression import identifiers_needed, parse_expression, stored
from restudy.language.labels import codes_labelled, described_like


def derive(cleaned: Cleaned, definitions: dict[str, str]) -> None:
    needed = identifiers_needed(name for text in definitions.values() for name in parse_expression(text).columns)
    reads = {name: stored(parse_expression(text).columns) for name, text in definitions.items()}
    for name in sorted(name for name in definitions if name in reads[name]):
        if users := sorted(other for other in definitions if other != name and name in reads[other]):
            text = say("{}: made from the new {}, which the same `derive` redefines.", listing(users), name)
            cleaned.notes.append(text + say(" An earlier step would take the old one."))
    for name in derivation_order(definitions):
        if needed:
            cleaned.identify(people="id" in needed)
        expression = cleaned.expression(definitions[name])
        cleaned.assign({name: evaluate_column(expression, cleaned.frame, cleaned.notes)}, {name: definitions[name]})


def keep(cleaned: Cleaned, conditions: list[Keep]) -> None:
    for one in conditions:
        cleaned.expression(one.where)
        selector = Selector(cleaned.panel)
        selector.keep_where(one.label or one.where, one.where)
        cleaned.narrow(selector)
        cleaned.count_people()


def lag(cleaned: Cleaned, columns: dict[str, str]) -> None:
    """The value in the data's previous period, and missing for a person who has no row then."""
    rows = cleaned.panel.earlier_rows(1, cleaned.notes)
    values = {name: evaluate(parse_expression(text), cleaned.frame, cleaned.notes) for name, text in columns.items()}
    padded = {name: np.append(own, np.array([None], own.dtype)) for name, own in values.items()}
    cleaned.assign({name: own[rows] for name, own in padded.items()}, columns)


def rename(cleaned: Cleaned, names: dict[str, str]) -> None:
    """All at once, so that two columns can swap."""
    frame, changed = cleaned.frame, {*names, *names.values()}
    renamed = frame.drop(columns=[*changed, *map(place_column, changed)], errors="ignore")
    renamed = pd.concat([renamed, *(column(frame, old).rename(new) for old, new in names.items())], axis=1)
    origins = dict.fromkeys(names) | {new: old for old, new in names.items()}
    renamed = cleaned.with_declared_dates(described_like(renamed, frame, origins), set(names.values()) - set(names))
    cleaned.replace_columns(renamed, changed)


def predict(cleaned: Cleaned, options: Predict) -> None:
    found = cleaned.predictions[cleaned.position]
    rows = found.index.get_indexer(cleaned.frame.index)
    cleaned.assign({name: found[kind].to_numpy(np.float64)[rows] for name, kind in options.columns.items()})
    # A stored artifact holds them as JSON, and a prediction made in this process as they are.
    notes = found.attrs["notes"]
    notes = json.loads(notes, object_hook=restored) if isinstance(notes, str) else notes
    cleaned.notes += [say("{}: {}", options.model, note) for note in notes]
    if estimated := [name for name, kind in options.columns.items() if kind != "sample"]:
        cleaned.notes.append(
            say(
                "{}: estimated by the model {}. Later standard errors take that as known.",
                listing(estimated),
                options.model,
            )
        )


def blank_codes(cleaned: Cleaned, codes: Codes) -> None:
    panel, counts = cleaned.panel, []
    for name in sorted(codes):
        values = column_values(panel.frame, name)
        words = [word for word in codes[name] if not looks_numeric(np.array([word], object)).all()]
        labelled = [code for word in words for code in codes_labelled(panel.frame, name, word)]
        numbers = pd.to_numeric(pd.Series([*codes[name], *labelled], dtype=object), errors="coerce").dropna()
        if is_text(values):
            text = pd.Series(values)
            reserved = (text.isin(codes[name]) | pd.to_numeric(text, errors="coerce").isin(numbers)).to_numpy()
        else:
            reserved = np.isin(values, numbers.to_numpy(values.dtype))
        if not reserved.any():
            continue
        if name in (panel.id, panel.time):
            raise StudyError(f"The identifier '{name}' holds a reserved code in row "
                             f"{panel.frame.index[reserved.argmax()]}. Fill it in or remove those rows.")  # fmt: skip
        blanked = values.copy()
        blanked[reserved] = None
        # A column that only its codes kept as text is numeric again, unless that would lose a zero or a digit.
        if is_text(blanked) and pd.Series(blanked).dropna().str.fullmatch(r"-?(0|[1-9]\d{0,14})(\.\d*)?").all():
            blanked = as_numbers(blanked, name, panel.frame.index)
        cleaned.assign({name: blanked}, recoded=False)
        counts.append(say("{} ({})", name, count(int(reserved.sum()), "row")))
    if counts:
        cleaned.notes.append(say("Reserved codes are read as missing in {}.", listing(counts)))
