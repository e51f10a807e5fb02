"""The labels of pandas, which count for more than positions do."""

import unicodedata
from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, array, is_a
from ._errors import ArgumentError, assumption
from ._measured import LabelledArray

Labels = list[Hashable] | None


def name_of(key: object) -> str:
    """As a reader has it."""
    if isinstance(key, str) and key.isascii():
        return key.strip()
    text = str(int(key)) if isinstance(key, float) and key.is_integer() else str(key)
    return unicodedata.normalize("NFC", text.encode(errors="replace").decode()).strip()


def is_counting(labels: list[Hashable]) -> bool:
    """Whether they are what pandas gives where there are none."""
    return labels == list(range(len(labels)))


def have_same_names(first: list[Hashable], second: list[Hashable]) -> bool:
    return set(map(name_of, first)) == set(map(name_of, second))


def index_of(value: Any) -> Labels:  # noqa: ANN401
    if isinstance(value, LabelledArray):
        return value.labels
    return value.index.tolist() if is_a(value, "pandas", "DataFrame") else None


def columns_of(value: Any) -> Labels:  # noqa: ANN401
    return value.columns.tolist() if is_a(value, "pandas", "DataFrame") else None


def telling(labels: Labels) -> Labels:
    return None if labels is None or is_counting(labels) else labels


def row_labels(square: Any) -> Labels:  # noqa: ANN401
    """Those of a DataFrame's rows, or if only its columns have some, those."""
    rows = index_of(square)
    if rows is None or not is_counting(rows) or (columns := columns_of(square)) is None:
        return rows
    return rows if have_same_names(rows, columns) else columns


def aligned(name: str, value: Any, *axes: Labels, is_free: int | None = None) -> Any:  # noqa: ANN401
    """A DataFrame with its two axes in these orders, or a Series in the order of the last.

    The axis that `is_free` does not run over the states, so its labels are its own.
    """
    if isinstance(value, LabelledArray) and value.labels is not None:
        places = order(name, value.labels, axes[-1] or axes[0])
        return np.asarray(value)[np.ix_(*[places] * value.ndim)]
    if is_a(value, "pandas", "Series"):
        return value.iloc[order(name, value.index.tolist(), axes[-1])]
    if is_a(value, "pandas", "DataFrame"):
        rows, columns = (
            slice(None) if axis == is_free else order(name, value.axes[axis].tolist(), axes[axis])
            for axis in (0, 1)
        )
        return value.iloc[rows, columns]
    return value


def order(name: str, found: list[Hashable], wanted: Labels) -> list[int]:
    if wanted is not None and len(found) == len(wanted) and found != wanted:
        # A table of CSV has its columns' names as text, and its index as numbers.
        places = {name_of(label): place for place, label in enumerate(found)}
        if len(places) == len(found) and have_same_names(found, wanted):
            return [places[name_of(label)] for label in wanted]
        if telling(found) and telling(wanted):
            raise ArgumentError(f"{name}: expected the labels {wanted!r:.60}, got {found!r:.60}")
    if telling(found) and not telling(wanted):
        assumption(
            f"{name}: its labels {found!r:.40} were ignored and its own order taken, as the matrix "
            f"has none; give that as a DataFrame, or np.asarray({name})"
        )
    return list(range(len(found)))


def vectors(name: str, value: ArrayLike, length: int, labels: Labels) -> Array:
    """One or many, along the last axis. A number stands for each entry."""
    is_column = getattr(value, "shape", None) == (length, 1) and length > 1
    numbers = array(name, aligned(name, value, labels, labels, is_free=int(is_column)))
    if numbers.ndim == 0:
        return np.full(length, numbers)
    if numbers.shape == (length, 1) and length > 1:
        return numbers[:, 0]
    if numbers.shape[-1] != length:
        hint = "; each row is one vector, so transpose it" if len(numbers) == length else ""
        raise ArgumentError(
            f"{name}: expected a last axis of {length}, got the shape {numbers.shape}{hint}"
        )
    return numbers
