"""Least-energy control of networks and linear systems: right to a tolerance, or saying why not.

`energy`, `trajectory`, `rank`, `drivers` and `read` are the commands of the same names, for
opinions on a network, after Chen and Yong (doi:10.1063/5.0085222).
`LinearSystem` takes any A and B.
"""

from . import _native
from ._commands import drivers, energy, rank, trajectory
from ._errors import ArgumentError, Assumption, LimitError, Notice, OutOfReachError, ZealotError
from ._linear import LinearSystem
from ._measured import LabelledArray, MeasuredArray, MeasuredFloat
from ._network import Network, read
from ._report import Plot, Record
from ._results import BestDrivers, Control, Energy, Ranking, Tradeoff, Trajectory
from ._scaling import scale_connectome
from ._transition import BestInputs, Transition

__version__ = _native.VERSION
__all__ = [
    "ArgumentError",
    "Assumption",
    "BestDrivers",
    "BestInputs",
    "Control",
    "Energy",
    "LabelledArray",
    "LimitError",
    "LinearSystem",
    "MeasuredArray",
    "MeasuredFloat",
    "Network",
    "Notice",
    "OutOfReachError",
    "Plot",
    "Ranking",
    "Record",
    "Tradeoff",
    "Trajectory",
    "Transition",
    "ZealotError",
    "drivers",
    "energy",
    "rank",
    "read",
    "scale_connectome",
    "trajectory",
]

# Tracebacks, help and pickles then give the public names.
for _name in __all__:
    globals()[_name].__module__ = __name__
