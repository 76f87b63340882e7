"""Reads the rows that earlier jobs stored."""

from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

import pandas as pd

from restudy.base.arrays import Mask
from restudy.base.files import read_json
from restudy.data.panel import Panel, place_column
from restudy.language.labels import with_dates, with_labels
from restudy.pipeline.run.worker import Work

# The models of a batch mostly read the same columns.
_KEPT_BYTES = 200_000_000


def load_panel(folder: Path, columns: Iterable[str] | None = None) -> Panel:
    """A cleaned data set: its identifiers and these columns, or all."""
    about = _stored(folder).about
    names = (
        None
        if columns is None
        else sorted(
            {*columns, *filter(None, (about["id"], about["time"], about["time"] and place_column(about["time"])))}
        )
    )
    return Panel(load_rows(folder, names), about["id"], about["time"])


def load_rows(folder: Path, columns: list[str] | None = None) -> pd.DataFrame:
    stored = _stored(folder)
    frame = stored.columns(columns) if columns else pd.read_parquet(folder / "rows.parquet", columns=columns)
    return with_dates(with_labels(frame, stored.about["value_labels"]), stored.about["dates"])


def load_sample(work: Work, columns: Iterable[str]) -> Panel:
    kept, panel = _kept(work.input("sample")), load_panel(work.input("data"), columns)
    return panel if kept.all() else panel.take(kept)


class _Stored:
    def __init__(self, folder: Path) -> None:
        self.folder, self.about = folder, read_json(folder / "about.json")
        self.read: dict[str, pd.Series] = {}

    def columns(self, names: list[str]) -> pd.DataFrame:
        if sum(values.nbytes for values in self.read.values()) > _KEPT_BYTES:
            self.read = {name: self.read[name] for name in names if name in self.read}
        if new := [name for name in names if name not in self.read]:
            self.read |= dict(pd.read_parquet(self.folder / "rows.parquet", columns=new).items())
        return pd.DataFrame({name: self.read[name].array for name in names}, self.read[names[0]].index, copy=False)


_stored = lru_cache(maxsize=1)(_Stored)


@lru_cache(maxsize=8)
def _kept(folder: Path) -> Mask:
    return pd.read_parquet(folder / "kept.parquet")["kept"].to_numpy()
