"""Floats and arrays that know their errors or labels. What is computed from them is plain."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, Self, SupportsIndex, TypeVar, cast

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

    def _kept_by(self, other: Any) -> Self:  # noqa: ANN401
        other.__dict__.update(self.__dict__)
        return cast(Self, other)

    # A copy or a transpose has the same axes. No other view or result is known to.
    def copy(self, order: Any = "C") -> Self:  # noqa: ANN401
        return self._kept_by(super().copy(order))

    def __copy__(self) -> Self:
        return self.copy("K")

    def __deepcopy__(self, memo: object) -> Self:
        return self.copy("K")

    @property
    def T(self) -> Self:  # noqa: N802
        return self._kept_by(self.transpose())

    def sort(self, *args: Any, **kwargs: Any) -> None:  # noqa: ANN401
        self.labels = None
        super().sort(*args, **kwargs)

    def partition(self, *args: Any, **kwargs: Any) -> None:  # noqa: ANN401
        self.labels = None
        super().partition(*args, **kwargs)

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
