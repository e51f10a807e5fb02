"""The cheapest signal for a task: its energy, its path's length, or by how much it must miss."""

from collections.abc import Callable
from functools import cached_property
from typing import TypeVar

from flint import arb, arb_mat, ctx

from .balls import dot, norm, one_step
from .case import LENGTH_SAMPLES
from .exact import System, identity

Result = TypeVar("Result")


class UndecidedError(ArithmeticError):
    """The balls are too wide at this precision."""


def with_enough_bits(compute: Callable[[], Result]) -> Result:
    for bits in (128, 256, 512, 1024, 2048, 4096, 8192):
        ctx.prec = bits
        try:
            return compute()
        except (UndecidedError, ZeroDivisionError):  # The second is flint's for a singular matrix.
            continue
    raise UndecidedError("no precision was enough")


def exceeds(left: arb, right: arb) -> bool:
    if not (left > right or left <= right):
        raise UndecidedError
    return left > right


class Steering:
    """The signal Bᵀ Φ(T − t)ᵀ Cᵀ ν moves the outputs by M ν at the cost νᵀ M ν, for M = C W Cᵀ.

    With no signal they fall short of the target by the gap d − z g.
    """

    def __init__(self, system: System) -> None:
        task = system.task
        self.system, self.steps = (
            system,
            int(task.horizon) if task.in_rounds else LENGTH_SAMPLES - 1,
        )
        self.step, self.outputs = one_step(system, self.steps), arb_mat(system.outputs)
        whole = self.step.repeated(self.steps)
        self.gramian = self.outputs * whole.gramian * self.outputs.transpose()
        free = whole.transition * arb_mat(system.start) + whole.response * arb_mat([[0], [1]])
        self.shortfall = arb_mat(system.target) - self.outputs * free
        self.pull = self.outputs * whole.response * arb_mat([[1], [0]])
        self.radius = task.within * arb(len(task.goals)).sqrt()

    def gap(self, belief: arb) -> arb_mat:
        return self.shortfall - self.pull * belief

    def least_miss(self, belief: arb) -> arb:
        """As a root mean square."""
        beyond = arb_mat(self.system.beyond)
        return norm(beyond * self.gap(belief)) / arb(beyond.nrows()).sqrt()

    def reaches(self, belief: float) -> bool:
        if within := self.system.task.within:
            return not exceeds(self.least_miss(arb(belief)), arb(within))
        return self.system.reaches(belief)

    @cached_property
    def _exact_costates(self) -> arb_mat:
        """The solutions of M ν = d and M ν = −g, on the independent outputs."""
        picked = arb_mat(self.system.independent)
        if picked.nrows() == 0:
            return arb_mat(picked.ncols(), 2)
        gaps = arb_mat([self.shortfall.entries(), (-self.pull).entries()]).transpose()
        return picked.transpose() * (picked * self.gramian * picked.transpose()).solve(
            picked * gaps
        )

    def parabola(self) -> tuple[arb, arb, arb]:
        """E(z) = e0 + e1 z + e2 z², for an exact target that every belief can reach."""
        e0, half = (self.shortfall.transpose() * self._exact_costates).entries()
        return e0, 2 * half, -(self.pull.transpose() * self._exact_costates)[0, 1]

    def costate(self, belief: arb) -> arb_mat:
        """ν, for a belief at which the task is within reach."""
        if self.system.task.within:
            return costate_within(self.gramian, self.gap(belief), self.radius)
        return self._exact_costates * arb_mat([[arb(1)], [belief]])

    def energy(self, costate: arb_mat) -> arb:
        return dot(costate, self.gramian * costate)

    def length(self, belief: arb, costate: arb_mat) -> arb:
        """Of the polygon through the states at the ends of the steps."""
        step, history = self.step, [self.outputs.transpose() * costate]
        back, forcing = step.transition.transpose(), step.response * arb_mat([[belief], [arb(1)]])
        for _ in range(self.steps - 1):
            history.append(back * history[-1])
        state, total = arb_mat(self.system.start), arb(0)
        for later in reversed(history):
            earlier, state = state, step.transition * state + step.gramian * later + forcing
            total += norm(state - earlier)
        return total


def costate_within(gramian: arb_mat, gap: arb_mat, radius: arb) -> arb_mat:
    """ν = λ r, where the miss r = (I + λ M)⁻¹ gap has the length `radius`."""
    if not exceeds(norm(gap), radius):
        return gap * 0
    one = arb_mat(identity(gap.nrows()))

    def damped(multiplier: arb, column: arb_mat) -> arb_mat:
        return (one + gramian * multiplier).solve(column)

    # 1/‖r‖ is concave in λ, so Newton's steps from 0 rise to the root, until rounding hides them.
    multiplier = arb(0)
    while True:
        miss = damped(multiplier, gap)
        slope = dot(miss, damped(multiplier, gramian * miss)) / dot(miss, miss)
        step = (norm(miss) / radius - 1) / slope
        if not step > 0:
            break
        multiplier = (multiplier + step).mid()

    # ‖r‖ falls as λ rises, so a change of sign proves that the root lies between.
    margin = 16 * step.abs_upper() + multiplier * arb(2) ** (8 - ctx.prec)
    low, high = (multiplier - margin).mid(), (multiplier + margin).mid()
    if not (low > 0 and norm(damped(low, gap)) > radius > norm(damped(high, gap))):
        raise UndecidedError
    return damped(low.union(high), gap) * low.union(high)
