"""Networks in memory, as the files that the readers take, so that both follow the same rules."""

import io
import json
import math
import unicodedata
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from ._arrays import array, is_a, is_sparse, matrix
from ._errors import ArgumentError


@dataclass(frozen=True)
class Source:
    file_name: str
    content: bytes
    keys: list[Hashable] | None = None
    """Those of all the nodes, in order, unless only the reader can tell."""
    columns: list[dict[str, Hashable]] = field(default_factory=list)
    """Otherwise, each column's values by the names that they would get."""
    options: dict[str, object] = field(default_factory=dict)
    """What is known of the file."""


def name_of(key: object) -> str:
    """As a reader has it."""
    text = str(int(key)) if isinstance(key, float) and key.is_integer() else str(key)
    return unicodedata.normalize("NFC", text.encode(errors="replace").decode()).strip()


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
    # Any number may be the weight. Other attributes matter only if they might be meant as one.
    wanted = {"weight", "relation", options.get("weight")}

    def link(source: Hashable, target: Hashable, data: dict[Any, Any]) -> dict[str, object]:
        fields: dict[str, object] = {"source": names[source], "target": names[target]}
        for name, value in data.items():
            if isinstance(value, Real | np.bool_):
                fields.setdefault(name_of(name), float(value))
            elif name in wanted:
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
    rows, columns = frame.index.tolist(), frame.columns.tolist()
    is_square = len(rows) == len(columns) and not options.get("two_mode")
    if is_square and "columns" not in options:
        # A table of CSV has its columns' names as text, and its index as numbers.
        places = {name_of(key): place for place, key in enumerate(columns)}
        if len(places) == len(rows) and places.keys() == set(map(name_of, rows)):
            ordered = frame.iloc[:, [places[name_of(key)] for key in rows]]
            return of_matrix(ordered, options, rows)

    has_index = bool(options.get("two_mode") and "columns" not in options and len(columns) > 3)
    has_index = has_index or frame.index.dtype.kind not in "iu"
    has_header = columns != list(range(len(columns))) or has_index
    content = frame.to_csv(index=has_index, header=has_header).encode(errors="replace")
    values = [
        rows * has_index,
        *(frame.iloc[:, at].tolist() for at in range(len(columns))),
        columns,
    ]
    known: dict[str, object] = {"header": has_header, "delimiter": ",", "decimal": "point"}
    by_name = [
        {name_of(value): value for value in column if can_be_key(value)} for column in values
    ]
    return Source("table.csv", content, columns=by_name, options=known)


def can_be_key(value: object) -> bool:
    is_measured = isinstance(value, float) and not (math.isfinite(value) and value.is_integer())
    return isinstance(value, Hashable) and not is_measured


def keys_by_name(source: Source, names: list[str]) -> dict[str, Hashable]:
    if source.keys is not None:
        return dict(zip(names_of(source.keys), source.keys, strict=True))
    # The columns of a link's ends are those with the most names.
    found: dict[str, Hashable] = {}
    for column in sorted(source.columns, key=lambda column: len(column.keys() & names)):
        found |= column
    return {name: found.get(name, name) for name in names}
