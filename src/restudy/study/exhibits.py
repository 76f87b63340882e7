"""The tables and figures that a study can declare."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BeforeValidator, Field

from restudy.base.keys import Fault, Keys, OneOrMore, Terms, Text, invalid
from restudy.base.wording import suggest
from restudy.study.data_exhibits import (
    Balance,
    BinnedScatter,
    Correlations,
    Descriptives,
    Distribution,
    OfData,
    Scatter,
    Tabulation,
    Trends,
)
from restudy.study.exhibit_keys import Exhibit, Rounded, Starred

__all__ = ["Descriptives", "Exhibit", "OfData", "Tabulation", "Trends"]


class OfModels(Exhibit):
    models: OneOrMore[Text] = Field(min_length=1)


class Panel(Keys):
    """Its keys take the place of the table's."""

    models: OneOrMore[Text] = Field(min_length=1)
    terms: Terms[Text] | None = None
    equation: Text | None = None
    statistics: list[Text] | None = None


def _models_alone(given: Any) -> Any:
    return given if isinstance(given, dict) else {"models": given}


class Estimates(OfModels, Starred):
    """`terms` may name a kind, such as `means`, and `equation` may be `first_stage` or `selection` as a whole.

    With `panels`, the study's expansion lists all their `models`.
    """

    models: OneOrMore[Text] = Field(default_factory=list)
    terms: Terms[Text] | None = None
    equation: Text = "main"
    statistics: list[Text] | None = None
    panels: dict[Text, Annotated[Panel, BeforeValidator(_models_alone)]] = Field(default_factory=dict)
    rows: Literal["terms", "outcomes"] = "terms"
    same_rows: dict[Text, OneOrMore[Text]] = Field(default_factory=dict)
    header: OneOrMore[Literal["outcome", "label", "number"]] | None = None
    groups: dict[Text, OneOrMore[Text]] = Field(default_factory=dict)
    indicators: bool | dict[Text, Terms[Text]] = False
    beneath: Literal["std_error", "t", "p", "interval", "none"] = "std_error"

    def conflicts(self) -> list[Fault]:
        faults: list[Fault] = [] if self.models else [(("models",), "Give the table its `models`, or its `panels`.")]
        if self.rows == "outcomes" and (self.panels or self.indicators):
            faults.append((("rows",), "A table with a row for each outcome takes no `panels` or `indicators`."))
        grouped = [name for own in self.groups.values() for name in own]
        for name in sorted({name for name in grouped if grouped.count(name) > 1}):
            faults.append(
                (("groups",), f"'{name}' is listed twice, and has one column. Copy the model under a new name.")
            )
        stray = [name for name in grouped if name not in self.models]
        return faults + [(("groups",), f"'{name}' is not among the table's models.") for name in stray]

    def parts(self) -> dict[str, "Estimates"]:
        """Each panel as a table of its own. A table with none is its only part, with no label."""
        own = {label: dict(one) for label, one in self.panels.items()} or {"": {}}
        return {
            label: self.model_copy(update={key: value for key, value in keys.items() if value is not None})
            for label, keys in own.items()
        }


class Diagnostic(OfModels):
    usual_section: ClassVar[str] = "Diagnostics"


class Statistics(Diagnostic, Rounded):
    statistics: OneOrMore[Text] = Field(min_length=1)
    terms: Terms[Text] | None = None


class Instruments(Diagnostic):
    pass


class SelectionTests(Diagnostic):
    pass


class OfTerms(OfModels):
    is_figure: ClassVar[bool] = True

    terms: Terms[Text] | None = None


class CoefficientPlot(OfTerms):
    rows: Literal["models", "outcomes", "terms"] = "models"


class Agreement(Exhibit):
    """Ours against the published figures. It opens the report by itself."""

    is_figure: ClassVar[bool] = True


class EventPlot(OfModels):
    is_figure: ClassVar[bool] = True


class QuantileTests(Diagnostic):
    terms: Terms[Text] | None = None


class OfOneModel(Diagnostic):
    """A table of one model's own checks."""

    models: OneOrMore[Text] = Field(min_length=1, max_length=1)


class CheckFigure(OfOneModel):
    is_figure: ClassVar[bool] = True


class ResultFigure(CheckFigure):
    usual_section: ClassVar[str] = "Results"


class OfExperiment(Exhibit):
    experiment: Text


class CoveragePlot(OfExperiment):
    is_figure: ClassVar[bool] = True


class Attrition(Exhibit):
    usual_section: ClassVar[str] = "The sample"

    data: Text | None = None
    models: OneOrMore[Text] = Field(default_factory=list)


class TextTable(Exhibit):
    header: list[Text] = Field(min_length=1)
    rows: list[list[Text]] = Field(min_length=1)

    def conflicts(self) -> list[Fault]:
        return [
            (("rows", position), f"This row has {len(row)} cells and the header {len(self.header)}.")
            for position, row in enumerate(self.rows)
            if len(row) != len(self.header)
        ]


EXHIBITS: dict[str, type[Exhibit]] = {
    "estimates": Estimates,
    "statistics": Statistics,
    "instruments": Instruments,
    "selection_tests": SelectionTests,
    "coefficients": CoefficientPlot,
    "event_plot": EventPlot,
    "rd_plot": ResultFigure,
    "rd_sensitivity": OfOneModel,
    "rd_sensitivity_plot": CheckFigure,
    "rd_checks": OfOneModel,
    "density_plot": CheckFigure,
    "quantile_plot": OfTerms,
    "quantile_tests": QuantileTests,
    "quantile_lines": ResultFigure,
    "overlap": OfOneModel,
    "overlap_plot": CheckFigure,
    "experiment": OfExperiment,
    "rejections": OfExperiment,
    "coverage_plot": CoveragePlot,
    "attrition": Attrition,
    "descriptives": Descriptives,
    "tabulation": Tabulation,
    "balance": Balance,
    "correlations": Correlations,
    "trends": Trends,
    "histogram": Distribution,
    "density": Distribution,
    "scatter": Scatter,
    "binned_scatter": BinnedScatter,
    "text": TextTable,
}


def parse_exhibit(keys: Any, *, context: Any = None) -> Exhibit:
    if not isinstance(keys, Mapping):
        raise invalid([((), "Expected keys with their values.")])
    name = str(keys.get("type") or "")
    if name not in EXHIBITS:
        problem = f"There is no type of exhibit '{name}'." if name else "This key is required."
        raise invalid([(("type",), f"{problem} {suggest(name, EXHIBITS, None)}")])
    return EXHIBITS[name].model_validate(keys, context=context)
