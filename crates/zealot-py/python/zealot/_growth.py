"""The warning for an A that grows by itself, as a connectome does that was not scaled."""

import math

import numpy as np

from ._arrays import Entries
from ._errors import assumption

# The logarithm of a growth over the horizon that is worth a word.
NOTABLE_GROWTH = 0.5
# The eigenvalues of so many states take a few seconds.
MAX_STATES = 2000


def mention_growth(
    a: Entries, growth: float, is_bound: bool, *, horizon: float, discrete: bool
) -> None:
    """`growth` is a logarithm. Where it is only a guess, the eigenvalues must confirm it."""
    shape, rows, columns, values = a
    if not (NOTABLE_GROWTH < growth < math.inf and (is_bound or shape[0] <= MAX_STATES)):
        return
    if not is_bound:
        dense = np.zeros(shape)
        dense[rows, columns] = values
        roots = np.linalg.eigvals(dense)
        growth = horizon * (math.log(max(abs(roots).max(), 1)) if discrete else roots.real.max())
    if growth > NOTABLE_GROWTH:
        assumption(
            f"A grows by itself, by 10^{growth / math.log(10):.1f} or more over the horizon, "
            "which may take many digits; a connectome needs `scale_connectome` first, "
            "with the same `discrete`"
        )
