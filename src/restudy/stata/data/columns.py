"""The commands that make, change and name variables."""

import re
from dataclasses import replace

from restudy.stata.data import values
from restudy.stata.data.peek import levels, peek
from restudy.stata.data.table import BOUNDS, Variable
from restudy.stata.data.translation import Translation
from restudy.stata.data.values import Value, call, compared, constant
from restudy.stata.faults import Rejected, unsupported
from restudy.stata.script.constants import resolved, settled
from restudy.stata.state import State, Statistic
from restudy.stata.syntax.expressions import Tree, parse
from restudy.stata.syntax.words import Command, cut, written

_COPYING = re.compile(r"(single|where|missing_if|lag|lead|first|last)\(")
DOWN = {**{name: name for name in ("mean", "sd", "median", "min", "max", "count")}, "total": "sum", "sum": "sum"}


def put(rows: Translation, name: str, type: str, value: Value) -> None:
    table = rows.table
    table.add("derive", {name: value.text}, rows.state.place, {name: rows.reads}, note=rows.note)
    fixed = value.text if value.is_absent or value.text.isdigit() else None
    old = table.variables.get(name, Variable())
    origins = tuple({one for read in rows.reads if read in table.variables for one in table.variables[read].origins})
    copies = value.text in rows.reads or name in rows.reads or bool(_COPYING.match(value.text))
    table.variables[name] = Variable(
        type, value.bound, value.complete, fixed, old.label, old.value_labels, origins * copies
    )
    table.unsort(name)


def create(rows: Translation, target: str, value: Value) -> None:
    *given, name = target.split() or [""]
    type = "str" if value.is_text else given[0] if given else rows.state.default_type
    if given and value.is_text != given[0].startswith("str"):
        raise Rejected("This mixes text and numbers. Check the type.", 109)
    if given and (width := given[0][3:]).isdigit() and value.is_text and not value.is_absent:
        value = call("substring", value, "1", width, is_text=True)
    if type not in (*BOUNDS, "float", "double", "str"):
        raise unsupported(f"The type `{type}` here")
    if type in BOUNDS:
        value, most = values.truncated(value), {"byte": 100, "int": 32_740, "long": 2_147_483_620}[type]
        if (value.bound or 0) > most:
            value = call(
                "missing_if", value, f"not {-most - 27} <= {value.within(values.SUM)} <= {most}", bound=most + 27
            )
    put(rows, rows.table.new_name(name), type, values.single(value) if type == "float" else value)


def generate(state: State, command: Command) -> None:
    command.options.finish()
    target, text = cut(command.main, "=")
    rows = Translation(state, command.by)
    value = rows.of(text or "")
    if "running_sum(" in value.text and (command.condition or command.rows):
        raise unsupported("`sum()` with `if` or `in`")
    create(rows, target, rows.chosen(command).choose(value, values.NO_TEXT if value.is_text else values.NO_NUMBER))


def change(state: State, command: Command) -> None:
    """`replace`. A whole-number type widens to hold the new values."""
    command.options.finish()
    target, text = cut(command.main, "=")
    rows, name = Translation(state, command.by), state.table.usable(target)
    old, chosen, tree = state.table.variables[name], rows.chosen(command), resolved(state, text or "")
    chooses_by_earlier = name in rows.shifted
    is_own = str(tree.value).rpartition(".")[2] == name and not chooses_by_earlier
    if is_own and (
        tree == parse(f"{name}[_n-1]")
        or (str(tree.value).upper() in (f"L.{name}".upper(), f"L1.{name}".upper()) and tree.kind == "name")
    ):
        return put(rows, name, old.type, _carried(rows, name, chosen, tree.kind == "name"))
    value = rows.value(tree)
    if value.is_text != old.is_text:
        raise Rejected("This mixes text and numbers. Check that the data is the file that the authors used.", 109)
    if is_own and tree == parse(f"{name}[1]"):
        rows.shifted.discard(name)
    is_recursive = chooses_by_earlier or (name in rows.shifted and _reads_chosen(rows, name, chosen, tree))
    if is_recursive or ("running_sum(" in value.text and chosen != values.ALWAYS):
        raise unsupported("A `replace` that reads the rows that it has just changed")
    if old.type == "float":
        value = values.single(value)
    elif old.type in ("byte", "int") and value.bound is None and not values.fits_single(value):
        value = call("where", f"{value.within(values.POWER)} % 1 == 0", value, values.single(value))
    if chosen != values.ALWAYS:
        before = (
            Value(old.constant, is_text=old.is_text, complete=old.complete, bound=old.bound) if old.constant else None
        )
        value = chosen.choose(value, before or rows.variable(name))
    return put(rows, name, old.type, value)


