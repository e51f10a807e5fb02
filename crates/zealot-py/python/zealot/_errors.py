"""Exceptions and warnings, and the commands' messages in Python's words."""

import inspect
import re
import warnings
from collections.abc import Callable
from functools import cache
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


KINDS = {"argument": ArgumentError, "reach": OutOfReachError, "limit": LimitError}


@cache
def flags() -> re.Pattern[str]:
    """A quoted text, which is the user's own, or else an option as a command spells it."""
    commands = ["energy", "trajectory", "rank", "drivers"]
    names = "|".join({name for command in commands for name, _ in _native.options(command)})
    return re.compile(
        rf""""(?:\\.|[^"\\])*"|(?<![\w-])--({names})(?![\w-])( <[^>]*>| json| csv)?"""
    )


def reworded(text: str) -> str:
    def keyword(match: re.Match[str]) -> str:
        if not match[1]:
            return match[0]
        if match[1] == "format":
            return "to_frame()"
        name = match[1].replace("-", "_")
        return name if match.start() == 0 or match[2] else f"`{name}`"

    return flags().sub(keyword, text).replace("`zealot drivers`", "`zealot.drivers`")


def notice(text: str) -> None:
    """Warns at the first line outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, Notice, stacklevel=level)


def call(function: Callable[P, tuple[R, list[str]]], *args: P.args, **kwargs: P.kwargs) -> R:
    """Calls the Rust side, whose notices become warnings and whose failures are typed."""
    try:
        result, notices = function(*args, **kwargs)
    except _native.Failure as failure:
        kind, message, details, notices = failure.args
    else:
        for text in notices:
            notice(reworded(text))
        return result
    # Out here it has no context, which would not pickle.
    error = KINDS.get(kind, ZealotError)(reworded(message))
    error.__dict__.update(details)
    for text in notices:
        error.add_note(reworded(text))
    raise error
