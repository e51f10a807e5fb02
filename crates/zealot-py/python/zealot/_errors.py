"""Exceptions and warnings."""

import inspect
import warnings
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from . import _native

P = ParamSpec("P")
R = TypeVar("R")


class ZealotError(Exception):
    """There is no answer."""


class ArgumentError(ZealotError, ValueError):
    """An argument is impossible, or a file cannot be read. The message names which."""


class OutOfReachError(ZealotError):
    """No signal meets the target."""

    rank: int
    """The dimension of the outputs that can be reached."""
    least_miss: float | None
    """How near any signal comes, as a root mean square, unless that is too costly to find."""
    pair: int | None = None
    """The first such pair given to `LinearSystem.steer`, as a flat index."""


class LimitError(ZealotError):
    """The answer lies past a limit of precision, work, size or range."""


class Notice(UserWarning):
    """Something was dropped, merged or assumed."""


# It is no `Notice`, so that a program that turns those into errors keeps working.
class Assumption(UserWarning):
    """An argument has two likely meanings. The message says which was taken, and how to choose."""


KINDS = {"argument": ArgumentError, "reach": OutOfReachError, "limit": LimitError}


def notice(text: str, category: type[Warning] = Notice) -> None:
    """Warns at the first line outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, category, stacklevel=level)


def assumption(text: str) -> None:
    notice(text, Assumption)


def call(function: Callable[P, tuple[R, list[str]]], *args: P.args, **kwargs: P.kwargs) -> R:
    """Calls the Rust side, whose notices become warnings and whose failures are typed."""
    try:
        result, notices = function(*args, **kwargs)
    except _native.Failure as failure:
        kind, message, details, notices = failure.args
    else:
        for text in notices:
            notice(text)
        return result
    # Out here it has no context, which would not pickle.
    error = KINDS.get(kind, ZealotError)(message)
    error.__dict__.update(details)
    for text in notices:
        error.add_note(text)
    raise error
