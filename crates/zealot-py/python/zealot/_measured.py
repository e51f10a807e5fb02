"""Floats and arrays that know their errors or labels. What is computed from them is plain."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, SupportsIndex, TypeVar

import numpy as np

from ._arrays import frame

if TYPE_CHECKING:
    import pandas


class Measured:
    relative_error: float
    """The estimate."""
    precision_bits: int


M = TypeVar("M", bound=Measured)


def measured(value: M, relative_error: float, precision_bits: int) -> M:
    value.relative_error, value.precision_bits = relative_error, precision_bits
    return value


class MeasuredFloat(float, Measured):
    """A float with its `relative_error`."""


class LabelledArray(np.ndarray[Any, np.dtype[np.float64]]):
    """A vector or a square matrix with the `labels` of its axes, if it has any."""

    labels: list[Hashable] | None = None

    def to_frame(self) -> "pandas.DataFrame":
        """With the labels as its index, and those of a matrix as its columns too."""
        return frame(np.asarray(self), self.labels, self.labels if self.ndim == 2 else ["value"])

    def __array_wrap__(self, array: Any, *_: Any, **__: Any) -> Any:  # noqa: ANN401
        return np.asarray(array)[()]

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        return np.ndarray.view, (np.asarray(self), type(self)), self.__dict__

    def __setstate__(self, state: Any) -> None:  # noqa: ANN401
        self.__dict__.update(state)

    def __repr__(self) -> str:
        return repr(np.asarray(self))


class MeasuredArray(LabelledArray, Measured):
    """An array with its `relative_error`."""
