"""A network that has been read, and its nodes by their keys."""

import os
from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias, Unpack

import numpy as np

from . import _native
from ._arrays import Array, frame, is_a
from ._errors import ArgumentError, assumption, call
from ._frames import of_frame
from ._keywords import ReadOptions
from ._labels import index_of, name_of, telling
from ._links import Links, of_igraph, of_matrix, of_networkx
from ._options import documented, given, plain, scalar, specs
from ._report import Record, Report

if TYPE_CHECKING:
    import pandas

NetworkLike: TypeAlias = Any
"""A NetworkX or igraph graph, an array, a SciPy sparse matrix, a DataFrame, a path, a generator
such as "er:200", or a `Network`."""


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
    _is_by_appearance = False

    def __init__(self, source: _native.Input, keys: dict[str, Hashable]) -> None:
        names = source.names()
        self._input, self._is_by_appearance = source, source.is_by_appearance()
        # It also has the nodes that `largest_component` left out.
        self._keys = keys
        self.names: list[Hashable] = [keys.setdefault(name, name) for name in names]
        """The nodes' keys, in the order that all arrays have."""
        super().__init__(source, self.names, "read", {}, False)

    @cached_property
    def _places(self) -> dict[Hashable, int]:
        return {key: place for place, key in enumerate(self.names)}

    def to_numpy(self) -> Array:
        """The matrix of the weights, in which a row influences a column."""
        (sources, targets, weights), matrix = (
            self._input.links(),
            np.zeros((self.nodes, self.nodes)),
        )
        matrix[sources, targets] = weights
        return matrix if self.directed else matrix + matrix.T

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each link: source, target and weight."""
        sources, targets, weights = self._input.links()
        ends = [[self.names[node] for node in nodes.tolist()] for nodes in (sources, targets)]
        return frame({"source": ends[0], "target": ends[1], "weight": weights})

    def _has(self, key: object) -> bool:
        # True equals 1, but is never meant as that node.
        try:
            return not isinstance(key, bool | np.bool_) and key in self._places
        except TypeError:
            return False

    def _knows(self, key: object) -> bool:
        """Whether it is a node's key or name."""
        return self._has(key) or name_of(key) in self._keys

    def _find(self, option: str, keys: Iterable[object]) -> list[int]:
        """A key that is none of the network's may still be a name or an id, as 34 is for "34"."""
        keys = list(keys)
        others = [name_of(key) for key in keys if not self._has(key)]
        found = iter(call(self._input.find, option, others) if others else [])
        return [self._places[key] if self._has(key) else next(found) for key in keys]


@documented
def read(network: NetworkLike, **options: Unpack[ReadOptions]) -> Network:
    """Reads a network once, for many questions, and says what was read.

    In a matrix, a row influences a column. Arcs need `directed=True`, unless they are those of a
    directed graph, and negative weights `signed=True`.

    Examples
    --------
    >>> zealot.read([[0, 2], [2, 0]]).to_frame()
       source  target  weight
    0       0       1     2.0
    """
    return loaded(network, given("read", options))


def loaded(network: NetworkLike, options: dict[str, Any]) -> Network:
    if isinstance(network, Network):
        # The seed also draws random:K.
        for name in options.keys() - {"seed"}:
            raise ArgumentError(f"{name}: this network has been read; give it to zealot.read")
        return network
    options = {name: plain(specs("read")[name], value) for name, value in options.items()}
    if isinstance(network, str | os.PathLike):
        if (path := str(scalar("network", network))) == "-":
            raise ArgumentError("network: standard input is for the command; give a path")
        return Network(call(_native.load, path, options), {})
    links = links_of(network, options)
    source = call(_native.assemble, links, {"directed": bool(links.is_directed)} | options)
    keys = dict(zip(links.names, links.keys, strict=True))
    # Where two sets of nodes share a name, all get a letter, and those names are their keys.
    return Network(source, keys if len(keys) == len(links.keys) else {})


def links_of(network: object, options: dict[str, Any]) -> Links:
    if is_a(network, "networkx", "Graph"):
        return of_networkx(network, options)
    if is_a(network, "igraph", "Graph"):
        return of_igraph(network, options)
    if is_a(network, "pandas", "DataFrame"):
        return of_frame(network, options)
    if labels := telling(index_of(network)):
        assumption(
            f"network: its labels {labels!r:.40} were ignored and its nodes numbered in order, as "
            "in any array; give its `to_frame()`, or np.asarray(network)"
        )
    return of_matrix(network, options)
