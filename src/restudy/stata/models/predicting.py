"""`predict`, and the residuals that an estimation command saves."""

from functools import partial

import numpy as np

from restudy.language.expression import as_written
from restudy.stata.data import values
from restudy.stata.data.columns import create, drop_variables
from restudy.stata.data.peek import deferred, peek
from restudy.stata.data.statistics import predicted
from restudy.stata.data.table import Variable
from restudy.stata.data.translation import Translation
from restudy.stata.data.values import Value
from restudy.stata.faults import Fault, Untranslatable, unsupported
from restudy.stata.models.after import last_model
from restudy.stata.models.model import Model, Part
from restudy.stata.state import State
from restudy.stata.syntax.words import Command

_PLAIN = {"xb": "linear", "Residuals": "residual", "": "fitted"}
_ABSORBED = {"xb": "linear", "xbd": "fitted", "Residuals": "residual", "d": "effects", "": "linear"}
_BINARY = {"xb": "linear", "Pr": "fitted", "": "fitted"}
_KINDS = {
    **dict.fromkeys(("regress", "ivregress", "ivreg2", "ivreg"), _PLAIN),
    **dict.fromkeys(("areg", "reghdfe"), _ABSORBED),
    **dict.fromkeys(("logit", "probit", "logistic"), _BINARY),
    "poisson": {"xb": "linear", "n": "fitted", "": "fitted"},
    "glm": {"xb": "linear", "Mu": "fitted", "": "fitted"},
    "xtreg": {"xb": "linear", "xbu": "fitted", "e": "residual", "u": "effects", "": "linear"},
}
"""After each command, what each option of `predict` gives."""


def predict(state: State, command: Command) -> None:
    if state.last and state.last.command == "pca":
        return _scores(state, command, state.last)
    model, (*type, name) = last_model(state), command.main.split() or [""]
    if not (kinds := _KINDS.get(model.command)) or type not in ([], ["float"], ["double"]):
        raise unsupported(f"This `predict` after `{model.command}`")
    kind = next(kind for option, kind in kinds.items() if not option or command.options.flag(option))
    command.options.finish()
    state.table.new_name(name)
    is_in_sample = kind != "linear" and ("absorb" in model.keys or model.identifiers)
    note = "" if is_in_sample else _check_of_levels(state, model, command)
    rows = Translation(state)
    chosen = rows.chosen(command)
    own = Value(as_written(predicted(state, model, "fitted" if kind == "effects" else kind, name, note)))
    rows.reads.add(name)
    if kind == "effects":
        rows.reads.add(index := predicted(state, model, "linear"))
        own = values.arithmetic("-", own, Value(index))
    return create(rows, command.main, chosen.choose(own, values.NO_NUMBER))


def find_components(state: State, command: Command) -> None:
    """`pca`, of correlations. Only its scores are translated, so to any other command it is a model left out."""
    command.refuse("weight")
    command.options.finish("COMponents FActors BLanks CORrelation MEans")
    rows, names = Translation(state), state.table.usables(command.main)
    keys = {"where": rows.chosen(command).holds.text}
    if len(names) < 2 or any(state.table.variables[name].is_text for name in names):
        raise unsupported("`pca` of these variables")
    fault = Fault(state.place, "Of `pca` only the scores are supported. Write the number in its place.")
    state.forget_results("e")
    state.last = Model(state.place, "pca", "", fault, step=state.table.require(), keys=keys, reads=rows.reads)
    state.last.terms = [(Part(name, name),) for name in dict.fromkeys(names)]


def _scores(state: State, command: Command, model: Model) -> None:
    """Each weighs the standardized variables by an eigenvector, whose sum Stata makes positive."""
    command.options.finish("SCore")
    names, targets = [part.column for (part,) in model.terms], command.main.split()
    type = targets.pop(0) if targets[:1] in (["float"], ["double"]) else ""

    def score(place: int) -> str:
        assert model.step is not None
        seen = peek(state, model.step, [model.keys["where"], *map(as_written, names)], {*model.reads, *names})
        own = seen[seen.iloc[:, 0] == 1].iloc[:, 1:].dropna().astype(float)
        if not (place < len(names) and (own.std() > 0).all()):
            raise Untranslatable(f"The `pca` of {model.place} has no such component. Check its variables.")
        sizes, vectors = np.linalg.eigh(own.corr())
        vector = vectors[:, -1 - place]
        if abs(vector.sum()) < 1e-6 or np.isclose(sizes, sizes[-1 - place], rtol=0, atol=1e-6).sum() > 1:
            raise unsupported("A component whose sign or direction is left to rounding")
        parts = zip(names, own.mean(), vector * np.sign(vector.sum()) / own.std(), strict=True)
        return " + ".join(f"({as_written(name)} - {mean!r}) * {weight!r}" for name, mean, weight in parts)

    for place, target in enumerate(targets):
        rows = Translation(state)
        if [state.table.usable(name) for name in names] != names:
            raise unsupported("`predict` after the variables of `pca` are renamed")
        rows.reads, rows.note = set(names), f"The scores of the pca of {model.place}, which restudy made at import."
        own = Value(f"({deferred(state, partial(score, place))})")
        create(rows, f"{type} {target}", rows.chosen(command).choose(own, values.NO_NUMBER))


def _check_of_levels(state: State, model: Model, command: Command) -> str:
    """Stata takes a level that the sample lacks as the base, and a study gives it no prediction."""
    factors = sorted({part.column for term in model.terms for part in term if part.is_category})
    if not factors or (command.condition or "").replace(" ", "") in ("e(sample)", "e(sample)==1"):
        return ""
    rows = Translation(state)
    needed = sorted({part.column for term in model.terms for part in term})
    present = [" and ".join(f"present({as_written(one)})" for one in own) for own in (needed, sorted(model.reads))]
    wanted = f"{rows.chosen(command).holds.within(values.NOT)} and {present[0]}"
    used = f"({model.keys.get('where', 1)}) and {present[1]}"
    step = state.table.require()

    def checked() -> str:
        seen = peek(state, step, [wanted, used, *map(as_written, factors)], model.reads | rows.reads)
        for name, column in zip(factors, seen.columns[2:], strict=True):
            if set(seen[column][seen.iloc[:, 0] == 1]) - set(seen[column][seen.iloc[:, 1] == 1]):
                raise Untranslatable(f"`predict` meets levels of `{name}` that its sample lacks. Add `if e(sample)`.")
        return "The model's sample has every level that this needs."

    return deferred(state, checked)


def save_residuals(state: State, model: Model, name: str) -> None:
    """Of `reghdfe`, in double precision."""
    if name in state.table.variables:
        drop_variables(state, [name])
    state.table.variables[predicted(state, model, "residual", name)] = Variable("double")
