"""Options that name nodes, with each node as its place in the network."""

import os
from collections.abc import Mapping, Set
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from ._arrays import array, is_a, number
from ._errors import ArgumentError, assumption, notice
from ._measured import LabelledArray
from ._network import Network
from ._options import Spec, plain, scalar

WORDS = ("all", "auto", "mean")


def posed(spec: Spec, value: object, network: Network) -> object:
    """An option as the Rust side takes it."""
    convert = {"Nodes": nodes, "ByNode": by_node, "Rivals": rivals}.get(spec.kind)
    return convert(spec.name, value, network) if convert else plain(spec, value)


def nodes(option: str, value: Any, network: Network) -> object:  # noqa: ANN401
    if isinstance(value, str) and (value in WORDS or not network._has(value)):
        return scalar(option, value)
    if isinstance(value, os.PathLike) and not network._has(value):
        return Path(value)
    keys = [value] if network._has(value) else listed(option, value, network)
    if not keys and option != "influenced":
        raise ArgumentError(f"{option}: expected at least one node")
    return np.array(network._find(option, keys), np.uintp)


def listed(option: str, value: Any, network: Network) -> list[Any]:  # noqa: ANN401
    """The keys that a collection holds, or that a mask picks."""
    # As `np.where` gives them.
    if isinstance(value, tuple) and len(value) == 1 and isinstance(value[0], np.ndarray):
        value = value[0]
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if is_a(value, "igraph", "Vertex", "VertexSeq"):
        all_keys = list(network._keys.values())
        return [
            all_keys[at] for at in (value.indices if hasattr(value, "indices") else [value.index])
        ]
    if not np.iterable(value):
        return [value]
    # A graph's `nodes` is both.
    is_keyed = isinstance(value, Mapping) and not isinstance(value, Set)
    items = list(dict(value).values() if is_keyed else value)
    is_boolean = len(items) > 1 and all(isinstance(item, bool | np.bool_) for item in items)
    # So many 0s and 1s cannot be distinct nodes.
    is_mask = (is_keyed or is_boolean or len(items) == len(network.names) > 2) and all(
        isinstance(item, Real | np.bool_) and item in (0, 1) for item in items
    )
    if is_mask:
        return [key for key, is_in in keyed(option, value, items, network) if is_in]
    if is_keyed or is_a(value, "pandas", "DataFrame"):
        raise ArgumentError(f"{option}: expected nodes or a mask, got a {type(value).__name__}")
    if is_a(value, "pandas", "Series"):
        check_series(option, value, network)
    return items


def check_series(option: str, series: Any, network: Network) -> None:  # noqa: ANN401
    """One such as `degrees.nlargest(2)` has the nodes in its index, and not as its values."""
    is_of_numbers = series.dtype.kind in "iuf"
    if not (is_of_numbers and len(series) and all(map(network._knows, series.index))):
        return
    advice = "give its `.index` for the nodes that it is about, or `.tolist()` for its values"
    if not all(map(network._knows, series)):
        raise ArgumentError(f"{option}: expected nodes, got a Series of numbers by node; {advice}")
    if set(series.index) != set(series):
        assumption(f"{option}: the values of a Series were taken for the nodes; {advice}")


def keyed(option: str, given: Any, values: list[Any], network: Network) -> list[tuple[Any, Any]]:  # noqa: ANN401
    """Each value with its node's key, without the nodes that `largest_component` left out."""
    names, all_keys = network.names, list(network._keys.values())
    if isinstance(given, Mapping) or is_a(given, "pandas", "Series"):
        keys = list(given.keys())
    elif (
        isinstance(given, LabelledArray) and given.labels and all(map(network._knows, given.labels))
    ):
        keys = given.labels
    elif len(values) in (len(names), len(all_keys)):
        keys = names if len(values) == len(names) else all_keys
        if network._is_by_appearance:
            assumption(
                f"{option}: the nodes have no order of their own, so the vector was taken in that "
                f"of their first links, from {keys[:3]}; a mapping or a Series goes by name"
            )
    else:
        raise ArgumentError(
            f"{option}: expected {len(names)} values, one for each node, got {len(values)}"
        )
    strays = set(all_keys).difference(names).intersection(keys)
    if strays:
        notice(f"{option}: {len(strays)} nodes outside the largest component were skipped")
    return [pair for pair in zip(keys, values, strict=True) if pair[0] not in strays]


def by_node(option: str, value: Any, network: Network) -> object:  # noqa: ANN401
    if isinstance(value, os.PathLike) or (isinstance(value, str) and os.path.exists(value)):
        return Path(value)
    if isinstance(value, str):
        return scalar(option, value)
    numbers = array(option, list(value.values()) if isinstance(value, Mapping) else value)
    if numbers.ndim == 0 and option != "target":
        return float(numbers)
    if numbers.ndim != 1:
        hint = "; one opinion for all is `consensus`" if numbers.ndim == 0 else ""
        raise ArgumentError(
            f"{option}: expected a mapping or a vector, got the shape {numbers.shape}{hint}"
        )
    rows = keyed(option, value, numbers.tolist(), network)
    places = network._find(option, (key for key, _ in rows))
    return np.array(places, np.uintp), np.array([row[1] for row in rows], np.float64)


def rivals(option: str, value: Any, network: Network) -> object:  # noqa: ANN401
    if isinstance(value, str):
        return scalar(option, value)
    if isinstance(value, Mapping) or is_a(value, "pandas", "Series"):
        value = value.items()
    pairs = list(value) if np.iterable(value) else [value]
    if not all(isinstance(pair, tuple) and len(pair) == 2 for pair in pairs):
        raise ArgumentError(
            f"{option}: expected {{nodes: belief}} or [(nodes, belief)], got {value!r:.60}"
        )
    beliefs = array(option, [number(option, belief) for _, belief in pairs]).tolist()
    return [[nodes(option, pair[0], network), z] for pair, z in zip(pairs, beliefs, strict=True)]
