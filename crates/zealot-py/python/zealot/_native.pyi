"""The Rust side. A result comes with its notices."""

from collections.abc import Callable, Hashable
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

_R = TypeVar("_R")
_Noted: TypeAlias = tuple[_R, list[str]]
_Array: TypeAlias = NDArray[np.float64]
_Places: TypeAlias = NDArray[np.uintp]
_Rows: TypeAlias = tuple[_Array, _Places]
_Entries: TypeAlias = tuple[tuple[int, ...], _Places, _Places, _Array]
_Display: TypeAlias = Callable[[str | None], None] | None

VERSION: str

class Failure(Exception): ...  # noqa: N818

class Report:
    def text(self) -> str: ...
    def data(self, keys: list[Hashable], record: type) -> dict[str, Any]: ...
    def plot(self, display: _Display) -> _Noted[str]: ...

class Input:
    def names(self) -> list[str]: ...
    def is_by_appearance(self) -> bool: ...
    def links(self) -> tuple[_Places, _Places, _Array]: ...
    def find(self, option: str, names: list[str]) -> _Noted[list[int]]: ...

class System:
    @staticmethod
    def build(
        matrices: tuple[_Entries, _Entries, _Entries | None],
        horizon: float,
        discrete: bool,
        tolerance: float | None,
        max_work: float | None,
    ) -> _Noted[tuple[System, tuple[float, bool] | None]]: ...
    def steer(
        self,
        ends: tuple[_Rows, _Rows, _Rows | None],
        slack: tuple[float | list[float] | _Array | None, float | None],
        sampling: tuple[bool, int | None],
        display: _Display,
    ) -> _Noted[dict[str, Any]]: ...
    def best_inputs(
        self, size: int, x0: list[float], xf: list[float], within: float | None, display: _Display
    ) -> _Noted[tuple[list[int], float, bool, float, int]]: ...
    def rank(self, display: _Display) -> _Noted[int]: ...
    def measure(self, name: str, display: _Display) -> _Noted[tuple[_Array, float, int]]: ...

def specs(question: str) -> list[tuple[str, str, str, str | None, list[str]]]: ...
def load(path: str, options: dict[str, Any]) -> _Noted[Input]: ...
def assemble(arrays: object, options: dict[str, Any]) -> _Noted[Input]: ...
def choose_columns(
    columns: list[tuple[str, bool, bool]], is_graph: bool, options: dict[str, Any]
) -> _Noted[dict[str, Any]]: ...
def ask(
    input: Input, question: str, options: dict[str, Any], display: _Display
) -> _Noted[Report]: ...
def scale_connectome(
    connectome: _Array,
    discrete: bool,
    c: float | None,
    radius: float | None,
    decay: list[float] | None,
) -> _Noted[_Array]: ...
def plot_transition(
    times: list[float],
    states: _Array,
    signals: _Array,
    shares: list[tuple[str, float]],
    state_names: list[str],
) -> _Noted[str]: ...
