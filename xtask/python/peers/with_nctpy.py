"""nctpy knows no zealots, so the pull moves its target: c·1 − z g."""

import numpy as np
from nctpy.energies import minimum_energy_fast
from scipy import linalg

from .case import Array, Case


def solve(case: Case, threads: int) -> Array:
    generator, identity = case.generator(), np.eye(case.nodes)
    gathered = (linalg.expm(generator * case.horizon) - identity) @ case.indicators()
    responses = linalg.solve(generator, gathered, assume_a="sym")
    inputs = identity[:, case.drivers]
    # nctpy keeps the Gramian of its last system, which would spare every run but the first.
    minimum_energy_fast(-np.eye(1), 1e-3, np.eye(1), np.zeros(1), np.ones(1))
    # The energies at z = 0, −c and c fix each parabola.
    c, ones = case.consensus, np.ones((case.nodes, 1))
    targets = c * np.hstack([ones, ones + responses, ones - responses])
    energies = minimum_energy_fast(generator, case.horizon, inputs, 0 * targets, targets).sum(
        axis=0
    )
    e0, (against, along) = energies[0], energies[1:].reshape(2, -1)
    return case.energies(e0, (along - against) / (2 * c), (along + against - 2 * e0) / (2 * c * c))
