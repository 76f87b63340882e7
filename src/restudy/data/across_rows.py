"""Makes the computed columns of expressions: statistics by group, and lags."""

import ast
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from restudy.base.arrays import Floats, Groups, Integers, Mask
from restudy.base.dates import SCALES
from restudy.base.errors import StudyError
from restudy.base.phrases import say
from restudy.base.wording import count, listing
from restudy.data.panel import Panel, place_column, with_columns
from restudy.data.periods import in_one_spelling, sorting_places
from restudy.data.statistics import as_keys, group_ends, percentiles, running_sums, summary
from restudy.language.evaluate import date_format, evaluate_condition, evaluate_numbers, evaluate_series
from restudy.language.expression import Expression, call_of, is_computed, reached
from restudy.language.functions import SHIFTS, SUMMARIES, items, keyword, name_of, written_number
from restudy.language.labels import described, labels_of

# These give a value of the column itself, so its labels and its format of dates still hold.
_COPYING = ("first", "last", "min", "max", "lag", "lead")
_RANKS = {"mean": "average", "low": "min", "high": "max", "dense": "dense"}


def with_computed(panel: Panel, names: Iterable[str]) -> Panel:
    """With those of these columns that are computed. What there is to say of them joins the panel's notes."""
    for name in reached(names):
        if is_computed(name) and name not in panel.frame:
            rows, call = Rows(panel), call_of(name)
            frame = with_columns(rows.describing(panel.frame, name, call), {name: rows.computed(call)})
            panel = panel.with_frame(frame, rows.notes)
    return panel


def taken(values: pd.Series, rows: Integers) -> pd.api.extensions.ExtensionArray:
    """Missing where a row is -1."""
    if values.dtype.kind == "b":
        values = values.astype(np.float64)
    elif isinstance(values.dtype, np.dtype) and values.dtype.kind in "iu" and (values.abs() > 2**53).any():
        # As floats, which could be missing, these codes would lose digits.
        values = values.convert_dtypes()
    stored = values.to_numpy() if isinstance(values.dtype, np.dtype) else values.array
    return pd.api.extensions.take(stored, rows, allow_fill=True)


