"""A data set while its steps run: its rows, and the record of what was done to them."""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from restudy.base.arrays import Groups, Mask
from restudy.base.errors import StudyError
from restudy.base.wording import listing, quoted, value_label
from restudy.data.across_rows import with_computed
from restudy.data.attrition import Stage
from restudy.data.panel import Panel, Selector, is_place, place_column, with_columns
from restudy.data.periods import period_places
from restudy.data.spec import Cleaning
from restudy.language.evaluate import date_format, reads_as_date
from restudy.language.expression import Expression, is_computed, parse_expression
from restudy.language.labels import dates_of, described, described_like


@dataclass
class Cleaned:
    """The panel has its `id` only while that is known to tell its rows apart.

    `wanted` are the columns that anything after the current step uses, or None for all. `calendar` keeps each
    period's place while the rows are rearranged, so that one which was dropped still leaves a gap.
    """

    panel: Panel
    cleaning: Cleaning
    others: Mapping[str, Panel] = field(default_factory=dict)
    predictions: Mapping[int, pd.DataFrame] = field(default_factory=dict)
    stages: list[Stage] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    position: int = 0
    wanted: Collection[str] | None = None
    calendar: pd.Series | None = None

    @property
    def frame(self) -> pd.DataFrame:
        return self.panel.frame

    def carried(self, frame: pd.DataFrame | None = None) -> list[str]:
        """The columns of this frame, or its own, that are still of use."""
        names = own_columns(self.frame if frame is None else frame)
        return names if self.wanted is None else [name for name in names if name in self.wanted]

    def identify(self, people: bool = True) -> None:
        """Checks and sorts the rows by `id` and `time`, or by `time` alone."""
        id, time, frame = self.cleaning.id if people else None, self.cleaning.time, self.frame
        is_dated = not time or place_column(time) in frame
        if is_dated and (self.panel.id or not id) and self.panel.time == time:
            return
        if time and not is_dated and self.calendar is not None and time in frame:
            places = self.calendar.index.get_indexer(frame[time])
            frame = (
                frame.assign(**{place_column(time): self.calendar.to_numpy()[places]}) if places.min() >= 0 else frame
            )
        self.panel = Panel.identified(frame, id, time)
        self.notes += self.panel.notes
        if id:
            self.stages[-1] = replace(self.stages[-1], units=self.panel.units.count)

    def remember_calendar(self) -> None:
        time = self.panel.time
        if self.calendar is not None or not time or time not in self.frame:
            return
        if place_column(time) in self.frame:
            firsts = self.frame[[time, place_column(time)]].drop_duplicates(time)
            self.calendar = firsts.set_index(time)[place_column(time)]
            return
        levels, notes = self.frame[time].drop_duplicates().dropna(), list[str]()
        # Later steps may mend or drop what is no period.
        with suppress(StudyError):
            places = pd.Series(period_places(levels, dates_of(self.frame).get(time), notes), levels.array)
            if places.is_unique and not notes:
                self.calendar = places

    def compute(self, names: Iterable[str]) -> None:
        computed = with_computed(self.panel, names)
        self.notes += computed.notes[len(self.panel.notes) :]
        self.panel = computed

    def expression(self, text: str) -> Expression:
        """Ready to be evaluated on the frame."""
        self.compute((expression := parse_expression(text)).columns)
        return expression

    def forget_computed(self) -> None:
        """They hold only for the rows and the values that they were made from."""
        if names := list(filter(is_computed, self.frame)):
            self.panel = self.panel.with_frame(
                described_like(self.frame.drop(columns=names), self.frame, dict.fromkeys(names))
            )

    def assign(
        self, columns: Mapping[str, Any], origins: Mapping[str, str] | None = None, recoded: bool = True
    ) -> None:
        """`recoded` columns lose their labels, and hold dates if the expressions that are their `origins` do."""
        frame, trees = self.frame, {name: parse_expression(text).tree for name, text in (origins or {}).items()}
        if recoded:
            formats = {name: date_format(tree, frame) for name, tree in trees.items()}
            frame = described(described_like(frame, frame, dict.fromkeys(columns)), dates=formats)
        frame = frame.drop(columns=list(map(place_column, columns)), errors="ignore")
        frame = with_columns(frame, columns)
        # After `day: year(day)`, the format that was declared for the day no longer holds.
        converted = [name for name, tree in trees.items() if reads_as_date(tree, name)]
        self.replace_columns(self.with_declared_dates(frame, columns.keys() - converted), columns)

    def with_declared_dates(self, frame: pd.DataFrame, names: Collection[str]) -> pd.DataFrame:
        return described(frame, dates={name: one for name, one in self.cleaning.dates.items() if name in names})

    def replace_columns(self, frame: pd.DataFrame, changed: Collection[str]) -> None:
        """The same rows."""
        if self.cleaning.time in changed:
            self.calendar, self.panel = None, Panel(frame, None, self.panel.time)
        elif self.cleaning.id in changed:
            self.panel = Panel(frame, None, self.panel.time)
        else:
            self.panel = self.panel.with_frame(frame)
        self.forget_computed()

    def _has_ids(self, frame: pd.DataFrame) -> bool:
        id = self.cleaning.id
        return bool(id) and id in frame and self.position >= self.cleaning.made_by(id)

    def people(self, rows: Mask, frame: pd.DataFrame | None = None) -> int:
        """In these rows of a frame, or of its own. Until the `id` is made, they may all be one person's."""
        frame, id = self.frame if frame is None else frame, self.cleaning.id
        if not (id and rows.any()):
            return int(rows.sum())
        return int(frame[id][rows].nunique(dropna=False)) if self._has_ids(frame) else 1

    def count_people(self) -> None:
        """For the last stage, while later steps keep the panel from being identified."""
        if self.stages[-1].units is None and self._has_ids(self.frame):
            people = Groups.by([self.frame[self.cleaning.id]], sort=False).count
            self.stages[-1] = replace(self.stages[-1], units=people)

    def record(self, selector: Selector) -> None:
        """What one condition dropped. A panel that is not yet identified would take each row for a person."""
        for stage in selector.stages:
            self.stages.append(stage if self.panel.id else replace(stage, affected=self.people(~selector.rows)))
        self.notes += selector.notes

    def narrow(self, selector: Selector) -> None:
        self.record(selector)
        self.panel = selector.selected()
        self.forget_computed()

    def remake(self, frame: pd.DataFrame, stage: Stage, made: Collection[str] = ()) -> None:
        """Other rows, which `id` and `time` may no longer tell apart."""
        if not len(frame):
            raise StudyError(f"It leaves no rows ({stage.condition}). Check the step against the data.")
        self.remember_calendar()
        self.calendar = None if self.cleaning.time in made else self.calendar
        new = set(frame) - set(self.frame)
        self.panel = Panel(self.with_declared_dates(frame, new), None, self.panel.time)
        self.stages.append(replace(stage, rows=len(frame)))


def own_columns(frame: pd.DataFrame) -> list[str]:
    return [name for name in frame if not is_place(name) and not is_computed(name)]


def numbered(rows: int) -> pd.Index:
    return pd.RangeIndex(1, rows + 1)


def key_of(frame: pd.DataFrame, names: Iterable[str], row: int | np.intp) -> str:
    """A row's values, for a message."""
    values = {name: frame[name].iloc[row] for name in names}
    return listing(
        f"{name} {'missing' if pd.isna(one) else quoted([one]) if isinstance(one, str) else value_label(one)}"
        for name, one in values.items()
    )
