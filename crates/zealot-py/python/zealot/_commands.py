"""The questions. An option that is left out, or is None, has the default of the command."""

from collections.abc import Mapping
from typing import Any, Literal, TypeVar, Unpack, overload

from ._arrays import switch
from ._keywords import DriversOptions, EnergyOptions, RankOptions, TrajectoryOptions
from ._network import NetworkLike, loaded
from ._options import documented, given, specs
from ._question import posed
from ._results import BestDrivers, Control, Energy, Ranking, Result, Tradeoff, Trajectory

R = TypeVar("R", bound=Result)


def ask(kind: type[R], question: str, network: NetworkLike, options: Mapping[str, Any]) -> R:
    options = given(question, options)
    network = loaded(network, {name: options[name] for name in options if name in specs("read")})
    own = {
        name: posed(spec, options[name], network)
        for name, spec in specs(question).items()
        if name in options
    }
    result = kind(network._input, network.names, question, own, options.get("progress"))
    if "plot" in options:
        result.plot().save(options["plot"])
    return result


@overload
def energy(
    network: NetworkLike, *, tradeoff: Literal[True], **options: Unpack[EnergyOptions]
) -> Tradeoff: ...
@overload
def energy(
    network: NetworkLike,
    *,
    tradeoff: Literal[False] | None = None,
    **options: Unpack[EnergyOptions],
) -> Energy: ...
@documented
def energy(
    network: NetworkLike, *, tradeoff: bool | None = None, **options: Unpack[EnergyOptions]
) -> Energy | Tradeoff:
    """What it costs to steer the opinions while a zealot pulls on the `influenced` nodes.

    `budget` asks how near the target so much energy comes, and `tradeoff` what each miss costs.

    Examples
    --------
    >>> result = zealot.energy("chain:8", drivers=[1, 8], influenced=4, belief=-5, within=0.5)
    >>> result.minimum_energy < result.no_zealot_energy < result.beliefs[0].energy
    True
    """
    if tradeoff is not None and switch("tradeoff", tradeoff):
        return ask(Tradeoff, "energy", network, {"tradeoff": True, **options})
    return ask(Energy, "energy", network, options)


@documented
def trajectory(network: NetworkLike, **options: Unpack[TrajectoryOptions]) -> Trajectory:
    """The opinions and signals over time, and each driver's share of the energy.

    Examples
    --------
    >>> zealot.trajectory("chain:3", drivers=1, samples=11).states[-1].round(6)
    array([5., 5., 5.])
    """
    return ask(Trajectory, "trajectory", network, options)


@documented
def rank(network: NetworkLike, **options: Unpack[RankOptions]) -> Ranking:
    """Whom the zealot should influence, and the best set of `size`.

    Examples
    --------
    >>> zealot.rank("star:6").best_set.nodes
    ['1']
    """
    return ask(Ranking, "rank", network, options)


@overload
def drivers(
    network: NetworkLike, *, size: int, **options: Unpack[DriversOptions]
) -> BestDrivers: ...
@overload
def drivers(
    network: NetworkLike, *, size: None = None, **options: Unpack[DriversOptions]
) -> Control: ...
@documented
def drivers(
    network: NetworkLike, *, size: int | None = None, **options: Unpack[DriversOptions]
) -> BestDrivers | Control:
    """Whether `drivers` control the network, or with `size`, the cheapest so many among them.

    Examples
    --------
    >>> zealot.drivers("star:6", drivers=1).controllable
    False
    """
    if size is None:
        return ask(Control, "drivers", network, options)
    return ask(BestDrivers, "drivers", network, {"size": size, **options})
