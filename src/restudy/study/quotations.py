"""References to results in a study's prose, such as `{{ ols.educ }}` or `{{ deciles.training, quantile=0.2 }}`."""

import re
from collections.abc import Iterable, Iterator
from typing import Literal, get_args

from pydantic import Field, ValidationError

from restudy.base.errors import StudyError
from restudy.base.keys import Keys, faults_of
from restudy.base.wording import suggest

REFERENCE = re.compile(r"\{\{(.*?)\}\}", re.DOTALL)
Part = Literal["estimate", "std_error", "p_value", "ci_low", "ci_high", "value"]


class Quotation(Keys):
    """A result of `model`, or else the label of an `exhibit`. `name` is a term or a statistic."""

    model: str = ""
    name: str = ""
    part: Part | None = None
    exhibit: str = ""
    term: str = ""
    group: str = ""
    equation: str | None = None
    quantile: float | None = None
    digits: int | None = Field(None, ge=0, le=7)
    times: float = 1


def parse_quotation(text: str, models: Iterable[str], exhibits: Iterable[str]) -> Quotation:
    target, *settings = re.split(r",\s*(?=\w+\s*=[^=])", " ".join(text.split()))
    keys = {key.strip(): value.strip() for key, _, value in (setting.partition("=") for setting in settings)}
    model = max((name for name in models if target.startswith(f"{name}.")), key=len, default=None)
    if model is None:
        if target in exhibits:
            return Quotation(exhibit=target)
        hint = suggest(target.split(".")[0], [*models, *exhibits])
        raise StudyError(f"{{{{ {target} }}}} names neither a model's result, as in model.term, nor an exhibit. {hint}")
    name = target.removeprefix(f"{model}.")
    stem, _, part = name.rpartition(".")
    keys |= {"model": model} | ({"name": stem, "part": part} if stem and part in get_args(Part) else {"name": name})
    try:
        return Quotation.model_validate(keys)
    except ValidationError as error:
        ((place, message), *_) = faults_of(error)
        raise StudyError(f"In {{{{ {target} }}}}, {place[0]}: {message}") from None


def references_in(text: str) -> Iterator[str]:
    if "{{" in REFERENCE.sub("", text):
        raise StudyError("A reference opens with {{ and is not closed. End it with }}.")
    return (match[1] for match in REFERENCE.finditer(text))
