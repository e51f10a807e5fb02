"""The result of `LinearSystem.steer`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native
from ._arrays import Array, frame
from ._errors import ArgumentError, call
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

    @property
    def shares(self) -> Array:
        """Each input's fraction of the energy."""
        whole = np.expand_dims(self.energy, -1)
        shares: Array = self.input_energies / np.where(whole > 0, whole, 1)
        return shares

    def to_frame(self) -> "pandas.DataFrame":
        """For one pair a row for each input, and for many a row for each pair."""
        if np.ndim(self.energy) == 0:
            return frame({"energy": self.input_energies, "share": self.shares}).rename_axis("input")
        places = np.indices(self.energy.shape).reshape(self.energy.ndim, -1)
        names = ["pair"] if len(places) == 1 else [f"axis_{axis}" for axis in range(len(places))]
        return frame(dict(zip(names, places, strict=True)) | {"energy": self.energy.ravel()})

    def plot(self) -> Plot:
        """One pair's shares, and its path if that was asked for."""
        if np.ndim(self.energy) > 0:
            raise ArgumentError("plot: expected the transition of one pair, got many")
        times = [] if self.times is None else self.times.tolist()
        states, signals = (
            np.zeros((0, 0)) if part is None else part
            for part in (self.states, self.signals)
        )
        return Plot(call(_native.plot_transition, times, states, signals, self.shares.tolist()))

    def __repr__(self) -> str:
        if np.ndim(self.energy) == 0:
            largest = np.argsort(-self.shares, kind="stable")[:5]
            shares = ", ".join(f"input {i}: {self.shares[i]:.2%}" for i in largest)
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
