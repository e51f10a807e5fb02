"""What all the commands' results share: the JSON's keys, the summary, the table and the plot."""

import base64
import html
import json
import os
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import _native
from ._errors import ZealotError, call, reworded

Tables = dict[str, list[tuple[int, float]]]

# Where the JSON has a list of names, and where a table by name.
OF_NODES = {
    "nodes",
    "drivers",
    "influenced",
    "steered",
    "out_of_reach",
    "drivers_to_add",
    "suggested_drivers",
}
OF_OPINIONS = {"start", "target"}


class Record(dict[str, Any]):
    """An object of the JSON, whose keys are attributes too."""

    def __getattr__(self, name: str) -> Any:  # noqa: ANN401
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None


def with_keys(name: str, value: Any, keys: Mapping[str, Hashable]) -> Any:  # noqa: ANN401
    """A part of the JSON, with the network's own keys in place of names."""
    if isinstance(value, dict) and name in OF_OPINIONS:
        return {keys[node]: opinion for node, opinion in value.items()}
    if isinstance(value, dict):
        return Record({key: with_keys(key, part, keys) for key, part in value.items()})
    if isinstance(value, list) and value and isinstance(value[0], dict | str):
        return [with_keys("node" if name in OF_NODES else name, part, keys) for part in value]
    return keys[value] if name == "node" and isinstance(value, str) else value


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
    """The answer of a command."""

    def __init__(
        self,
        source: _native.Input,
        keys: Mapping[str, Hashable],
        arguments: list[str],
        tables: Tables,
    ) -> None:
        self._question = (source, arguments, tables)
        report, answer, text = call(source.ask, arguments, tables)
        self._report: _native.Report | None = report
        self._text = reworded(text)
        self._plot: Plot | None = None
        self.__dict__.update(with_keys("", json.loads(answer), keys))

    def plot(self) -> Plot:
        """The command's `--plot`. After unpickling, the question is solved again for it."""
        if self._plot is None:
            source, arguments, tables = self._question
            # The notices have been given before.
            report = self._report or call(lambda: (source.ask(arguments, tables)[0][0], []))
            self._plot = Plot(call(report.plot))
        return self._plot

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        return shown(self._text, self.plot)

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_report": None}
