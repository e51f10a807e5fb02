"""A command and its options, with sets of nodes and opinions handed over as tables."""

import os
from collections.abc import Iterable, Mapping, Set
from numbers import Real
from typing import Any

import numpy as np

from ._arrays import array, is_a, number
from ._errors import ArgumentError, notice
from ._network import Network
from ._options import spelt, word
from ._report import Tables

WORDS = ("all", "auto", "mean")


class Question:
    def __init__(self, command: str, network: Network, options: dict[str, Any]) -> None:
        self.network, self.arguments = network, [command]
        self.tables: Tables = {}
        for name, value in options.items():
            if name in ("drivers", "influenced", "steered"):
                self.arguments.append(f"--{name}={self.nodes(name, value)}")
            elif name in ("start", "target"):
                self.arguments.append(f"--{name}={self.opinions(name, value)}")
            elif name == "rival":
                self.arguments += [f"--rival={rival}" for rival in self.rivals(value)]
            else:
                self.arguments += spelt(command, name, value)

    def table(self, option: str, rows: Iterable[tuple[int, float]]) -> str:
        """The word that stands for it."""
        name = f"@{option}" + "′" * sum(other.startswith(f"@{option}") for other in self.tables)
        self.tables[name] = sorted(rows)
        return name

    def nodes(self, option: str, value: Any) -> str:  # noqa: ANN401
        network = self.network
        if isinstance(value, str) and (value in WORDS or not network._has(value)):
            return word(option, value)
        if isinstance(value, os.PathLike) and not network._has(value):
            return "@" + word(option, value)
        keys = [value] if network._has(value) else self.listed(option, value)
        if not keys and option != "influenced":
            raise ArgumentError(f"{option}: expected at least one node")
        return self.table(option, ((node, 1.0) for node in network._find(option, keys)))

    def listed(self, option: str, value: Any) -> list[Any]:  # noqa: ANN401
        """The keys that a collection holds, or that a mask picks."""
        # As `np.where` gives them.
        if isinstance(value, tuple) and len(value) == 1 and isinstance(value[0], np.ndarray):
            value = value[0]
        if isinstance(value, np.ndarray):
            value = value.tolist()
        if not np.iterable(value):
            return [value]
        # A graph's `nodes` is both.
        is_keyed = isinstance(value, Mapping) and not isinstance(value, Set)
        items = list(dict(value).values() if is_keyed else value)
        is_boolean = len(items) > 1 and all(isinstance(item, bool | np.bool_) for item in items)
        # So many 0s and 1s cannot be distinct nodes.
        is_mask = (is_keyed or is_boolean or len(items) == len(self.network.names) > 2) and all(
            isinstance(item, Real | np.bool_) and item in (0, 1) for item in items
        )
        if is_a(value, "pandas", "DataFrame") or (is_keyed and not is_mask):
            raise ArgumentError(f"{option}: expected nodes or a mask, got a {type(value).__name__}")
        return (
            [key for key, is_in in self.by_node(option, value, items) if is_in]
            if is_mask
            else items
        )

    def by_node(self, option: str, given: Any, values: list[Any]) -> list[tuple[Any, Any]]:  # noqa: ANN401
        """Each value with its node's key, without the nodes that `largest_component` left out."""
        names, all_keys = self.network.names, list(self.network._keys.values())
        if isinstance(given, Mapping) or is_a(given, "pandas", "Series"):
            keys = list(given.keys())
        elif len(values) in (len(names), len(all_keys)):
            keys = names if len(values) == len(names) else all_keys
        else:
            raise ArgumentError(
                f"{option}: expected {len(names)} values, one for each node, got {len(values)}"
            )
        strays = set(all_keys).difference(names).intersection(keys)
        if strays:
            notice(f"{option}: {len(strays)} nodes outside the largest component were skipped")
        return [pair for pair in zip(keys, values, strict=True) if pair[0] not in strays]

    def opinions(self, option: str, value: Any) -> str:  # noqa: ANN401
        if isinstance(value, os.PathLike) or (isinstance(value, str) and os.path.exists(value)):
            return "@" + word(option, value)
        if isinstance(value, str):
            return word(option, value)
        numbers = array(option, list(value.values()) if isinstance(value, Mapping) else value)
        if numbers.ndim == 0 and option == "start":
            return word(option, numbers)
        if numbers.ndim != 1:
            hint = "; one opinion for all is `consensus`" if numbers.ndim == 0 else ""
            raise ArgumentError(
                f"{option}: expected a mapping or a vector, got the shape {numbers.shape}{hint}"
            )
        rows = self.by_node(option, value, numbers.tolist())
        nodes = self.network._find(option, (key for key, _ in rows))
        if len(set(nodes)) < len(nodes):
            raise ArgumentError(f"{option}: expected each node once")
        return self.table(option, zip(nodes, (opinion for _, opinion in rows), strict=True))

    def rivals(self, value: Any) -> list[str]:  # noqa: ANN401
        if isinstance(value, str):
            return [word("rival", value)]
        if isinstance(value, Mapping) or is_a(value, "pandas", "Series"):
            value = value.items()
        pairs = list(value) if np.iterable(value) else [value]
        if not all(isinstance(pair, tuple) and len(pair) == 2 for pair in pairs):
            raise ArgumentError(
                f"rival: expected {{nodes: belief}} or [(nodes, belief)], got {value!r:.60}"
            )
        beliefs = array("rival", [number("rival", belief) for _, belief in pairs]).tolist()
        return [
            f"{self.nodes('rival', pair[0])}={z!r}" for pair, z in zip(pairs, beliefs, strict=True)
        ]
