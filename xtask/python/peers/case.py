"""One piece of work, as `xtask/src/bench/case.rs` writes it."""

import json
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Array = NDArray[np.float64]

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
LENGTH_SAMPLES = 100


@dataclass(frozen=True)
class Case:
    """The weights are ready before the clock starts, as our network is."""

    nodes: int
    weights: sparse.csr_array
    horizon: float
    delta: float
    consensus: float
    drivers: NDArray[np.intp]
    sets: list[list[int]]
    beliefs: list[float | None]
    with_lengths: bool
    within: float | None
    expected: Array
    runs: int
    seconds: float

    @staticmethod
    def read(path: Path) -> "Case":
        fields = json.loads(path.read_text())
        a, b, weight = np.fromfile(fields.pop("links"), dtype="<f8").reshape(-1, 3).T
        ends = (a.astype(np.int32), b.astype(np.int32))
        upper = sparse.csr_array((weight, ends), shape=(fields["nodes"],) * 2)
        fields["delta"] = fields["delta"] or 0.0
        fields["drivers"] = np.array(fields["drivers"])
        fields["expected"] = np.array(fields["expected"])
        return Case(weights=(upper + upper.T).tocsr(), **fields)

    def generator(self) -> Array:
        """A = −(Laplacian) − δI."""
        matrix: Array = self.weights.toarray()
        np.fill_diagonal(matrix, -matrix.sum(axis=1) - self.delta)
        return matrix

    def indicators(self) -> Array:
        """A column for each set, with 1 on its nodes."""
        columns = np.zeros((self.nodes, len(self.sets)))
        for column, members in enumerate(self.sets):
            columns[members, column] = 1
        return columns

    def beliefs_held(self, e1: Array, e2: Array) -> Array:
        """A row for each belief and a column for each set."""
        optimal = -e1 / (2 * e2)
        return np.array([optimal if z is None else np.full_like(e1, z) for z in self.beliefs])

    def energies(self, e0: float, e1: Array, e2: Array) -> Array:
        """The same rows and columns, from each set's parabola."""
        z = self.beliefs_held(e1, e2)
        return e0 + z * (e1 + z * e2)
