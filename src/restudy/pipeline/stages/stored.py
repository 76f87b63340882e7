"""Reads the rows that earlier jobs stored."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from restudy.base.files import read_json
from restudy.data.panel import Panel
from restudy.language.labels import with_labels
from restudy.pipeline.run.worker import Work


def load_panel(folder: Path, columns: Iterable[str] | None = None) -> Panel:
    """A cleaned data set: its identifiers and these columns, or all."""
    about = read_json(folder / "about.json")
    names = None if columns is None else sorted({*columns, *filter(None, (about["id"], about["time"]))})
    return Panel(load_rows(folder, names), about["id"], about["time"])


def load_rows(folder: Path, columns: list[str] | None = None) -> pd.DataFrame:
    frame = pd.read_parquet(folder / "rows.parquet", columns=columns)
    return with_labels(frame, read_json(folder / "about.json")["value_labels"])


def load_sample(work: Work, columns: Iterable[str]) -> Panel:
    kept = pd.read_parquet(work.input("sample") / "kept.parquet")["kept"].to_numpy()
    panel = load_panel(work.input("data"), columns)
    return panel if kept.all() else panel.take(kept)
