"""The journal-style table of coefficients across models."""

from restudy.base.glossary import OTHER_EQUATIONS, statistics_named
from restudy.base.phrases import say
from restudy.base.wording import listing
from restudy.estimators.core.result import Estimate
from restudy.report.content.findings import Findings
from restudy.report.content.numbers import stars_note
from restudy.report.content.table import Row, Table, published_notes
from restudy.report.content.terms import chosen_terms
from restudy.report.content.verdicts import Comparison
from restudy.report.tables.by_model import ModelTable, Style
from restudy.report.tables.indicators import indicator_rows
from restudy.report.tables.layout import by_outcome_rows, headings, shared_notes, stacked
from restudy.study.exhibits import Estimates

_USUAL_STATISTICS = {
    "linear": ["n_obs", "n_units", "selection_wald", "selection_wald_uncorrected"],
    "rd": [
        *statistics_named("honest", "curvature"),
        *("n_obs", *statistics_named("bandwidth", "bias_bandwidth")),
        *("n_left", "n_right", "first_stage_f", "anderson_rubin_intervals"),
    ],
    "density": ["n_obs", "density_bin", "density_bandwidth", "density_dispersion", *statistics_named("cjm_bandwidth")],
    "quantile": [
        *("n_obs", "n_units", "pseudo_r2", "anderson_rubin_intervals", "overid_wald", "compliers", "penalty"),
        *("n_censored", "n_selected", "n_trimmed", *statistics_named("bandwidth")),
    ],
    "likelihood": ["n_obs", "n_units", "n_censored", "n_participants", "log_likelihood", "mcfadden_r2", "independence"],
    "staggered": ["n_obs", "n_units", "n_treated_units", "earlier_trends"],
    "dynamic": ["n_obs", "n_units", "n_moments", "autocorrelation", "hansen_j", "hansen_levels"],
    "decomposition": ["n_obs", "observed_gap"],
    "first_stage": ["n_obs", "n_units", "first_stage_adjusted_r2", "first_stage_f"],
}
# The most terms with which a table still gives uncorrected errors a row of their own.
SHORT_TABLE = 8
_BENEATH = {
    "std_error": say("Standard errors are in parentheses."),
    "t": say("t statistics are in parentheses."),
    "p": say("P-values are in brackets."),
    "interval": say("Brackets hold 95% intervals."),
    "none": "",
}
_KINDS = {
    "intercept": say("the constant"),
    "control": say("the controls"),
    "mean": say("the person means"),
    "correction": say("the inverse Mills ratios"),
}


def estimates_table(findings: Findings, comparisons: list[Comparison], exhibit: Estimates) -> Table:
    by_outcome, kind = findings.study.by_outcome(exhibit.models), exhibit.equation.partition(":")[0]
    parts = exhibit.parts()
    if exhibit.rows == "outcomes":
        parts = {name: exhibit.model_copy(update={"models": own, "statistics": []}) for name, own in by_outcome.items()}
    built = {label: _part(findings, comparisons, part, exhibit.models) for label, part in parts.items()}
    tables = {label: table for label, (table, _) in built.items()}
    data, (header, openings) = findings.data_of(exhibit.models[0]), headings(tables, exhibit)
    if exhibit.rows == "outcomes":
        header, rows, opening = by_outcome_rows(tables, header, openings, exhibit)
        title = say("Estimates by outcome")
    else:
        rows, opening = stacked(tables, openings, len(header[0])), []
        title = say("{}: estimates", findings.outcomes(exhibit.models))
    notes = shared_notes({findings.label(label, data): own for label, (_, own) in built.items()})
    return Table(OTHER_EQUATIONS.get(kind, title), header, rows, [*opening, *notes, *published_notes(rows)])


def _part(
    findings: Findings, comparisons: list[Comparison], exhibit: Estimates, everywhere: list[str]
) -> tuple[ModelTable, list[str]]:
    """One panel's rows, and its notes."""
    style = Style(exhibit.digits, exhibit.beneath, exhibit.levels)
    table = ModelTable(findings, comparisons, exhibit.models, exhibit.equation, style)
    kind = exhibit.equation.partition(":")[0]
    rows = [
        row for column in table.columns for row in table.estimates(column) if row.equation != "main" or kind == "main"
    ]
    terms = chosen_terms(rows, exhibit.terms or (["regressors", "dummies"] if kind == "margins" else None))
    terms = sorted(terms, key=float) if kind == "event" else terms
    guests = {other for term in terms for other in exhibit.same_rows.get(term, ())}
    for term in (term for term in terms if term not in guests):
        table.add_term(term, both_errors=len(terms) <= SHORT_TABLE, others=exhibit.same_rows.get(term, ()))
    terms += guests
    options = {model: findings.study.models[model] for model in exhibit.models}
    if kind == "main" and exhibit.rows == "terms":
        _add_jumps(table)
    coefficient_rows = len(table.rows)
    table.rows += indicator_rows(table, exhibit, terms, everywhere)
    families = dict.fromkeys(one.family if kind == "main" else kind for one in options.values())
    usual = dict.fromkeys(name for family in families for name in _USUAL_STATISTICS.get(family, []))
    usual |= dict.fromkeys(["wald"] * (kind == "main"))
    for name in usual if exhibit.statistics is None else exhibit.statistics:
        table.add_statistic(name)
    for row in table.rows[coefficient_rows:][:1]:
        row.ruled = True

    notes = []
    if kind == "main":
        outcomes = {m: say("The outcome is {}.", findings.outcomes([m])) for m, one in options.items()}
        notes += table.shared(outcomes) if exhibit.rows == "terms" and "outcome" not in (exhibit.header or ()) else []
        # Rows of Yes and No already tell the effects.
        said = {m: one.describe() for m, one in options.items() if not (exhibit.indicators and one.effect_terms)}
        notes += [*table.shared(said), *table.variance_notes()]
    shown = [row for row in rows if row.term in terms]
    if any(row.std_error is not None for row in shown):
        notes += filter(None, (_BENEATH[exhibit.beneath], stars_note(exhibit.levels)))
    if exhibit.beneath != "none" and any(row.std_error is None and row.ci_low is not None for row in shown):
        notes.append(_BENEATH["interval"])
    hidden = _hidden([row for row in rows if row.term not in terms], findings, table.data)
    if hidden and not exhibit.indicators:
        names = listing(hidden, most=8)
        notes.append(
            say("Not shown, but in estimates.csv: {}.", names) if findings.name else say("Not shown: {}.", names)
        )
    return table, table.closed(notes)


def _add_jumps(table: ModelTable) -> None:
    """A fuzzy discontinuity's effect is the ratio of these two."""
    for heading, equation in (
        (say("First stage: the change in take-up"), "first_stage"),
        (say("Intent to treat"), "reduced_form"),
    ):
        fuzzy = [column for column in table.columns if table.estimates(column, "reduced_form")]
        terms = dict.fromkeys(row.term for column in fuzzy for row in table.estimates(column, equation))
        if terms:
            table.rows.append(Row(heading, [""] * len(table.columns), "heading"))
        for term in (term for term in terms if term != "bias_corrected"):
            table.add_term(term, equation)


def _hidden(rows: list[Estimate], findings: Findings, data: str) -> list[str]:
    def name(row: Estimate) -> str:
        if row.role == "dummy":
            return say(
                "the dummies for {}", findings.label(row.term.split("[")[0].removeprefix("C(").removesuffix(")"), data)
            )
        return _KINDS.get(row.role) or findings.label(row.term, data)

    return list(dict.fromkeys(map(name, rows)))
