"""Reads a log, in text or SMCL: each command that it echoes, with the tables that follow."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from restudy.stata.syntax.statements import logical_lines

_DIRECTIVE = re.compile(r"\{(\w+|\.\.\.|\.-)(?: +([^:{}]*))?(?::([^{}]*))?\}")
_SIGNS = {"|": "|", "+": "+", "-(": "\x01", ")-": "\x02", "S|": "$", "'g": "`"}
_FIGURE = r"-?(?:\d[\d,]*\.?\d*|\.\d+)(?:e[-+]\d+)?"
_HEADER = re.compile(r"\s*(\S*)\s*\|\s*(Coef\.|Coefficient|dy/dx)\s+[Ss]td\. [Ee]rr")
_LONGEST_TABLE = 5_000
_STATISTICS = {
    "n_obs": r"(?:Number|No\.) of obs",
    "r2": r"(?<!Adj )(?<!Within )\bR-squared",
    "log_likelihood": "^Log likelihood",
}


@dataclass
class Printed:
    """A table, a column of `esttab` or a test. Each row has its heading, its name, an estimate and an error.

    `omitted` are the names of the rows that Stata left out as collinear.
    """

    kind: str
    line: int
    outcome: str = ""
    rows: list[tuple[str, str, str, str]] = field(default_factory=list)
    statistics: dict[str, str] = field(default_factory=dict)
    omitted: list[str] = field(default_factory=list)


@dataclass
class Echo:
    text: str
    line: int
    printed: list[Printed] = field(default_factory=list)


def plain(text: str) -> str:
    """SMCL as the text that it shows, give or take spaces."""

    def shown(found: re.Match[str]) -> str:
        name, argument = found[1], (found[2] or "").strip()
        if name == "c":
            return _SIGNS.get(argument, "-")
        if name == "ralign" and argument.isdigit():
            return (found[3] or "").rjust(int(argument[:3]))
        return found[3] if found[3] is not None else {"hline": "--", "col": " ", "space": " "}.get(name, "")

    text = text.replace("{...}\n", "{...}")
    for _ in range(3):
        text = _DIRECTIVE.sub(shown, text)
    return text.replace("\x01", "{").replace("\x02", "}")


def key_of(command: str) -> str:
    """The same for a command and its echo, however that is wrapped."""
    return re.sub(r"[\s;{}]", "", command)


def echoes(text: str) -> list[Echo]:
    lines = (plain(text) if text.lstrip().startswith("{smcl}") else text).split("\n")
    found, statistics, place = [Echo("", 0)], dict[str, str](), 0
    widths = _widths(lines)
    while place < len(lines):
        line, place = lines[place], place + 1
        if line.startswith(". "):
            command, first = line[2:], place
            while place < len(lines) and lines[place].startswith(">"):
                # A comment ends with its line, unless the log has only wrapped that.
                ending = r"\s/// *$" if len(lines[place - 1]) in widths else r"(^|\s)//"
                command += "\n" * bool(re.search(ending, command.rpartition("\n")[2])) + lines[place][2:]
                place += 1
            if key := key_of(" ".join(one for _, one in logical_lines(command))):
                found.append(Echo(key, first))
            place = _after_block(lines, place, command)
            statistics = {}
        elif header := _HEADER.match(line):
            table = Printed("margins" if header[2] == "dy/dx" else "estimates", place, header[1], statistics=statistics)
            place, statistics = _rows(lines, place + 1, table), {}
            found[-1].printed.append(table)
        elif re.fullmatch(r"( +\(\d+\))+ *", line) and place > 1 and re.fullmatch(r"(> )?-+", lines[place - 2]):
            found[-1].printed += _columns(lines, place)
        elif test := re.fullmatch(rf"\s*(?:F|chi2)\([\d, ]+\) *= *({_FIGURE})\s*", line):
            chance = re.fullmatch(rf"\s*Prob > (?:F|chi2) *= *({_FIGURE})\s*", "".join(lines[place : place + 1]))
            if chance and re.search(r"^ *\( ?\d+\) ", "\n".join(lines[max(place - 6, 0) : place]), re.MULTILINE):
                found[-1].printed.append(Printed("test", place, statistics={"value": test[1], "p_value": chance[1]}))
        elif "=" in line:
            given = {name: re.search(rf"{label} *= *({_FIGURE})", line) for name, label in _STATISTICS.items()}
            statistics |= {name: one[1].replace(",", "") for name, one in given.items() if one}
    return found[1:]


def _widths(lines: list[str]) -> set[int]:
    """The lengths at which the log may wrap its lines: the usual ones, and the longest that goes on."""
    longest = max((len(line) for line, following in pairwise(lines) if following[:1] == ">"), default=0)
    return {78, 79, 80, max(longest, 80)}


def _after_block(lines: list[str], place: int, command: str) -> int:
    """A loop or a program is echoed whole before any of it runs."""
    if re.match(r"\s*pr(o|og|ogr|ogra|ogram)? +(?!drop|dir|list)", command):
        return next((n + 1 for n in range(place, len(lines)) if re.fullmatch(r"\s*\d*\. +end\s*", lines[n])), place)
    if not re.match(r"\s*((cap|qui|noi)\w*[ :]+)*(foreach|forv\w*|while) ", command):
        return place
    depth = command.count("{") - command.count("}")
    while depth > 0 and place < len(lines) and re.match(r"\s*\d*\.( |$)|>", lines[place]):
        code = re.sub(r"^\s*\d*\. *\*.*|\s//.*", "", lines[place])
        depth, place = depth + code.count("{") - code.count("}"), place + 1
    return place


def _columns(lines: list[str], place: int) -> list[Printed]:
    """Of `esttab`, whose figures end where their column's number does. The first equation lies between two rules."""
    text = re.split(r"\n(?:\. |\Z)", "\n".join(lines[place - 1 : place + _LONGEST_TABLE]))[0]
    header, body, *rest = [*re.split(r"\n--+\n", text.replace("\n> ", "")), ""]
    ends = [one.end() for one in re.finditer(r"\)", header.split("\n")[0])]
    columns = [Printed("column", place) for _ in ends]
    for line, beneath in pairwise([*body.split("\n"), ""]):
        cells, errors = (_cells(one) for one in (line, beneath * (beneath[:1] == " ")))
        name, is_row = line.partition(" ")[0], cells.keys() <= set(ends)
        for column, end in zip(columns, ends, strict=True):
            if name and is_row and cells.get(end) == "0" and errors.get(end, ".") == ".":
                column.omitted.append(name)
            elif name and is_row and re.fullmatch(_FIGURE, cells.get(end, "")):
                column.rows.append(("", name, cells[end], error if (error := errors.get(end, "")) != "." else ""))
    for line in re.findall(r"^N .*", "\n".join(rest), re.MULTILINE)[:1]:
        for column, end in zip(columns, ends, strict=True):
            column.statistics |= {"n_obs": size} if (size := _cells(line).get(end, "")).isdigit() else {}
    return columns


