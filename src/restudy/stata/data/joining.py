"""The commands that join two sets of data."""

import re
from dataclasses import replace
from typing import Any

from pandas import DataFrame

from restudy.language.expression import as_written
from restudy.stata.data.columns import drop_variables
from restudy.stata.data.loading import opened
from restudy.stata.data.naming import rename_variables
from restudy.stata.data.peek import peek
from restudy.stata.data.rows import keep
from restudy.stata.data.table import Table, Variable
from restudy.stata.faults import Fault, unsupported
from restudy.stata.state import State
from restudy.stata.syntax.words import Command, list_items, spellings

_RESULTS = {"MASters": "1", "USings": "2", "MATches": "3", "matched": "3", "MATCH_UPdates": "4", "MATCH_CONflicts": "5"}
_KEPT = {"3": "matched", "13": "own", "23": "other", "123": "all"}
_UNMATCHED = {"Both": "123", "Master": "13", "Using": "23", "None": "3"}


def _combined(own: Variable, other: Variable) -> Variable:
    bound = None if own.bound is None or other.bound is None else max(own.bound, other.bound)
    type = next((one for one in ("str", "double", "long", "float") if one in (own.type, other.type)), own.type)
    return replace(
        own,
        type=type,
        bound=bound,
        origins=own.origins + other.origins,
        fault=own.fault or other.fault,
        has_column=own.has_column and other.has_column,
    )


def _join(state: State, other: Table, names: list[str]) -> None:
    table = state.table
    for name in names:
        own = table.variables.get(name)
        table.variables[name] = _combined(own, other.variables[name]) if own else other.variables[name]
    table.unknown, table.dropped = table.unknown | other.unknown, table.dropped | other.dropped
    table.forget_values()
    table.sorted_by = ()


def append(state: State, command: Command) -> None:
    source = command.options.value("GENerate")
    command.options.finish("NOLabel NONOTEs force")
    if source and state.table.step:
        _mark(state, state.table, source, 0)
    for place, name in enumerate(list_items(command.using or ""), 1):
        other, table = opened(state, name), state.table
        if source:
            _mark(state, other, source, place)
        if not (table.step or table.fault):
            state.table = other
            continue
        _spoil_mixed(state, other, list(other.variables))
        facts = {"ours": set(table.variables), "theirs": set(other.variables)}
        table.add("append", {"value_labels": "by_code"}, state.place, {}, other=other.require(), facts=facts)
        table.order = "file" if table.order == other.order == "file" else "lost"
        _join(state, other, list(other.variables))


def _mark(state: State, table: Table, name: str, code: int) -> None:
    table.add("derive", {table.new_name(name): str(code)}, state.place, {name: ()})
    table.variables[name] = Variable("byte", code, complete=True)


def _spoil_mixed(state: State, other: Table, names: list[str]) -> None:
    fault = Fault(state.place, "A variable is text in one file and a number in the other. Convert it first.")
    for name in names:
        if name in state.table.variables and state.table.variables[name].is_text != other.variables[name].is_text:
            state.table.spoil(name, fault)


def _keys(state: State, other: Table, varlist: str) -> list[str]:
    on = state.table.usables(varlist)
    if not on or other.usables(" ".join(on)) != on:
        raise unsupported("A merge with no key of that name on both sides")
    return on


def _seen_keys(state: State, other: Table, on: list[str]) -> list[DataFrame]:
    return [peek(state, one.require(), list(map(as_written, on)), on) for one in (state.table, other)]


def _kind(state: State, other: Table, on: list[str]) -> str:
    repeats = [bool(one.duplicated().any()) for one in _seen_keys(state, other, on)]
    if all(repeats):
        raise unsupported("A merge whose keys repeat on both sides")
    return ":".join("1m"[one] for one in repeats)


