"""`restudy diff`."""

import csv
import math
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from restudy.base.errors import StudyError
from restudy.base.wording import count

# Each file of numbers, and the columns that hold them. The other columns name the row.
NUMBERS = {
    "estimates.csv": ["estimate", "std_error", "p_value", "ci_low", "ci_high"],
    "statistics.csv": ["value", "df", "df_resid", "p_value"],
    "summaries.csv": ["value"],
    "curves.csv": ["x", "y", "std_error", "p_value", "low", "high", "size"],
    "experiments.csv": ["truth", "value", "simulation_error", "replications", "failed"],
}
SHOWN = 20

Rows = dict[str, dict[str, str]]


def command(options: Namespace) -> int:
    first, second = (_studies(folder) for folder in options.folders)
    if "" in first or "" in second:
        first, second = _paired(first, second, options.folders)
    differences = [
        f"{name}: only in {(first.get(name) or second[name]).parent}" for name in sorted(set(first) ^ set(second))
    ]
    compared = 0
    for name in sorted(set(first) & set(second)):
        for file in NUMBERS:
            rows = _rows(first[name] / file), _rows(second[name] / file)
            compared += len(rows[0])
            differences += [
                f"{name}/{file}: {text}" for text in _differences(*rows, options.folders, options.tolerance)
            ]
    for line in differences[:SHOWN]:
        print(line)
    if differences:
        print(f"{count(len(differences), 'difference')}{f', of which {SHOWN} are shown' * (len(differences) > SHOWN)}.")
        return 1
    print(f"No difference in {count(compared, 'row')}, to a relative {options.tolerance:g}.")
    return 0


def _studies(folder: Path) -> dict[str, Path]:
    """A study's own folder has no name."""
    found = {path.parent.name: path.parent for path in folder.glob("*/estimates.csv")}
    if not found and not (folder / "estimates.csv").is_file():
        raise StudyError(f"{folder} holds no results. Name the output folder of a run, or one study's folder in it.")
    return found or {"": folder}


def _paired(first: dict[str, Path], second: dict[str, Path], folders: list[Path]) -> tuple[dict[str, Path], ...]:
    name = folders["" not in first].resolve().name
    return tuple({name: own} if (own := found.get("") or found.get(name)) else found for found in (first, second))


def _rows(path: Path) -> Rows:
    if not path.is_file():
        return {}
    rows: Rows = {}
    seen: Counter[str] = Counter()
    with path.open(encoding="utf-8", newline="") as stream:
        for row in csv.DictReader(stream):
            name = ", ".join(
                str(text) for column, text in row.items() if text and column not in (*NUMBERS[path.name], "data")
            )
            seen[name] += 1
            rows[name + f" (row {seen[name]})" * (seen[name] > 1)] = {
                column: row.get(column) or "" for column in NUMBERS[path.name]
            }
    return rows


def _differences(first: Rows, second: Rows, folders: list[Path], tolerance: float) -> Iterator[str]:
    for name in first | second:
        if name not in first or name not in second:
            yield f"{name}: only in {folders[name in second]}"
            continue
        # A coefficient that is zero but for rounding is judged against its standard error.
        floor = tolerance * abs(_number(first[name].get("std_error", "")) or 0)
        for column, text in first[name].items():
            one, other = _number(text), _number(second[name][column])
            slack = tolerance if column == "p_value" else floor
            if text != second[name][column] and (
                one is None or other is None or not math.isclose(one, other, rel_tol=tolerance, abs_tol=slack)
            ):
                yield f"{name}: {column} is {text or 'blank'}, then {second[name][column] or 'blank'}"


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None
