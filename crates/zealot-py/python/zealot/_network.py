"""A network that has been read, and its nodes by their keys."""

import os
import re
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any, TypeAlias, Unpack

import numpy as np

from . import _native
from ._arrays import Array, frame
from ._errors import ArgumentError, call
from ._labels import name_of
from ._options import ReadOptions, given, spelt, word
from ._report import Record, Report
from ._sources import keys_by_name, names_of, source_of

if TYPE_CHECKING:
    import pandas

NetworkLike: TypeAlias = Any
"""A NetworkX graph, an array, a SciPy sparse matrix, a DataFrame, a path, a generator such as
"er:200", or a `Network`."""


class Network(Report):
    """What `read` gives: the keys of `zealot inspect`, and the network itself."""

    format: str
    layout: str
    nodes: int
    edges: int
    components: int
    largest_component: int
    isolated_nodes: int
    directed: bool
    weighted: bool
    weights: Record | None
    degrees: Record

    def __init__(self, source: _native.Input, keys: dict[str, Hashable] | None) -> None:
        names = source.names()
        self._input = source
        # It also has the nodes that `largest_component` left out.
        self._keys = keys or dict(zip(names, names, strict=True))
        self.names: list[Hashable] = [self._keys[name] for name in names]
        """The nodes' keys, in the order that all arrays have."""
        self._places = {key: place for place, key in enumerate(self.names)}
        super().__init__(source, self._keys, ["inspect"], {})

    def _links(self) -> tuple[list[int], list[int], Array]:
        sources, targets, weights = self._input.links().reshape(-1, 3).T
        return sources.astype(int).tolist(), targets.astype(int).tolist(), weights

    def to_numpy(self) -> Array:
        """The matrix of the weights, in which a row influences a column."""
        (sources, targets, weights), matrix = self._links(), np.zeros((self.nodes, self.nodes))
        matrix[sources, targets] = weights
        return matrix if self.directed else matrix + matrix.T

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each link: source, target and weight."""
        sources, targets, weights = self._links()
        ends = [[self.names[node] for node in nodes] for nodes in (sources, targets)]
        return frame({"source": ends[0], "target": ends[1], "weight": weights})

    def _has(self, key: object) -> bool:
        # True equals 1, but is never meant as that node.
        try:
            return not isinstance(key, bool | np.bool_) and key in self._places
        except TypeError:
            return False

    def _find(self, option: str, keys: Iterable[object]) -> list[int]:
        """A key that is none of the network's may still be a name or an id, as 34 is for "34"."""
        keys = list(keys)
        others = [name_of(key) for key in keys if not self._has(key)]
        found = iter(call(self._input.find, option, others) if others else [])
        return [self._places[key] if self._has(key) else next(found) for key in keys]


def read(network: NetworkLike, **options: Unpack[ReadOptions]) -> Network:
    """Reads a network once, for many questions, and says what was read.

    In a matrix, a row influences a column. Arcs need `directed=True`, unless they are those of a
    NetworkX `DiGraph`, and negative weights `signed=True`.
    """
    return loaded(network, given("read", "inspect", options))


def loaded(network: NetworkLike, options: dict[str, Any]) -> Network:
    def typed(options: dict[str, Any], file_name: str) -> list[str]:
        words = [text for name in options for text in spelt("inspect", name, options[name])]
        return [*words, "--", file_name]

    if isinstance(network, Network):
        for name in options.keys() - {"seed"}:
            raise ArgumentError(f"{name}: this network has been read; give it to zealot.read")
        return network
    if isinstance(network, str | os.PathLike):
        path = word("network", network)
        if path == "-":
            raise ArgumentError("network: standard input is for the command; give a path")
        return Network(call(_native.load, typed(options, path), None, None), None)
    source = source_of(network, options)
    names = None if source.keys is None else names_of(source.keys)
    arguments = typed(source.options | options, source.file_name)
    try:
        found = call(_native.load, arguments, source.content, names)
    except ArgumentError as error:
        if names and source.file_name.endswith(".npz"):
            # The reader numbers a matrix's nodes from 1.
            def rename(pair: re.Match[str]) -> str:
                return "the pair " + ", ".join(names[int(node) - 1] for node in pair.groups())

            error.args = (re.sub(r"the pair (\d+), (\d+)", rename, str(error)),)
        raise
    return Network(found, keys_by_name(source, found.names()))
