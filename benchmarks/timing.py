"""Timing that all benchmarks share."""

import os
import platform
import time
from collections.abc import Callable
from typing import Any


def race(contenders: dict[str, Callable[[], Any]], rounds: int = 3) -> tuple[dict[str, float], dict[str, Any]]:
    """Each contender's best time and last result. They take turns, so that a busy machine slows them alike."""
    seconds: dict[str, float] = {}
    results = {}
    for _ in range(rounds):
        for name, contender in contenders.items():
            start = time.perf_counter()
            results[name] = contender()
            seconds[name] = min(seconds.get(name, float("inf")), time.perf_counter() - start)
    return seconds, results


def report(title: str, seconds: dict[str, float], ours: str = "restudy") -> None:
    print(f"\n{title}")
    for name, taken in seconds.items():
        ratio = "" if name == ours else f"  {taken / seconds[ours]:6.1f} times ours"
        print(f"  {name:44} {taken:8.3f} s{ratio}")


def describe_machine() -> None:
    threads = os.environ.get("OMP_NUM_THREADS", "all")
    print(f"{platform.machine()}, {os.cpu_count()} cores, BLAS threads: {threads}. Data is synthetic unless named.")
