"""`restudy prune`."""

import os
from argparse import Namespace

from restudy.base.errors import StudyError
from restudy.base.wording import count
from restudy.pipeline.run.folder import lock, prune
from restudy.pipeline.store.cache import Cache


def command(options: Namespace) -> int:
    cache = Cache(options.out)
    if not cache.root.is_dir():
        raise StudyError(f"{options.out} holds no cache. Name the output folder of a run with --out.")
    descriptor = lock(cache)
    try:
        removed, size = prune(cache)
    finally:
        os.close(descriptor)
    print(f"Removed {count(removed, 'unused artifact')}, {size / 1e6:,.1f} MB.")
    return 0
