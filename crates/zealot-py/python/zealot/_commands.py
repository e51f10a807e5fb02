"""The commands. An option that is left out, or is None, has the command's own default."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeVar, Unpack, overload

from ._arrays import switch
from ._network import NetworkLike, loaded
from ._options import Belief, Nodes, Options, given, known
from ._question import Question
from ._results import BestDrivers, Control, Energy, Ranking, Result, Tradeoff, Trajectory

R = TypeVar("R", bound=Result)


def ask(kind: type[R], command: str, network: NetworkLike, options: Mapping[str, Any]) -> R:
    options = given(command, command, options)
    reading = options.keys() & known("inspect")
    network = loaded(network, {name: options[name] for name in reading})
    # The seed also draws random:K.
    asked = {name: options[name] for name in options if name not in reading or name == "seed"}
    result = kind(network, Question(command, network, asked))
    if "plot" in options:
        result.plot().save(options["plot"])
    return result


@overload
def energy(
    network: NetworkLike,
    *,
    tradeoff: Literal[True],
    influenced: Nodes | None = None,
    belief: Belief | Iterable[Belief] | None = None,
    **options: Unpack[Options],
) -> Tradeoff: ...
@overload
def energy(
    network: NetworkLike,
    *,
    influenced: Nodes | None = None,
    belief: Belief | Iterable[Belief] | None = None,
    length: bool | None = None,
    budget: float | None = None,
    tradeoff: Literal[False] | None = None,
    **options: Unpack[Options],
) -> Energy: ...
def energy(
    network: NetworkLike,
    *,
    influenced: Nodes | None = None,
    belief: Belief | Iterable[Belief] | None = None,
    length: bool | None = None,
    budget: float | None = None,
    tradeoff: bool | None = None,
    **options: Unpack[Options],
) -> Energy | Tradeoff:
    """What it costs to steer the opinions while a zealot pulls on the `influenced` nodes.

    `budget` asks how near the target so much energy comes, and `tradeoff` what each miss costs.

    The other options are those of `zealot energy`: `drivers`, `dynamics`, `horizon`, `consensus`,
    `delta`, `start`, `target`, `steered`, `within`, `rival`, `tolerance`, `max_work`, `plot`, and
    those of `read`.
    """
    own = {"influenced": influenced, "belief": belief, "length": length, "budget": budget}
    if tradeoff is not None and switch("tradeoff", tradeoff):
        return ask(Tradeoff, "energy", network, {**own, "tradeoff": True, **options})
    return ask(Energy, "energy", network, {**own, **options})


def trajectory(
    network: NetworkLike,
    *,
    influenced: Nodes | None = None,
    belief: Belief | None = None,
    samples: int | None = None,
    length: bool | None = None,
    budget: float | None = None,
    **options: Unpack[Options],
) -> Trajectory:
    """The opinions and signals over time, and each driver's share. Options are as in `energy`."""
    own = {"influenced": influenced, "belief": belief, "samples": samples, "length": length}
    return ask(Trajectory, "trajectory", network, {**own, "budget": budget, **options})


def rank(
    network: NetworkLike,
    *,
    goal: Literal["help", "hinder"] | None = None,
    belief: Belief | None = None,
    size: int | None = None,
    **options: Unpack[Options],
) -> Ranking:
    """Whom the zealot should influence, and the best set of `size`. Options are as in `energy`."""
    return ask(Ranking, "rank", network, {"goal": goal, "belief": belief, "size": size, **options})


@overload
def drivers(
    network: NetworkLike,
    *,
    size: int,
    influenced: Nodes | None = None,
    belief: Belief | None = None,
    **options: Unpack[Options],
) -> BestDrivers: ...
@overload
def drivers(
    network: NetworkLike,
    *,
    size: None = None,
    influenced: Nodes | None = None,
    belief: Belief | None = None,
    **options: Unpack[Options],
) -> Control: ...
def drivers(
    network: NetworkLike,
    *,
    size: int | None = None,
    influenced: Nodes | None = None,
    belief: Belief | None = None,
    **options: Unpack[Options],
) -> BestDrivers | Control:
    """Whether `drivers` control the network, or with `size`, the cheapest so many among them.

    Options are as in `energy`.
    """
    every = {"size": size, "influenced": influenced, "belief": belief, **options}
    if size is None:
        return ask(Control, "drivers", network, every)
    return ask(BestDrivers, "drivers", network, every)
