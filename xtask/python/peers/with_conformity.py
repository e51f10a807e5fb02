"""The paper's method under conformity: new eigenvectors for each set, and all rounds at once."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from scipy import linalg
from threadpoolctl import threadpool_limits

from .case import Array, Case

# A mode is left out of the rounds in which it has decayed below this.
NEGLIGIBLE = 1e-18
STRETCH = 250


def solve_set(case: Case, weights: Array, pulls: Array) -> Array:
    rounds, (belief,) = int(case.horizon), case.beliefs
    roots = np.sqrt(weights.sum(axis=1) + pulls)
    values, vectors = np.linalg.eigh(weights / np.outer(roots, roots))
    inputs = vectors[case.drivers] * roots[case.drivers, None]
    endless = inputs.T @ inputs / (1 - np.outer(values, values))
    last = values**rounds
    # Left to itself, the state would settle at z·1.
    ones = vectors.T @ roots
    gap = (case.consensus - (belief or 0.0) * (1 - last)) * ones
    costate = linalg.cho_solve(linalg.cho_factor(endless * (1 - np.outer(last, last))), gap)
    if not case.with_lengths:
        return np.array([gap @ costate])

    # The move in round τ is early·Λ^τ + late·Λ^(T−1−τ), summed over the modes.
    to_nodes = vectors / roots[:, None]
    early = to_nodes * ((1 - values) * ((belief or 0.0) * ones + endless @ (last * costate)))
    late = to_nodes @ (endless * ((1 - values) * costate))
    moves = np.zeros((rounds, case.nodes))
    powers = np.vander(values, STRETCH, increasing=True).T
    for first in range(0, rounds, STRETCH):
        start, count = values**first, min(STRETCH, rounds - first)
        alive = np.abs(start) > NEGLIGIBLE
        decay = powers[:count, alive] * start[alive]
        moves[first : first + count] += decay @ early[:, alive].T
        moves[rounds - first - count : rounds - first] += (decay @ late[:, alive].T)[::-1]
    return np.array([gap @ costate, np.sqrt(np.einsum("ij,ij->i", moves, moves)).sum()])


def solve(case: Case, threads: int) -> Array:
    work = partial(solve_set, case, case.weights.toarray())
    with threadpool_limits(1), ThreadPoolExecutor(threads) as pool:
        return np.column_stack(list(pool.map(work, case.indicators().T)))
