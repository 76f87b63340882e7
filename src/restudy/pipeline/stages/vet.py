"""Finds the cells and models that would give a few people's values away by their differences."""

from collections import defaultdict
from typing import Any

from restudy.base.files import read_json, write_json
from restudy.data.queries import Cell, Query
from restudy.disclosure.sums import Published, withheld_sums
from restudy.language.formula import parse_formula
from restudy.pipeline.run.worker import Work
from restudy.pipeline.stages.stored import load_panel


def run(work: Work) -> None:
    sources: dict[str, dict[str, Published]] = defaultdict(dict)
    for name, source in work.job.options["sources"].items():
        if not work.failure(f"clean:{name}"):
            sources[source][name] = _published(work, name)
    found = [withheld_sums(data, work.job.options["min_people"]) for data in sources.values()]
    write_json(
        work.output / "withheld.json", {key: [x for one in found for x in one[key]] for key in ("cells", "marks")}
    )


def _published(work: Work, data: str) -> Published:
    def stored(name: str, file: str) -> Any:
        return name in work.job.inputs and not work.failure(name) and read_json(work.input(name) / file)

    described = stored(f"describe:{data}", "cells.json") or {"answers": {}}
    cells = {key: [Cell(*cell) for cell in answer] for key, answer in described["answers"].items()}
    models = {
        name: (parse_formula(formula).outcome.expression, judged["sums"])
        for name, own, formula in work.job.options["models"]
        if own == data and (judged := stored(f"estimate:{name}", "judgement.json"))
    }
    columns = {name for key in cells for name in Query.from_key(key).columns()}
    columns |= {name for outcome, _ in models.values() for name in outcome.columns}
    return Published(load_panel(work.input(f"clean:{data}"), columns), cells, models)
