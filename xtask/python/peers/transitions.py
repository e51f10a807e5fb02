"""The everyday steps of a connectome study, in zealot and in nctpy.

`python -m peers.transitions` lists them, and `… SIDE STEP RUNS SECONDS` times one. The connectome
is random, and each of 7 states has one group of regions active, at length 1.
"""

import json
import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import cycle

import numpy as np

from .case import Array
from .timing import run_side

STATES, DENSITY, MAPS = 7, 0.15, 123
EXACT = 1e-14


@dataclass(frozen=True)
class Subject:
    links: Array
    a: Array
    states: Array
    maps: Array

    @staticmethod
    def draw(size: int) -> "Subject":
        random = np.random.default_rng(1)
        links = np.triu(random.lognormal(size=(size, size)), 1)
        links *= random.random((size, size)) < DENSITY
        links += links.T
        groups = (random.integers(STATES, size=size) == np.arange(STATES)[:, None]).astype(float)
        a = links / (1 + np.linalg.eigvalsh(links)[-1]) - np.eye(size)
        states = groups / np.linalg.norm(groups, axis=1, keepdims=True)
        return Subject(links, a, states, random.normal(size=(MAPS, size)))

    def reversed(self) -> "Subject":
        """With the regions in the other order, so that nctpy cannot reuse its last system."""
        matrices = (np.flip(one).copy() for one in (self.links, self.a))
        return Subject(*matrices, *(np.flip(one, 1).copy() for one in (self.states, self.maps)))

    def inputs(self, which: str) -> Array:
        gains = {
            "all": np.ones(len(self.a)),
            "bystanders": 1.0 - self.states[:2].any(axis=0),
            "faint": np.where(self.states[2:4].any(axis=0), 1, 1e-5),
        }
        return np.diag(gains[which])


class Zealot:
    """Each step gives numbers that do not depend on the order of the regions."""

    def __init__(self, tolerance: float | None = None) -> None:
        import zealot

        self.scale = zealot.scale_connectome
        self.system = partial(zealot.LinearSystem, tolerance=tolerance)

    def scaling(self, one: Subject) -> object:
        return np.max(self.scale(one.links))

    def path(self, one: Subject, horizon: int) -> object:
        system = self.system(one.a, horizon=horizon)
        found = system.steer(*one.states[:2], state_cost=1, samples=1000 * horizon + 1)
        return np.linalg.norm(np.asarray(found.states), axis=1)

    def energy(self, one: Subject, horizon: int, inputs: str) -> object:
        system = self.system(one.a, one.inputs(inputs), horizon=horizon)
        return system.steer(*one.states[:2], state_cost=1).energy

    def least_energies(self, one: Subject, among: str) -> object:
        states = getattr(one, among)
        return self.system(one.a).steer(states[:, None], states).energy

    def energies(self, one: Subject) -> object:
        return self.system(one.a).steer(one.states[:, None], one.states, state_cost=1).energy

    def inverse_trace(self, one: Subject) -> object:
        return self.system(one.a, horizon=math.inf).inverse_trace()


class Nctpy:
    """Its routes for many transitions solve the system once. Its integral leaves out the step."""

    STEP = 0.001

    def __init__(self) -> None:
        from nctpy import energies, pipelines, utils

        self.module, self.pipelines, self.utils = energies, pipelines, utils

    def scaling(self, one: Subject) -> object:
        return np.max(self.utils.matrix_normalization(one.links, "continuous"))

    def steer(self, one: Subject, horizon: int, inputs: str) -> tuple[Array, Array]:
        (start, target), b = one.states[:2], one.inputs(inputs)
        found = self.module.get_control_inputs(one.a, horizon, b, start, target, "continuous")
        return found[0], found[1]

    def path(self, one: Subject, horizon: int) -> object:
        return np.linalg.norm(self.steer(one, horizon, "all")[0], axis=1)

    def energy(self, one: Subject, horizon: int, inputs: str) -> object:
        return self.module.integrate_u(self.steer(one, horizon, inputs)[1]).sum() * self.STEP

    def least_energies(self, one: Subject, among: str) -> object:
        starts, targets = (ends.T for ends in all_pairs(getattr(one, among)))
        return self.module.minimum_energy_fast(one.a, 1, one.inputs("all"), starts, targets).sum(0)

    def energies(self, one: Subject) -> object:
        shared = {"B": one.inputs("all"), "S": one.inputs("all"), "rho": 1}
        tasks = [
            shared | {"x0": x0, "xf": xf} for x0, xf in zip(*all_pairs(one.states), strict=True)
        ]
        pipeline = self.pipelines.ComputeControlEnergy(None, tasks, system="continuous")
        pipeline.A, pipeline.A_norm = one.a, one.a
        pipeline.run()
        return pipeline.E * self.STEP

    def inverse_trace(self, one: Subject) -> object:
        return self.module.average_energy_infinite(one.a, one.inputs("all"), "continuous")


def all_pairs(states: Array) -> tuple[Array, Array]:
    return np.repeat(states, len(states), 0), np.tile(states, (len(states), 1))


STEPS: dict[str, Callable[[Zealot | Nctpy, Subject], object]] = {
    "scaling": lambda side, one: side.scaling(one),
    "a path, T = 1": lambda side, one: side.path(one, 1),
    "a path, T = 3": lambda side, one: side.path(one, 3),
    "an energy, T = 1": lambda side, one: side.energy(one, 1, "all"),
    "an energy, T = 10": lambda side, one: side.energy(one, 10, "all"),
    "inputs outside both states": lambda side, one: side.energy(one, 1, "bystanders"),
    "gains of 1e-5": lambda side, one: side.energy(one, 1, "faint"),
    "49 energies": lambda side, one: side.energies(one),
    "49 least energies": lambda side, one: side.least_energies(one, "states"),
    "15,129 least energies": lambda side, one: side.least_energies(one, "maps"),
    "the inverse trace": lambda side, one: side.inverse_trace(one),
}
TITLES = {f"{size} regions, {step}": (size, step) for size in (68, 200, 400) for step in STEPS}
# There nctpy is off by 5e-8, so no peer is right.
del TITLES["68 regions, an energy, T = 10"]


def main(name: str, title: str, runs: str, seconds: str) -> None:
    size, step = TITLES[title]
    first = Subject.draw(size)
    side = Nctpy() if name == "nctpy" else Zealot(EXACT if name == "exact" else None)
    subjects = cycle([first, first.reversed()])
    run_side(name, lambda: STEPS[step](side, next(subjects)), runs, seconds)


if sys.argv[1:]:
    main(*sys.argv[1:])
else:
    json.dump(list(TITLES), sys.stdout)
