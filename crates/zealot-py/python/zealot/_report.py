"""What all the questions' results share: the JSON's keys, the summary, the table and the plot."""

import base64
import html
import os
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import _native
from ._errors import ZealotError, call
from ._pickles import question_of
from ._progress import progress_line


class Record(dict[str, Any]):
    """An object of the JSON, whose keys are attributes too."""

    def __getattr__(self, name: str) -> Any:  # noqa: ANN401
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None


@dataclass(frozen=True, repr=False)
class Plot:
    """A drawing, which a notebook shows."""

    svg: str

    def save(self, path: str | os.PathLike[str]) -> None:
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        Path(path).write_text(self.svg, encoding="utf-8")

    def _repr_svg_(self) -> str:
        return self.svg


def shown(text: str, plot: Callable[[], Plot]) -> str:
    """The HTML of a summary, and of its plot if there is one."""
    summary = f"<pre>{html.escape(text)}</pre>"
    try:
        image = base64.b64encode(plot().svg.encode()).decode()
    except ZealotError:
        return summary
    return f'{summary}<img alt="The plot" src="data:image/svg+xml;base64,{image}">'


class Report:
    """The answer to a question."""

    def __init__(
        self,
        source: _native.Input,
        keys: list[Hashable],
        question: str,
        options: dict[str, Any],
        progress: bool | None = None,
    ) -> None:
        self._asked, self._progress = (source, question, options), progress
        with progress_line(progress) as line:
            report = call(_native.ask, *self._asked, line)
        self._report: _native.Report | None = report
        self._text = report.text()
        self._plot: Plot | None = None
        self.__dict__.update(report.data(keys, Record))

    def plot(self) -> Plot:
        """The command's `--plot`. After unpickling, the question is solved again for it."""
        if self._plot is None:
            with progress_line(self._progress) as line:
                # The notices have been given before.
                report = self._report or call(lambda: (_native.ask(*self._asked, line)[0], []))
                self._plot = Plot(call(report.plot, line))
        return self._plot

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        return shown(self._text, self.plot)

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_report": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        if "_question" in state:
            source, *typed = self.__dict__.pop("_question")
            self._asked, self._progress = (source, *question_of(*typed)), None
