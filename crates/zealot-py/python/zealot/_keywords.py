"""The options, for type checkers and editors. `tests/keywords.py` writes this file."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypedDict

from ._options import Belief, ByNode, Nodes

# fmt: off
# ruff: noqa: E501


class ReadOptions(TypedDict, total=False):
    unweighted: bool | None
    largest_component: bool | None
    degree: float | None
    exponent: float | None
    weights: Literal["unit", "uniform"] | None
    seed: int | None
    input_format: Literal["edgelist", "csv", "matrix", "adjlist", "sif", "mtx", "gml", "graphml", "gexf", "json", "pajek", "dl", "xlsx", "numpy", "mat", "xls", "ods"] | None
    encoding: str | int | None
    delimiter: str | int | None
    decimal: Literal["point", "comma"] | None
    header: bool | Literal["yes", "no"] | None
    columns: Sequence[str | int] | None
    weight: str | int | None
    merge: Literal["sum", "mean", "max", "min", "first", "last"] | None
    directed: bool | None
    reversed: bool | None
    signed: bool | None
    two_mode: bool | None
    relation: str | int | None
    sheet: str | int | None
    variable: str | int | None
    names: str | int | None
    member: str | int | None
    lines: Sequence[str | int] | None
    totals: bool | Literal["yes", "no"] | None
    split: bool | Literal["yes", "no"] | None


class ModelOptions(ReadOptions, total=False):
    dynamics: Literal["continuous", "conformity"] | None
    horizon: float | None
    consensus: float | None
    delta: float | None
    drivers: Nodes | None
    tolerance: float | None
    max_work: float | None
    start: ByNode | None
    start_column: str | int | None
    stubborn: ByNode | None
    stubborn_column: str | int | None
    target: ByNode | None
    target_column: str | int | None
    steered: Nodes | None
    within: float | None
    rival: Mapping[Any, float] | Iterable[tuple[Nodes, float]] | None
    progress: bool | None


class EnergyOptions(ModelOptions, total=False):
    belief: Belief | Iterable[Belief] | None
    length: bool | None
    plot: str | os.PathLike[str] | None
    influenced: Nodes | None
    budget: float | None


class TrajectoryOptions(ModelOptions, total=False):
    belief: Belief | None
    samples: int | None
    length: bool | None
    plot: str | os.PathLike[str] | None
    influenced: Nodes | None
    budget: float | None


class RankOptions(ModelOptions, total=False):
    goal: Literal["help", "hinder"] | None
    belief: Belief | None
    size: int | None
    plot: str | os.PathLike[str] | None


class DriversOptions(ModelOptions, total=False):
    belief: Belief | None
    plot: str | os.PathLike[str] | None
    influenced: Nodes | None
