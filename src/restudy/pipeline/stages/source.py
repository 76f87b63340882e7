"""Reads or simulates the columns that the study uses."""

from pathlib import Path

from restudy.base.errors import StudyError
from restudy.base.files import sha256, write_json
from restudy.data.read.files import read_files
from restudy.data.read.table import RawTable
from restudy.data.sources import Reading
from restudy.pipeline.run.worker import Work
from restudy.simulate.run import run_simulator


def run(work: Work) -> None:
    options, columns = work.job.options, work.job.context["columns"]
    if "simulator" in options:
        table = RawTable(run_simulator(**options, columns=columns))
    else:
        paths = list(map(Path, work.job.context["paths"]))
        table = read_files(paths, Reading.model_validate(options["reading"]), columns)
        for path, (_, checksum) in zip(paths, options["files"], strict=True):
            if sha256(path) != checksum:
                raise StudyError(f"{path.name} changed while the study was running. Run again.")
    table.frame.to_parquet(work.output / "rows.parquet", index=True)
    write_json(work.output / "about.json", {key: value for key, value in vars(table).items() if key != "frame"})
