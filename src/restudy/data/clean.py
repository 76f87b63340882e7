"""Applies a data set's cleaning steps, and counts what each does."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from restudy.base.errors import StudyError
from restudy.base.wording import count, listing, value_label
from restudy.data.attrition import Stage
from restudy.data.panel import Panel, Selector, place_column
from restudy.data.spec import Cleaning
from restudy.data.steps.options import Codes, Step, Trim, derivation_order
from restudy.data.steps.prices import deflate
from restudy.data.steps.relatives import count_relatives, link
from restudy.language.evaluate import Values, as_numbers, column_values, date_format, evaluate, is_text, looks_numeric
from restudy.language.expression import parse_expression
from restudy.language.labels import codes_labelled, labels_of, with_dates, with_labels


@dataclass
class Cleaned:
    """`declared` are the study's own formats of dates."""

    panel: Panel
    stages: list[Stage] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    declared: Mapping[str, str] = field(default_factory=dict)


def clean(frame: pd.DataFrame, cleaning: Cleaning, indexes: Mapping[str, Panel] | None = None) -> Cleaned:
    frame = frame.drop(columns=list(map(place_column, cleaning.dates)), errors="ignore")
    cleaned = Cleaned(
        Panel.checked(with_dates(frame, cleaning.dates), cleaning.id, cleaning.time), declared=cleaning.dates
    )
    cleaned.stages.append(cleaned.panel.stage("Rows in the source"))
    cleaned.notes += cleaned.panel.calendar_notes
    for place, step in cleaning.placed_steps():
        try:
            _apply(step, cleaned, indexes or {})
        except StudyError as error:
            number = f"Step {int(place[1]) + 1}, " if place else ""
            raise StudyError(f"{number}{listing(step.model_fields_set)}: {error}") from None
    return cleaned


def _apply(step: Step, cleaned: Cleaned, indexes: Mapping[str, Panel]) -> None:
    if step.missing:
        _blank_codes(cleaned, step.missing)
    for name in derivation_order(step.derive or {}):
        expression = parse_expression((step.derive or {})[name])
        _assign(
            cleaned,
            {name: evaluate(expression, cleaned.panel.frame, cleaned.notes)},
            step.derive and {name: step.derive[name]},
        )
    if step.lag:
        _assign(cleaned, {name: _lagged(cleaned, text) for name, text in step.lag.items()}, step.lag)
    for keep in step.keep or []:
        selector = Selector(cleaned.panel)
        selector.keep_where(keep.label or keep.where, keep.where)
        _narrow(cleaned, selector)
    if step.link:
        _assign(cleaned, link(cleaned.panel, step.link, cleaned.notes))
    if step.count:
        _assign(cleaned, count_relatives(cleaned.panel, step.count, cleaned.notes))
    if step.deflate:
        _assign(cleaned, deflate(cleaned.panel, step.deflate, indexes[step.deflate.index], cleaned.notes))
    if step.trim:
        _narrow(cleaned, _trimmed(cleaned.panel, step.trim))


def _assign(
    cleaned: Cleaned, columns: Mapping[str, Values], origins: Mapping[str, str] | None = None, recoded: bool = True
) -> None:
    """`recoded` columns lose their value labels, and hold dates if the expressions that are their `origins` do."""
    frame = cleaned.panel.frame
    formats = {name: date_format(parse_expression(text).tree, frame) for name, text in (origins or {}).items()}
    if recoded:
        frame = with_dates(with_labels(frame, labels_of(frame), but=columns), dict.fromkeys(columns) | formats)
    frame = frame.drop(columns=list(map(place_column, columns)), errors="ignore")
    for name, values in columns.items():
        frame[name] = values
    frame = with_dates(frame, {name: cleaned.declared[name] for name in columns if name in cleaned.declared})
    cleaned.panel = replace(cleaned.panel, frame=frame)


def _narrow(cleaned: Cleaned, selector: Selector) -> None:
    cleaned.panel = selector.selected()
    cleaned.stages += selector.stages
    cleaned.notes += selector.notes


def _blank_codes(cleaned: Cleaned, codes: Codes) -> None:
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
        _assign(cleaned, {name: blanked}, recoded=False)
        counts.append(f"{name} ({count(int(reserved.sum()), 'row')})")
    if counts:
        cleaned.notes.append(f"Reserved codes are read as missing in {listing(counts)}.")


def _lagged(cleaned: Cleaned, text: str) -> Values:
    """The value in the data's previous period, and missing for a person who has no row then."""
    panel = cleaned.panel
    values = np.roll(evaluate(parse_expression(text), panel.frame, cleaned.notes), 1)
    values[~panel.follows(cleaned.notes)] = None
    return values


def _trimmed(panel: Panel, trim: Trim) -> Selector:
    """All bounds come from the same rows, by Stata's definition of a percentile. Missing values stay."""
    inside, bounds = np.ones(len(panel), bool), []
    for name, percentiles in sorted(trim.percentiles.items()):
        values = as_numbers(column_values(panel.frame, name), name, panel.frame.index)
        if np.isnan(values).all():
            raise StudyError(f"'{name}' is missing in every row, so it has no percentiles.")
        low, high = np.nanpercentile(values, percentiles, method="averaged_inverted_cdf")
        inside &= ~((values < low) | (values > high))
        bounds.append(f"{name} within percentiles {listing(map(value_label, percentiles))}")
    selector = Selector(panel)
    selector.keep(trim.label or "Percentile trims", inside, condition="; ".join(bounds))
    return selector