def merge(state: State, command: Command) -> None:
    """In the old syntax, which names no kind, keep() takes variables."""
    other, options = opened(state, command.using or ""), command.options
    given = re.match(r"([1mn]) ?: ?([1mn]) ", command.main)
    on = _keys(state, other, command.main[given.end() :] if given else command.main)
    kind = ":".join(given.groups()).replace("n", "m") if given else "m:m"
    results = (options.value("keep") if given else "1 3 4 5" * options.flag("NOKeep")) or "1 2 3 4 5"
    codes = {next((code for name, code in _RESULTS.items() if one in spellings(name)), one) for one in results.split()}
    columns = options.value("KEEPUSing" if given else "keep") or "_all"
    indicator = "" if options.flag("NOGENerate") else options.value("GENerate", "_merge") or "_merge"
    shared = ("other" if options.flag("replace") else "fill") if options.flag("update") else "own"
    options.finish("assert NOLabel NONOTEs NOREPort NOSummary sorted sort UNIQue UNIQMaster UNIQUSing force")
    taken = [name for name in other.names(columns, certain=False) if name not in on]
    shared = shared if set(taken) & set(state.table.variables) else "own"
    if not codes <= set("12345") or (shared != "own" and codes & set("345") not in (set(), set("345"))):
        raise unsupported(f"`keep({results})` here")
    kind = _kind(state, other, on) if kind == "m:m" else kind
    _merge(state, other, {"on": on, "kind": kind, "shared": shared}, taken, codes - set("45"), indicator)


def mmerge(state: State, command: Command) -> None:
    """It replaces `_merge`, and marks missing keys in a way of its own."""
    table, other, options = state.table, opened(state, command.using or ""), command.options
    indicator, unmatched = options.value("_merge") or "_merge", options.value("UNMatched") or "both"
    codes = next((codes for name, codes in _UNMATCHED.items() if unmatched in spellings(name)), "")
    codes = "13" if options.flag("TAble") else codes
    columns = other.names(options.value("UKeep") or "_all", certain=False)
    theirs, ours = other.usables(options.value("UMatch") or command.main), table.usables(command.main)
    options.finish("Type SImple NOSHow NOLabel Missing")
    pairs = {old: new for old, new in zip(theirs, ours, strict=False) if old != new}
    if not codes or len(theirs) != len(ours) or set(pairs.values()) & set(other.variables):
        raise unsupported("This `mmerge`")
    rename_variables(state, other, pairs)
    on = _keys(state, other, command.main)
    if any(one.isna().any(axis=None) for one in _seen_keys(state, other, on)):
        raise unsupported("`mmerge` with missing keys")
    drop_variables(state, [indicator] * (indicator in table.variables))
    taken = [name for name in columns if name not in (*theirs, indicator)]
    _merge(state, other, {"on": on, "kind": _kind(state, other, on), "shared": "own"}, taken, set(codes), indicator)


def _merge(state: State, other: Table, keys: dict[str, Any], taken: list[str], codes: set[str], indicator: str) -> None:
    """`codes` are the kinds of rows to keep, as Stata numbers them."""
    table, shared = state.table, set(taken) & set(state.table.variables)
    if indicator in taken:
        raise unsupported(f"A merge with data that has `{indicator}` already")
    marker = indicator or table.free_name("_matched") * ("3" not in codes)
    keys |= {"keep": _KEPT["".join(sorted(codes | {"3"}))], "match_missing": "true", "value_labels": "by_code"}
    keys |= {"indicator": table.new_name(marker)} if marker else {}
    _spoil_mixed(state, other, taken)
    table.add("merge", keys, state.place, {}, other=other.require(), facts={"theirs": set(taken), "shared": shared})
    _join(state, other, [*keys["on"], *taken])
    table.order = "lost"
    table.variables |= {marker: Variable("byte", 3, complete=True)} if marker else {}
    if "3" not in codes:
        keep(state, Command.of("drop", f"if {marker} == 3"))
        drop_variables(state, [marker] * (not indicator))
    if indicator and keys["shared"] != "own":
        table.spoil(indicator, Fault(state.place, f"`{indicator}` after `update` is not supported. Do without it."))