def _cells(line: str) -> dict[int, str]:
    """By where they end, without stars or brackets."""
    return {one.end(): one[1] for one in re.finditer(r"(?<= )[(\[]?([-\d.][-+\d.,e]*)[)\]]?", line)}


def _rows(lines: list[str], place: int, table: Printed) -> int:
    """A heading is a factor's or an equation's name, which the rows below it belong to."""
    heading = equation = ""
    while place < len(lines) and re.search(r"\||--\+--", lines[place]):
        label, _, cells = lines[place].rpartition("|")
        name, figures, place = label.strip(), cells.split(), place + 1
        if not label or not name:
            heading, equation = "", equation if label else ""
        elif not figures:
            equation = (
                name
                if label[0] != " " and "+" in lines[place - 2] and not name.endswith("#") and label[-2:] == "  "
                else equation
            )
            heading = "" if equation == name else heading + name if heading.endswith("#") else name
        else:
            is_level = label.endswith("  ") or name.endswith(".")
            own = f"{heading}\t{name}" if is_level and heading else heading + name if heading.endswith("#") else name
            heading = "" if heading.endswith("#") else heading
            if len(figures) > 3 and all(re.fullmatch(_FIGURE, one) for one in figures[:2]):
                table.rows.append((equation, own, figures[0], figures[1]))
            elif "(omitted)" in cells or "(dropped)" in cells:
                table.omitted.append(own)
    return place
