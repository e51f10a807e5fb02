"""All nodes as drivers: e2 = bᵀ f(−A) b by Lanczos quadrature, with f(μ) = (2/μ) tanh(μT/2)."""

from concurrent.futures import ThreadPoolExecutor
from itertools import count, pairwise

import numpy as np
from scipy import linalg, sparse
from scipy.linalg.blas import daxpy
from threadpoolctl import threadpool_limits

from .case import Array, Case

# It stops when one more step changes the value by less than this, which meets 1e-8 here.
SETTLED = 2e-9


def quadratic_form(case: Case, start: Array, threads: int) -> float:
    matrix = sparse.diags_array(case.weights.sum(axis=1) + case.delta).tocsr() - case.weights
    cuts = np.linspace(0, case.nodes, threads + 1).astype(int)
    blocks = [matrix[first:last] for first, last in pairwise(cuts)] if threads > 1 else [matrix]
    mass = float(start @ start)
    current, previous = start / np.sqrt(mass), np.zeros_like(start)
    diagonal: list[float] = []
    links, value = [0.0], 0.0
    # SciPy's product is single-threaded, but lets other threads run.
    with threadpool_limits(1), ThreadPoolExecutor(threads) as pool:
        for _ in count():
            parts = [pool.submit(block.dot, current) for block in blocks]
            image = np.concatenate([part.result() for part in parts])
            image = daxpy(previous, image, a=-links[-1])
            diagonal.append(float(image @ current))
            rates, vectors = linalg.eigh_tridiagonal(diagonal, links[1:])
            costs = 2 / rates * np.tanh(rates * case.horizon / 2)
            earlier, value = value, mass * float(vectors[0] ** 2 @ costs)
            if abs(value - earlier) <= SETTLED * value:
                break
            image = daxpy(current, image, a=-diagonal[-1])
            links.append(float(np.sqrt(image @ image)))
            image /= links[-1]
            current, previous = image, current
    return value


def solve(case: Case, threads: int) -> Array:
    (members,), c, delta = case.sets, case.consensus, case.delta
    response = -np.expm1(-delta * case.horizon) / delta
    gramian = -np.expm1(-2 * delta * case.horizon) / (2 * delta)
    # The vector 1 is an eigenvector, so its part is known.
    mean = len(members) / case.nodes
    rest = quadratic_form(case, case.indicators()[:, 0] - mean, threads)
    e1 = -2 * c * len(members) * response / gramian
    e2 = case.nodes * (mean * response) ** 2 / gramian + rest
    return case.energies(case.nodes * c * c / gramian, np.array([e1]), np.array([e2]))
