"""The commands that store, test, use and tabulate estimates."""

import re
from collections.abc import Callable
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import PurePosixPath

from restudy.base.errors import StudyError
from restudy.language.combination import parse_combination, parse_restrictions
from restudy.language.expression import as_written
from restudy.stata.faults import Fault, Untranslatable, unsupported
from restudy.stata.models.model import Exhibit, Model, Term
from restudy.stata.models.naming import coefficient, written_term
from restudy.stata.models.terms import terms
from restudy.stata.script.constants import settled
from restudy.stata.state import MARKER, State
from restudy.stata.syntax.words import Command, cut, list_items, masked, spellings, unbracketed, unquoted, words

_NAME = re.compile(r"_(?:b|coef)\[([^\]]*)\]|(\w+)\s*\(|((?:\d+\.(?=[^\W\d]))?[^\W\d][\w.#]*)|\d*\.?\d+(?:e-?\d+)?")
_TRANSFORMS = ("EForm", "beta", "TRansform", "Margin", "mfx")
_BENEATH = {"se": "std_error", "p": "p", "ci": "interval"}


def last_model(state: State) -> Model:
    if not state.last or state.last.fault:
        raise Untranslatable((state.last and state.last.fault) or "The estimates that this follows are not known.")
    return state.last


def store(state: State, name: str) -> None:
    unknown = Fault(state.place, "The estimates that this stores are not known.")
    model = state.stored[name] = state.last or Model(state.place, "", "", unknown)
    model.name = model.name or ("" if MARKER.search(name) else name)


def _forget(state: State, patterns: list[str]) -> None:
    for name in [name for name in state.stored if any(fnmatchcase(name, one) for one in patterns)]:
        del state.stored[name]
    state.listed = [name for name in state.listed if name in state.stored]


def eststo(state: State, command: Command) -> None:
    action, *names = command.main.split() or [""]
    if action == "clear":
        _forget(state, state.listed)
    elif action == "drop":
        _forget(state, ["*" if one == "_all" else "est" * one.isdigit() + one for one in names])
    elif action != "dir":
        store(state, name := action or f"est{len(state.listed) + 1}")
        state.listed += [name] * (name not in state.listed)


def estimates(state: State, command: Command) -> None:
    action, *names = command.main.replace("_all", "*").split() or [""]
    if action in spellings("STOre") and names:
        store(state, names[0])
    elif action in (*spellings("RESTore"), "res", "use"):
        state.last = None if state.doubt or action == "use" else state.stored.get("".join(names))
    elif action in ("clear", "drop"):
        _forget(state, names or ["*"])


def _of_coefficients(state: State, text: str, check: Callable[[str], object]) -> str:
    def named(found: re.Match[str]) -> str:
        if not (name := found[1] or found[3]):
            return "log(" if found[2] == "ln" else found[0]
        if not (term := coefficient(model.terms, name.strip())) or (model.recoded and model.depends_on_coding(term)):
            raise unsupported(f"The coefficient `{name}`")
        return as_written(term)

    model = last_model(state)
    text = _NAME.sub(named, settled(state, text)).replace("^", "**").replace("==", "=")
    try:
        check(text)
    except StudyError as error:
        raise Untranslatable(str(error)) from None
    return text


def _attach(model: Model, key: str, stem: str, content: object) -> str:
    own = model.keys.setdefault(key, {})
    own[name := f"{stem}_{len(own) + 1}"] = content
    return name


def _listed(state: State, model: Model, word: str) -> list[Term]:
    """The model's terms that a word of `testparm` names. Only a wildcard or a range may name others too."""
    if word.startswith("_I") and "_I*" in state.table.unknown:
        factors = [one for one in model.terms if any(part.is_category for part in one)]
        is_whole = word.endswith("*") and all(len(one) == 1 for one in factors)
        found = [one for one in factors if is_whole and fnmatchcase(f"_I{one[0].variable}"[:11] + "_", word)]
    else:
        named = [{replace(part, base=None, column=part.variable) for part in term} for term in terms(state, word)]
        found = [
            one
            for one in model.terms
            if {replace(part, base=None, lag=0, column=part.variable) for part in one} in named
        ]
        found *= len(found) >= len(named) or bool(set(word) & set("*?-"))
    if not found or model.recoded or any(len(one) > 1 and part.is_category for one in found for part in one):
        raise unsupported(f"`{word}` in `testparm`")
    return found


def wald(state: State, command: Command) -> None:
    """`test` and `testparm`."""
    model, text, state.last_test = last_model(state), command.main, state.last_test * command.options.flag("Accumulate")
    command.options.finish()
    if command.name == "testparm":
        chosen = dict.fromkeys(term for word in words(text) for term in _listed(state, model, word))
        found = [
            as_written(re.sub(r", \d+\)", ")", written_term(one, None if one[0].is_category else {}))) for one in chosen
        ]
    else:
        groups = (
            [one[1:-1] for one in words(text.replace(")(", ") ("))]
            if re.fullmatch(r"(\([^()]*\)\s*)+", text)
            else [text]
        )
        items = [one for group in groups for one in ([group] if re.search(r"[-+=/]|\*\s*\w", group) else group.split())]
        found = [
            _of_coefficients(
                state, one + " = 0" * bool("=" not in one and re.search("[-+*/]", one)), parse_restrictions
            )
            for one in items
        ]
    if not found or model.keys["estimator"] in ("heckman", "multinomial_logit", "rd"):
        raise unsupported("This test")
    state.last_test += found
    state.printed("test", model, _attach(model, "tests", "test", list(state.last_test)))


