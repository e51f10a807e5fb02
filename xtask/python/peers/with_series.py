"""A short horizon in NumPy: Taylor series, which keep the digits that eigenvectors lose."""

from itertools import count

import numpy as np
from scipy import sparse

from .case import Array, Case
from .with_modes import Modes, steer


def solve(case: Case, threads: int) -> Array:
    # W = Σ Vₖ tᵏ/k! with Vₖ₊₁ = A Vₖ + Vₖ A, and G = Σ Aᵏ⁻¹ tᵏ/k!.
    decays = case.weights.sum(axis=1) + case.delta
    generator = (case.weights - sparse.diags_array(decays)).tocsr() * case.horizon
    term, power = np.zeros((case.nodes, case.nodes)), case.indicators() * case.horizon
    term[case.drivers, case.drivers] = case.horizon
    gramian, response = term.copy(), power.copy()
    for order in count(2):
        half = (generator / order) @ term
        term, power = half + half.T, (generator / order) @ power
        gramian += term
        response += power
        if np.all(np.abs(term.diagonal()) < 1e-17 * gramian.diagonal()):
            break
    gaps = np.column_stack([np.full(case.nodes, case.consensus), -response])
    energies, costates, z = steer(case, gramian, gaps)
    if not case.with_lengths:
        return energies
    modes = Modes(case)
    return np.vstack([energies, modes.lengths(modes.vectors.T @ costates, z)])
