"""Keyword arguments as the options of a command, which alone knows their defaults and checks."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cache
from numbers import Integral
from typing import Literal, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import number, switch
from ._errors import ArgumentError

Nodes: TypeAlias = Hashable | Iterable[Hashable]
"""A node, several, a mask, a path, or a word such as "all", "top:3" or "random:10"."""
Opinions: TypeAlias = Mapping[Hashable, float] | ArrayLike | os.PathLike[str]
Belief: TypeAlias = float | Literal["optimal"]


class ReadOptions(TypedDict, total=False):
    """How to read or generate a network. None is the same as leaving one out."""

    unweighted: bool
    largest_component: bool
    seed: int
    degree: float
    exponent: float
    weights: Literal["unit", "uniform"]
    input_format: str
    encoding: str
    delimiter: str
    decimal: Literal["point", "comma"]
    header: bool | Literal["yes", "no"]
    columns: Sequence[str | int]
    weight: str | int
    merge: Literal["sum", "mean", "max", "min", "first", "last"]
    directed: bool
    reversed: bool
    signed: bool
    two_mode: bool
    relation: str | int
    sheet: str | int
    variable: str | int


class Options(ReadOptions, total=False):
    """The model."""

    dynamics: Literal["continuous", "conformity"]
    horizon: float
    consensus: float
    delta: float
    drivers: Nodes
    start: Opinions
    target: Opinions
    steered: Nodes
    within: float
    rival: Mapping[Hashable, float] | Iterable[tuple[Nodes, float]]
    tolerance: float
    max_work: float
    plot: str | os.PathLike[str]


# Results are objects, so these have no meaning here.
OF_PRINTING = {"format", "links", "shares"}


@cache
def known(command: str) -> dict[str, bool]:
    """Each option, and whether it takes a value."""
    options = _native.options(command)
    return {name.replace("-", "_"): takes for name, takes in options if name not in OF_PRINTING}


def check_names(function: str, command: str, options: Iterable[str]) -> None:
    for name in options:
        if name not in known(command):
            raise TypeError(f"{function}() got an unexpected keyword argument {name!r}")


def word(name: str, value: object) -> str:
    if isinstance(value, str):
        if not value.isascii() and value != value.encode(errors="replace").decode():
            raise ArgumentError(f"{name}: expected valid Unicode, got {value!r}")
        return value
    if isinstance(value, Integral) and not isinstance(value, bool):
        return str(value)
    return repr(number(name, value)).removesuffix(".0")


def spelt(command: str, name: str, value: object) -> list[str]:
    """An option that is a switch, a word, a number, or a list of those."""
    flag = "--" + name.replace("_", "-")
    if not known(command)[name]:
        return [flag] if switch(name, value) else []
    if name == "header" and isinstance(value, bool):
        value = "yes" if value else "no"
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if name in ("belief", "columns") and isinstance(value, Iterable) and not isinstance(value, str):
        words = [word(name, each) for each in value]
        return [f"{flag}={','.join(words)}"] if words else []
    return [f"{flag}={word(name, value)}"]
