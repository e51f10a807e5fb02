"""The paper's method in continuous time: eigenvectors, and one factorisation for all sets."""

import numpy as np
from scipy import linalg

from .case import LENGTH_SAMPLES, Array, Case


class Modes:
    def __init__(self, case: Case) -> None:
        self.case = case
        self.rates, self.vectors = linalg.eigh(case.generator(), driver="evd")
        inputs = self.vectors[case.drivers]
        self.overlaps, self.pulls = inputs.T @ inputs, self.vectors.T @ case.indicators()

    def gramian(self, time: float) -> Array:
        sums = self.rates[:, None] + self.rates
        matrix: Array = self.overlaps * np.expm1(sums * time) / sums
        return matrix

    def response(self, time: float) -> Array:
        columns: Array = (np.expm1(self.rates * time) / self.rates)[:, None] * self.pulls
        return columns

    def lengths(self, costates: Array, z: Array) -> Array:
        step = self.case.horizon / (LENGTH_SAMPLES - 1)
        gramian, forcing = self.gramian(step), self.response(step)
        fading = np.expm1(self.rates * step)[:, None]
        states, lengths = np.zeros_like(costates), np.zeros_like(z)
        for left in reversed(range(LENGTH_SAMPLES - 1)):
            moves = (gramian * np.exp(self.rates * step * left)) @ costates
            moves += fading * states
            moves[:, 1:] += forcing
            states += moves
            crossed, own = moves[:, 0] @ moves, np.einsum("ij,ij->j", moves, moves)
            lengths += np.sqrt(own[0] + z * (2 * crossed[1:] + z * own[1:]))
        return lengths


def steer(case: Case, gramian: Array, gaps: Array) -> tuple[Array, Array, Array]:
    """The energies, the costates and the beliefs held.

    All is linear in z: column 0 is for the consensus, and each other one for a set at z = 1.
    """
    costates = linalg.cho_solve(linalg.cho_factor(gramian), gaps)
    crossed, own = gaps[:, 0] @ costates, np.einsum("ij,ij->j", gaps, costates)
    e0, e1, e2 = own[0], 2 * crossed[1:], own[1:]
    return case.energies(e0, e1, e2), costates, case.beliefs_held(e1, e2)


def solve(case: Case, threads: int) -> Array:
    modes = Modes(case)
    target = case.consensus * modes.vectors.sum(axis=0)
    gaps = np.column_stack([target, -modes.response(case.horizon)])
    energies, costates, z = steer(case, modes.gramian(case.horizon), gaps)
    return np.vstack([energies, modes.lengths(costates, z)]) if case.with_lengths else energies
