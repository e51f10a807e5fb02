"""The results of `LinearSystem.steer` and `best_inputs`."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native
from ._arrays import Array, frame, path_frame
from ._errors import ArgumentError, call
from ._labels import Labels, name_of, telling
from ._report import Plot, shown

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, repr=False, eq=False)
class Transition:
    """The optimal signals. With many pairs, each array has their shape in front of its own."""

    energy: Any
    """∫ uᵀu dt, or Σ uᵀu: a float for one pair, and otherwise an array."""
    input_energies: Array
    """Each input's part of it, within the tolerance times the whole."""
    times: Array | None
    states: Array | None
    """x, with a row for each time, if the path was asked for."""
    signals: Array | None
    """u likewise. In discrete time the last time has none."""
    rank: int | None
    """The dimension of the outputs that the inputs reach, if that is not all of them."""
    relative_error: float
    """The largest estimated error among the numbers."""
    precision_bits: int
    state_labels: Labels = None
    """Those of A, if it has any."""
    input_labels: Labels = None
    """Those of B's columns, or of the state that each input acts on."""
    pair_labels: Labels = None
    """Those of the rows of `xf` or `x0`."""

    @property
    def shares(self) -> Array:
        """Each input's fraction of the energy."""
        whole = np.expand_dims(self.energy, -1)
        shares: Array = self.input_energies / np.where(whole > 0, whole, 1)
        return shares

    def _input_names(self) -> list[str]:
        numbered = [f"input {at}" for at in range(self.input_energies.shape[-1])]
        return list(map(name_of, telling(self.input_labels) or numbered))

    def to_frame(self, *, path: bool = False) -> "pandas.DataFrame":
        """For one pair a row for each input, and for many a row for each pair.

        With `path`, one pair's has a row for each time, with x_STATE and u_INPUT.
        """
        if path:
            if self.states is None or self.signals is None or np.ndim(self.energy) > 0:
                raise ArgumentError("path: expected one pair, and `steer` with path=True")
            states = self.state_labels or range(self.states.shape[1])
            inputs = self.input_labels or range(self.signals.shape[1])
            return path_frame(self.times, self.states, self.signals, states, inputs)
        if np.ndim(self.energy) == 0:
            parts = {"energy": self.input_energies, "share": self.shares}
            return frame(parts, self.input_labels).rename_axis("input")
        if self.pair_labels:
            return frame({"pair": self.pair_labels, "energy": self.energy})
        places = np.indices(self.energy.shape).reshape(self.energy.ndim, -1)
        names = ["pair"] if len(places) == 1 else [f"axis_{axis}" for axis in range(len(places))]
        return frame(dict(zip(names, places, strict=True)) | {"energy": self.energy.ravel()})

    def plot(self) -> Plot:
        """One pair's shares, and its path if that was asked for."""
        if np.ndim(self.energy) > 0:
            raise ArgumentError("plot: expected the transition of one pair, got many")
        times = [] if self.times is None else self.times.tolist()
        states, signals = (
            np.zeros((0, 0)) if part is None else part for part in (self.states, self.signals)
        )
        shares = list(zip(self._input_names(), self.shares.tolist(), strict=True))
        names = list(map(name_of, telling(self.state_labels) or []))
        return Plot(call(_native.plot_transition, times, states, signals, shares, names))

    def __repr__(self) -> str:
        if np.ndim(self.energy) == 0:
            largest = np.argsort(-self.shares, kind="stable")[:5]
            names = self._input_names()
            shares = ", ".join(f"{names[i]}: {self.shares[i]:.2%}" for i in largest)
            facts = {"Energy": f"{self.energy:.10g}", "Largest shares": shares}
        else:
            facts = {"Energy": np.array2string(self.energy, threshold=64, precision=6)}
        if self.times is not None:
            facts["Path"] = f"states and signals at {len(self.times)} times"
        facts["Relative error"] = (
            f"about {self.relative_error:.0e} at most, computed with {self.precision_bits} bits"
        )
        width = max(map(len, facts)) + 2
        indent = "\n" + " " * width
        return "\n".join(
            label.ljust(width) + fact.replace("\n", indent) for label, fact in facts.items()
        )

    def _repr_html_(self) -> str:
        return shown(repr(self), self.plot)


@dataclass(frozen=True)
class BestInputs:
    """The inputs of a given number that make a transition cheapest."""

    inputs: list[Hashable]
    """Their labels, or else their columns of B."""
    columns: list[int]
    energy: float
    search: str
    """With "exhaustive" no set is better, and with "greedy with swaps" no single swap is."""
    relative_error: float
    precision_bits: int

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each input."""
        return frame({"input": self.inputs, "column": self.columns})
