"""A few drivers in SciPy: a factor Z of the Gramian by Chebyshev series, and its SVD."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from scipy import linalg, optimize
from threadpoolctl import threadpool_limits

from .case import Array, Case
from .with_krylov import Series

CUT = 1e-12
TERMS_AT_ONCE = 32


def factor(series: Series, case: Case) -> Array:
    """A row for each of the few series that span all times, and each driver."""
    vectors, values, _ = linalg.svd(series.samples, full_matrices=False, check_finite=False)
    weights = (vectors * values)[:, values > CUT * values[0]].T
    earlier = np.zeros((case.nodes, len(case.drivers)))
    earlier[case.drivers, np.arange(len(case.drivers))] = 1
    # T₋₁ = T₁ starts the recurrence.
    latest, earlier = earlier, series.twice(earlier) / 2
    sums, waiting = np.zeros((len(weights), latest.size)), np.empty((TERMS_AT_ONCE, latest.size))
    for first in range(0, weights.shape[1], TERMS_AT_ONCE):
        own = weights[:, first : first + TERMS_AT_ONCE]
        for row in waiting[: own.shape[1]]:
            row[:] = latest.ravel()
            image = series.twice(latest)
            image -= earlier
            earlier, latest = latest, image
        sums += own @ waiting[: own.shape[1]]
    return sums.reshape(len(weights), case.nodes, -1).transpose(0, 2, 1).reshape(-1, case.nodes)


def solve(case: Case, threads: int) -> Array:
    (members,), (belief,) = case.sets, case.beliefs
    assert belief is not None and case.within is not None
    with threadpool_limits(threads), ThreadPoolExecutor(threads) as pool:
        series, target = Series(case, pool, threads), np.full(case.nodes, case.consensus)
        gap = target - series.gather(target, np.array(members), belief * series.response[:, None])
        # With the gap as a last column, the triangle of a QR holds all that is needed.
        columns = np.vstack([factor(series, case), gap]).T
        triangle = linalg.qr(columns, mode="raw", overwrite_a=True, check_finite=False)[1]
        vectors, values, _ = linalg.svd(triangle[:-1, :-1], check_finite=False)
    parts, outside = vectors.T @ triangle[:-1, -1], triangle[-1, -1]
    radius = case.within * np.sqrt(case.nodes)

    def excess(log_shift: float) -> float:
        inside = np.linalg.norm(parts / (1 + values**2 * np.exp(-log_shift)))
        return float(np.hypot(inside, outside) - radius)

    shift = np.exp(optimize.brentq(excess, -80, 30, xtol=1e-14))
    return np.array([[np.sum((values * parts / (values**2 + shift)) ** 2)]])
