"""Runs one command: through its translation, through the package's own program, or as one that is not known."""

import os
import re
from contextlib import suppress

from restudy.stata.faults import Fault, Refusal, Rejected, Untranslatable, unsupported
from restudy.stata.models import estimators
from restudy.stata.models.model import Model
from restudy.stata.script import spoiling
from restudy.stata.script.commands import COMMANDS, ESTIMATION, Entry
from restudy.stata.script.constants import settled
from restudy.stata.script.prefixes import Line, first_word, group
from restudy.stata.state import MARKER, State
from restudy.stata.syntax.statements import Statement, flattened, read_text, statements
from restudy.stata.syntax.words import Command, cut, spellings, unbracketed

LONGEST_PROGRAM = 12_000
_NAMING_FILES = ("use", "insheet", "import", "merge", "mmerge", "append", "esttab", "estout", "outreg2")
_LISTING_VARIABLES = ("encode", "decode", "destring", "tostring", "summarize", "tabulate", "keep", "drop")
_GLUED = re.compile(rf"(?<=\w){MARKER.pattern}|{MARKER.pattern}(?=\w)")
_SETTING = re.compile(r"""\b(?:gl\w*\s|c_local\s|sca\w*\s|st_global\(")\s*(\w+)""")


def run_command(state: State, line: Line, is_captured: bool) -> Fault | None:
    """Gives the fault of one that is not translated. Under `capture`, it raises what Stata would reject."""
    name, entry = COMMANDS.get(line.word, (line.word, None))
    if entry and (entry is ESTIMATION or entry.spoil is not spoiling.nothing):
        # A value that is part of a name cannot stay an expression.
        with suppress(Untranslatable):
            line.rest = _GLUED.sub(lambda one: settled(state, one[0]), line.rest)
    command = Command.of(name, line.rest)
    command.main = unbracketed(command.main) if name in _LISTING_VARIABLES else command.main
    model = Model(state.place, name, MARKER.sub("...", " ".join(f"{line.word} {line.rest}".split())))
    if entry is ESTIMATION and not command.main and name not in ("svy", "bootstrap", "jackknife"):
        return None
    try:
        if entry:
            _translate(state, line, command, entry, model)
        else:
            model.fault = _unknown(state, line, command)
    except Untranslatable as error:
        if is_captured and stops_stata(state, error):
            raise
        model.fault = state.fault_of(error)
        (entry or ESTIMATION).spoil(state, command, model.fault)
    if entry is ESTIMATION or (line.is_estimate and not entry):
        state.models.append(model)
        state.last, state.results = model, {key: one for key, one in state.results.items() if key == "_rc"}
        if line.by is not None:
            state.last = model if model.fault else None
        elif not line.is_quiet:
            state.printed("estimates", model)
    return model.fault


def stops_stata(state: State, error: Untranslatable) -> bool:
    return isinstance(error, Rejected) and not state.doubt and isinstance(error.cause, str)


def _translate(state: State, line: Line, command: Command, entry: Entry, model: Model) -> None:
    earlier = state.results
    try:
        if fault := (not entry.heeds_doubt and state.doubt) or line.fault:
            raise Untranslatable(fault)
        if line.by is not None:
            group(state, command, line.by, entry.takes_by)
        if entry is ESTIMATION:
            if command.name not in estimators.COMMANDS:
                error = unsupported(f"`{command.name}`")
                spoiling.files(state, command, state.fault_of(error))
                raise error
            state.require_known(line.rest)
            estimators.estimate(state, command, model)
            return
        if not entry.heeds_doubt and command.name not in _NAMING_FILES:
            state.require_known(f"{command.main} {command.condition}")
            state.require_known("".join(one + value for one, value in command.options.left))
        earlier = dict(earlier)
        entry.translate(state, command)
    finally:
        # Its own `if` may read the results that it then replaces.
        if entry.returns:
            kept = (one for one in state.results.items() if one[0][:2] != "r(" or one[1] is not earlier.get(one[0]))
            state.results = dict(kept)


def program_name(rest: str) -> str:
    return next((one for one in cut(rest, ",")[0].split() if one not in spellings("DEfine")), "")


def load_program(state: State, name: str) -> None:
    """A short program of the package's own is followed, unless it seems to be an estimator."""
    path = state.files.program(name)
    if (
        path
        and len(text := read_text(path)) < LONGEST_PROGRAM
        and not re.search(r"\b(mata|eclass|ereturn|while|bsample)\b", text)
    ):
        with suppress(Refusal):
            body = statements(text, os.path.relpath(path, state.files.home))
            named = {program_name(first_word(one.text)[1]): one for one in body if one.text[:2] == "pr" and one.body}
            state.programs = named | state.programs


def _unknown(state: State, line: Line, command: Command) -> Fault | None:
    if line.word == "mata" and re.fullmatch(r":? *mata (set|mlib|clear)[\w ]*", line.rest):
        return None
    fault = Fault(state.place, f"`{line.word}` is not known, and may change anything. Remove it if it changes no data.")
    if MARKER.fullmatch(line.word) and isinstance(meaning := state.meaning(line.word), Fault):
        fault = meaning
    spoiling.everything(state, fault)
    spoiling.files(state, command, fault)
    source, program = state.files.program(line.word), state.programs.get(line.word)
    own = read_text(source) if source else ""
    own += "\n".join(one.text for one in flattened([program])) if isinstance(program, Statement) else ""
    spoiling.named_macros(state, " ".join([line.rest, *_SETTING.findall(own)]), fault)
    return fault
