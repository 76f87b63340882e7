"""The tables that check a regression discontinuity."""

from statistics import median

from restudy.base.wording import count, listing
from restudy.estimators.core.result import Point
from restudy.report.content.findings import Findings
from restudy.report.content.numbers import STARS, decimals_for, number, p_value, stars
from restudy.report.content.one_model import OneModel
from restudy.report.content.readings import LEVEL
from restudy.report.content.table import Row, Table
from restudy.report.content.verdicts import Comparison
from restudy.study.exhibits import OfOneModel


def sensitivity_table(findings: Findings, comparisons: list[Comparison], exhibit: OfOneModel) -> Table:
    model = OneModel(findings, exhibit.models[0])
    forms = list(dict.fromkeys(point.series for point in model.result.points if point.curve == "sensitivity"))
    rows = []
    for group, label in model.groups.items():
        points, own = model.points("sensitivity", group), model.result.statistic("bandwidth", group=group)
        widths = sorted({point.x for point in points}, key=lambda width: width or float("inf"))
        decimals = decimals_for([point.y for point in points], [median([p.std_error or 0 for p in points] or [0])])
        rows += [Row(label, [""] * (len(forms) + 1), "heading")] if label else []
        for width in widths:
            found = {point.series: point for point in points if point.x == width}
            name = (
                number(width, decimals_for(widths)) + " (the model's)" * bool(own and own.value == width)
                if width
                else "All rows"
            )
            estimates = [number(found[f].y, decimals) + stars(found[f].p_value) if f in found else "" for f in forms]
            errors = [f"({number(found[form].std_error, decimals)})" if form in found else "" for form in forms]
            size = number(next(iter(found.values())).size, 0)
            rows += [Row(name, [*estimates, size]), Row("", [*errors, ""], "detail")]
    notes = [
        *model.notes(in_table=True),
        "Each cell is one regression with the model's covariates and kernel, and no bias correction. On all rows no "
        "kernel applies. Slopes differ between the sides unless the column says one.",
        f"Standard errors are in parentheses. {STARS}",
        *model.cautions("sensitivity"),
    ]
    title = model.title("sensitivity to the bandwidth and the functional form")
    return Table(title, [[*forms, "Rows"]], rows, notes, stub="Bandwidth")


def checks_table(findings: Findings, comparisons: list[Comparison], exhibit: OfOneModel) -> Table:
    model = OneModel(findings, exhibit.models[0])
    header = ["Estimate", "95% interval", "p-value", "Rows"]
    rows, readings = [], []
    for group, label in model.groups.items():
        found = {curve: model.points(curve, group) for curve in ("continuity", "placebo", "donut")}
        places = {curve: decimals_for(point.x for point in points) for curve, points in found.items()}
        blocks = {
            "Jumps in covariates": [_row(model.label(point.series), point) for point in found["continuity"]],
            "Placebo cutoffs": [_row(f"At {number(point.x, places['placebo'])}", point) for point in found["placebo"]],
            "Donuts": [
                _row(f"Without rows within {number(point.x, places['donut'])}", point) for point in found["donut"]
            ],
            "McCrary's density test": [_row("Jump in the log density", point) for point in _density(model, group)],
        }
        for heading, block in blocks.items():
            if block:
                rows += [Row(", ".join(filter(None, (heading, label))), [""] * len(header), "heading"), *block]
        readings += [f"{label}: {text}" if label else text for text in _readings(model, group)]
    notes = [*model.notes(in_table=True), "Each line repeats the model's method."]
    if findings.study.models[model.name].estimator == "rd":
        notes.append(
            "Estimates are conventional; intervals and p-values are robust, so they centre on the corrected one."
        )
    notes.append(
        "A placebo lies at a quartile of one side, and uses that side alone. Donuts keep the model's bandwidths."
    )
    notes += model.cautions("continuity", "placebo", "donut")
    return Table(model.title("checks of the design"), [header], rows, notes, readings)


def _row(label: str, point: Point) -> Row:
    decimals = decimals_for([point.y], [point.std_error])
    interval = f"[{number(point.low, decimals)}, {number(point.high, decimals)}]"
    return Row(label, [number(point.y, decimals), interval, p_value(point.p_value), number(point.size, 0)])


def _density(model: OneModel, group: str) -> list[Point]:
    test, jump, error = (
        model.result.statistic(f"density_{name}", group=group) for name in ("test", "log_jump", "std_error")
    )
    if not (test and jump and error):
        return []
    margin = 1.959964 * error.value
    return [Point("density", "", None, jump.value, error.value, test.p_value, jump.value - margin, jump.value + margin)]


def _readings(model: OneModel, group: str) -> list[str]:
    def rejects(point: Point) -> bool:
        return point.p_value is not None and point.p_value < LEVEL

    readings = []
    if covariates := model.points("continuity", group):
        jumping = listing(model.label(point.series) for point in covariates if rejects(point))
        readings.append(
            f"There is a jump at the 5% level in {jumping}. Chance does that to one covariate in twenty; more suggests "
            "that the sides differ."
            if jumping
            else "No covariate jumps at the cutoff, at the 5% level."
        )
    if placebos := model.points("placebo", group):
        readings.append(
            f"Of {count(len(placebos), 'placebo cutoff')}, {sum(map(rejects, placebos)) or 'none'} found a jump."
        )
    for test in _density(model, group):
        readings.append(
            "The density jumps at the cutoff: people may be choosing their side, or the variable is heaped there."
            if rejects(test)
            else "The density shows no jump, so there is no sign that people choose their side."
        )
        readings += [note for note in model.result.cautions("", group, statistic="density_test") if "density" in note]
    return readings
