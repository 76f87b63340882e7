"""The options of the commands that absorb effects or take instruments."""

from restudy.language.expression import as_written
from restudy.stata.data.table import Panel
from restudy.stata.faults import Fault, unsupported
from restudy.stata.models.model import Term
from restudy.stata.models.reading import Reading
from restudy.stata.models.terms import terms
from restudy.stata.syntax.words import cut, words

_SOLVER = "TOLerance MAXITerations POOLsize compact Verbose NOFOOTnote NOSAMPle NOWARN ACCELeration TRAnsform"


def absorbing(reading: Reading) -> None:
    options, keys = reading.command.options, reading.model.keys
    text, saving = cut(options.value("Absorb") or "", ",")
    if saving or "=" in text:
        reading.state.table.may_add(
            "*" if "=" in text else "__hdfe*",
            Fault(reading.state.place, "Saved effects are not supported. Use `predict`."),
        )
    if saving not in (None, "save", "savefe"):
        raise unsupported(f"`{saving}` in `absorb()`")
    keys["absorb"] = _effects(reading, text) or None
    if keys["absorb"] and reading.command.name == "reghdfe":
        # There the option only hides the constant.
        reading.has_constant = True
    reading.flagged(KEEPSINgletons={"singletons": "keep"}, NOAbsorb={})
    options.flag(*_SOLVER.split())


def _effects(reading: Reading, text: str) -> list[str]:
    state, model, found = reading.state, reading.model, []
    for word in (one.split("=")[-1] for one in words(text)):
        own = terms(state, word, "") if "." in word or "#" in word else terms(state, word, "i")
        model.reads |= {part.column for term in own for part in term}
        if "##" in word and "(" not in word and all(part.is_category for term in own for part in term):
            # The cells span their margins, which would be counted twice among the parameters.
            own = own[-1:]
        for term in own:
            groups = ":".join(as_written(part.column) for part in term if part.is_category)
            slopes = [as_written(part.column) for part in term if not part.is_category]
            if len(slopes) > 1 or any(part.level for part in term) or not (groups or "##" in word):
                raise unsupported(f"The effect `{word}`")
            found += [f"{groups}[[{slopes[0]}]]" if slopes else groups] * bool(groups)
    return _with_slopes(list(dict.fromkeys(found)))


def _with_slopes(effects: list[str]) -> list[str]:
    """One effect for each group, with its level if it has one and all its slopes."""
    found = []
    for group in dict.fromkeys(one.split("[")[0] for one in effects):
        slopes = ", ".join(one[len(group) + 2 : -2] for one in effects if one.startswith(group + "[["))
        found.append(group + (f"[{slopes}]" if group in effects else f"[[{slopes}]]") * bool(slopes))
    return found


def of_panel(reading: Reading) -> None:
    """The option i() declares the panel for later commands too."""
    table = reading.state.table
    if given := reading.command.options.value("Ivar"):
        name = table.name(given)
        table.panel = table.panel if table.panel and table.panel.id == name else Panel(name, None)
    reading.identify(False)


def xtreg(reading: Reading) -> None:
    reading.flagged(
        fe={"estimator": "fe"},
        be={"estimator": "between"},
        re={},
        nosa={"components": "nosa"},
        ec2sls={"method": "ec2sls"},
    )
    of_panel(reading)
    reading.model.keys["estimator"] += "_2sls" * (reading.command.name == "xtivreg")


def instrumented(reading: Reading) -> None:
    options, keys = reading.command.options, reading.model.keys
    if fuller := options.value("fuller"):
        keys |= {"estimator": "liml", "fuller": fuller}
    reading.flagged(
        liml={"estimator": "liml"},
        gmm2s={"estimator": "gmm", "gmm_variance": "efficient"},
        SMall={"convention": "regress"},
    )
    if reading.command.name == "ivregress":
        # It only skips Stata's check that no instrument is collinear with what it instruments.
        options.flag("perfect")
    elif options.flag("partial"):
        reading.model.notes.append("The variables of partial() stay in the formula.")


def ivreghdfe(reading: Reading) -> None:
    """Without effects it is `ivreg2`, and with them it implies `small`."""
    model = reading.model
    instrumented(reading)
    absorbing(reading)
    if effects := model.keys["absorb"]:
        model.keys["convention"], reading.has_constant = "reghdfe", True
        if len(effects) > 1 and model.keys["vcov"] == "cluster":
            model.slack = 1e-3
            model.notes.append("If only some effects are nested in the clusters, Stata counts one parameter fewer.")


def xtivreg2(reading: Reading) -> None:
    """Its factor is `ivreg2`'s, on the rows less the people unless it clusters."""
    model, keys = reading.model, reading.model.keys
    instrumented(reading)
    of_panel(reading)
    if reading.command.options.flag("fd"):
        reading.outcome, *reading.own = _differenced(reading, [reading.outcome, *reading.own])
        model.outcome = reading.outcome[0].variable
        reading.endogenous = _differenced(reading, reading.endogenous)
        reading.instruments = _differenced(reading, reading.instruments)
        return
    if not reading.command.options.flag("fe"):
        raise unsupported("`xtivreg2` with neither `fe` nor `fd`")
    is_small = keys["convention"] == "regress"
    if is_small and keys["vcov"] == "cluster" and keys["estimator"] == "2sls":
        keys |= {"estimator": "fe_2sls" if reading.endogenous else "fe", "convention": None}
        return
    if is_small and keys["vcov"] == "cluster":
        raise unsupported("This estimator with `small` and clusters")
    keys |= {"absorb": [as_written(model.identifiers.pop("id"))], "singletons": "drop"}
    if not is_small and keys["vcov"] != "cluster":
        keys["convention"] = "regress"
        model.other_errors = "Its errors are those of the option `small`, which also counts the regressors."


def _differenced(reading: Reading, own: list[Term]) -> list[Term]:
    if any(len(term) > 1 or term[0].is_category or term[0].level for term in own):
        raise unsupported("A factor variable in differences")
    return [one for (part,) in own for one in terms(reading.state, part.variable, "D")]
