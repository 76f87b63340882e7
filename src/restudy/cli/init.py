"""`restudy init`."""

import os
import shlex
from argparse import Namespace
from pathlib import Path

from restudy.base.errors import StudyError
from restudy.data.read.files import read_files, read_header
from restudy.data.sources import Reading
from restudy.study.starter import MOST_COLUMNS, starter_study


def command(options: Namespace) -> int:
    data: Path = options.file
    if not data.is_file():
        raise StudyError(f"There is no file {data}. Name a file of data, such as a CSV, Excel, Stata or R file.")
    stem = data.name.split(".")[0]
    target = options.output or Path(f"{stem if stem[:1].isalnum() else 'study'}.yaml")
    if target.exists():
        raise StudyError(f"{target} exists already. Remove it, or name another file with --output.")
    header = [name.strip() for name in read_header(data, Reading())]
    names = [name for name in header if name and header.count(name) == 1 and "`" not in name][:MOST_COLUMNS]
    relative = os.path.relpath(data.resolve(), target.resolve().parent)
    warning = ""
    try:
        table = read_files([data], Reading(), names)
    except StudyError as error:
        if "is ambiguous" not in str(error):
            raise
        # The study is still written, so that the key which settles it has a place to go.
        table, warning = read_files([data], Reading(decimal="."), names), f"\nFirst: {error}"
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_text(starter_study(stem, relative, table, len(header)), encoding="utf-8")
    word = shlex.quote(str(target))
    print(f"Wrote {target}. Edit its model, then:\n  restudy check {word}\n  restudy run {word}{warning}")
    return 0
