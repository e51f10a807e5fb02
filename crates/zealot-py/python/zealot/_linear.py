"""Any linear system."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, array, broadcast_rows, matrix, number, switch
from ._errors import ArgumentError, call, notice
from ._labels import Labels, aligned, index_of, row_labels
from ._measured import MeasuredArray, MeasuredFloat, measured
from ._transition import Transition


class LinearSystem:
    """dx/dt = A x + B u, or with `discrete` x(τ+1) = A x(τ) + B u(τ), with the outputs y = C x.

    A[i, j] is the effect of state j on state i. B has a column for each input, and C a row for
    each output; either is the identity if it is left out. `horizon` is the time T or the number of
    steps, and may be infinite if A is stable. Each result has a relative error under `tolerance`,
    and `max_work` limits the multiply-adds of one step; both default as in the command.

    If A is a DataFrame, other DataFrames and Series are matched to its labels, and results have the
    order of its rows. Gramians and their factors are kept, so later questions are cheaper.
    """

    def __init__(
        self,
        A: ArrayLike,
        B: ArrayLike | None = None,
        C: ArrayLike | None = None,
        *,
        horizon: float = 1.0,
        discrete: bool = False,
        tolerance: float | None = None,
        max_work: float | None = None,
    ) -> None:
        states = row_labels(A)
        a = matrix("A", aligned("A", A, states, states))
        if B is not None and array("B", B).ndim == 1:
            raise ArgumentError(
                "B: expected a matrix, got a vector; np.diag(B) has an input for each state, and "
                "B[:, None] is one input"
            )
        b = np.eye(len(a)) if B is None else matrix("B", aligned("B", B, states, None))
        C = aligned("C", C, None, states)
        self._labels = (states, states if C is None else index_of(C))
        c = None if C is None else matrix("C", np.atleast_2d(array("C", C)))
        self._matrices = (a, b, c)
        self._options: dict[str, Any] = {
            "horizon": number("horizon", horizon),
            "discrete": switch("discrete", discrete),
            "tolerance": None if tolerance is None else number("tolerance", tolerance),
            "max_work": None if max_work is None else number("max_work", max_work),
        }
        self._sizes = (len(a), b.shape[1], len(a if c is None else c))
        self._system = call(_native.System.build, self._matrices, **self._options)

    def __getstate__(self) -> tuple[Any, ...]:
        return self._matrices, self._options, self._labels

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        LinearSystem.__init__(self, *state[0], **state[1])
        self._labels = state[2]

    def __repr__(self) -> str:
        (states, inputs, outputs), options = self._sizes, self._options
        return (
            f"LinearSystem(states={states}, inputs={inputs}, outputs={outputs}, "
            f"horizon={options['horizon']:g}, discrete={options['discrete']})"
        )

    def steer(
        self,
        x0: ArrayLike,
        xf: ArrayLike,
        *,
        state_cost: ArrayLike | None = None,
        reference: ArrayLike | None = None,
        path: bool = False,
        samples: int | None = None,
    ) -> Transition:
        """The signal that takes the state from `x0` until the outputs are `xf`.

        It minimises ∫ uᵀu + (x − r)ᵀS(x − r) dt, or the sum over τ from 0 to T − 1. S is
        `state_cost`: a number, a diagonal or a positive semidefinite matrix, and 0 if it is left
        out. r is `reference`, or 0. The result's `energy` is ∫ uᵀu dt alone.

        A state lies along the last axis, and the others broadcast. So for a matrix with a state in
        each row, `steer(states[:, None], states)` is every transition, on one factorisation.

        `path` asks for the states and signals, at `samples` even times or at every step.
        """
        states, inputs, outputs = self._sizes
        labels, of_outputs = self._labels
        ends = {
            "x0": vectors("x0", x0, states, labels),
            "xf": vectors("xf", xf, outputs, of_outputs),
        }
        if reference is not None:
            ends["reference"] = vectors("reference", reference, states, labels)
            if state_cost is None:
                notice("with no `state_cost`, `reference` changes nothing")
        try:
            shape = np.broadcast_shapes(*(end.shape[:-1] for end in ends.values()))
        except ValueError:
            got = " and ".join(str(end.shape) for end in ends.values())
            names = " and ".join(ends)
            raise ArgumentError(f"{names}: expected shapes that broadcast, got {got}") from None
        if 0 in shape:
            raise ArgumentError(f"x0 and xf: expected at least one pair, got the shape {shape}")
        if samples is not None:
            count = number("samples", samples)
            if not (count.is_integer() and 0 <= count < 2**63):
                raise ArgumentError(f"samples: expected a count, got {samples!r:.60}")
            samples = int(count)
        tables = {name: broadcast_rows(end, shape) for name, end in ends.items()}
        path = switch("path", path) or samples is not None
        pairs = (tables["x0"], tables["xf"], tables.get("reference"))
        answer = call(self._system.steer, pairs, cost(state_cost, labels), path, samples)
        if answer["rank"] is not None:
            notice(
                f"the inputs reach rank {answer['rank']} of {outputs}: not every target can be "
                "met, but what was asked can"
            )

        def shaped(name: str, *own: int) -> Array:
            return np.reshape(answer[name], (*shape, *own))

        energy = answer["energy"].reshape(shape)
        return Transition(
            energy=energy if shape else float(energy),
            input_energies=shaped("input_energies", inputs),
            times=answer["times"] if path else None,
            states=shaped("states", -1, states) if path else None,
            signals=shaped("signals", -1, inputs) if path else None,
            rank=answer["rank"],
            relative_error=answer["relative_error"],
            precision_bits=answer["precision_bits"],
        )

    def _number(self, name: str) -> MeasuredFloat:
        values, error, bits = call(self._system.measure, name)
        return measured(MeasuredFloat(values[0]), error, bits)

    def _array(self, name: str, *shape: int) -> MeasuredArray:
        values, error, bits = call(self._system.measure, name)
        return measured(values.reshape(shape).view(MeasuredArray), error, bits)

    def gramian(self) -> MeasuredArray:
        """M = C W Cᵀ, where W = ∫ e^(At) B Bᵀ e^(Aᵀt) dt from 0 to T.

        In discrete time W = Σ Aᵏ B Bᵀ (Aᵀ)ᵏ, for k from 0 to T − 1. Each entry is within the
        tolerance times the largest, which is seldom enough to invert it: ask for that instead.
        """
        return self._array("gramian", self._sizes[2], -1)

    def gramian_trace(self) -> MeasuredFloat:
        """tr M, the energy of the outputs' responses to an impulse at each input."""
        return self._number("gramian_trace")

    def inverse_trace(self) -> MeasuredFloat:
        """tr M⁻¹, the sum of the energies from 0 to each unit target, or infinity."""
        return self._number("inverse_trace")

    def least_eigenvalue(self) -> MeasuredFloat:
        """λ_min(M), one over the energy of the hardest unit target. It is 0 if M is singular."""
        return self._number("least_eigenvalue")

    def average_controllability(self) -> MeasuredArray:
        """For each state i, ∫ ‖C e^(At) eᵢ‖² dt or Σ ‖C Aᵏ eᵢ‖² over the horizon.

        That is the trace of the Gramian with an input at i alone, so B plays no part.
        """
        return self._array("average_controllability", -1)

    def modal_controllability(self) -> MeasuredArray:
        """For each state i, Σⱼ (1 − λⱼ²) vᵢⱼ² over the eigenvalues and eigenvectors of A.

        It is defined for a symmetric A in discrete time, and equals 1 − (A²)ᵢᵢ.
        """
        return self._array("modal_controllability", -1)


