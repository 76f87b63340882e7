"""Evaluates expressions on a data frame.

Conditions have three values: 1, 0 and missing. A comparison with a missing value is missing, so it
never keeps a row by accident.
"""

import ast
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from restudy.base.arrays import Floats, Mask
from restudy.base.dates import SCALES
from restudy.base.errors import StudyError
from restudy.base.phrases import say
from restudy.base.wording import appearance, count, quoted, suggest, value_label
from restudy.language.expression import Expression
from restudy.language.functions import name_of, written_number
from restudy.language.labels import codes_labelled, dates_of, labels_of, unknown_label
from restudy.language.numeric import NUMERIC_FUNCTIONS, ROW_STATISTICS
from restudy.language.text import TEXT_FUNCTIONS, applied, on_distinct, searched
from restudy.language.time_comparison import Side, as_times
from restudy.language.times import PACKED, PARTS, guessed_scale, no_scale, starts

Values = NDArray[Any]
"""Floats with NaN for missing, or objects (text) with None."""

_KEEPING_TEXT = (*TEXT_FUNCTIONS, "label")
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.FloorDiv: np.floor_divide,
    ast.Mod: np.mod,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
}


def evaluate(expression: Expression, frame: pd.DataFrame, notes: list[str]) -> Values:
    """One value a row. Undefined results, such as log(0), are missing and are counted in `notes`."""
    values = evaluate_column(expression, frame, notes)
    return _values_of(values) if isinstance(values, pd.Series) else values


def evaluate_column(expression: Expression, frame: pd.DataFrame, notes: list[str]) -> Values | pd.Series:
    """For storing: the result of a function of text stays in Arrow, since converting it takes longer than making it."""
    evaluation, tree = _Evaluation(frame), expression.tree
    values: Values | pd.Series
    with np.errstate(all="ignore"):
        values = evaluation.argument(tree, "t").set_axis(frame.index) if _gives_text(tree) else evaluation.value(tree)
    notes += evaluation.notes
    undefined = int((evaluation.undefined & pd.isna(values)).sum()) if evaluation.undefined.any() else 0
    if undefined:
        notes.append(
            say("{} is undefined or infinite in {}, taken as missing.", expression.text, count(undefined, "row"))
        )
    return values if isinstance(values, pd.Series) or is_text(values) else values.astype(np.float64, copy=False)


def evaluate_series(expression: Expression, frame: pd.DataFrame, notes: list[str]) -> pd.Series:
    """A plain column stays as it is stored, which spares converting its text."""
    if expression.name and (own := column(frame, expression.name)).dtype != object and own.dtype.kind != "f":
        return own
    values = evaluate_column(expression, frame, notes)
    if isinstance(values, pd.Series):
        return values.rename(expression.text)
    if expression.name and frame[expression.name].dtype == np.float32:
        values = values.astype(np.float32)
    return pd.Series(values, frame.index, "string" if is_text(values) else None, expression.text, copy=False)


def evaluate_numbers(expression: Expression, frame: pd.DataFrame, notes: list[str]) -> Floats:
    return as_numbers(evaluate(expression, frame, notes), expression.text, frame.index)


def evaluate_condition(expression: Expression, frame: pd.DataFrame, notes: list[str]) -> tuple[Mask, Mask]:
    """The rows where the condition holds, and those where a missing value leaves it undecided."""
    values = evaluate_numbers(expression, frame, notes)
    undecided = np.isnan(values)
    return (values != 0) & ~undecided, undecided


def column(frame: pd.DataFrame, name: str) -> pd.Series:
    if name not in frame.columns:
        raise StudyError(f"The data has no column '{name}'. {suggest(name, map(str, frame.columns))}")
    series = frame[name]
    if isinstance(series, pd.DataFrame):
        raise StudyError(f"The data has several columns named '{name}'. Rename all but one.")
    return series


def column_values(frame: pd.DataFrame, name: str) -> Values:
    """A column as floats or text. Single precision is kept, for comparisons with written numbers."""
    return _values_of(column(frame, name))


