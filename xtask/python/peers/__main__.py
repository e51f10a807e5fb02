"""`python -m peers PEER CASE.json` times one peer, and prints its answers as JSON."""

import json
import sys
import time
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path

from threadpoolctl import threadpool_limits

from .case import CORES, Array, Case


def timed(solve: Callable[[], Array]) -> tuple[float, Array]:
    start = time.perf_counter()
    values = solve()
    return time.perf_counter() - start, values


def main(peer: str, path: str) -> None:
    # Only the peer that runs is loaded, so the others take none of its memory.
    module, case = import_module(f"peers.with_{peer}"), Case.read(Path(path))
    options, settings = {}, []
    if hasattr(module, "least_precision"):
        options["bits"] = module.least_precision(case)
        settings.append(f"{options['bits']} bits")
    solve = partial(module.solve, case, **options)

    def best_time(threads: int) -> float:
        with threadpool_limits(threads):
            first = timed(partial(solve, threads=threads))[0]
            return first if first > 1 else timed(partial(solve, threads=threads))[0]

    # The trials also warm the peer up.
    threads = min({1, CORES}, key=best_time)
    settings.append(f"{threads} thread{'s' * (threads > 1)}")
    times: list[float] = []
    with threadpool_limits(threads):
        while len(times) < case.runs or sum(times) < case.seconds:
            seconds, values = timed(partial(solve, threads=threads))
            times.append(seconds)
    outcome = {
        "seconds": times,
        "values": values.T.ravel().tolist(),
        "setting": ", ".join(settings),
    }
    json.dump(outcome, sys.stdout)


main(*sys.argv[1:])
