"""A square root Z of the Gramian in NumPy, which has the root of its condition.

Gauss's rule gives Z over a short step, and each doubling is a QR factor of [Z, ΦZ].
"""

import math

import numpy as np
from scipy import linalg

from .case import Array, Case

TERMS, TIMES = 18, 8


def solve(case: Case, threads: int) -> Array:
    generator = case.generator()
    doublings = max(0, math.ceil(math.log2(np.linalg.norm(generator, 1) * case.horizon)))
    step = case.horizon / 2**doublings
    # The terms (A h)ᵏ/k! on the drivers, and on the sets.
    terms = [np.hstack([np.eye(case.nodes)[:, case.drivers], case.indicators()])]
    for order in range(1, TERMS):
        terms.append(generator @ terms[-1] * (step / order))
    of_drivers, of_sets = np.split(np.array(terms), [len(case.drivers)], axis=2)
    nodes, weights = np.polynomial.legendre.leggauss(TIMES)
    table = np.vander((nodes + 1) / 2, TERMS, True) * np.sqrt(weights * step / 2)[:, None]
    # Its rows are the columns of Z.
    root = np.tensordot(table, of_drivers, 1).transpose(0, 2, 1).reshape(-1, case.nodes)
    response = np.tensordot(step / np.arange(1, TERMS + 1), of_sets, 1)
    transition = linalg.expm(generator * step)
    for _ in range(doublings):
        root = np.asarray(np.linalg.qr(np.vstack([root, root @ transition.T]), mode="r"))
        response += transition @ response
        transition = transition @ transition
    gaps = np.column_stack([np.full(case.nodes, case.consensus), -response])
    whitened = linalg.solve_triangular(root, gaps, trans="T")
    crossed, own = whitened[:, 0] @ whitened, np.einsum("ij,ij->j", whitened, whitened)
    return case.energies(own[0], 2 * crossed[1:], own[1:])