def _values_of(series: pd.Series) -> Values:
    # Every draw of a bootstrap comes here, and pandas' own tests take longer than a small fit.
    is_whole = isinstance(series.dtype, np.dtype) and series.dtype.kind in "iub"
    if is_whole and np.abs(numbers := series.to_numpy().astype(np.float64)).max(initial=0) < 2**53:
        return numbers
    if isinstance(series.dtype, pd.CategoricalDtype) or series.dtype == object:
        series = series.astype(object).where(series.notna(), np.nan).infer_objects()
    if series.dtype == np.float32:
        return series.to_numpy()
    # Integers that a float cannot tell apart are codes, and stay whole as text.
    is_code = pd.api.types.is_integer_dtype(series.dtype) and (series.abs() > 2**53).any()
    if pd.api.types.is_numeric_dtype(series.dtype) and not is_code:
        return series.to_numpy(np.float64, na_value=np.nan)
    return np.where(series.isna(), np.array(None), series.astype(str).to_numpy(object))


def is_text(values: Values) -> bool:
    return values.dtype == object


def is_missing(values: Values) -> Mask:
    return pd.isna(values)


def looks_numeric(text: Values) -> Mask:
    return pd.to_numeric(pd.Series(text), errors="coerce").notna().to_numpy()


def first_stray(values: Values, rows: pd.Index) -> str:
    """Names the first word in text that is mostly numbers, if there is one."""
    if not is_text(values):
        return ""
    codes, levels = pd.factorize(values)
    numeric = np.append(looks_numeric(levels), False)[codes]
    stray = np.flatnonzero(~numeric & (codes >= 0))
    return say("row {} holds {}", rows[stray[0]], quoted([values[stray[0]]])) if 0 < len(stray) < numeric.sum() else ""


def category_notes(values: Values, name: str, rows: pd.Index) -> list[str]:
    stray = first_stray(values, rows)
    return [say("{} is mostly numbers, but {}, which makes a category of its own.", name, stray)] if stray else []


def date_format(node: ast.expr, frame: pd.DataFrame) -> str | None:
    """Of an expression whose values are times."""
    match node:
        case ast.Name(id=name):
            return dates_of(frame).get(name)
        case ast.Call(func=ast.Name(id=name)) if name in SCALES or name == "date":
            return "days" if name == "date" else name
        case ast.Call(func=ast.Name(id="I" | "missing_if"), args=[first, *_]):
            return date_format(first, frame)
        case ast.Call(func=ast.Name(id="where" | "coalesce" | "min" | "max" as name), args=arguments):
            formats = {date_format(one, frame) for one in arguments[name == "where" :]}
            return formats.pop() if len(formats) == 1 else None
        case ast.BinOp(left=left, op=ast.Add() | ast.Sub(), right=right) if not date_format(right, frame):
            format = date_format(left, frame)
            return format if format in SCALES and format not in PACKED else None
    return None


def reads_as_date(node: ast.expr, name: str) -> bool:
    """Whether an expression applies a function of dates to this column."""
    calls = (one for one in ast.walk(node) if isinstance(one, ast.Call) and name_of(one) in PARTS)
    return any(ast.unparse(call.args[0]) == name for call in calls)


def in_precision_of(source: pd.Series, values: Values) -> Values:
    """Single precision must stay so, or an untouched 0.1 would no longer equal a written one."""
    if source.dtype != np.float32 or is_text(values):
        return values
    single = values.astype(np.float32)
    return values if (np.abs(single - values) > 0.25).any() else single


def as_numbers(values: Values, name: str, rows: pd.Index) -> Floats:
    if not is_text(values):
        return values.astype(np.float64, copy=False)
    stray = np.flatnonzero(~looks_numeric(values) & ~is_missing(values))
    if not len(stray):
        return pd.to_numeric(pd.Series(values)).to_numpy(np.float64)
    raise StudyError(
        f"'{name}' must be numeric, but row {rows[stray[0]]} holds {values[stray[0]]!r} "
        f"({count(len(stray), 'row')} with text in all). Correct the value, declare it under `missing`, "
        f"or write C({name}) in a formula for a category."
    )


