"""Keyword arguments, as the Rust side defines them. It alone knows their defaults and checks."""

import inspect
import os
import textwrap
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import cache
from numbers import Integral
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import number, switch
from ._errors import ArgumentError

F = TypeVar("F", bound=Callable[..., Any])

Nodes: TypeAlias = Hashable | Iterable[Hashable]
ByNode: TypeAlias = Mapping[Any, float] | ArrayLike | os.PathLike[str]
Belief: TypeAlias = float | Literal["optimal"]

# For each kind of option its type, and what that takes where the name does not tell.
KINDS = {
    "Switch": ("bool", ""),
    "Answer": ('bool | Literal["yes", "no"]', ""),
    "Number": ("float", ""),
    "Count": ("int", ""),
    "Name": ("str | int", ""),
    "Pair": ("Sequence[str | int]", ""),
    "Nodes": ("Nodes", 'It takes a node, several, a mask, a Path, "all", "top:K" or "random:K".'),
    "ByNode": ("ByNode", "A table is a mapping, a Series, a vector in the nodes' order or a Path."),
    "Rivals": (
        "Mapping[Any, float] | Iterable[tuple[Nodes, float]]",
        "It takes {nodes: belief}, or a list of such pairs.",
    ),
    "Belief": ("Belief", ""),
    "Beliefs": ("Belief | Iterable[Belief]", ""),
    "File": ("str | os.PathLike[str]", "It takes the name of an SVG file."),
}


class Spec(NamedTuple):
    name: str
    kind: str
    help: str
    default: str | None
    choices: list[str]

    def annotation(self) -> str:
        words = ", ".join(f'"{word}"' for word in self.choices)
        return f"Literal[{words}]" if self.kind == "Choice" else KINDS[self.kind][0]

    def usual(self) -> object:
        if self.default is None:
            # In NetworkX `weight=None` drops the weights, which is the opposite of leaving it out.
            return ... if self.name == "weight" else None
        return {"Number": float, "Count": int}.get(self.kind, str)(self.default)


PROGRESS = Spec(
    "progress",
    "Switch",
    "Whether a long call shows its progress [default: in a terminal or a notebook]",
    None,
    [],
)


@cache
def specs(question: str) -> dict[str, Spec]:
    """Those of the question itself, or with "read", those of its network."""
    return {fields[0]: Spec(*fields) for fields in _native.specs(question)}


@cache
def all_specs(function: str) -> dict[str, Spec]:
    own = {} if function == "read" else specs(function) | {"progress": PROGRESS}
    return own | specs("read")


def documented(function: F) -> F:
    """Names each option in the signature of a function that takes `**options`, and in its help."""
    own, signature = all_specs(function.__name__).values(), inspect.signature(function)
    keyword = inspect.Parameter.KEYWORD_ONLY
    parameters = [inspect.Parameter(spec.name, keyword, default=spec.usual()) for spec in own]
    network = inspect.Parameter("network", inspect.Parameter.POSITIONAL_OR_KEYWORD)
    function.__dict__["__signature__"] = signature.replace(parameters=[network, *parameters])

    def entry(spec: Spec) -> str:
        default = "" if spec.default is None else f", default {spec.default}"
        meaning = f"{spec.help}. {KINDS.get(spec.kind, ('', ''))[1]}"
        lines = textwrap.fill(meaning, 88, initial_indent="    ", subsequent_indent="    ")
        return f"{spec.name} : {spec.annotation()}{default}\n{lines}\n"

    heading = "\nExamples\n"
    summary, examples = f"{inspect.getdoc(function)}{heading}".split(heading)[:2]
    function.__doc__ = (
        f"{summary}\nParameters\n----------\nnetwork\n    A NetworkX or igraph graph, an array, "
        'a sparse matrix, a DataFrame, a path, a\n    generator such as "er:200", or what `read` '
        f"gave.\n{''.join(map(entry, own))}{heading}{examples}"
    )
    return function


def given(function: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that are not None."""
    for name in options:
        if name not in all_specs(function):
            raise TypeError(f"{function}() got an unexpected keyword argument {name!r}")
    if options.get("weight", "") is None:
        raise ArgumentError("weight: expected a name; leave it out, or give unweighted=True")
    return {
        name: value for name, value in options.items() if value is not None and value is not ...
    }


def scalar(name: str, value: object) -> str | float:
    """A word or a number. An integer goes as text, which keeps all its digits."""
    if isinstance(value, os.PathLike):
        value = os.fsdecode(value)
    if isinstance(value, str):
        if not value.isascii() and value != value.encode(errors="replace").decode():
            raise ArgumentError(f"{name}: expected valid Unicode, got {value!r}")
        return str(value)
    is_integer = isinstance(value, Integral) and not isinstance(value, bool)
    return str(value) if is_integer else number(name, value)


def plain(spec: Spec, value: object) -> object:
    """An option that needs no network, as the Rust side takes it."""
    if spec.kind == "Switch" or (spec.kind == "Answer" and isinstance(value, bool | np.bool_)):
        return switch(spec.name, value)
    if spec.kind == "File" and not isinstance(value, str | os.PathLike):
        raise ArgumentError(f"{spec.name}: expected the name of an SVG file, got {value!r:.60}")
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if (
        spec.kind in ("Beliefs", "Pair")
        and isinstance(value, Iterable)
        and not isinstance(value, str)
    ):
        return [scalar(spec.name, each) for each in value]
    return scalar(spec.name, value)
