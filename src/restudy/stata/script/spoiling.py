"""What a statement that is not translated may have changed."""

import re
from collections.abc import Callable
from itertools import product

from restudy.stata.data.loading import overwrite
from restudy.stata.data.table import Table
from restudy.stata.faults import Fault, Untranslatable
from restudy.stata.models.model import Model
from restudy.stata.state import MARKER, State
from restudy.stata.syntax.words import Command, cut, unquoted

Spoiling = Callable[[State, Command, Fault], None]


def nothing(*_: object) -> None:
    """Of a command that changes nothing that a model depends on."""


def data(state: State, _: Command, fault: Fault) -> None:
    state.table = Table(fault=state.table.fault or fault)


def new_data(state: State, _: Command, fault: Fault) -> None:
    state.table = Table(fault=fault)


def target(state: State, command: Command, fault: Fault) -> None:
    names = MARKER.sub("*", cut(command.main, "=")[0]).split(":")[0].split() or ["*"]
    for name in [one for one in names if one not in ("float", "double")] if command.name == "predict" else names[-1:]:
        is_abbreviated = command.name == "replace" and name not in state.table.variables
        state.table.spoil(name + "*" * is_abbreviated, fault)


def generated(state: State, command: Command, fault: Fault) -> None:
    """The variables of generate(), or failing that the ones that it names."""
    given = Command.of("", command.rest).options.value("Generate")
    if given:
        for name in given.split():
            state.table.spoil(MARKER.sub("*", name) + "*" * (command.name == "tabulate"), fault)
    elif command.name != "tabulate":
        try:
            names = (
                state.table.names(command.main.split("(")[0] or "_all")
                if not Command.of("", command.rest).options.flag("PREfix")
                else None
            )
        except Untranslatable:
            names = None
        for name in names or ["*"]:
            state.table.spoil(name, fault)


def macros(state: State, command: Command, fault: Fault) -> None:
    own = state.scope.locals
    if command.name in ("unab", "gettoken") or "levels" in command.name:
        named = (
            Command.of("", command.rest).options.value("Local")
            if "levels" in command.name
            else cut(command.main, ":")[0]
        )
        own |= dict.fromkeys((named or "").split(), state.marker(fault))
    else:
        own |= {name: state.marker(fault) for name in own if name.isdigit()}
        state.scope.doubt = fault


def skipped(state: State, command: Command, fault: Fault) -> None:
    if not (state.last and state.last.fault):
        state.skipped.append(Fault(state.place, f"`{command.name}`: {fault.reason}"))
    if re.search(r"\bpost\b", command.rest):
        state.last = Model(state.place, command.name, "", fault)


def no_estimates(state: State, *_: object) -> None:
    state.last = None
    state.forget_results("e")


def dummies(state: State, command: Command, fault: Fault) -> None:
    state.table.spoil((Command.of("", command.rest).options.value("PREfix") or "_I") + "*", fault)


def added(state: State, command: Command, fault: Fault) -> None:
    """Of a command that makes variables and, unless it is told to replace them, changes none."""
    options = Command.of("", command.rest).options
    if options.flag("replace", "clear", "INPlace"):
        return data(state, command, fault)
    names = re.findall(r"[^\s,]+", MARKER.sub("*", options.value("Generate") or "*"))
    if command.name in ("psmatch2", "ebalance"):
        # They overwrite the results of an earlier call, such as `_weight`, which a file may hold.
        names += [name for name in state.table.variables if re.match("_(?!I|merge)", name)]
    for name in names:
        state.table.may_add(name + "*" * (command.name in ("split", "separate")), fault)
    return order(state)


def order(state: State, *_: object) -> None:
    state.table.order, state.table.sorted_by = "lost", ()


def results(state: State, _: Command, fault: Fault) -> None:
    state.results["r(*)"] = fault


def winsorized(state: State, command: Command, fault: Fault) -> None:
    if Command.of("", command.rest).options.flag("replace"):
        generated(state, command, fault)
    else:
        state.table.may_add("*", fault)


def everything(state: State, fault: Fault) -> None:
    state.table, state.last, state.results = Table(fault=state.table.fault or fault), None, {}


def files(state: State, command: Command, fault: Fault) -> None:
    """Those that it may write."""
    options = Command.of("", command.rest).options
    names = [cut(options.value("SAVing", "SAVE") or "", ",")[0], command.main * command.name.startswith("save")]
    names += [options.value("Keep") or ""] * (command.name == "nnmatch")
    names += [command.using or ""] * options.flag("replace", "append")
    for name, suffix in product(filter(None, map(unquoted, names)), (".dta", ".csv")):
        overwrite(state, name, suffix, Table(fault=fault))


def named_macros(state: State, text: str, fault: Fault) -> None:
    """A command can set a macro or a scalar whose name it is given, or that its own file names."""
    for name in set(re.findall(r"[^\W\d]\w*", text)):
        state.scope.locals[name] = state.marker(fault)
        state.globals |= {name: state.marker(fault)} if name in state.globals and name not in state.defined else {}
        state.scalars |= {name: fault} if name in state.scalars else {}