@dataclass
class Rows:
    """A panel's rows, as the arguments of a call group, choose, weigh and order them."""

    panel: Panel
    notes: list[str] = field(default_factory=list)

    def series(self, node: ast.expr) -> pd.Series:
        return evaluate_series(Expression.of(node), self.panel.frame, self.notes)

    def key(self, node: ast.expr) -> pd.Series:
        """Values to group by."""
        return in_one_spelling(self.series(node), date_format(node, self.panel.frame))

    def numbers(self, node: ast.expr) -> Floats:
        return evaluate_numbers(Expression.of(node), self.panel.frame, self.notes)

    def describing(self, frame: pd.DataFrame, name: str, call: ast.Call) -> pd.DataFrame:
        if name_of(call) not in _COPYING:
            return frame.copy(deep=False)
        copied, own = Expression.of(call.args[0]), self.panel.frame
        return described(frame, {name: labels_of(own).get(copied.name or "")}, {name: date_format(copied.tree, own)})

    def groups(self, by: list[ast.expr], subject: str) -> Groups:
        if not by:
            return Groups.whole(len(self.panel))
        groups = Groups.by(list(map(self.key, by)), sort=False)
        if unknown := int((groups.codes < 0).sum()):
            self.notes.append(
                say("{} is missing in {} with no {}.", subject, count(unknown, "row"), listing(map(ast.unparse, by)))
            )
        return groups

    def weights(self, node: ast.expr | None, rows: Mask) -> Floats | None:
        """Takes from `rows` those with no positive weight."""
        if node is None:
            return None
        weights, name = self.numbers(node), ast.unparse(node)
        if (negative := rows & (weights < 0)).any():
            row = self.panel.frame.index[negative.argmax()]
            raise StudyError(
                f"The weight '{name}' is negative in row {row}. Correct it, or declare it under `missing`."
            )
        if lacking := int((rows & np.isnan(weights)).sum()):
            self.notes.append(
                say("Statistics weighted by {} leave out {} with no weight.", name, count(lacking, "row"))
            )
        rows &= weights > 0
        return weights

    def order(self, sort: list[ast.expr], rows: Mask) -> Integers | slice:
        """The `rows` by these keys, or else by time; then as the source has them. Those with no key are left out."""
        panel = self.panel
        if not sort and panel.time:
            sort = [ast.Name(place_column(panel.time) if place_column(panel.time) in panel.frame else panel.time)]
        order = panel.in_source_order(rows)
        if not sort:
            return order
        keys, order = Groups.by(list(map(self._sort_key, sort))), np.arange(len(panel))[order]
        if unknown := int((rows & (keys.codes < 0)).sum()):
            self.notes.append(
                say(
                    "An order by {} leaves out {} with no value.",
                    listing(map(ast.unparse, sort)),
                    count(unknown, "row"),
                )
            )
            order = order[keys.codes[order] >= 0]
        return keys.in_turn(order)

    def _group_key(self, node: ast.expr) -> pd.Series:
        values = self.key(node)
        if values.dtype.kind not in "iufbM" and 1 < len(levels := pd.Series(values.dropna().unique())) <= 10_000:
            places = sorting_places(levels.sort_values().rename(values.name), date_format(node, self.panel.frame))
            if (np.diff(places) < 0).any():
                text = say(
                    "group() numbers {} in the order of the alphabet, which is not that of its dates or digits.",
                    ast.unparse(node),
                )
                self.notes.append(text)
        return values

    def _sort_key(self, node: ast.expr) -> pd.Series:
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
            return -self._sort_key(node.operand)
        values, format = self.series(node), date_format(node, self.panel.frame)
        if values.dtype.kind == "f" and format in (None, *SCALES):
            return values
        known, key = values.notna().to_numpy(), np.full(len(values), np.nan)
        if known.any():
            key[known] = sorting_places(values[known], format)
        return pd.Series(key)

    def chosen(self, where: ast.expr | None, groups: Groups) -> Mask:
        rows = groups.codes >= 0
        return rows & evaluate_condition(Expression.of(where), self.panel.frame, self.notes)[0] if where else rows

    def summarized(self, call: ast.Call, groups: Groups, weights: ast.expr | None = None) -> pd.Series:
        """One value a group. `weights` serve if the call takes some, and names none."""
        name, rows = name_of(call), self.chosen(keyword(call, "where"), groups)
        if name in ("first", "last"):
            ends = group_ends(self.order(items(keyword(call, "sort")), rows), groups, name == "last")
            return pd.Series(taken(self.series(call.args[0]), ends))
        if name in ("count", "distinct"):
            return self._counted(call, groups, rows)
        numbers = self.numbers(call.args[0])
        rows &= ~np.isnan(numbers)
        own = self.weights(keyword(call, "weights") or weights, rows) if "weights" in SUMMARIES[name].keywords else None
        if not rows.all():
            numbers, groups, own = numbers[rows], groups.among(rows), None if own is None else own[rows]
        if name in ("median", "percentile"):
            percent = written_number(call.args[1]) if name == "percentile" else 50
            return pd.Series(percentiles(numbers, groups, own, np.array([percent]))[:, 0])
        # An extreme in single precision must still equal the number that is written for it.
        is_single = name in _COPYING and self.panel.frame.dtypes.get(getattr(call.args[0], "id", "")) == np.float32
        return pd.Series(summary(name, numbers, groups, own), dtype=np.float32 if is_single else np.float64)

    def _counted(self, call: ast.Call, groups: Groups, rows: Mask) -> pd.Series:
        if call.args:
            values = self.series(call.args[0])
            rows = rows & values.notna().to_numpy()
        codes = groups.codes if rows.all() else groups.codes[rows]
        if name_of(call) == "distinct":
            codes = codes[Groups.by([pd.Series(codes), values[rows]], sort=False).first_rows()]
        return pd.Series(np.bincount(codes, minlength=groups.count), dtype=np.float64)

    def computed(self, call: ast.Call) -> Any:
        """One value a row."""
        name = name_of(call)
        if name in SHIFTS:
            return self._shifted(call)
        groups = self.groups(items(keyword(call, "by")), ast.unparse(call))
        if name in SUMMARIES:
            each = self.summarized(call, groups)
            return taken(each, groups.codes) if keyword(call, "by") else each.array.repeat(len(self.panel))
        rows, found = self.chosen(keyword(call, "where"), groups), np.full(len(self.panel), np.nan)
        if name == "group":
            codes = Groups.by([self._group_key(one)[rows] for one in call.args]).codes
            found[rows] = np.where(codes < 0, np.nan, codes + 1)
        elif name == "rank":
            method = _RANKS[getattr(keyword(call, "ties"), "value", "mean")]
            numbers = pd.Series(self.numbers(call.args[0])[rows], copy=False)
            found[rows] = numbers.groupby(as_keys(groups.among(rows)), observed=False).rank(method)
        else:
            order = self.order(items(keyword(call, "sort")), rows)
            terms = self.numbers(call.args[0]) if call.args else np.ones(len(rows))
            found[order] = running_sums(terms[order], groups.among(order))
        return found

    def _shifted(self, call: ast.Call) -> Any:
        by, sort, name = items(keyword(call, "by")), items(keyword(call, "sort")), name_of(call)
        time = keyword(call, "time")
        if not (sort or time or self.panel.time):
            raise StudyError(f"{ast.unparse(call)} needs the data's `time`, or a `sort=` of its own.")
        groups = self.groups(by, ast.unparse(call)) if by or sort or time else None

        def earlier(steps: int) -> Integers:
            if groups is not None and time:
                return _rows_at(self.numbers(time), groups, steps, ast.unparse(call))
            if groups is None or not sort:
                return self.panel.earlier_rows(steps, self.notes, groups)
            return _rows_before(self.order(sort, groups.codes >= 0), groups, steps)

        if name != "diff":
            steps = int(written_number(call.args[1] if len(call.args) > 1 else None))
            return taken(self.series(call.args[0]), earlier(steps if name == "lag" else -steps))
        values, rows = self.numbers(call.args[0]), earlier(int(written_number(keyword(call, "over"))))
        for _ in range(int(written_number(keyword(call, "order")))):
            values = values - np.append(values, np.nan)[rows]
        return values


def _rows_at(times: Floats, groups: Groups, steps: int, subject: str) -> Integers:
    """For each row, the one of its group whose time is exactly `steps` less, or -1."""
    known, rows = np.flatnonzero((groups.codes >= 0) & ~np.isnan(times)), np.full(len(times), -1)
    own, wanted = (pd.MultiIndex.from_arrays([groups.codes[known], times[known] - gap]) for gap in (0, steps))
    if not own.is_unique:
        raise StudyError(f"In {subject}, two rows of a group have the same time. Add a column to `by=`.")
    rows[known] = np.append(known, -1)[own.get_indexer(wanted)]
    return rows


def _rows_before(order: Integers | slice, groups: Groups, steps: int) -> Integers:
    """For each row, the one so many `steps` earlier in its group's order, or -1."""
    rows = np.full(len(groups.codes), -1)
    order = groups.in_turn(np.arange(len(rows))[order])
    places = np.arange(len(order)) - steps
    others = order[np.clip(places, 0, len(order) - 1)]
    exists = (places >= 0) & (places < len(order)) & (groups.codes[others] == groups.codes[order])
    rows[order] = np.where(exists, others, -1)
    return rows