def combine(state: State, command: Command) -> None:
    """`lincom` and `nlcom`."""
    model, parts = last_model(state), words(command.main.replace(")(", ") ("))
    is_posted = command.options.flag("post")
    command.options.finish("Level")
    are_several = command.name == "nlcom" and all(one != unbracketed(one) for one in parts)
    texts = [
        re.sub(r"^\s*\w+\s*:", "", one) for one in ([one[1:-1] for one in parts] if are_several else [command.main])
    ]
    found = [_of_coefficients(state, one.strip(), parse_combination) for one in texts]
    state.printed("combinations", model, *(_attach(model, "combinations", command.name, one) for one in found))
    state.last = None if is_posted else model


def margins(state: State, command: Command) -> None:
    model = last_model(state)
    if command.options.flag("post"):
        state.last = None
    command.refuse("condition", "rows", "weight")
    if (
        command.main
        or not command.options.value("dydx")
        or model.keys["estimator"] not in ("ols", "logit", "probit", "poisson")
    ):
        raise unsupported("`margins` other than `dydx()` after a linear, binary or Poisson model")
    command.options.finish("Level")
    model.keys["margins"] = "true"
    state.printed("margins", model)


def _exhibit(state: State, file: str, models: list[Model]) -> Exhibit:
    stem = re.sub(r"[^A-Za-z0-9]+", "_", PurePosixPath(file.replace("\\", "/")).stem).strip("_") or "table"
    state.exhibits.append(Exhibit(stem, state.place, models, file=file))
    return state.exhibits[-1]


def esttab(state: State, command: Command) -> None:
    patterns = command.main.replace("_all", "*").split() or state.listed
    models = [model for one in patterns for name, model in state.stored.items() if fnmatchcase(name, one)]
    exhibit = _exhibit(
        state, unquoted(command.using or ""), models or [one for one in [state.last] if one and not patterns]
    )
    cells = _cells(command.options.value("Cells"))
    is_usual = cells in ([], ["b"], *(["b", kind] for kind in ("se", "t", "p")))
    exhibit.is_transformed = command.options.flag(*_TRANSFORMS, "main", "aux") or not is_usual
    is_relabelled = command.options.flag("Label", "REName", "wide", "UNStack")
    pairs = list_items(cut(command.options.value("COEFLabels", "VARLabels") or "", ",")[0])
    shown_now = {name: state.table.variables.get(name) for model in exhibit.models for name in model.reads}
    exhibit.labels = {name: one.label for name, one in sorted(shown_now.items()) if one and one.label}
    exhibit.labels |= dict(zip(pairs[::2], pairs[1::2], strict=False))
    exhibit.keep, exhibit.drop = (list_items(cut(command.options.value(key) or "", ",")[0]) for key in ("Keep", "Drop"))
    if (title := unquoted(command.options.value("TItle") or "")) and not MARKER.search(title):
        exhibit.keys["title"] = title
    if digits := re.fullmatch(r"(?:%\d+\.)?(\d)f?", command.options.value("b") or ""):
        exhibit.keys["digits"] = digits[1]
    if is_usual and cells[1:]:
        exhibit.keys["beneath"] = _BENEATH.get(cells[1], "t")
    elif command.name == "esttab":
        shown = [kind for option, kind in _BENEATH.items() if command.options.flag(option)]
        exhibit.keys["beneath"] = shown[0] if shown else "t"
    if command.name == "esttab" and not (command.using or exhibit.is_transformed or is_relabelled or pairs):
        for model in exhibit.models:
            state.printed("column", model, exhibit.keys["beneath"])


def _cells(text: str | None) -> list[str]:
    """The lines that `cells()` gives each term, without their formats. Quotes or brackets put figures side by side."""
    lines = (unbracketed(unquoted(one)) for one in words(text or ""))
    return [re.sub(r"\(\0*\)", "", masked(one)).strip() for one in lines]


def outreg(state: State, command: Command) -> None:
    """Each call adds a column to its file's table."""
    file = unquoted(command.using or "")
    earlier = [one for one in state.exhibits if one.file.removesuffix(".txt") == file.removesuffix(".txt")]
    exhibit = earlier[-1] if earlier and not command.options.flag("replace") else _exhibit(state, file, [])
    named = re.search(r"\[(.*)\]", command.main)
    patterns = named[1].split() if named else []
    exhibit.models += [m for p in patterns for name, m in state.stored.items() if fnmatchcase(name, p)]
    unknown = Model(state.place, "", "", Fault(state.place, "These estimates are not known."))
    exhibit.models += [] if named else [state.last or unknown]
    shown = (command.options.value("stats") or "coef se").replace(",", " ").split()
    exhibit.is_transformed |= command.options.flag(*_TRANSFORMS, "ci", "Pvalue", "Tstat") or shown != ["coef", "se"]
    exhibit.keep += (command.options.value("keep") or ("" if named else command.main)).split()
    exhibit.drop += (command.options.value("drop") or "").split()
    if (digits := command.options.value("dec", "BDec") or "").isdigit():
        exhibit.keys["digits"] = digits
