"""`restudy fetch`."""

import sys
from argparse import Namespace

from restudy.data.locate import Downloads, UnavailableError
from restudy.data.sources import UrlSource
from restudy.pipeline.plan.prepare import load_studies


def command(options: Namespace) -> int:
    sources = [data.source for file in load_studies(options.studies) for data in file.study.data.values()]
    remote = {source.sha256: source for source in sources if isinstance(source, UrlSource)}
    downloads, missing = Downloads(), 0
    for source in remote.values():
        try:
            print(f"{downloads.fetch(source)}: checksum verified")
        except UnavailableError as error:
            print(error, file=sys.stderr)
            missing += 1
    if not remote:
        print("These studies download nothing.")
    elif not missing:
        print(f"Copy {downloads.folder} to the offline machine, and name it there in RESTUDY_MIRROR.")
    return 2 if missing else 0
