"""An allowed miss in SciPy: Lanczos on the Gramian, whose products are Chebyshev series."""

from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, optimize, sparse, special
from threadpoolctl import threadpool_limits

from .case import Array, Case

TOLERANCE = 1e-8
MAX_STEPS = 300


class Series:
    """e^(At) = Σ cₖ(t) Tₖ(X), where X = I − Laplacian/β."""

    def __init__(self, case: Case, pool: ThreadPoolExecutor, threads: int) -> None:
        strengths, self.pool, self.drivers = case.weights.sum(axis=1), pool, case.drivers
        # Gershgorin's bound on the spectrum, after steps of the power method.
        scales = strengths
        for _ in range(6):
            earlier, scales = scales, strengths * scales + case.weights @ scales
        beta = float(np.max(scales / earlier)) / 2
        twice = (2 / beta * (case.weights + sparse.diags_array(beta - strengths))).tocsr()
        cuts = np.linspace(0, case.nodes, threads + 1).astype(int)
        self.blocks = [twice[first:last] for first, last in pairwise(cuts)]

        halvings = int(np.log2(beta * case.horizon)) + 1
        ends = np.append(0, case.horizon * 0.5 ** np.arange(halvings, -1, -1))
        nodes, weights = np.polynomial.legendre.leggauss(12)
        halves = np.diff(ends)[:, None] / 2
        times, weights = (
            (ends[:-1, None] + halves * (nodes + 1)).ravel(),
            (halves * weights).ravel(),
        )
        orders = np.arange(int(10 * np.sqrt(beta * case.horizon)) + 24)[:, None]
        table = np.minimum(orders + 1, 2) * special.ive(orders, beta * times)
        fading = np.exp(-case.delta * times)
        last = np.flatnonzero((table * np.sqrt(fading)).max(axis=1) > 1e-16)[-1]
        table = table[: last + 1] * fading
        self.response, self.samples = table @ weights, table * np.sqrt(weights)

    @cached_property
    def overlaps(self) -> Array:
        products: Array = self.samples @ self.samples.T
        return products

    def twice(self, vector: Array) -> Array:
        if len(self.blocks) == 1:
            product: Array = self.blocks[0] @ vector
            return product
        return np.concatenate(list(self.pool.map(lambda block: block @ vector, self.blocks)))

    def gather(self, like: Array, where: NDArray[np.intp], terms: Array) -> Array:
        """Σ Tₖ(X) termsₖ by Clenshaw's recurrence, where the terms are 0 but at `where`."""
        later, latest = np.zeros_like(like), np.zeros_like(like)
        for order in reversed(range(len(terms))):
            image = self.twice(latest)
            if order == 0:
                image /= 2
            image -= later
            image[where] += terms[order]
            later, latest = latest, image
        return latest

    def gramian_times(self, vector: Array) -> Array:
        earlier, latest = vector, self.twice(vector) / 2
        seen = [earlier[self.drivers], latest[self.drivers]]
        for _ in range(2, len(self.response)):
            image = self.twice(latest)
            image -= earlier
            earlier, latest = latest, image
            seen.append(latest[self.drivers])
        return self.gather(vector, self.drivers, self.overlaps @ np.array(seen))


def energy(series: Series, gap: Array, radius: float) -> float:
    basis, length = np.empty((MAX_STEPS + 1, len(gap))), float(np.linalg.norm(gap))
    basis[0] = gap / length
    diagonal: list[float] = []
    links: list[float] = []
    for step in range(MAX_STEPS):
        image, known = series.gramian_times(basis[step]), basis[: step + 1]
        diagonal.append(float(image @ basis[step]))
        for _ in range(2):
            image -= (known @ image) @ known
        values, vectors = linalg.eigh_tridiagonal(diagonal, links)
        links.append(float(np.linalg.norm(image)))
        basis[step + 1] = image / links[-1]

        def excess(
            log_shift: float, parts: Array = length * vectors[0], values: Array = values
        ) -> float:
            return float(np.linalg.norm(parts / (1 + values * np.exp(-log_shift)))) - radius

        shift = np.exp(optimize.brentq(excess, -60, 30))
        costate = length * vectors[0] / (values + shift)
        value = float(values @ costate**2)
        if (links[-1] * (vectors[-1] @ costate)) ** 2 / shift <= TOLERANCE * value:
            return value
    raise SystemExit("SciPy's Lanczos did not converge")


def solve(case: Case, threads: int) -> Array:
    (members,), (belief,) = case.sets, case.beliefs
    assert belief is not None and case.within is not None
    with threadpool_limits(threads), ThreadPoolExecutor(threads) as pool:
        series, target = Series(case, pool, threads), np.full(case.nodes, case.consensus)
        pulled = series.gather(target, np.array(members), belief * series.response[:, None])
        return np.array([[energy(series, target - pulled, case.within * np.sqrt(case.nodes))]])
