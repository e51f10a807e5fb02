"""`python -m peers PEER CASE.json` times one peer, and prints its answers as JSON."""

import sys
from functools import partial
from importlib import import_module
from pathlib import Path

from .case import Case
from .timing import report


def main(peer: str, path: str) -> None:
    # Only the peer that runs is loaded, so the others take none of its memory.
    module, case = import_module(f"peers.with_{peer}"), Case.read(Path(path))
    options, settings = {}, []
    if hasattr(module, "least_precision"):
        options["bits"] = module.least_precision(case)
        settings.append(f"{options['bits']} bits")
    report(partial(module.solve, case, **options), case.runs, case.seconds, settings)


main(*sys.argv[1:])
