"""From a connectome to a stable system."""

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, matrix, number, switch
from ._errors import call
from ._labels import aligned, row_labels, vectors
from ._measured import LabelledArray


def scale_connectome(
    connectome: ArrayLike,
    *,
    discrete: bool = False,
    c: float | None = None,
    radius: float | None = None,
    decay: ArrayLike | None = None,
) -> Array:
    """K / (c + ρ) − diag(decay), or with `discrete` K / (c + ρ), for the connectome K.

    From a DataFrame the result is a `LabelledArray`, whose labels `LinearSystem` takes over.

    Parameters
    ----------
    c : float, default 1
        With c above 0, and the usual radius and decay, the result is stable.
    radius : float, default the spectral radius of K
        The ρ that several subjects share, which is usually the largest of theirs.
    decay : float or vector, default 1
        The rate at which each node fades, in continuous time.

    Examples
    --------
    >>> zealot.scale_connectome([[0, 3], [3, 0]], decay=[1, 2])
    array([[-1.  ,  0.75],
           [ 0.75, -2.  ]])
    """
    labels = row_labels(connectome)
    numbers = matrix("connectome", aligned("connectome", connectome, labels, labels))
    rates = (
        None if decay is None else vectors("decay", decay, len(numbers), labels).ravel().tolist()
    )
    offset = None if c is None else number("c", c)
    shared = None if radius is None else number("radius", radius)
    is_discrete = switch("discrete", discrete)
    scaled = call(_native.scale_connectome, numbers, is_discrete, offset, shared, rates)
    if labels is None:
        return scaled.reshape(numbers.shape)
    labelled = scaled.reshape(numbers.shape).view(LabelledArray)
    labelled.labels = labels
    return labelled
