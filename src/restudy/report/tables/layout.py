"""Puts the parts of a table of estimates together: panels, groups of columns, and a row for each outcome."""

from collections.abc import Iterable
from dataclasses import replace

from restudy.base.phrases import Phrase, joined, say
from restudy.base.wording import listing
from restudy.report.content.table import Row
from restudy.report.tables.by_model import ModelTable
from restudy.report.tables.indicators import NO, SOME, YES
from restudy.study.exhibits import Estimates

Lines = list[list[str]]


def headings(parts: dict[str, ModelTable], exhibit: Estimates) -> tuple[Lines, dict[str, list[Row]]]:
    """The header has only the lines that are true of every part. Each part opens with its own of the others."""
    is_laid_out = len(parts) > 1 or exhibit.groups or exhibit.rows == "outcomes"
    kinds = exhibit.header or (["label", "number"] if is_laid_out else None)
    each = [[_group_line(table, parts.values(), exhibit), *table.header_lines(kinds)] for table in parts.values()]
    width, header = max(len(table.columns) for table in parts.values()), Lines()
    own: dict[str, list[Row]] = {label: [] for label in parts}
    for lines in zip(*each, strict=True):
        widest = max(lines, key=len)
        if all(line == widest[: len(line)] for line in lines):
            header += [widest] * any(widest)
            continue
        for label, line in zip(parts, lines, strict=True):
            own[label] += [Row("", line)] * any(line)
    return header or [[say("({})", position) for position in range(1, width + 1)]], own


def _group_line(table: ModelTable, parts: Iterable[ModelTable], exhibit: Estimates) -> list[str]:
    """`groups` may name the models of one part, for those at the same places in the others."""
    groups = {model: label for label, models in exhibit.groups.items() for model in models}
    named = next((one.models for one in (table, *parts) if groups.keys() & one.models), [])
    labels = {own: groups.get(other, "") for own, other in zip(table.models, named, strict=False)}
    return [labels.get(column.model, "") for column in table.columns]


def _padded(row: Row, width: int) -> Row:
    return replace(row, cells=row.cells + [""] * (width - len(row.cells)))


def stacked(panels: dict[str, ModelTable], openings: dict[str, list[Row]], width: int) -> list[Row]:
    """Rows of Yes and No that hold for every panel stand once, at the foot."""
    answers = [
        [row for row in table.rows if row.cells and set(row.cells) <= {YES, NO, SOME}] for table in panels.values()
    ]
    fullest = max(answers, key=lambda own: len(own[0].cells) if own else 0)
    is_shared = len(panels) > 1 and all(
        [(row.label, row.cells) for row in own]
        == [(row.label, row.cells[: len(own[0].cells)]) for row in fullest if own]
        for own in answers
    )
    rows: list[Row] = []
    for (label, table), own in zip(panels.items(), answers, strict=True):
        rows += [Row(label, [""] * width, "heading", ruled=bool(rows))] * bool(label)
        kept = [*openings[label], *(row for row in table.rows if not (is_shared and row in own))]
        rows += [replace(_padded(row, width), ruled=row.ruled and not label) for row in kept]
    return rows + [replace(_padded(row, width), ruled=row is fullest[0]) for row in fullest if is_shared]


def by_outcome_rows(
    parts: dict[str, ModelTable], header: Lines, openings: dict[str, list[Row]], exhibit: Estimates
) -> tuple[Lines, list[Row], list[str]]:
    """Statistics become columns. Where an outcome's models differ in one, the cell lists their values.

    Where every outcome has the same one term, a note names it in place of the rows.
    """
    width, rows, names = len(header[-1]), list[Row](), dict[str, None]()
    found: dict[str, dict[str, str]] = {}
    for outcome, table in parts.items():
        start = len(table.rows)
        for name in exhibit.statistics or ():
            table.add_statistic(name)
        own = [row for row in table.rows[start:] if row.kind == "main"]
        found[outcome] = {row.label: joined(" / ", dict.fromkeys(filter(None, row.cells))) for row in own}
        names |= dict.fromkeys(found[outcome])
        del table.rows[start:]
    terms = {row.label for table in parts.values() for row in table.rows if row.kind == "main" and row.label}
    for outcome, table in parts.items():
        label, own = table.findings.outcomes(table.models), [_padded(row, width + len(names)) for row in table.rows]
        if len(terms) == 1 == sum(row.kind == "main" for row in own):
            own[0].label = label
        else:
            own.insert(0, Row(label, [""] * (width + len(names)), "heading"))
        if first := next((row for row in own if row.kind == "main"), None):
            first.cells[width:] = [found[outcome].get(name, "") for name in names]
        rows += [*(_padded(row, width + len(names)) for row in openings[outcome]), *own]
    return (
        [[*line, *(name * (line is header[-1]) for name in names)] for line in header],
        rows,
        [say("The estimates are those of {}.", term) for term in terms if len(terms) == 1],
    )


def shared_notes(notes: dict[str, list[str]]) -> list[str]:
    """Each note once, after the parts that it is about unless it is about them all."""
    holders: dict[str, list[str]] = {}
    for label, own in notes.items():
        for note in own:
            holders.setdefault(note, []).append(label)
    common = [note for note, labels in holders.items() if len(labels) >= len(notes)]
    by_parts: dict[str, list[str]] = {}
    short = _short if len(set(map(_short, notes))) == len(notes) else lambda label: label
    for note, labels in holders.items():
        if note not in common:
            by_parts.setdefault(listing(map(short, labels), 4), []).append(note)
    return common + [say("{}: {}", labels, joined(" ", own)) for labels, own in by_parts.items()]


def _short(label: str) -> str:
    """Panel A, of "Panel A: weighted" or "Panel A. Weighted"."""
    return label if isinstance(label, Phrase) else label.replace(". ", ": ").partition(": ")[0]