def vectors(name: str, value: ArrayLike, length: int, labels: Labels) -> Array:
    is_column = getattr(value, "shape", None) == (length, 1) and length > 1
    numbers = array(name, aligned(name, value, *((labels, None) if is_column else (None, labels))))
    if numbers.ndim == 0:
        return np.full(length, numbers)
    if numbers.shape == (length, 1) and length > 1:
        return numbers[:, 0]
    if numbers.shape[-1] != length:
        hint = "; each row is one vector, so transpose it" if len(numbers) == length else ""
        raise ArgumentError(
            f"{name}: expected a last axis of {length}, got the shape {numbers.shape}{hint}"
        )
    return numbers


def cost(state_cost: ArrayLike | None, labels: Labels) -> Any:  # noqa: ANN401
    if state_cost is None:
        return None
    numbers = array("state_cost", aligned("state_cost", state_cost, labels, labels))
    return numbers.tolist() if numbers.ndim < 2 else matrix("state_cost", numbers)


def scale_connectome(
    connectome: ArrayLike, *, discrete: bool = False, c: float | None = None
) -> Array:
    """K / (c + ρ) − I, or with `discrete` K / (c + ρ), where ρ is the spectral radius of K.

    With c above 0 the result is stable. If it is left out, c is 1. The result is a plain array.
    """
    labels, offset = row_labels(connectome), None if c is None else number("c", c)
    numbers = matrix("connectome", aligned("connectome", connectome, labels, labels))
    scaled = call(_native.scale_connectome, numbers, switch("discrete", discrete), offset)
    return scaled.reshape(numbers.shape)
