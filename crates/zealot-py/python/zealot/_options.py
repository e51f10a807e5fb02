"""Keyword arguments as the options of a command, which alone knows their defaults and checks."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cache
from numbers import Integral
from typing import Any, Literal, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import number, switch
from ._errors import ArgumentError

Nodes: TypeAlias = Hashable | Iterable[Hashable]
"""A node, several, a mask, a path, or a word such as "all", "top:3" or "random:10"."""
Opinions: TypeAlias = Mapping[Any, float] | ArrayLike | os.PathLike[str]
Belief: TypeAlias = float | Literal["optimal"]


class ReadOptions(TypedDict, total=False):
    """How to read or generate a network."""

    unweighted: bool | None
    largest_component: bool | None
    seed: int | None
    degree: float | None
    exponent: float | None
    weights: Literal["unit", "uniform"] | None
    input_format: str | None
    encoding: str | None
    delimiter: str | None
    decimal: Literal["point", "comma"] | None
    header: bool | Literal["yes", "no"] | None
    columns: Sequence[str | int] | None
    weight: str | int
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
    lines: tuple[int, int] | str | None
    totals: bool | Literal["yes", "no"] | None
    split: bool | Literal["yes", "no"] | None


class Options(ReadOptions, total=False):
    """The model."""

    dynamics: Literal["continuous", "conformity"] | None
    horizon: float | None
    consensus: float | None
    delta: float | None
    drivers: Nodes | None
    start: Opinions | None
    start_column: str | int | None
    target: Opinions | None
    target_column: str | int | None
    steered: Nodes | None
    within: float | None
    rival: Mapping[Any, float] | Iterable[tuple[Nodes, float]] | None
    tolerance: float | None
    max_work: float | None
    plot: str | os.PathLike[str] | None


# Results are objects, so these have no meaning here.
OF_PRINTING = {"format", "links", "shares"}


@cache
def known(command: str) -> dict[str, bool]:
    """Each option, and whether it takes a value."""
    options = _native.options(command)
    return {name.replace("-", "_"): takes for name, takes in options if name not in OF_PRINTING}


def given(function: str, command: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that are not None."""
    for name in options:
        if name not in known(command):
            raise TypeError(f"{function}() got an unexpected keyword argument {name!r}")
    # In NetworkX this drops the weights, which is the opposite of leaving it out.
    if options.get("weight", "") is None:
        raise ArgumentError("weight: expected a name; leave it out, or give unweighted=True")
    return {name: value for name, value in options.items() if value is not None}


def word(name: str, value: object) -> str:
    if isinstance(value, os.PathLike):
        value = os.fsdecode(value)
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
    if name == "plot" and not isinstance(value, str | os.PathLike):
        raise ArgumentError(f"plot: expected the name of an SVG file, got {value!r:.60}")
    if name in ("header", "totals", "split") and isinstance(value, bool):
        value = "yes" if value else "no"
    if name == "lines" and isinstance(value, tuple | list):
        value = "-".join(word(name, line) for line in value)
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if name in ("belief", "columns") and isinstance(value, Iterable) and not isinstance(value, str):
        words = [word(name, each) for each in value]
        return [f"{flag}={','.join(words)}"] if words else []
    return [f"{flag}={word(name, value)}"]
