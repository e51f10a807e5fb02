"""Networks in memory, as the files that the readers take, so that both follow the same rules."""

import csv
import io
import json
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from ._arrays import array, is_a, is_sparse, matrix
from ._errors import ArgumentError
from ._labels import aligned, have_same_names, is_counting, name_of

# A table of links usually has no more.
LINK_COLUMNS = 3


@dataclass(frozen=True)
class Source:
    file_name: str
    content: bytes
    keys: list[Hashable] | None = None
    """Those of all the nodes, in order, unless only the reader can tell."""
    columns: list[dict[str, Hashable]] = field(default_factory=list)
    """Otherwise, each column's values by the names that they would get."""
    labels: dict[str, Hashable] = field(default_factory=dict)
    """And likewise those of the rows and the columns themselves."""
    options: dict[str, object] = field(default_factory=dict)
    """What is known of the file."""


def names_of(keys: Iterable[Hashable]) -> list[str]:
    """Distinct, even for keys such as 1 and "1"."""
    names: dict[str, None] = {}
    for key in keys:
        name = name_of(key) or repr(key)
        while name in names:
            name += "′"
        names[name] = None
    return list(names)


def source_of(network: Any, options: dict[str, Any]) -> Source:  # noqa: ANN401
    if is_a(network, "networkx", "Graph"):
        return of_graph(network, options)
    if is_a(network, "pandas", "DataFrame"):
        return of_frame(network, options)
    return of_matrix(network, options, None)


def of_graph(graph: Any, options: dict[str, Any]) -> Source:  # noqa: ANN401
    names = dict(zip(graph, names_of(graph), strict=True))
    if not names:
        raise ArgumentError("network: expected at least one node")

    def link(source: Hashable, target: Hashable, data: dict[Any, Any]) -> dict[str, object]:
        fields: dict[str, object] = {"source": names[source], "target": names[target]}
        for name, value in data.items():
            if isinstance(value, Real | np.bool_):
                fields.setdefault(name_of(name), float(value))
            elif value is not None:
                fields.setdefault(name_of(name), name_of(value))
        return fields

    links = [link(*edge) for edge in graph.edges(data=True)]
    document = {"directed": graph.is_directed(), "nodes": list(names.values()), "links": links}
    known: dict[str, object] = {"directed": graph.is_directed()}
    return Source("graph.json", json.dumps(document).encode(), list(names), options=known)


def of_matrix(network: Any, options: dict[str, Any], keys: list[Hashable] | None) -> Source:  # noqa: ANN401
    if is_sparse(network) and network.ndim == 2:
        entries = network.tocoo()
        shape, rows, columns = entries.shape, entries.row, entries.col
        weights = array("network", entries.data)
    else:
        dense = matrix("network", network)
        shape, (rows, columns) = dense.shape, dense.nonzero()
        weights = dense[rows, columns]
    if not options.get("two_mode"):
        if shape[0] != shape[1] or shape[0] < 2:
            raise ArgumentError(
                f"network: expected a square matrix of two nodes or more, got the shape {shape}; "
                "a list of links goes in a DataFrame, and two sets of nodes need two_mode=True"
            )
        keys = keys or list(range(shape[0]))
    file = io.BytesIO()
    np.savez(file, format=b"coo", shape=shape, row=rows, col=columns, data=weights)
    return Source("matrix.npz", file.getvalue(), keys)


def of_frame(frame: Any, options: dict[str, Any]) -> Source:  # noqa: ANN401
    is_two_mode = bool(options.get("two_mode"))
    if not is_two_mode and "columns" not in options and (keys := keys_of_square(frame)):
        return of_matrix(aligned("network", frame, keys, keys), options, keys)
    # A named index holds data, as after `groupby`. In a pivot table the columns have a name too.
    if frame.index.nlevels > 1 or (frame.index.name is not None and not is_two_mode):
        frame = frame.reset_index(allow_duplicates=True)
    rows, columns = frame.index.tolist(), frame.columns.tolist()
    if is_two_mode and "columns" not in options:
        has_index = (
            not is_counting(rows) or len(columns) > LINK_COLUMNS or frame.columns.name is not None
        )
    else:
        has_index = frame.index.dtype.kind not in "iu"
    has_header = has_index or not is_counting(columns)
    # In quotes, no name is a comment.
    text = frame.to_csv(index=has_index, header=has_header, quoting=csv.QUOTE_NONNUMERIC)
    return Source(
        "table.csv",
        text.encode(errors="replace"),
        columns=[by_name(frame.iloc[:, at].tolist()) for at in range(len(columns))],
        labels=by_name(columns + rows * has_index),
        options={"header": has_header, "delimiter": ",", "decimal": "point"},
    )


def keys_of_square(frame: Any) -> list[Hashable] | None:  # noqa: ANN401
    """The nodes of a table that is certainly a matrix."""
    rows: list[Hashable] = frame.index.tolist()
    columns: list[Hashable] = frame.columns.tolist()
    is_square = len(rows) == len(columns)
    if is_square and have_same_names(rows, columns):
        return rows
    is_numeric = all(kind.kind in "biuf" for kind in frame.dtypes)
    is_pivot = frame.columns.name is not None
    if not is_pivot and not (is_square and is_numeric and len(rows) > LINK_COLUMNS + 1):
        return None
    if is_square and not is_pivot and (is_counting(rows) or is_counting(columns)):
        return columns if is_counting(rows) else rows
    raise ArgumentError(
        "network: expected the same nodes as the rows and as the columns; reindex both with all "
        "the nodes, or for two sets of nodes give two_mode=True, or for links `columns`"
    )


def by_name(values: Iterable[object]) -> dict[str, Hashable]:
    def can_be_key(value: object) -> bool:
        return isinstance(value, Hashable) and (not isinstance(value, float) or value.is_integer())

    return {name_of(value): value for value in values if can_be_key(value)}


def keys_by_name(source: Source, names: list[str]) -> dict[str, Hashable]:
    if source.keys is not None:
        return dict(zip(names_of(source.keys), source.keys, strict=True))
    # The columns of a link's ends are those with the most names.
    found: dict[str, Hashable] = {}
    for column in sorted(source.columns, key=lambda column: len(column.keys() & names)):
        found |= column
    if not found.keys() >= set(names) and source.labels.keys() >= set(names):
        found = source.labels
    return {name: found.get(name, name) for name in names}
