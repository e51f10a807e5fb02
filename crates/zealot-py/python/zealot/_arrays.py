"""Numbers and arrays, checked under the name of their argument."""

import sys
from collections.abc import Iterable
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._errors import ArgumentError

if TYPE_CHECKING:
    import pandas

Array = NDArray[np.float64]
Places = NDArray[np.uintp]
Entries = tuple[tuple[int, ...], Places, Places, Array]


def is_a(value: object, module: str, *classes: str) -> bool:
    """`isinstance`, for a library that need not be installed."""
    library = sys.modules.get(module)
    return library is not None and isinstance(value, tuple(getattr(library, c) for c in classes))


def is_sparse(value: object) -> bool:
    return "scipy.sparse" in sys.modules and bool(sys.modules["scipy.sparse"].issparse(value))


def number(name: str, value: object) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        raise ArgumentError(f"{name}: expected a number, got {value!r:.60}")
    try:
        return float(value)
    except OverflowError:
        raise ArgumentError(f"{name}: expected a number that a float holds") from None


def count(name: str, value: object) -> int:
    found = number(name, value)
    if not (found.is_integer() and 0 <= found < 2**63):
        raise ArgumentError(f"{name}: expected a count, got {value!r:.60}")
    return int(found)


def switch(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ArgumentError(f"{name}: expected True or False, got {value!r:.60}")
    return bool(value)


def array(name: str, value: Any) -> Array:  # noqa: ANN401
    """A copy with finite, real entries."""
    if is_a(value, "networkx", "Graph"):
        raise ArgumentError(
            f"{name}: expected an array, got a graph; nx.to_numpy_array(graph).T has in row i what "
            "acts on node i"
        )
    if np.ma.is_masked(value):
        raise ArgumentError(f"{name}: expected numbers, got masked entries")
    try:
        raw = np.asarray(value.toarray() if is_sparse(value) else value)
        if raw.dtype.kind not in "biufO":
            raise TypeError
        numbers = raw.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        kind = f"{type(value).__name__} of {value.dtype}" if hasattr(value, "dtype") else None
        got = kind or f"{value!r:.60}"
        raise ArgumentError(f"{name}: expected an array of real numbers, got {got}") from None
    if not np.isfinite(numbers).all():
        place = tuple(np.argwhere(~np.isfinite(numbers))[0].tolist())
        where = f" at {list(place)}" if place else ""
        raise ArgumentError(f"{name}: expected finite numbers, got {numbers[place]}{where}")
    return numbers


def matrix(name: str, value: object) -> Array:
    numbers = array(name, value)
    if numbers.ndim != 2:
        raise ArgumentError(f"{name}: expected a matrix, got the shape {numbers.shape}")
    return numbers


def entries(name: str, value: Any) -> Entries:  # noqa: ANN401
    """A matrix's shape, and the rows, columns and values of its entries other than 0."""
    if is_sparse(value) and value.ndim == 2:
        sparse = value.tocoo(copy=True)
        if sparse.dtype.kind == "f" and not (is_finite := np.isfinite(sparse.data)).all():
            at = is_finite.argmin()
            place = f"[{sparse.row[at]}, {sparse.col[at]}]"
            raise ArgumentError(
                f"{name}: expected finite numbers, got {sparse.data[at]} at {place}"
            )
        sparse.sum_duplicates()
        sparse.eliminate_zeros()
        shape, rows, columns, values = (
            sparse.shape,
            sparse.row,
            sparse.col,
            array(name, sparse.data),
        )
    else:
        dense = matrix(name, value)
        shape, is_entry = dense.shape, dense != 0
        values, indices = dense[is_entry], (np.arange(size, dtype=np.uintp) for size in shape)
        rows = np.repeat(next(indices), is_entry.sum(axis=1))
        columns = np.broadcast_to(next(indices), shape)[is_entry]
    return shape, rows.astype(np.uintp, copy=False), columns.astype(np.uintp, copy=False), values


def broadcast_rows(numbers: Array, shape: tuple[int, ...]) -> tuple[Array, Places]:
    """The vectors along the last axis, and which of them stands at each place of `shape`."""
    rows = numbers.reshape(-1, numbers.shape[-1])
    places = np.arange(len(rows), dtype=np.uintp).reshape(numbers.shape[:-1])
    return rows, np.broadcast_to(places, shape).ravel()


def frame(*args: Any, **kwargs: Any) -> "pandas.DataFrame":  # noqa: ANN401
    import pandas

    return pandas.DataFrame(*args, **kwargs)


def path_frame(
    times: object, states: Array, signals: Array, nodes: Iterable[object], inputs: Iterable[object]
) -> "pandas.DataFrame":
    """In discrete time the last row has no signal."""
    padded = np.full((len(states), signals.shape[1]), np.nan)
    padded[: len(signals)] = signals
    names = [f"x_{node}" for node in nodes] + [f"u_{each}" for each in inputs]
    return frame(np.column_stack([np.asarray(times), states, padded]), columns=["time", *names])
