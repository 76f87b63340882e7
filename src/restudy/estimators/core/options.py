"""The model keys that every estimator takes."""

from typing import Any, ClassVar, Literal, Self

from pydantic import Field

from restudy.base.errors import StudyError
from restudy.base.keys import Fault, Keys, Location, OneOrMore, Text
from restudy.base.wording import listing, suggest
from restudy.language.combination import CombinationText
from restudy.language.expression import ExpressionText, parse_expression
from restudy.language.formula import Formula, FormulaText, Term, parse_formula, term_name


class ModelOptions(Keys):
    family: ClassVar[str] = "linear"
    instrumented: ClassVar[bool] = False
    needs_id: ClassVar[bool] = False
    usual_replications: ClassVar[int] = 999
    variances: ClassVar[tuple[str, ...]] = ("iid", "robust", "cluster", "bootstrap", "none")
    own_statistics: ClassVar[tuple[str, ...]] = ()

    estimator: str
    formula: FormulaText
    label: Text | None = None
    data: Text | None = None
    where: ExpressionText | None = None
    by: OneOrMore[str] = Field(default_factory=list)
    weights: str | None = None
    cluster: str | None = None
    vcov: str | None = None
    replications: int | None = Field(None, ge=2, le=1_000_000)
    seed: int | None = Field(None, ge=0)
    intervals: Literal["normal", "percentile"] = "normal"
    combinations: dict[Text, CombinationText] = Field(default_factory=dict)
    diagnostics: bool = True

    @classmethod
    def unknown_key(cls, key: str) -> str:
        return f"Unknown key for this estimator. {suggest(key, cls.model_fields, None)}"

    @property
    def parsed(self) -> Formula:
        return parse_formula(self.formula)

    def conflicts(self) -> list[Fault]:
        faults: list[Fault] = []
        formula = self.parsed
        if formula.instruments and not self.instrumented:
            faults.append((("formula",), f"{self.estimator} takes no instruments. Remove the bracket, or use "
                           "an estimator that does: 2sls, fe_2sls, re_2sls, procedure_1 or procedure_2."))  # fmt: skip
        if self.instrumented and not formula.instruments:
            faults.append((("formula",), f"{self.estimator} needs instruments, as in 'y ~ x + [endogenous ~ z]'."))
        may_expand = any(factor.categorical for term in formula.instruments for factor in term)
        if len(formula.instruments) < len(formula.endogenous) and not may_expand:
            faults.append((("formula",), f"Too few instruments: {len(formula.instruments)} for "
                           f"{len(formula.endogenous)} endogenous regressors. Give at least as many."))  # fmt: skip
        if self.vcov and self.vcov not in self.variances:
            faults.append(
                (("vcov",), f"{self.estimator} has no variance '{self.vcov}'. It has {listing(self.variances)}.")
            )
        elif self.cluster and self.vcov not in (None, "cluster", "bootstrap", "none"):
            faults.append((("cluster",), f"`vcov: {self.vcov}` does not cluster. Remove one of the two keys."))
        for key, given in (("replications", self.replications), ("intervals", self.intervals != "normal")):
            if given and not self.draws and self.vcov != "mcmb":
                faults.append(((key,), "This key needs `vcov: bootstrap`."))
        return faults

    def panel_conflicts(self, id: str | None, time: str | None) -> list[Fault]:
        """Faults of this model on data with these identifiers."""
        if self.needs_id and not id:
            return [(("estimator",), f"{self.estimator} needs a panel. Give the data's `id`.")]
        if self.vcov == "cluster" and not (self.cluster or id):
            return [(("vcov",), "Name the column to cluster on with `cluster`, or give the data's `id`.")]
        return []

    def columns(self) -> dict[Location, list[str]]:
        """The data columns that each key reads."""
        return {
            ("formula",): self.parsed.columns,
            ("where",): list(parse_expression(self.where).columns) if self.where else [],
            ("by",): self.by,
            ("weights",): [self.weights] if self.weights else [],
            ("cluster",): [self.cluster] if self.cluster else [],
        }

    @property
    def draws(self) -> int:
        """The number of bootstrap draws that the model needs."""
        wanted = self.vcov == "bootstrap" or (self.vcov is None and self.bootstraps_by_default)
        return (self.replications or self.usual_replications) if wanted else 0

    @property
    def is_random(self) -> bool:
        """Whether the results depend on the seed."""
        return bool(self.draws)

    @property
    def bootstraps_by_default(self) -> bool:
        return False

    def point_only(self) -> Self:
        """The model as a bootstrap draw fits it."""
        return self.model_copy(update={"vcov": "none", "cluster": None})

    def resampling(self, id: str | None) -> str:
        cluster = self.cluster_column(id)
        return f"bootstrap draws of {f'whole {cluster} groups' if cluster else 'rows'}"

    def column_names(self) -> list[str]:
        return sorted({name for names in self.columns().values() for name in names})

    def terms(self) -> list[str]:
        """The main equation's terms, as far as the formula tells. A category stands for all its levels."""
        formula = self.parsed
        return ["Intercept", *map(term_name, (*formula.endogenous, *formula.exogenous))]

    def widening_terms(self) -> list[Term]:
        """A term for each set of columns in the model's design, for sizing its jobs."""
        formula = self.parsed
        return [*formula.exogenous, *formula.endogenous, *formula.instruments]

    def names(self) -> list[str]:
        """All that a study may name among the model's coefficients, in any equation."""
        return [*self.terms(), *self.combinations, *map(term_name, self.parsed.instruments)]

    def statistics(self) -> set[str]:
        """The statistics that the model may have, as far as its keys tell."""
        names = {"n_obs", "n_units", "n_clusters", *self.own_statistics}
        names |= {"replications", "failed_replications"} if self.draws else set()
        return names | (self.diagnostic_statistics() if self.diagnostics else set())

    def diagnostic_statistics(self) -> set[str]:
        return set()

    def describe(self) -> str:
        """What a table's notes must say of the specification, beyond the estimator's name."""
        return ""

    def first_step(self) -> dict[str, Any] | None:
        """The options of a first step that models can share, if the estimator has one."""
        return None

    def analytic_vcov(self, id: str | None) -> Literal["iid", "robust", "cluster"]:
        """The closed-form variance: the one asked for, or else the default, which diagnostics then use."""
        if self.vcov in (None, "bootstrap", "none"):
            return "cluster" if self.cluster or id else "robust"
        return "iid" if self.vcov == "iid" else "cluster" if self.vcov == "cluster" else "robust"

    def cluster_column(self, id: str | None) -> str | None:
        return (self.cluster or id) if self.analytic_vcov(id) == "cluster" else None


def refuse(faults: list[Fault]) -> None:
    """Raises all the faults of a model given as arguments."""
    if faults:
        raise StudyError("\n".join(f"{'.'.join(map(str, place))}: {message}" for place, message in faults))
