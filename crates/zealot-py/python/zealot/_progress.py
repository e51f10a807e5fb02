"""The progress of a long call, as one line on standard error that is rewritten in place."""

import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ._arrays import switch

# In seconds: a quicker call says nothing, and a notebook takes no more updates.
SILENCE = 2.0
PAUSE = 0.5


class Line:
    def __init__(self) -> None:
        self.start = time.monotonic()
        self.next, self.width = self.start + SILENCE, 0

    def __call__(self, step: str | None) -> None:
        if (now := time.monotonic()) >= self.next:
            self.next = now + PAUSE
            self.write(f"zealot, {now - self.start:.0f} s: {step or 'working'}")

    def write(self, text: str) -> None:
        text = text[: shutil.get_terminal_size().columns - 1]
        print("\r" + text.ljust(self.width), end="" if text else "\r", file=sys.stderr, flush=True)
        self.width = len(text)


def is_watched() -> bool:
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return in_notebook or (sys.stderr is not None and sys.stderr.isatty())


@contextmanager
def progress_line(progress: bool | None) -> Iterator[Line | None]:
    """With None, there is one only in a terminal or a notebook."""
    line = Line() if (is_watched() if progress is None else switch("progress", progress)) else None
    try:
        yield line
    finally:
        if line and line.width:
            line.write("")
