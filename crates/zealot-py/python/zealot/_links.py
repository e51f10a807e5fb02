"""Graphs and matrices as arrays of links."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from . import _native
from ._arrays import Array, Places, entries, is_a
from ._errors import ArgumentError, assumption, call, notice
from ._labels import name_of
from ._report import Record

Categories = tuple[list[str], list[int]]


@dataclass(frozen=True)
class Links:
    """What the Rust side assembles into a network, by the rules for files."""

    container: str
    keys: list[Hashable]
    names: list[str]
    sources: Places
    targets: Places
    weights: Array
    is_directed: bool | None = None
    """That of a graph."""
    shape: tuple[int, ...] | None = None
    """That of a matrix."""
    sides: list[bool] | None = None
    """With two sets of nodes, whether each is of the second."""
    relations: Categories | None = None
    directions: Categories | None = None
    layout: str = ""


def names_of(keys: Iterable[Hashable]) -> list[str]:
    """Distinct, even for keys such as 1 and "1"."""
    names: dict[str, None] = {}
    for key in keys:
        name = name_of(key) or repr(key)
        while name in names:
            name += "′"
        names[name] = None
    return list(names)


def categories(values: Iterable[object]) -> Categories:
    places: dict[str, int] = {}
    codes = [places.setdefault(name_of(value), len(places)) for value in values]
    return list(places), codes


def chosen(
    columns: list[tuple[str, bool, bool]], is_graph: bool, options: dict[str, Any]
) -> Record:
    """From each column's name, whether it has numbers, and whether it may number the rows."""
    return Record(call(_native.choose_columns, columns, is_graph, options))


def announce(choice: Record) -> None:
    for text in choice.remarks:
        notice(text)
    for text in choice.guesses:
        assumption(text)


def as_weight(value: Any, options: dict[str, Any]) -> float:  # noqa: ANN401
    """NaN if it is no number."""
    if isinstance(value, str) and options.get("decimal") == "comma":
        value = value.replace(",", ".")
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return np.nan


def has_numbers(values: list[Any]) -> bool:
    """Whether the first few are numbers, though they be text."""
    return bool(values) and not any(np.isnan(as_weight(value, {})) for value in values[:10])


def bad_weight(value: object, place: str) -> ArgumentError:
    shown = "NaN" if isinstance(value, float) and np.isnan(value) else f"{value!r:.60}"
    return ArgumentError(
        f"network: expected finite weights, got {shown} {place}; unweighted=True ignores them"
    )


def of_networkx(graph: Any, options: dict[str, Any]) -> Links:  # noqa: ANN401
    places, edges = {key: place for place, key in enumerate(graph)}, list(graph.edges(data=True))
    names = dict.fromkeys(name for edge in edges for name in edge[2])
    attributes = {name: [edge[2].get(name) for edge in edges] for name in names}
    pairs = [(places[edge[0]], places[edge[1]]) for edge in edges]
    links = of_graph(list(places), pairs, attributes, options)
    return replace(links, container="NetworkX graph", is_directed=graph.is_directed())


def of_igraph(graph: Any, options: dict[str, Any]) -> Links:  # noqa: ANN401
    named = (
        graph.vs[name] for name in ("name", "_nx_name", "label") if name in graph.vs.attributes()
    )
    keys = next(named, None) or list(range(graph.vcount()))
    if len(set(keys)) < len(keys):
        notice("several vertices have the same name, so nodes go by their ids")
        keys = list(range(graph.vcount()))
    attributes = {
        name: graph.es[name] for name in graph.es.attributes() if not name.startswith("_nx_")
    }
    links = of_graph(keys, graph.get_edgelist(), attributes, options)
    return replace(links, container="igraph graph", is_directed=graph.is_directed())


def of_graph(
    keys: list[Hashable],
    pairs: Sequence[tuple[int, int]],
    attributes: dict[Hashable, list[Any]],
    options: dict[str, Any],
) -> Links:
    if not keys:
        raise ArgumentError("network: expected at least one node")
    # The ends stand as the first two columns.
    columns = [[], [], *attributes.values()]
    names = ["", "", *map(name_of, attributes)]
    described = [
        (name, has_numbers([value for value in column if value is not None]), False)
        for name, column in zip(names, columns, strict=True)
    ]
    choice = chosen(described, True, options)
    announce(choice)
    weights, given = np.ones(len(pairs)), [] if choice.weight is None else columns[choice.weight]
    for link, value in enumerate(given):
        weights[link] = 1.0 if value is None else as_weight(value, options)
        if not np.isfinite(weights[link]):
            raise bad_weight(value, "between {!r} and {!r}".format(*(keys[e] for e in pairs[link])))
    if missing := sum(value is None for value in given):
        notice(f"links with no weight got the weight 1: {missing}")
    sources, targets = np.array(pairs, np.uintp).reshape(-1, 2).T
    relations = None if choice.relation is None else categories(columns[choice.relation])
    return Links(
        "graph",
        keys,
        names_of(keys),
        sources,
        targets,
        weights,
        relations=relations,
        layout=choice.layout,
    )


def of_matrix(
    matrix: object,
    options: dict[str, Any],
    labels: tuple[list[Hashable], list[Hashable]] | None = None,
) -> Links:
    """`labels` are those of the rows and of the columns."""
    shape, rows, columns, weights = entries("network", matrix)
    container = "DataFrame" if is_a(matrix, "pandas", "DataFrame") else "matrix"
    if options.get("two_mode"):
        left, right = labels or ([str(at + 1) for at in range(count)] for count in shape)
        keys, names = [*left, *right], names_of(left) + names_of(right)
        sides = [False] * shape[0] + [True] * shape[1]
        return Links(
            container,
            keys,
            names,
            rows,
            columns + np.uintp(shape[0]),
            weights,
            shape=shape,
            sides=sides,
        )
    if shape[0] != shape[1] or shape[0] < 2:
        raise ArgumentError(
            f"network: expected a square matrix of two nodes or more, got the shape {shape}; "
            "a list of links goes in a DataFrame, and two sets of nodes need two_mode=True"
        )
    keys = labels[0] if labels else list(range(shape[0]))
    return Links(container, keys, names_of(keys), rows, columns, weights, shape=shape)