class _Evaluation:
    def __init__(self, frame: pd.DataFrame) -> None:
        self.frame = frame
        self.undefined = np.zeros(len(frame), bool)
        self.notes: list[str] = []

    def value(self, node: ast.expr) -> Values:
        match node:
            case ast.Name(id=name):
                values = column_values(self.frame, name)
                return (
                    self.finite(values, np.isnan(values)) if not is_text(values) and np.isinf(values).any() else values
                )
            case ast.Constant(value=constant):
                return np.full(len(self.frame), constant, object if isinstance(constant, str) else np.float64)
            case ast.BinOp(left=left, op=operator, right=right):
                return self.arithmetic(_OPERATORS[type(operator)], [left, right])
            case ast.UnaryOp(op=ast.Not(), operand=operand):
                return 1 - self.truth(operand)
            case ast.UnaryOp(op=sign, operand=operand):
                return self.arithmetic(_OPERATORS[type(sign)], [operand])
            case ast.BoolOp(op=ast.And(), values=parts):
                return _all([self.truth(part) for part in parts])
            case ast.BoolOp(values=parts):
                return 1 - _all([1 - self.truth(part) for part in parts])
            case ast.Compare(left=left, ops=[membership], comparators=[ast.List() | ast.Tuple() as choices]):
                differs = [self.compare(left, ast.NotEq(), choice) for choice in choices.elts]
                outside = _all([np.ones(len(self.frame)), *differs])
                return outside if isinstance(membership, ast.NotIn) else 1 - outside
            case ast.Compare(left=left, ops=comparisons, comparators=others):
                return _all([self.compare(*link) for link in zip([left, *others], comparisons, others, strict=False)])
            case ast.Call(func=ast.Name(id=name), args=arguments):
                return self.call(name, arguments)
        raise AssertionError(f"unchecked expression: {ast.dump(node)}")

    def numbers(self, node: ast.expr) -> Floats:
        values = self.value(node)
        numbers = as_numbers(values, ast.unparse(node) if is_text(values) else "", self.frame.index)
        if is_text(values) and (np.abs(numbers) >= 2**53).any():
            self.notes.append(
                say("As a number, {} is rounded beyond 15 digits. Put a code in quotes.", ast.unparse(node))
            )
        return numbers

    def truth(self, node: ast.expr) -> Floats:
        return np.abs(np.sign(self.numbers(node)))

    def finite(self, values: Values, missing: Mask) -> Values:
        unusable = ~np.isfinite(values) | missing
        self.undefined |= unusable & ~missing
        return np.where(unusable, np.nan, values) if (unusable & ~np.isnan(values)).any() else values

    def arithmetic(self, function: Callable[..., Any], nodes: list[ast.expr]) -> Floats:
        operands = [self.numbers(node) for node in nodes]
        return self.finite(function(*operands), reduce(np.logical_or, map(np.isnan, operands)))

    def compare(self, left: ast.expr, operator: ast.cmpop, right: ast.expr) -> Floats:
        first, second = self.value(left), self.value(right)
        times = self.as_times(self.side(left, first), operator, self.side(right, second))
        if times:
            first, second = times
        elif is_text(first) != is_text(second):
            if is_missing(first).all() or is_missing(second).all():
                return np.full(len(first), np.nan)
            if _is_word(left) or _is_word(right):
                return self.compare_with_label(left, operator, right)
            first, second = self.numbers(left), self.numbers(right)
        elif is_text(first) and _are_numbers(first, operator, second, left, right):
            first, second = self.numbers(left), self.numbers(right)
        elif is_text(first) and isinstance(operator, ast.Eq | ast.NotEq):
            first, second = self.as_found(left, first, right, second), self.as_found(right, second, left, first)
        # A stored single-precision 999.96 differs from the written 999.96 unless both are rounded alike.
        if first.dtype == np.float32 and _is_written_number(right):
            second = second.astype(np.float32)
        elif second.dtype == np.float32 and _is_written_number(left):
            first = first.astype(np.float32)
        known = ~(is_missing(first) | is_missing(second))
        result = np.full(len(known), np.nan)
        result[known] = _OPERATORS[type(operator)](first[known], second[known])
        return result

    def side(self, node: ast.expr, values: Values) -> Side:
        quoted = node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else None
        return Side(ast.unparse(node), values, date_format(node, self.frame), quoted)

    def as_times(self, left: Side, operator: ast.cmpop, right: Side) -> tuple[Floats, Floats] | None:
        """A wave's code that is labelled with a date is still found by that label."""
        for own, other in ((left, right), (right, left)):
            if other.quoted and not own.format and codes_labelled(self.frame, own.name, other.quoted):
                return None
        return as_times(left, operator, right, self.frame.index)

    def as_found(self, node: ast.expr, values: Values, other: ast.expr, others: Values) -> Values:
        """Quoted text stands for the value that looks like it."""
        if not isinstance(node, ast.Constant) or isinstance(other, ast.Constant) or (others == node.value).any():
            return values
        alike = [level for level in pd.unique(others) if level and appearance(level) == appearance(str(node.value))]
        if not alike:
            self.notes.append(say("No row of {} holds {}. Check its spelling.", ast.unparse(other), ast.unparse(node)))
        return np.full(len(values), alike[0], object) if alike else values

    def days(self, node: ast.expr, function: str) -> Floats:
        """Numbers that nothing marks as another scale are days already, for `days`."""
        values, format, name = self.value(node), date_format(node, self.frame), ast.unparse(node)
        format = None if format == "none" else format
        if not (is_text(values) or format or (format := guessed_scale(values, years=function != "days"))):
            if function != "days" and not np.isnan(values).all():
                raise no_scale(name)
            return values
        return self.finite(starts(values, format, name, local=function != "days"), is_missing(values))

    def compare_with_label(self, left: ast.expr, operator: ast.cmpop, right: ast.expr) -> Floats:
        """Numbers against a quoted word, which stands for the codes that it labels."""
        word, numbers = (left, right) if _is_word(left) else (right, left)
        name, label = ast.unparse(numbers), ast.literal_eval(word)
        codes = pd.to_numeric(pd.Series(codes_labelled(self.frame, name, label), dtype=object), errors="coerce")
        if not len(codes):
            raise unknown_label(self.frame, name, label)
        if codes.isna().any():
            raise StudyError(f"\"{label}\" labels a missing value of '{name}'. Write missing({name}).")
        if len(codes) > 1 and not isinstance(operator, ast.Eq | ast.NotEq):
            raise StudyError(f"Several codes of '{name}' have the label \"{label}\". Write the number.")
        written = [ast.Constant(float(code)) for code in codes]
        results = [
            self.compare(code, operator, right) if word is left else self.compare(left, operator, code)
            for code in written
        ]
        return reduce(np.maximum if isinstance(operator, ast.Eq) else np.minimum, results)

    def call(self, name: str, arguments: list[ast.expr]) -> Values:
        if name in NUMERIC_FUNCTIONS:
            return self.arithmetic(NUMERIC_FUNCTIONS[name], arguments)
        if name in ROW_STATISTICS:
            return ROW_STATISTICS[name](list(map(self.numbers, arguments)))
        if name == "row_count":
            return reduce(np.add, (1.0 - is_missing(self.value(one)) for one in arguments))
        if name in _KEEPING_TEXT:
            return _values_of(self.of_text(name, arguments))
        if name in ("matches", "extract"):
            return searched(self.text(arguments[0]), ast.literal_eval(arguments[1]), name == "extract")
        if name == "number":
            return self.converted(arguments[0])
        if name == "where":
            condition = self.truth(arguments[0])
            chosen = np.where(condition == 1, *self.alike(arguments[1:]))
            chosen[np.isnan(condition)] = None
            return chosen
        if name == "missing_if":
            kept = self.value(arguments[0]).copy()
            kept[self.truth(arguments[1]) == 1] = None
            return kept
        if name == "coalesce":
            return reduce(lambda first, other: np.where(is_missing(first), other, first), self.alike(arguments))
        if name in PARTS:
            return PARTS[name](self.days(arguments[0], name))
        values = self.value(arguments[0])
        return values if name == "I" else (is_missing(values) == (name == "missing")).astype(np.float64)

    def of_text(self, name: str, arguments: list[ast.expr]) -> pd.Series:
        if name == "label":
            book = labels_of(self.frame).get(ast.unparse(arguments[0]), {})
            codes = self.argument(arguments[0], "e")
            return on_distinct(lambda code: book.get(value_label(code), value_label(code)), [codes], True)
        kinds = TEXT_FUNCTIONS[name][1]
        first, *others = zip(arguments, kinds.ljust(len(arguments), "e"), strict=False)
        # What is written as the function takes it is the same in every row.
        settings = [
            self.argument(node, kind) if (constant := _constant(node, kind)) is None else constant
            for node, kind in others
        ]
        return applied(name, self.argument(*first), settings)

    def argument(self, node: ast.expr, kind: str) -> pd.Series:
        """Of a function of text. A column of text stays as it is stored, which spares converting it."""
        if isinstance(node, ast.Name) and kind != "n" and isinstance(column(self.frame, node.id).dtype, pd.StringDtype):
            return self.frame[node.id]
        if isinstance(node, ast.Call) and kind != "n" and _gives_text(node):
            return self.of_text(name_of(node), node.args)
        values = {"t": self.text, "n": self.numbers, "e": self.value}[kind](node)
        return pd.Series(values, dtype=values.dtype, copy=False)

    def text(self, node: ast.expr) -> Values:
        values, name = self.value(node), ast.unparse(node)
        if not is_text(values) and not is_missing(values).all():
            raise StudyError(
                f"'{name}' holds numbers, which have no leading zeros, where text is needed. Write text({name}), or "
                f"text({name}, 5) for five digits, or label({name})."
            )
        return values if is_text(values) else np.full(len(values), None)

    def converted(self, node: ast.expr) -> Floats:
        values = self.value(node)
        if not is_text(values):
            return values
        codes, levels = pd.factorize(values)
        numbers = np.append(pd.to_numeric(pd.Series(levels), errors="coerce").to_numpy(np.float64), 0)
        if (lost := ~np.isfinite(numbers)).any():
            self.notes.append(
                say(
                    "number({}) is missing in {} with text such as {}.",
                    ast.unparse(node),
                    count(int(lost[codes].sum()), "row"),
                    quoted(levels[lost[:-1]][:3]),
                )
            )
        if (np.abs(numbers[~lost]) >= 2**53).any():
            self.notes.append(say("number({}) rounds values of over 15 digits. Keep codes as text.", ast.unparse(node)))
        return np.where(lost[codes] | (codes < 0), np.nan, numbers[codes])

    def alike(self, nodes: list[ast.expr]) -> list[Values]:
        """The values of `nodes`, either all text or all numbers."""
        values = [self.value(node) for node in nodes]
        return values if len(set(map(is_text, values))) == 1 else [self.numbers(node) for node in nodes]


