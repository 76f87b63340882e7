"""Lays a log over the do-file, and takes each model's figures from it."""

import re
from collections import Counter, defaultdict
from collections.abc import Container
from difflib import SequenceMatcher
from typing import Any

from restudy.stata.log.reading import Echo, Printed, key_of
from restudy.stata.models.model import Model, Output, Term
from restudy.stata.models.naming import coefficient, written_term
from restudy.stata.state import State
from restudy.stata.syntax.words import pieces

MOST_LEVELS = 20
_WITH_LIKELIHOOD = ("logit", "probit", "poisson", "nbreg", "ologit", "oprobit", "glm", "tobit", "heckman")
_OWN_FORMS = ("test", "margins", "column")
_OF_ESTIMATES = ("estimates", "column")
_WITHOUT_CONSTANT = ("ppmlhdfe",)


def published(state: State, log: list[Echo], name: str) -> tuple[list[dict[str, Any]], list[str]]:
    """The figures, and what to tell of the log."""
    pairs = _paired(state, log, name)
    if pairs is None:
        return [], [f"{name} fits several of the do-file's logs alike. Give it the name that `log using` does."]
    by_echo: dict[tuple[int, str], list[Output]] = defaultdict(list)
    for output in state.outputs:
        by_echo[output.echo, output.kind * (output.kind in _OWN_FORMS)].append(output)
    entries: list[dict[str, Any]] = []
    # The rounded columns of `esttab` come last, and serve for the models that have no table of their own.
    tabulated: set[Model] = set()
    for (echo, _), outputs in sorted(by_echo.items(), key=lambda pair: pair[0][1] == "column"):
        tables = log[pairs[echo]].printed if echo in pairs else []
        fitting = [_fitting(one, tables) for one in outputs]
        peers, seen = Counter(fitting), Counter[tuple[int, ...]]()
        for output, places in zip(outputs, fitting, strict=True):
            # A loop's tables go in order, but only if there are as many as it has such commands.
            if len(places) == peers[places] and not (output.kind == "column" and output.model in tabulated):
                table = tables[places[seen[places]]]
                if output.kind in _OF_ESTIMATES and not output.model.fault:
                    tabulated.add(output.model)
                    _omit_alike(output.model, table)
                entries += [
                    {"model": output.model} | one | {"source": f"{name}, line {table.line}"}
                    for one in _figures(output, table)
                ]
            seen[places] += 1
    return entries, _parting(state, log, pairs, name)


def _omit_alike(model: Model, table: Printed) -> None:
    """Of collinear columns a study omits the last, so those that Stata omitted go last. If none is, nothing changes."""
    omitted = {_term(model, name) for name in table.omitted}
    last = {written_term(one) for one in _plain_terms(model) if written_term(one, {}) in omitted}
    outcome, _, right = model.keys["formula"].partition(" ~ ")
    own = pieces(right, " + ")
    if (moved := sorted(own, key=lambda one: (one.startswith("["), one in last))) != own:
        model.keys["formula"] = f"{outcome} ~ {' + '.join(moved)}"
        model.notes.append("The columns that the log shows as omitted come last, so that the study omits the same.")


def _plain_terms(model: Model) -> list[Term]:
    return [one for one in model.terms if not any(part.is_category for part in one)]


def _paired(state: State, log: list[Echo], name: str) -> dict[int, int] | None:
    """Each statement's place in the log. A do-file that writes several logs may repeat a command in each."""
    own, theirs = [key_of(one.text) for one in state.echoes], [one.text for one in log]

    def within(places: Container[int]) -> dict[int, int]:
        matcher = SequenceMatcher(None, [one * (n in places) for n, one in enumerate(own)], theirs, autojunk=False)
        return {i + k: j + k for i, j, size in matcher.get_matching_blocks() for k in range(size)}

    spans: dict[str, set[int]] = defaultdict(set)
    current = ""
    for place, one in enumerate(state.echoes):
        spans[current].add(place)
        if opening := re.match(r"(?:\w+ )*log +using +([^,]*)", one.text):
            current = re.sub(r"\.(log|smcl|txt)$", "", re.split(r"[/\\]", opening[1].strip('" '))[-1])
        elif re.match(r"(\w+ )*log +c", one.text):
            current = ""
    whole = within(range(len(own)))
    parts = {file: within(places) for file, places in spans.items() if file and len(spans) > 2}
    as_good = {file: pairs for file, pairs in parts.items() if pairs and len(pairs) >= len(whole) - 1}
    if (stem := name.rpartition(".")[0]) in as_good:
        return as_good[stem]
    return None if len(as_good) > 1 else next(iter(as_good.values()), whole)


def _fitting(output: Output, tables: list[Printed]) -> tuple[int, ...]:
    """The table of a smaller model fits a larger one too, so those with all its plain terms come first."""
    model, places = output.model, [n for n, table in enumerate(tables) if _fits(output, table)]
    plain = {written_term(one, {}) for one in _plain_terms(model)}
    full = [n for n in places if len(places) > 1 and plain <= {_term(model, one[1]) for one in tables[n].rows}]
    is_sure = output.kind == "estimates" and not any(tables[n].omitted for n in set(places) - set(full))
    return tuple(full if full and is_sure else places)


