"""Follows a do-file's statements in the order in which Stata would run them."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from restudy.stata.data.columns import drop_variables
from restudy.stata.faults import Fault, Refusal, Rejected, Untranslatable, unsupported
from restudy.stata.models import after
from restudy.stata.script import spoiling
from restudy.stata.script.commands import COMMANDS
from restudy.stata.script.constants import holds, leaf, settled, shown
from restudy.stata.script.macros import expand
from restudy.stata.script.prefixes import PREFIXES, first_word, prefixed
from restudy.stata.script.running import load_program, program_name, run_command, stops_stata
from restudy.stata.state import MARKER, Scope, State
from restudy.stata.syntax.statements import Statement, flattened, read_text, statements
from restudy.stata.syntax.words import cut, list_items, numbers, spellings

MOST_STATEMENTS = 100_000
MOST_PASSES = 10_000
DEEPEST = 60
MOST_READING_PASSES = 30


class _Leaving(Exception):
    """`continue`, `break` or `exit`."""


def _known_values(state: State) -> list[object]:
    """Of the macros and the scalars, with all that are not known alike."""
    macros = [
        {name: MARKER.sub("?", text) for name, text in own.items()} for own in (state.scope.locals, state.globals)
    ]
    return [*macros, {name: None if isinstance(one, Fault) else one for name, one in state.scalars.items()}]


class Walker:
    def __init__(self, state: State) -> None:
        self.state, self.executed, self.depth = state, 0, 0
        self.is_echoed, self.is_captured = True, False
        self.left_in_doubt: Fault | None = None
        self.unchecked: Fault | None = None
        self.branch: bool | Fault = True
        """Whether the last `if` was taken."""

    @contextmanager
    def _changed(self, owner: object, **changes: object) -> Iterator[None]:
        before = {name: getattr(owner, name) for name in changes}
        vars(owner).update(changes)
        try:
            yield
        finally:
            vars(owner).update(before)

    def run_file(self, path: Path, arguments: str = "", shares_locals: bool = False) -> None:
        body = statements(read_text(path), os.path.relpath(path, self.state.files.home))
        with self._changed(self, is_echoed=True, is_captured=False):
            self._call(body, None if shares_locals else arguments)

    def _call(self, body: Sequence[Statement], arguments: str | None) -> None:
        state, doubt = self.state, self.state.doubt
        if arguments is not None:
            state.scopes.append(Scope({str(n): one for n, one in enumerate([arguments, *list_items(arguments)])}))
        try:
            with suppress(_Leaving):
                self._block(body)
        finally:
            state.doubt = doubt
            if arguments is not None:
                scope = state.scopes.pop()
                state.table, state.results = scope.preserved or state.table, state.results | scope.returned
                state.file = scope.preserved_file if scope.preserved else state.file
                with suppress(Untranslatable):
                    drop_variables(state, [name for name in scope.temporaries if name in state.table.variables])

    def _block(self, body: Sequence[Statement]) -> None:
        if self.depth > DEEPEST:
            raise Refusal(
                f"do-files, programs and blocks are nested over {DEEPEST} deep. Check for one that calls itself."
            )
        with self._changed(self, depth=self.depth + 1):
            for one in body:
                self.state.place, self.executed = one.place, self.executed + 1
                if self.executed > MOST_STATEMENTS:
                    raise Refusal(
                        f"over {MOST_STATEMENTS:,} statements would run. Shorten the loops, or import a part."
                    )
                if self.is_echoed and not self.state.is_quiet:
                    self.state.echoes.append(one)
                self.state.table.abbreviates = self.state.abbreviates
                self._statement(expand(self.state, one.text), one)

    def _statement(self, text: str, one: Statement) -> None:
        state, (word, rest) = self.state, first_word(text)
        if prefix := PREFIXES.get(word):
            self._prefixed(prefix, partial(self._statement, rest.removeprefix(":"), one))
        elif word in ("if", "else"):
            self._choose(word, rest, one)
        elif word in ("foreach", "while", *spellings("FORValues")) and one.body is not None:
            with self._changed(self, is_echoed=False):
                self._loop(word, rest, one)
        elif word in spellings("PRogram"):
            state.programs |= {program_name(rest): state.doubt or one} if one.body is not None else {}
        elif word == "version" and ":" in rest:
            self._statement(rest.partition(":")[2], one)
        elif one.body is not None and not word:
            self._block(one.body)
        elif word in ("continue", "exit", "error"):
            self._leave(word, rest)
        elif word in ("do", "run", "include"):
            self._nested(word, rest)
        elif word == "for" and (old := re.fullmatch(r"(var|num|any)\w* ([^:\\]*):([^\\]*)", rest)):
            with self._guarded(partial(spoiling.everything, state)):
                for item in self._items({"any": "in"}.get(old[1], old[1]), old[2]):
                    self._statement(old[3].replace("X", item), one)
        elif word and word not in ("*", "}", "!"):
            self._command(text)

    def _prefixed(self, prefix: str, run: Callable[[], None]) -> None:
        state = self.state
        with self._changed(state, is_quiet=prefix != "noisily"), self._changed(self, is_echoed=False):
            if prefix != "capture":
                return run()
            state.results["_rc"], doubt = leaf(0), state.doubt
            try:
                with self._changed(self, is_captured=True):
                    run()
            except Rejected as error:
                state.results["_rc"] = leaf(error.code)
            if self.unchecked:
                state.doubt, self.unchecked = doubt, None
                state.results.pop("_rc", None)
        return None

    @contextmanager
    def _guarded(self, spoil: Callable[[Fault], None]) -> Iterator[None]:
        try:
            yield
        except Untranslatable as error:
            if self.is_captured and stops_stata(self.state, error):
                raise
            if self.is_captured:
                self.state.results.pop("_rc", None)
            spoil(self.state.fault_of(error))

    def _leave(self, word: str, rest: str) -> None:
        if not self.state.doubt and self.is_captured and word != "continue" and rest[:3].strip().isdigit():
            raise Rejected("The do-file stops here.", int(rest[:3]))
        if not self.state.doubt:
            raise _Leaving("break" if "break" in rest else word)
        # The authors' run got past its errors. Any other way out makes the rest doubtful.
        if word == "continue" or (word == "exit" and not rest[:1].isdigit()):
            self.left_in_doubt = self.state.doubt

    def _doubtfully(self, fault: Fault, run: Callable[[], None]) -> None:
        with self._changed(self.state, doubt=self.state.doubt or fault):
            run()
        self.state.doubt, self.left_in_doubt = self.state.doubt or self.left_in_doubt, None

    def _choose(self, word: str, rest: str, one: Statement) -> None:
        earlier, (following, after_it) = self.branch if word == "else" else False, first_word(rest)
        if earlier is True:
            return
        condition, inner = (rest, "") if word == "if" else (after_it, "") if following == "if" else ("1", rest)
        if one.body is None and not inner:
            starts = (m for m in re.finditer(r"(?<=[\w)\"]|" + MARKER.pattern + r")\s+(?=[a-z_])", condition))
            split = next((m for m in starts if condition[: m.start()].count('"') % 2 == 0), None)
            condition, inner = (condition[: split.start()], condition[split.end() :]) if split else (condition, "")
        run = partial(self._statement, inner, one)
        taken: bool | Fault
        try:
            taken = holds(self.state, condition)
        except Untranslatable as error:
            taken = self.state.fault_of(error)
        if taken is not False:
            doubt = earlier or taken
            self._doubtfully(doubt, run) if isinstance(doubt, Fault) else run()
        self.branch = True if taken is True else earlier or taken

    def _items(self, kind: str, text: str) -> list[str]:
        state = self.state
        if kind.startswith(("loc", "glo")):
            text = expand(state, f"`{text.strip()}'" if kind[0] == "l" else f"${text.strip()}")
        text = settled(state, text)
        if kind.startswith("num"):
            return list(map(shown, numbers(text)))
        if kind.startswith("new") and "-" in text:
            raise unsupported("A range of new names")
        return state.table.names(text) if kind.startswith("var") else list_items(text)

    def _passes(self, word: str, rest: str, one: Statement) -> Iterator[str]:
        if word == "while":
            readings = self.state.readings
            for _ in range(MOST_PASSES):
                self.state.place = one.place
                if self.state.readings > readings + MOST_READING_PASSES:
                    raise Untranslatable(
                        f"This loop reads the data over {MOST_READING_PASSES} times. Write its passes out."
                    )
                if not holds(self.state, expand(self.state, one.text).partition("while")[2]):
                    return
                yield ""
            raise Refusal(f"this loop has not ended after {MOST_PASSES:,} passes. Check its condition.")
        if word != "foreach":
            text = settled(self.state, rest.partition("=")[2])
            ends = re.fullmatch(r"\s*(\S+?)\s*/\s*(\S+)\s*", text)
            yield from self._items("num", f"{ends[1]}(1){ends[2]}" if ends else text)
        elif given := re.fullmatch(r"\w+ +(?:of +(\w+)|(in))\b(.*)", rest):
            yield from self._items(given[1] or given[2], given[3])
        else:
            raise unsupported("This `foreach`")

    def _loop(self, word: str, rest: str, one: Statement) -> None:
        state, name, body, doubt = (
            self.state,
            "" if word == "while" else first_word(rest)[0],
            one.body or (),
            self.state.doubt,
        )

        def unknown(fault: Fault) -> None:
            # A pass sees what the one before has changed, such as a counter. So go on until nothing more is in doubt.
            models, outputs, exhibits = len(state.models), len(state.outputs), len(state.exhibits)
            for _ in range(DEEPEST):
                del state.models[models:], state.outputs[outputs:], state.exhibits[exhibits:]
                state.scope.locals[name] = state.marker(fault)
                before = _known_values(state)
                self._doubtfully(fault, partial(self._block, body))
                if _known_values(state) == before:
                    break

        with self._guarded(unknown):
            for item in self._passes(word, rest, one):
                state.scope.locals[name], self.executed = item, self.executed + 1
                try:
                    self._block(body)
                except _Leaving as leaving:
                    if leaving.args[0] == "break":
                        break
                    if leaving.args[0] != "continue":
                        raise
        state.scope.locals.pop(name, None)
        if (
            state.doubt is not doubt
            and not self.unchecked
            and not any(re.search(r"\bexit\b", inner.text) for inner in flattened(body))
        ):
            state.doubt = doubt

    def _nested(self, word: str, rest: str) -> None:
        state, (name, *arguments) = self.state, list_items(cut(rest, ",")[0]) or [""]

        def unread(fault: Fault) -> None:
            spoiling.everything(state, fault)
            state.skipped.append(fault)
            state.globals = dict.fromkeys(state.globals, state.marker(fault)) | state.defined
            state.scope.doubt = fault if word == "include" else state.scope.doubt

        with self._guarded(unread), self._changed(state, is_quiet=state.is_quiet or word == "run"):
            path = state.files.find(name, ".do")
            self.run_file(path, " ".join(f'"{one}"' if " " in one else one for one in arguments), word == "include")

    def _command(self, text: str) -> None:
        state, line = self.state, prefixed(self.state, text)
        if line.word not in COMMANDS and line.word not in state.programs:
            load_program(state, line.word)
        if isinstance(program := state.programs.get(line.word), Statement) and line.by is None:
            with self._changed(self, is_echoed=False), self._changed(state, is_quiet=state.is_quiet or line.is_quiet):
                order = state.table.sorted_by
                self._call(program.body or (), line.rest)
            if re.search(r"\bsort(preserve)?\b", cut(program.text, ",")[1] or "") and state.table.sorted_by != order:
                spoiling.order(state)
        else:
            fault, is_check = (
                run_command(state, line, self.is_captured),
                line.word[:2] == "as" or line.word[:4] == "conf",
            )
            if self.is_captured and (fault or not (is_check or line.word == "drop")):
                state.results.pop("_rc", None)
            if self.is_captured and fault and is_check:
                # Had it failed, Stata would leave what `capture` holds.
                state.doubt = self.unchecked = state.doubt or fault
        if line.stored_as:
            after.eststo(state, line.stored_as)