def _are_numbers(first: Values, operator: ast.cmpop, second: Values, *nodes: ast.expr) -> bool:
    """Whether two texts are compared as numbers: 9 is below 030, and equals 09 unless one is written in quotes."""
    is_equality = isinstance(operator, ast.Eq | ast.NotEq)
    if is_equality and any(isinstance(node, ast.Constant) for node in nodes):
        return False
    levels = [pd.unique(values[~is_missing(values)]) for values in (first, second)]
    if is_equality:
        return all(looks_numeric(own).all() and max(map(len, own), default=0) < 16 for own in levels)
    return all(looks_numeric(own).any() for own in levels)


def _gives_text(node: ast.expr) -> bool:
    name = name_of(node) if isinstance(node, ast.Call) else ""
    return name == "label" or (name in TEXT_FUNCTIONS and TEXT_FUNCTIONS[name][2] == "t")


def _constant(node: ast.expr, kind: str) -> int | str | None:
    if kind == "n":
        return int(number) if (number := written_number(node)) % 1 == 0 else None
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else None


def _is_word(node: ast.expr) -> bool:
    is_quoted = isinstance(node, ast.Constant) and isinstance(node.value, str)
    return is_quoted and not looks_numeric(np.array([ast.literal_eval(node)], object)).all()


def _is_written_number(node: ast.expr) -> bool:
    return isinstance(node.operand if isinstance(node, ast.UnaryOp) else node, ast.Constant)


def _all(conditions: list[Floats]) -> Floats:
    """False if any is false, else missing if any is missing."""
    some_false = reduce(np.logical_or, (condition == 0 for condition in conditions))
    return np.where(some_false, 0.0, reduce(np.multiply, conditions))
