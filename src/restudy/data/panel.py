"""A data frame with its identifiers, and counted row selection."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from restudy.base.arrays import Groups, Integers, Mask
from restudy.base.errors import StudyError
from restudy.base.phrases import say
from restudy.base.wording import count, listing, quoted, value_label
from restudy.data.attrition import Stage
from restudy.data.periods import period_places, thinned
from restudy.language.evaluate import column, evaluate_condition
from restudy.language.expression import parse_expression
from restudy.language.labels import dates_of, described
from restudy.language.times import proven_formats


def with_columns(frame: pd.DataFrame, columns: Mapping[str, Any]) -> pd.DataFrame:
    frame = frame.copy(deep=False)
    # After a hundred, pandas advises copying them all into one block, which would take longer than the steps.
    with warnings.catch_warnings(action="ignore", category=pd.errors.PerformanceWarning):
        for name, values in columns.items():
            frame[name] = pd.Series(values, frame.index, copy=False)
    return frame


def place_column(time: str) -> str:
    return f"(place of {time})"


def is_place(name: str) -> bool:
    return name.startswith("(place of ")


GIVEN_ORDER = place_column("the row")
"""A column that keeps the order of a data frame whose row labels do not."""


@dataclass(frozen=True)
class Panel:
    """Rows sorted by person, then period. A cross-section has neither identifier. A bootstrap makes draws.

    Each period's place in the source's calendar is a column of the frame, so that dropping one leaves a gap.
    """

    frame: pd.DataFrame
    id: str | None = None
    time: str | None = None
    is_draw: bool = False
    notes: tuple[str, ...] = ()

    @classmethod
    def checked(cls, frame: pd.DataFrame, id: str | None, time: str | None) -> "Panel":
        """Of a data frame as its user has it, whatever its row labels."""
        if not (frame.index.is_monotonic_increasing and frame.index.is_unique):
            frame = frame.assign(**{GIVEN_ORDER: np.arange(len(frame))})
        return cls.identified(frame, id, time)

    @classmethod
    def identified(cls, frame: pd.DataFrame, id: str | None, time: str | None) -> "Panel":
        """Sorts `frame`, and refuses missing identifiers and duplicate person-periods."""
        if not len(frame):
            raise StudyError("The data has no rows.")
        identifiers = [name for name in (id, time) if name]
        for name in identifiers:
            absent = column(frame, name).isna().to_numpy()
            if absent.any():
                raise StudyError(
                    f"The identifier '{name}' is missing in {count(int(absent.sum()), 'row')}, first in row "
                    f"{frame.index[absent.argmax()]}. Fill it in or remove those rows."
                )
        frame, notes = described(frame, dates=proven_formats(frame) | dates_of(frame)), list[str]()
        if time and place_column(time) not in frame:
            frame[place_column(time)] = places = period_places(frame[time], dates_of(frame).get(time), notes)
            if frame[time].dtype.kind not in "iufM" and frame[time].nunique() > len(pd.unique(places)):
                frame[time] = frame[time].groupby(places).transform("first").array
                notes.append(say("{} spells some periods in several ways. Each takes its first spelling.", time))
        panel = cls(frame, id, time, notes=tuple(notes))
        if not id:
            return panel
        position = panel.units.codes * panel.periods.count + panel.periods.codes
        if (np.diff(position) > 0).all():
            return panel
        order = Groups(position, panel.units.count * panel.periods.count).in_turn()
        repeated = np.flatnonzero(np.diff(position[order]) == 0)
        if time and len(repeated):
            first, second = order[repeated[0]], order[repeated[0] + 1]
            which = listing(f"{name} {value_label(frame[name].iloc[first])}" for name in identifiers)
            raise StudyError(
                f"Duplicate person-period: rows {frame.index[first]} and {frame.index[second]} both have {which} "
                f"({count(len(repeated), 'duplicate')} in all). Remove the duplicates, or correct `id` and `time`."
            )
        return panel.take(order)

    def __len__(self) -> int:
        return len(self.frame)

    def with_frame(self, frame: pd.DataFrame, notes: Iterable[str] = ()) -> "Panel":
        """The same rows with other columns, so what is known of their people and periods still holds."""
        panel = replace(self, frame=frame, notes=tuple(dict.fromkeys((*self.notes, *notes))))
        vars(panel).update({key: value for key, value in vars(self).items() if key not in vars(panel)})
        return panel

    @cached_property
    def units(self) -> Groups:
        """People. Without an identifier, each row is one."""
        return Groups.of(self.frame[self.id]) if self.id else Groups.singles(len(self))

    @cached_property
    def periods(self) -> Groups:
        return Groups.of(self.frame[place_column(self.time)]) if self.time else Groups(np.zeros(len(self), np.intp), 1)

    @cached_property
    def period_levels(self) -> NDArray[Any]:
        last = self.periods.representatives(np.arange(len(self)))
        return self.frame[self.time].iloc[last].to_numpy() if self.time else np.array(["all"])

    @cached_property
    def period_labels(self) -> list[str]:
        return list(map(value_label, self.period_levels))

    @cached_property
    def period_numbers(self) -> Integers:
        """Those of two periods differ by one if a lag joins them."""
        if not self.time:
            return np.zeros(1, np.intp)
        places = self.periods.representatives(self.frame[place_column(self.time)].to_numpy())
        return thinned(places, self.period_levels, dates_of(self.frame).get(self.time))

    def in_source_order(self, rows: Mask) -> Integers | slice:
        """The places of these rows, as they stood before they were sorted."""
        numbers = pd.Index(self.frame[GIVEN_ORDER]) if GIVEN_ORDER in self.frame else self.frame.index
        if numbers.is_monotonic_increasing:
            return slice(None) if rows.all() else np.flatnonzero(rows)
        return Groups.by([numbers.to_series()]).in_turn(np.flatnonzero(rows))

    def follows(self, notes: list[str]) -> Mask:
        """The rows that come right after the same person's row of the period before."""
        return self.earlier_rows(1, notes) == np.append(-2, np.arange(len(self) - 1))

    def earlier_rows(self, steps: int, notes: list[str], units: Groups | None = None) -> Integers:
        """Each person's row so many periods before, or -1. With no `id`, the data is one series."""
        self._note_gaps(notes)
        codes = (units or self.units).codes if units or self.id else np.zeros(len(self), np.intp)
        numbers = self.period_numbers - self.period_numbers[0]
        keys = codes * (int(numbers[-1]) + abs(steps) + 1) + numbers[self.periods.codes]
        if self.id and not units:
            return _found(keys, steps)
        order, rows = np.flatnonzero(codes >= 0), np.full(len(self), -1)
        order = order[np.argsort(keys[order], kind="stable")]
        if len(twice := np.flatnonzero(np.diff(keys[order]) == 0)):
            first, second = self.frame.index[order[twice[0] : twice[0] + 2]]
            raise StudyError(
                f"Rows {first} and {second} have the same {self.time}{' and group' * bool(units)}, so a lag could be "
                "either. Give the data's `id`, or the lag a `by=` that tells them apart."
            )
        rows[order] = np.append(order, -1)[_found(keys[order], steps)]
        return rows

    def _note_gaps(self, notes: list[str]) -> None:
        after_gap = np.append(False, np.diff(self.period_numbers) > 1)
        if after_gap.any():
            late = quoted(np.array(self.period_labels)[after_gap], most=5)
            notes.append(say("The data skips the period before {} {}, so lags are missing there.", self.time, late))
        elif self.time and np.ptp(self.frame[place_column(self.time)].to_numpy()) >= self.periods.count:
            notes.append(
                say("Only some periods of {} are kept, at even steps. A lag reaches the last one kept.", self.time)
            )

    def take(self, rows: Mask | Integers) -> "Panel":
        return replace(self, frame=self.frame.iloc[rows])

    def people(self, rows: Mask) -> int:
        return int(np.count_nonzero(np.bincount(self.units.codes[rows]))) if self.id else int(rows.sum())

    def stage(self, label: str, rows: Mask | None = None) -> Stage:
        """The count of `rows`, or of all rows."""
        rows = np.ones(len(self), bool) if rows is None else rows
        return Stage(label, int(rows.sum()), self.people(rows) if self.id else None)


