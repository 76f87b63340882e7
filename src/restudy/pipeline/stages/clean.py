"""Applies a data set's cleaning rules."""

from dataclasses import asdict
from typing import Any

from restudy.base.files import write_json
from restudy.data.clean import clean
from restudy.data.spec import Cleaning
from restudy.language.labels import dates_of, labels_of
from restudy.pipeline.run.worker import Work
from restudy.pipeline.stages.stored import load_panel, load_rows


def run(work: Work) -> None:
    cleaning = Cleaning.model_validate(work.job.options)
    indexes = {name: load_panel(work.input(f"index:{name}")) for name in cleaning.indexes()}
    cleaned = clean(load_rows(work.input("rows")), cleaning, indexes)
    bare = cleaned.panel.frame.copy(deep=False)
    bare.attrs = {}
    bare.to_parquet(work.output / "rows.parquet", index=True)
    about: dict[str, Any] = {"id": cleaning.id, "time": cleaning.time, "stages": list(map(asdict, cleaned.stages))}
    frame = cleaned.panel.frame
    about |= {"value_labels": labels_of(frame), "rows": len(frame), "distinct": frame.nunique().to_dict()}
    about["dates"] = dates_of(frame)
    about["text"] = list(frame.select_dtypes(exclude=["number", "bool"]))
    write_json(work.output / "about.json", about | {"notes": list(dict.fromkeys(cleaned.notes))})
