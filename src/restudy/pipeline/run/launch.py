"""The command of every batch: `python -m restudy.pipeline.run.launch OUT STUDY BATCH`.

It hands the job to the run's warm process if there is one, and otherwise does it itself. It imports next
to nothing, because starting Python is most of the cost of a small job.
"""

import os
import socket
import sys

ADDRESS = "RESTUDY_WARM_SOCKET"


def main(out: str, study: str, batch: str) -> int:
    if address := os.environ.get(ADDRESS):
        with socket.socket(socket.AF_UNIX) as connection:
            if connection.connect_ex(address) == 0:
                socket.send_fds(connection, [os.fsencode(f"{os.path.realpath(out)}\0{study}\0{batch}")], [1, 2])
                return 0 if connection.recv(1) == b"\0" else 1

    from restudy.pipeline.run.worker import run_batch

    run_batch(out, study, batch)
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
