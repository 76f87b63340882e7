"""`restudy schema`."""

import json
from argparse import Namespace

from restudy.study.json_schema import study_schema


def command(options: Namespace) -> int:
    # One definition a line keeps the file short, and its changes readable.
    schema = study_schema()
    definitions = ",\n".join(f"{json.dumps(name)}: {json.dumps(one)}" for name, one in schema.pop("$defs").items())
    print(f'{json.dumps(schema)[:-1]}, "$defs": {{\n{definitions}\n}}}}')
    return 0