def _reads_chosen(rows: Translation, name: str, chosen: values.Condition, tree: Tree) -> bool:
    """Whether a chosen row may read `name` in an earlier chosen one. If none does, the order of the work is no matter.

    Each lag is taken of a column that marks the chosen rows.
    """
    state, marked = rows.state, replace(rows.state, table=rows.table.copy())
    mark = marked.table.free_name("chosen")
    marked.table.add("derive", {mark: chosen.value.text}, state.place, {mark: rows.reads})
    marked.table.variables[mark] = Variable("byte", 1)
    lagged, clashes = Translation(marked, rows.by), list[str]()
    for part in (one for one in tree.walk() if one.kind in ("name", "index")):
        (alone := Translation(state, rows.by)).value(part)
        if name in alone.shifted:
            operators, dot, _ = part.value.rpartition(".")
            if not re.fullmatch(r"([Ll]\d*)?", operators) or (operators and part.parts):
                return True
            earlier = lagged.value(replace(part, value=operators + dot + mark))
            clashes.append(f"{lagged.variable(mark).text} == 1 and {earlier.text} == 1")
    return bool((peek(state, marked.table.require(), clashes, lagged.reads) == 1).any(axis=None))


def _carried(rows: Translation, name: str, chosen: values.Condition, by_period: bool) -> Value:
    """Stata replaces row after row, so a run of chosen rows takes the value of the row before the run."""
    own, starts, keys = rows.variable(name), (~chosen).value, list(map(rows.key, rows.by))
    if by_period:
        panel = rows.table.panel
        starts = (~chosen | values.is_missing(rows.variable(f"L.{panel.time if panel else name}"))).value
        keys = [rows.key(panel.id)] if panel and panel.id else []
        order = f"sort={rows.variable(str(panel and panel.time)).text}"
    else:
        order = rows.order
    run = call("running_sum", starts, f"by={values.listed(keys)}" if keys else "", order)
    kept = chosen.choose(values.NO_TEXT if own.is_text else values.NO_NUMBER, own)
    found = call("first", kept, f"by={values.listed([*keys, run])}", order)
    return replace(own, text=found.text, complete=False)


def drop_variables(state: State, names: list[str]) -> None:
    """The step is written only if a later one needs the name to be free."""
    table, pairs = state.table, {name: f"dropped_{name}" for name in names if state.table.variables[name].has_column}
    if pairs:
        table.add("rename", pairs, state.place, {})
    for name in dict.fromkeys(names):
        table.unsort(name)
        del table.variables[name]
    table.dropped |= set(names)


def tabulate(state: State, command: Command) -> None:
    if (stub := command.options.value("Generate")) is None:
        return
    command.options.finish("NOFreq NOLabel")
    name, first = state.table.usable(command.main), Translation(state)
    for place, level in enumerate(levels(state, name, first.chosen(command).holds.text, first.reads), 1):
        rows = Translation(state)
        own = rows.variable(name)
        is_level = compared("==", own if own.is_text else call("I", own) if own.bound is None else own, constant(level))
        put(
            rows,
            state.table.new_name(f"{stub}{place}"),
            "byte",
            rows.chosen(command).choose(is_level.holds, values.NO_NUMBER),
        )


def summarize(state: State, command: Command) -> None:
    """And `count`. Nothing is computed until a result is used."""
    command.refuse("by")
    rows = Translation(state)
    chosen = rows.chosen(command)
    where = "" if chosen == values.ALWAYS else f"where={chosen.holds.text}"
    name, texts = "rows", {"N": call("count", where).text}
    if command.name == "summarize":
        own = rows.variable(name := state.table.names(command.main or "_all")[-1])
        if own.is_text:
            raise unsupported("`summarize` of text")
        texts = {key: call(function, own, where).text for key, function in (DOWN | {"N": "count"}).items()}
        texts |= {"Var": f"({texts['sd']} ** 2)", "sum": f"coalesce({texts['sum']}, 0)"}
        texts |= {f"p{p}": call("percentile", own, str(p), where).text for p in (1, 5, 10, 25, 50, 75, 90, 95, 99)}
        if command.weight:
            weights = f"weights={rows.of(command.weight[1]).text}"
            texts = {
                key: call(key, own, where, weights).text for key in ("mean", "sd")[: 1 + (command.weight[0] in "aw")]
            }
    step = state.table.add("derive", {}, state.place, {}, facts={"holds_statistics": state.place})
    for key, text in texts.items():
        state.results[f"r({key})"] = Tree("statistic", Statistic(step, f"{key} of {name}", text, frozenset(rows.reads)))


def levelsof(state: State, command: Command) -> None:
    target, is_clean, rows = command.options.value("Local"), command.options.flag("Clean"), Translation(state)
    command.options.finish()
    found = levels(state, state.table.usable(settled(state, command.main)), rows.chosen(command).holds.text, rows.reads)
    text = " ".join((one if is_clean else f'`"{one}"\'') if isinstance(one, str) else written(one) for one in found)
    state.results["r(levels)"] = Tree("text", text)
    state.scope.locals |= {target: text} if target else {}
