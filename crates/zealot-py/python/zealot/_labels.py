"""The labels of pandas, which count for more than positions do."""

import unicodedata
from collections.abc import Hashable
from typing import Any

from ._arrays import is_a
from ._errors import ArgumentError

Labels = list[Hashable] | None


def name_of(key: object) -> str:
    """As a reader has it."""
    text = str(int(key)) if isinstance(key, float) and key.is_integer() else str(key)
    return unicodedata.normalize("NFC", text.encode(errors="replace").decode()).strip()


def is_counting(labels: list[Hashable]) -> bool:
    """Whether they are what pandas gives where there are none."""
    return labels == list(range(len(labels)))


def have_same_names(first: list[Hashable], second: list[Hashable]) -> bool:
    return set(map(name_of, first)) == set(map(name_of, second))


def index_of(value: Any) -> Labels:  # noqa: ANN401
    return value.index.tolist() if is_a(value, "pandas", "DataFrame") else None


def row_labels(square: Any) -> Labels:  # noqa: ANN401
    """Those of a DataFrame's rows, or if only its columns have some, those."""
    rows = index_of(square)
    if rows is None or not is_counting(rows):
        return rows
    columns: list[Hashable] = square.columns.tolist()
    return rows if have_same_names(rows, columns) else columns


def aligned(name: str, value: Any, rows: Labels, columns: Labels) -> Any:  # noqa: ANN401
    """A DataFrame with its axes in these orders, or a Series in the order of the last."""
    if is_a(value, "pandas", "Series"):
        return value.iloc[order(name, value.index.tolist(), columns)]
    if is_a(value, "pandas", "DataFrame"):
        found = value.index.tolist(), value.columns.tolist()
        return value.iloc[order(name, found[0], rows), order(name, found[1], columns)]
    return value


def order(name: str, found: list[Hashable], wanted: Labels) -> list[int]:
    if wanted is None or len(found) != len(wanted) or found == wanted:
        return list(range(len(found)))
    # A table of CSV has its columns' names as text, and its index as numbers.
    places = {name_of(label): place for place, label in enumerate(found)}
    if len(places) == len(found) and have_same_names(found, wanted):
        return [places[name_of(label)] for label in wanted]
    if is_counting(found) or is_counting(wanted):
        return list(range(len(found)))
    raise ArgumentError(f"{name}: expected the labels {wanted!r:.60}, got {found!r:.60}")
