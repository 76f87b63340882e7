"""Removes from the findings whatever rests on too few people, before any of it is written."""

import re
from dataclasses import replace

from restudy.data.attrition import Stage
from restudy.data.queries import Cell, Query
from restudy.estimators.core.result import SUPPORT, Result
from restudy.language.combination import parse_combination
from restudy.report.content.findings import DataFindings, Findings

WITHHELD = "Its cause may quote a record, so only the terminal shows it."
_COUNT = re.compile(r"\b(\d[\d,]*) (rows?|people|person)\b|(?<=Singletons dropped: )(\d[\d,]*)")


def protected(findings: Findings) -> Findings:
    if findings.study.disclosure is None:
        return findings
    fewest = findings.study.disclosure.min_people
    failures = dict.fromkeys(findings.failures, WITHHELD)
    results = {}
    for name, result in findings.results.items():
        sizes = [row.value for row in result.statistic_rows if row.name in ("n_obs", "n_units")]
        if min(sizes, default=fewest) < fewest:
            failures[name] = f"It is withheld: its sample, or a group of it, has fewer than {fewest} people."
        else:
            results[name] = _result(result, findings.study.models[name].combinations, fewest)
    data = {name: _data(found, fewest) for name, found in findings.data.items()}
    return replace(findings, data=data, results=results, failures=failures)


def _result(result: Result, combinations: dict[str, str], fewest: int) -> Result:
    """A single row, as in a scatter plot, is a point of one person."""
    points = tuple(point for point in result.points if not 0 < (point.size or 0) < fewest)
    notes = list(map(_uncounted, result.notes))
    if len(points) < len(result.points):
        notes.append(f"Points of the figures that rest on fewer than {fewest} people are withheld.")
    rare = {(row.group, row.term) for row in result.statistic_rows if row.name == SUPPORT and row.value < fewest}
    # Of a category's levels, the constant would give a withheld one back.
    rare |= {(group, "Intercept") for group, _ in rare}
    rare |= {
        (group, name) for group, term in rare for name, text in combinations.items() if term in parse_combination(text)
    }
    if rare:
        notes.append(f"Coefficients that rest on fewer than {fewest} people are withheld, with the constant.")
    return replace(
        result,
        estimate_rows=tuple(row for row in result.estimate_rows if (row.group, row.term) not in rare),
        statistic_rows=tuple(r for r in result.statistic_rows if r.name != SUPPORT and (r.group, r.term) not in rare),
        points=tuple(point for point in points if (point.group, point.series) not in rare),
        notes=tuple(notes),
        stages=tuple(_merged(result.stages, fewest)),
    )


def _data(found: DataFindings, fewest: int) -> DataFindings:
    answers = {key: _cells(Query.from_key(key), cells, fewest) for key, cells in found.answers.items()}
    notes = list(map(_uncounted, found.notes))
    return replace(
        found, stages=_merged(found.stages, fewest), notes=notes, answers=answers, failure=found.failure and WITHHELD
    )


def _cells(query: Query, cells: list[Cell], fewest: int) -> list[Cell]:
    """A withheld cell has no value and -1 people. An extreme is one person's value, however large the cell."""
    return [
        Cell(cell.labels, None, -1) if query.summary in ("min", "max") or 0 < cell.people < fewest else cell
        for cell in cells
    ]


def _uncounted(note: str) -> str:
    """A note's rows may all be one person's, so no count in it is safe. Nor is an error that it quotes."""
    note = note.partition(" The first: ")[0]
    return _COUNT.sub(lambda match: f"some {'rows' if 'row' in match[2] else 'people'}" if match[2] else "some", note)


def _merged(stages: "list[Stage] | tuple[Stage, ...]", fewest: int) -> list[Stage]:
    """Joins a step that touches few people to its neighbour, as its count would follow from theirs."""
    merged: list[Stage] = []
    for stage in map(_relabelled, stages):
        last = merged[-1] if merged else None
        if last and stage.group == last.group and (_is_small(last, fewest) or _is_small(stage, fewest)):
            merged[-1] = replace(
                stage,
                label=f"{last.label}; {stage.label}",
                condition="; ".join(filter(None, (last.condition, stage.condition))),
                dropped=last.dropped and last.dropped + stage.dropped,
                affected=last.affected and max(last.affected, stage.affected),
            )
        else:
            merged.append(stage)
    return [replace(stage, dropped=0) if _is_small(stage, fewest) else stage for stage in merged]


def _relabelled(stage: Stage) -> Stage:
    return replace(stage, label=_uncounted(stage.label), undecided=0)


def _is_small(stage: Stage, fewest: int) -> bool:
    return 0 < stage.affected < fewest