def _found(keys: Integers, steps: int) -> Integers:
    """Where each of the sorted keys, less `steps`, is. Most are that many rows back."""
    rows = np.clip(np.arange(len(keys)) - steps, 0, len(keys) - 1)
    elsewhere = np.flatnonzero(keys[rows] != keys - steps)
    wanted = keys[elsewhere] - steps
    places = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    rows[elsewhere] = np.where(keys[places] == wanted, places, -1)
    return rows


class Selector:
    """Narrows a panel step by step, and counts what each step drops."""

    def __init__(self, panel: Panel) -> None:
        self.panel = panel
        self.rows: Mask = np.ones(len(panel), bool)
        self.stages: list[Stage] = []
        self.notes: list[str] = []

    def keep(self, label: str, holds: Mask, undecided: Mask | None = None, condition: str = "") -> None:
        """A step that drops nothing is listed only if it has a `condition` that the user wrote."""
        lost = self.rows & ~holds
        dropped, unknown = int(lost.sum()), 0 if undecided is None else int((self.rows & undecided).sum())
        self.rows = self.rows & holds
        if dropped or condition:
            stage, affected = self.panel.stage(label, self.rows), self.panel.people(lost)
            self.stages.append(
                replace(stage, dropped=dropped, undecided=unknown, affected=affected, condition=condition)
            )
        if not self.rows.any():
            raise StudyError(
                f"The sample is empty: the step '{label}' dropped the last {count(dropped, 'row')}. "
                "Check that step against the data."
            )

    def keep_where(self, label: str, condition: str) -> None:
        holds, undecided = evaluate_condition(parse_expression(condition), self.panel.frame, self.notes)
        self.keep(label, holds, undecided, " ".join(condition.split()))

    def keep_repeated(self, fewest: int) -> None:
        """Keeps people with at least `fewest` remaining rows."""
        units = self.panel.units
        remaining = np.bincount(units.codes[self.rows], minlength=units.count)
        self.keep(say("People with at least {} usable rows", fewest), remaining[units.codes] >= fewest)

    def selected(self) -> Panel:
        return self.panel if self.rows.all() else self.panel.take(self.rows)
