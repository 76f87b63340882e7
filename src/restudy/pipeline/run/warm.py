"""A process that imports the libraries once, and forks for each local job.

Importing pandas and scipy takes about a second, which is more than most jobs' own work.
"""

import gc
import os
import select
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path

from restudy.pipeline.run.launch import ADDRESS
from restudy.pipeline.run.worker import run_batch

# What Snakemake sets for a job of one thread. The libraries read these only when they load.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@contextmanager
def warm_process(modules: list[str]) -> Iterator[None]:
    """Serves the jobs that start inside the block. Forking is safe with these libraries only on Linux."""
    with tempfile.TemporaryDirectory(prefix="restudy") as folder, socket.socket(socket.AF_UNIX) as listener:
        address = str(Path(folder, "jobs"))
        if sys.platform != "linux" or len(os.fsencode(address)) > 100:
            yield
            return
        listener.bind(address)
        listener.listen(socket.SOMAXCONN)
        command = [sys.executable, "-m", __name__, str(listener.fileno()), *modules]
        with subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            pass_fds=[listener.fileno()],
            env=os.environ | _ONE_THREAD,
        ) as server:
            listener.close()
            os.environ[ADDRESS] = address
            try:
                yield
            finally:
                del os.environ[ADDRESS]
                server.kill()


def _serve(listener: socket.socket, modules: list[str]) -> None:
    """`modules` come in the order of their first use, and a job does not wait for the later ones."""
    waiting = [*modules[:1], "pyarrow.parquet", "pandas.io.parquet", *modules[1:]]
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Standard input closes when the run ends, however it ends.
    while sys.stdin not in (ready := select.select([listener, sys.stdin], [], [], 0 if waiting else None)[0]):
        if not ready:
            # A job reports its own failure to import.
            with suppress(Exception):
                import_module(waiting.pop(0))
            continue
        gc.freeze()
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
        with listener.accept()[0] as connection:
            if os.fork() == 0:
                listener.close()
                _work(connection)


def _work(connection: socket.socket) -> None:
    try:
        request, descriptors, _, _ = socket.recv_fds(connection, 1 << 16, 2)
        for target, descriptor in enumerate(descriptors, 1):
            os.dup2(descriptor, target)
        threading.Thread(target=_end_with, args=(connection,), daemon=True).start()
        run_batch(*os.fsdecode(request).split("\0"))
        sys.stdout.flush()
        connection.send(b"\0")
    except BaseException:
        traceback.print_exc()
        sys.stderr.flush()
    finally:
        os._exit(0)


def _end_with(connection: socket.socket) -> None:
    """A job whose command was cancelled stops too."""
    with suppress(OSError):
        connection.recv(1)
    os._exit(1)


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])), sys.argv[2:])
