"""Timing one side of a race."""

import json
import sys
import time
from collections.abc import Callable, Collection
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from .case import CORES, Array


def timed(solve: Callable[[], Array]) -> tuple[float, Array]:
    start = time.perf_counter()
    values = solve()
    return time.perf_counter() - start, values


def report(
    solve: Callable[[int], Array],
    runs: int,
    seconds: float,
    settings: list[str],
    thread_counts: Collection[int] = frozenset({1, CORES}),
) -> None:
    """Prints the times and the answers of `solve(threads)`, on the threads that are quickest."""

    def best_time(threads: int) -> float:
        with threadpool_limits(threads):
            first = timed(partial(solve, threads))[0]
            return first if first > 1 else timed(partial(solve, threads))[0]

    # The trials also warm it up.
    threads = min(thread_counts, key=best_time)
    times: list[float] = []
    with threadpool_limits(threads):
        while len(times) < runs or sum(times) < seconds:
            spent, values = timed(partial(solve, threads))
            times.append(spent)
    setting = ", ".join([*settings, f"{threads} thread{'s' * (threads > 1)}"])
    outcome = {"seconds": times, "values": values.T.ravel().tolist(), "setting": setting}
    json.dump(outcome, sys.stdout)


def run_side(side: str, work: Callable[[], object], runs: str, seconds: str) -> None:
    """One side of a race in Python. "exact" only prints its answers, and zealot takes all cores."""

    def solve(_threads: int) -> Array:
        return np.asarray(work(), float).ravel()

    if side == "exact":
        json.dump(solve(CORES).tolist(), sys.stdout)
    else:
        report(solve, int(runs), float(seconds), [], {CORES} if side == "zealot" else {1, CORES})
