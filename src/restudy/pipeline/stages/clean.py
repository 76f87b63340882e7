"""Applies a data set's cleaning rules."""

from dataclasses import asdict

import pandas as pd

from restudy.base.files import write_json
from restudy.data.clean import clean
from restudy.data.spec import Cleaning
from restudy.pipeline.run.worker import Work
from restudy.pipeline.stages.stored import load_panel


def run(work: Work) -> None:
    cleaning = Cleaning.model_validate(work.job.options)
    indexes = {name: load_panel(work.input(f"index:{name}")) for name in cleaning.indexes()}
    cleaned = clean(pd.read_parquet(work.input("rows") / "rows.parquet"), cleaning, indexes)
    cleaned.panel.frame.to_parquet(work.output / "rows.parquet", index=True)
    about = {"id": cleaning.id, "time": cleaning.time, "stages": list(map(asdict, cleaned.stages))}
    write_json(work.output / "about.json", about | {"notes": list(dict.fromkeys(cleaned.notes))})
