"""`python -m peers.transitions SIDE STATE_COST RUNS SECONDS`: the energy of every transition among
7 states of a random connectome of 200 nodes, with an input at each node and a horizon of 1.
"""

import json
import sys
from itertools import cycle

import numpy as np

from .case import CORES, Array
from .timing import report

NODES, STATES, DENSITY = 200, 7, 0.3


def problem() -> tuple[Array, Array]:
    """A, scaled as usual, and a row for each state: one group of nodes active, at length 1."""
    random = np.random.default_rng(1)
    links = random.lognormal(size=(NODES, NODES)) * (random.random((NODES, NODES)) < DENSITY)
    weights = np.triu(links, 1) + np.triu(links, 1).T
    groups = (random.integers(STATES, size=NODES) == np.arange(STATES)[:, None]).astype(float)
    a = weights / (1 + np.linalg.eigvalsh(weights)[-1]) - np.eye(NODES)
    return a, groups / np.linalg.norm(groups, axis=1, keepdims=True)


def with_zealot(a: Array, states: Array, cost: float, tolerance: float | None = None) -> Array:
    import zealot

    system = zealot.LinearSystem(a, np.eye(NODES), horizon=1, tolerance=tolerance)
    energies: Array = system.steer(states[:, None], states, state_cost=cost).energy.ravel()
    return energies


def with_nctpy(a: Array, states: Array, cost: float) -> Array:
    """Its two routes for many transitions, each of which solves the system only once."""
    from nctpy.energies import minimum_energy_fast
    from nctpy.pipelines import ComputeControlEnergy

    starts, targets, b = np.repeat(states, STATES, 0), np.tile(states, (STATES, 1)), np.eye(NODES)
    if cost == 0:
        energies: Array = minimum_energy_fast(a, 1, b, starts.T, targets.T).sum(axis=0)
        return energies
    shared = {"B": b, "S": cost * b, "rho": 1}
    tasks = [shared | {"x0": x0, "xf": xf} for x0, xf in zip(starts, targets, strict=True)]
    pipeline = ComputeControlEnergy(None, tasks, system="continuous")
    pipeline.A, pipeline.A_norm = a, a
    pipeline.run()
    # Its integral leaves out the step.
    energies = pipeline.E * 0.001
    return energies


def main(side: str, cost: str, runs: str, seconds: str) -> None:
    a, states = problem()
    if side == "exact":
        json.dump(with_zealot(a, states, float(cost), 1e-14).tolist(), sys.stdout)
        return
    # nctpy remembers its last system. So the nodes come in two orders, as two subjects would.
    subjects = cycle([(a, states), (a[::-1, ::-1].copy(), states[:, ::-1].copy())])
    solve, threads = (with_zealot, {CORES}) if side == "zealot" else (with_nctpy, {1, CORES})
    report(lambda _: solve(*next(subjects), float(cost)), int(runs), float(seconds), [], threads)


main(*sys.argv[1:])
