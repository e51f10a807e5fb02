"""The Rust side. A result comes with its notices."""

from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

_R = TypeVar("_R")
_Noted: TypeAlias = tuple[_R, list[str]]
_Array: TypeAlias = NDArray[np.float64]
_Rows: TypeAlias = tuple[_Array, NDArray[np.uintp]]

VERSION: str

class Failure(Exception): ...  # noqa: N818

class Report:
    def plot(self) -> _Noted[str]: ...

class Input:
    def names(self) -> list[str]: ...
    def links(self) -> _Array: ...
    def find(self, option: str, names: list[str]) -> _Noted[list[int]]: ...
    def ask(
        self, arguments: list[str], tables: dict[str, list[tuple[int, float]]]
    ) -> _Noted[tuple[Report, str, str]]: ...

class System:
    @staticmethod
    def build(
        matrices: tuple[_Array, _Array, _Array | None],
        horizon: float,
        discrete: bool,
        tolerance: float | None,
        max_work: float | None,
    ) -> _Noted[System]: ...
    def steer(
        self,
        ends: tuple[_Rows, _Rows, _Rows | None],
        state_cost: float | list[float] | _Array | None,
        path: bool,
        samples: int | None,
    ) -> _Noted[dict[str, Any]]: ...
    def measure(self, name: str) -> _Noted[tuple[_Array, float, int]]: ...

def load(arguments: list[str], content: bytes | None, names: list[str] | None) -> _Noted[Input]: ...
def options(command: str) -> list[tuple[str, bool]]: ...
def scale_connectome(connectome: _Array, discrete: bool, c: float | None) -> _Noted[_Array]: ...
def plot_transition(
    times: list[float], states: _Array, signals: _Array, shares: list[float]
) -> _Noted[str]: ...
