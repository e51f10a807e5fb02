"""The results of the questions. Their attributes are the keys of the JSON."""

from collections.abc import Hashable
from typing import TYPE_CHECKING

from ._arrays import Array, frame, path_frame
from ._report import Record, Report

if TYPE_CHECKING:
    import pandas


class Result(Report):
    model: Record
    """The problem as it was understood."""


class Estimated(Result):
    relative_error: float
    """The largest estimated error among the numbers."""
    precision_bits: int


class Energy(Estimated):
    """What control costs, and which belief helps most."""

    parabola: Record | None
    no_zealot_energy: float | None
    no_zealot_length: float | None = None
    no_zealot_miss: float | None = None
    minimum_miss: float | None = None
    """Under a budget, the miss at the optimal belief."""
    optimal_belief: float | None
    minimum_energy: float
    beliefs: list[Record]

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each belief that was asked about, or else for the optimal one."""
        optimal = {"belief": self.optimal_belief, "energy": self.minimum_energy}
        miss = {} if self.minimum_miss is None else {"miss": self.minimum_miss}
        return frame(self.beliefs or [optimal | miss])


class Tradeoff(Estimated):
    """The energy against the miss."""

    tradeoff: list[Record]
    no_zealot_tradeoff: list[Record]

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each belief and miss, with its energy."""
        return frame(self.tradeoff, columns=["belief", "miss", "energy"])


class Trajectory(Estimated):
    """The opinions and signals over time, and each driver's share of the energy."""

    belief: float | None
    energy: float
    miss: float | None = None
    """Under a budget, the root mean square by which it misses the target."""
    no_zealot_miss: float | None = None
    length: float | None
    final: Record | None = None
    """At the horizon: the `mean`, the `deviation` from it, the `miss`, and their `error`."""
    drivers: list[Record]
    nodes: list[Hashable]
    times: Array
    states: Array
    """A row for each time, and a column for each of `nodes`."""
    signals: Array
    """Likewise for `drivers`. Under conformity the last round has none."""

    def to_frame(self, *, shares: bool = False) -> "pandas.DataFrame":
        """A row for each time, with x_NODE and u_DRIVER. With `shares`, one for each driver."""
        if shares:
            table = frame(self.drivers, columns=["node", "energy", "share"])
            return table.rename(columns={"node": "driver"})
        drivers = [row.node for row in self.drivers]
        return path_frame(self.times, self.states, self.signals, self.nodes, drivers)


class Ranking(Estimated):
    """Whom the zealot should influence."""

    goal: str
    no_zealot_energy: float | None
    best_set: Record
    ranking: list[Record]
    out_of_reach: list[Hashable]

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each node: rank, node, belief and energy."""
        return frame(self.ranking, columns=["rank", "node", "belief", "energy"])


class Control(Result):
    """Whether the drivers control the network, and a small set that does."""

    controllable: bool
    reachable: bool
    least_miss: float | None
    rank: int
    nodes: int
    drivers_to_add: list[Hashable]
    suggested_drivers: list[Hashable] | None
    lower_bound: int | None

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each driver of the set that works."""
        return frame({"driver": self.suggested_drivers or []})


class BestDrivers(Estimated):
    """The drivers of a given number that make the task cheapest."""

    best_set: Record
    highest_degree: Record

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each driver of the best set."""
        return frame({"driver": self.best_set.nodes})