def _parting(state: State, log: list[Echo], pairs: dict[int, int], name: str) -> list[str]:
    if not pairs:
        return [f"{name} shares no command with the do-file. Give the log that this do-file wrote."]
    texts = [one.text for one in state.echoes]
    openings = [n + 1 for n, one in enumerate(texts) if re.match(r"(\w+ )*log using", one)]
    opened = max((one for one in openings if one <= min(pairs)), default=0)
    closed = next((n for n, one in enumerate(texts) if n >= opened and re.match(r"(\w+ )*log c", one)), len(texts))
    last = None
    for place in range(opened, closed):
        following: list[Echo] = log[last + 1 : last + 2] if last is not None else []
        if place not in pairs or (last is not None and pairs[place] != last + 1 and not _is_block(state, place)):
            theirs = f" and its line {following[0].line}" if following else ""
            return [
                f"{name} parts from the do-file at {state.echoes[place].place} ({texts[place][:60]}){theirs}. Later "
                "figures are taken where the commands agree, but may come from other data."
            ]
        last = pairs[place]
    return []


def _is_block(state: State, place: int) -> bool:
    """Whether the log may show lines before this one that were not followed, as of a branch not taken."""
    return state.echoes[place - 1].body is not None or bool(
        re.match(r"#|(do|include|mata|input)\b", state.echoes[place - 1].text)
    )


def _term(model: Model, name: str) -> str | None:
    """A level is printed under its variable, as a code or as its label."""
    heading, _, level = name.partition("\t")
    if model.aliases or (name == "_cons" and model.command in _WITHOUT_CONSTANT and "absorb" in model.keys):
        return model.aliases.get(name)
    if level.endswith(".") and re.fullmatch(r"([LFDS]\d*)+\.|--\.", level):
        return coefficient(model.terms, heading if level == "--." else level + heading)
    if not level:
        # `xi` cuts a factor's name short.
        dummy = re.fullmatch(r"_I(\w+)_(\d+)", name)
        return coefficient(model.terms, name, False) or (dummy and coefficient(model.terms, f"{dummy[2]}.{dummy[1]}"))
    levels, parts = re.split("#", level) if "#" in level or any(model.value_labels.values()) else level.split(), []
    for variable in heading.split("#"):
        if not variable.startswith("c."):
            book, shown = model.value_labels.get(variable) or {}, (levels.pop(0) if levels else "").strip()
            codes = [code for code, label in book.items() if label.strip() == shown] or [shown] * (shown not in book)
            if (
                model.value_labels.get(variable, {}) is None
                or len(codes) != 1
                or not codes[0].isdigit()
                or "~" in variable
            ):
                return None
            variable = f"{codes[0]}.{variable}"
        parts.append(variable)
    return coefficient(model.terms, "#".join(parts))


def _fits(output: Output, table: Printed) -> bool:
    model = output.model
    if model.fault or output.kind in _OWN_FORMS or table.kind in _OWN_FORMS:
        # A model that is left out still has its column.
        return output.kind == table.kind and (output.kind == "column" or not model.fault)
    is_combination = bool(table.rows) and bool(re.fullmatch(r"\(1\)|_nl_\d+", table.rows[0][1]))
    if output.kind == "combinations":
        return len(table.rows) == len(output.names) and (
            is_combination or not any(_term(model, one[1]) for one in table.rows)
        )
    if model.aliases:
        return any(one[1] in model.aliases for one in table.rows)
    outcome = re.escape(table.outcome.rpartition(".")[2]).replace(r"\~", ".+")
    names = [name for equation, name, *_ in table.rows if "\t" not in name and name.isidentifier() and name[:2] != "_I"]
    is_own = bool(model.selection) or all(
        name in ("alpha", "sigma", "lnalpha", "_cons") or _term(model, name) for name in names
    )
    return bool(re.fullmatch(outcome, model.outcome.rpartition(".")[2])) and is_own and not is_combination


def _factor(name: str) -> str:
    """The same for all the levels of a factor, and for the dummies that `xi` makes of one."""
    return re.sub(r"[~_\d]*\d$", "", name) if name.startswith("_I") else re.sub(r"\b\d+\.", "", name.split("\t")[0])


def _figures(output: Output, table: Printed) -> list[dict[str, Any]]:
    model = output.model
    if output.kind == "test":
        return [{"statistic": "wald", "term": output.names[0], **table.statistics}]
    if model.command == "mlogit" or model.fault:
        return []
    has_errors = not model.other_errors and (output.kind != "column" or output.names == ("std_error",))
    found, sizes = [], Counter(_factor(name) for _, name, *_ in table.rows)
    # `esttab` shows a factor's base as it does an omitted level.
    bases = {_factor(name): name for name in table.omitted if output.kind == "column" and name[0].isdigit()}
    omits = len(table.omitted) > len(bases)
    for place, (equation, name, estimate, error) in enumerate(table.rows):
        term = output.names[place] if output.kind == "combinations" else _term(model, name)
        # Where Stata omitted another dummy than we do, the dummies and the constant mean something else.
        is_moved = (omits or model.recoded) and output.kind in _OF_ESTIMATES and model.depends_on_coding(term or "")
        if term and not is_moved and sizes[_factor(name)] <= MOST_LEVELS and (equation == table.rows[0][0]):
            entry = {"term": term, "estimate": estimate} | ({"std_error": error} if has_errors and error else {})
            entry |= {"equation": "margins"} if output.kind == "margins" else {}
            entry |= {"quantile": model.keys["quantiles"][0]} if "quantiles" in model.keys else {}
            if model.slack and output.kind != "column" and (slack := model.slack * float(error.replace(",", ""))):
                entry["tolerance"] = f"{slack:.1e}"
            found.append(entry)
    if output.kind in _OF_ESTIMATES and "quantiles" not in model.keys:
        has_r2 = model.command in ("regress", "areg", "reghdfe")
        offered = {"n_obs": True, "r2": has_r2, "log_likelihood": model.command in _WITH_LIKELIHOOD}
        found += [{"statistic": key, "value": value} for key, value in table.statistics.items() if offered[key]]
    return found
