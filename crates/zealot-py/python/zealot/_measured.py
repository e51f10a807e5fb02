"""Floats and arrays that know their errors. What is computed from them is plain."""

from typing import Any, SupportsIndex, TypeVar

import numpy as np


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


class MeasuredArray(np.ndarray[Any, np.dtype[np.float64]], Measured):
    """An array with its `relative_error`."""

    def __array_wrap__(self, array: Any, *_: Any, **__: Any) -> Any:  # noqa: ANN401
        return np.asarray(array)[()]

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        return np.ndarray.view, (np.asarray(self), MeasuredArray), self.__dict__

    def __setstate__(self, state: Any) -> None:  # noqa: ANN401
        self.__dict__.update(state)

    def __repr__(self) -> str:
        return repr(np.asarray(self))
