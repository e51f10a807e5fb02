"""The paper's method in continuous time: eigenvectors, and one factorisation for all sets."""

import numpy as np
from scipy import linalg

from .case import LENGTH_SAMPLES, Array, Case


def solve(case: Case, threads: int) -> Array:
    rates, vectors = linalg.eigh(case.generator(), driver="evd")
    inputs = vectors[case.drivers]
    overlaps, sums = inputs.T @ inputs, rates[:, None] + rates
    pulls = vectors.T @ case.indicators()

    def gramian(time: float) -> Array:
        matrix: Array = overlaps * np.expm1(sums * time) / sums
        return matrix

    def response(time: float) -> Array:
        columns: Array = (np.expm1(rates * time) / rates)[:, None] * pulls
        return columns

    # All is linear in z: column 0 is for the consensus, and each other one for a set at z = 1.
    gaps = np.column_stack([case.consensus * vectors.sum(axis=0), -response(case.horizon)])
    costates = linalg.cho_solve(linalg.cho_factor(gramian(case.horizon)), gaps)
    crossed, own = gaps[:, 0] @ costates, np.einsum("ij,ij->j", gaps, costates)
    e0, e1, e2 = own[0], 2 * crossed[1:], own[1:]
    z = case.beliefs_held(e1, e2)

    step = case.horizon / (LENGTH_SAMPLES - 1)
    step_gramian, forcing, fading = gramian(step), response(step), np.expm1(rates * step)[:, None]
    states, lengths = np.zeros_like(gaps), np.zeros_like(z)
    for left in reversed(range(LENGTH_SAMPLES - 1)):
        moves = (step_gramian * np.exp(rates * step * left)) @ costates
        moves += fading * states
        moves[:, 1:] += forcing
        states += moves
        crossed, own = moves[:, 0] @ moves, np.einsum("ij,ij->j", moves, moves)
        lengths += np.sqrt(own[0] + z * (2 * crossed[1:] + z * own[1:]))
    return np.vstack([case.energies(e0, e1, e2), lengths])
