"""Any linear system."""

from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import (
    Array,
    Entries,
    array,
    broadcast_rows,
    count,
    entries,
    is_sparse,
    matrix,
    number,
    switch,
)
from ._errors import ArgumentError, OutOfReachError, assumption, call, notice
from ._growth import mention_growth
from ._labels import (
    Labels,
    aligned,
    columns_of,
    have_same_names,
    index_of,
    row_labels,
    telling,
    vectors,
)
from ._measured import MeasuredArray, MeasuredFloat, measured
from ._progress import progress_line
from ._transition import BestInputs, Transition


class LinearSystem:
    """dx/dt = A x + B u, or with `discrete` x(τ+1) = A x(τ) + B u(τ), with the outputs y = C x.

    If A has labels, other DataFrames and Series are matched to them, and results have them too, in
    the order of its rows. Gramians and their factors are kept, so later questions are cheaper.

    Parameters
    ----------
    A : array, sparse matrix or DataFrame
        A[i, j] is the effect of state j on state i.
    B, C : likewise, default the identity
        B has a column for each input, and C a row for each output.
    horizon : float, default 1
        The time T or the number of steps. It may be infinite if A is stable.
    tolerance : float, default 1e-8
        The relative error allowed in each result.
    max_work : float, default 2e13
        The most multiply-adds of one step.
    progress : bool, default in a terminal or a notebook
        Whether a long call shows its progress.

    Examples
    --------
    A mass is pushed by one unit in one unit of time, from rest to rest.

    >>> round(zealot.LinearSystem([[0, 1], [0, 0]], [[0], [1]]).steer(0, [1, 0]).energy, 6)
    12.0
    """

    def __init__(
        self,
        A: ArrayLike,
        B: ArrayLike | None = None,
        C: ArrayLike | None = None,
        *,
        horizon: float | None = None,
        discrete: bool = False,
        tolerance: float | None = None,
        max_work: float | None = None,
        progress: bool | None = None,
    ) -> None:
        states = row_labels(A)
        a = entries("A", aligned("A", A, states, states))
        if B is not None and not is_sparse(B) and array("B", B).ndim == 1:
            raise ArgumentError(
                "B: expected a matrix, got a vector; np.diag(B) has an input for each state, and "
                "B[:, None] is one input, as is a Series' `to_frame()`"
            )
        b = (
            identity(a[0][0])
            if B is None
            else entries("B", aligned("B", B, states, None, is_free=1))
        )
        C = aligned("C", C, None, states, is_free=0)
        c = None if C is None else entries("C", C if is_sparse(C) else np.atleast_2d(array("C", C)))
        options = {
            "horizon": None if horizon is None else number("horizon", horizon),
            "discrete": switch("discrete", discrete),
            "tolerance": None if tolerance is None else number("tolerance", tolerance),
            "max_work": None if max_work is None else number("max_work", max_work),
        }
        outputs = states if C is None else index_of(C)
        growth = self._build(
            (a, b, c), options, (states, outputs, telling(columns_of(B))), progress
        )
        if growth is not None:
            mention_growth(a, *growth, horizon=self._horizon, discrete=bool(discrete))

    def _build(
        self,
        matrices: tuple[Entries, Entries, Entries | None],
        options: dict[str, Any],
        labels: tuple[Labels, ...],
        progress: bool | None,
    ) -> tuple[float, bool] | None:
        """Gives its growth. The `labels` are of the states, outputs and inputs."""
        self._matrices, self._options, self._labels = matrices, options, labels
        self._progress = None if progress is None else switch("progress", progress)
        self._horizon = 1.0 if options["horizon"] is None else options["horizon"]
        a, b, c = matrices
        self._sizes = (a[0][0], b[0][1], (c or a)[0][0])
        settings = (options[name] for name in ("discrete", "tolerance", "max_work"))
        built = call(_native.System.build, matrices, self._horizon, *settings)
        self._system = built[0]
        return built[1]

    def __getstate__(self) -> tuple[Any, ...]:
        return self._matrices, self._options, self._labels, self._progress

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        if len(state) == 3:
            # The first version has dense matrices, and no labels of the inputs.
            matrices = tuple(None if dense is None else entries("", dense) for dense in state[0])
            state = (matrices, state[1], (*state[2], None), None)
        self._build(*state)

    def _ask(self, method: Any, *arguments: Any) -> Any:  # noqa: ANN401
        """What a method of the Rust side gives, which depends on the horizon."""
        if self._options["discrete"] and self._options["horizon"] is None:
            assumption(
                "with no `horizon` there is one step, in which an input reaches only its own "
                "states; horizon=math.inf is usual for average controllability"
            )
        with progress_line(self._progress) as line:
            return call(method, *(*arguments, line))

    def _input_labels(self) -> Labels:
        """B's own, or else those of the states if each input acts on one of its own."""
        (states, _, own), ((_, inputs), rows, columns, _) = self._labels, self._matrices[1]
        if own or states is None or len(set(rows.tolist())) < len(rows):
            return own
        acted_on = dict(zip(columns.tolist(), rows.tolist(), strict=True))
        if len(acted_on) < len(columns):
            return None
        # An input with no gain, as in np.diag(mask), stands at its own state.
        if inputs == len(states) and (rows == columns).all():
            return states
        return [states[acted_on[at]] for at in range(inputs)] if len(acted_on) == inputs else None

    def __repr__(self) -> str:
        (states, inputs, outputs), options = self._sizes, self._options
        return (
            f"LinearSystem(states={states}, inputs={inputs}, outputs={outputs}, "
            f"horizon={self._horizon:g}, discrete={options['discrete']})"
        )

    def steer(
        self,
        x0: ArrayLike,
        xf: ArrayLike,
        *,
        state_cost: ArrayLike | None = None,
        reference: ArrayLike | None = None,
        within: float | None = None,
        path: bool = False,
        samples: int | None = None,
    ) -> Transition:
        """The signal that takes the state from `x0` until the outputs are `xf`.

        It minimises ∫ uᵀu + (x − r)ᵀS(x − r) dt, or the sum over τ from 0 to T − 1. The result's
        `energy` is ∫ uᵀu dt alone.

        Parameters
        ----------
        x0, xf : float, vector or many
            A state lies along the last axis, and the others broadcast. So for a matrix with a state
            in each row, `steer(states[:, None], states)` is every transition, on one factorisation.
        state_cost : float, diagonal or positive semidefinite matrix, default 0
            S
        reference : like x0, default 0
            r
        within : float, default 0
            The root mean square by which the outputs may miss `xf`, if there is no state cost.
        path : bool, default False
            Whether to give the states and signals.
        samples : int, default 100
            The even times of that path. In discrete time it has every step.

        Examples
        --------
        >>> system = zealot.LinearSystem([[0.0]])
        >>> round(system.steer(0, 3).energy, 6), round(system.steer(0, 3, within=1).energy, 6)
        (9.0, 4.0)
        """
        states, inputs, outputs = self._sizes
        labels, of_outputs, _ = self._labels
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
        of_starts, of_targets = (pair_labels(end, shape) for end in (x0, xf))
        if (
            of_starts
            and of_targets
            and of_starts != of_targets
            and have_same_names(of_starts, of_targets)
        ):
            assumption(
                "the rows of x0 and xf were paired in order; xf.loc[x0.index] pairs them by label"
            )
            of_starts = of_targets = None
        samples = None if samples is None else count("samples", samples)
        tables = {name: broadcast_rows(end, shape) for name, end in ends.items()}
        path = switch("path", path) or samples is not None
        pairs = (tables["x0"], tables["xf"], tables.get("reference"))
        slack = (cost(state_cost, labels), None if within is None else number("within", within))
        answer = self._ask(self._system.steer, pairs, slack, (path, samples))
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
            state_labels=labels,
            input_labels=self._input_labels(),
            pair_labels=of_targets or of_starts,
        )

    def best_inputs(
        self, x0: ArrayLike, xf: ArrayLike, *, size: int, within: float | None = None
    ) -> BestInputs:
        """The `size` columns of B that make one transition most cheaply on their own.

        `x0`, `xf` and `within` are as in `steer`. There is no state cost.

        Examples
        --------
        >>> zealot.LinearSystem([[-1, 0], [1, -1]]).best_inputs(0, [1, 1], size=1).inputs
        [0]
        """
        start = vectors("x0", x0, self._sizes[0], self._labels[0])
        target = vectors("xf", xf, self._sizes[2], self._labels[1])
        if start.ndim > 1 or target.ndim > 1:
            raise ArgumentError("x0 and xf: expected one pair, got many")
        miss = None if within is None else number("within", within)
        asked = (count("size", size), start.tolist(), target.tolist(), miss)
        try:
            columns, energy, is_exhaustive, error, bits = self._ask(
                self._system.best_inputs, *asked
            )
        except OutOfReachError as refusal:
            refusal.args = (
                f"no set of {size} was found that does it. With the nearest, {refusal}",
            )
            raise
        labels = self._input_labels()
        inputs: list[Hashable] = [labels[at] for at in columns] if labels else columns
        search = "exhaustive" if is_exhaustive else "greedy with swaps"
        return BestInputs(inputs, columns, energy, search, error, bits)

    def rank(self) -> int:
        """The exact dimension of the outputs that the inputs reach. If it is all, any target is.

        Examples
        --------
        >>> zealot.LinearSystem([[-1, 0], [0, -1]], [[1], [1]]).rank()
        1
        """
        return int(self._ask(self._system.rank))

    def _number(self, name: str) -> MeasuredFloat:
        values, error, bits = self._ask(self._system.measure, name)
        return measured(MeasuredFloat(values[0]), error, bits)

    def gramian(self) -> MeasuredArray:
        """M = C W Cᵀ, where W = ∫ e^(At) B Bᵀ e^(Aᵀt) dt from 0 to T.

        In discrete time W = Σ Aᵏ B Bᵀ (Aᵀ)ᵏ, for k from 0 to T − 1. Each entry is within the
        tolerance times the largest, which is seldom enough to invert it: ask for that instead.

        Examples
        --------
        >>> zealot.LinearSystem([[0, 1], [0, 0]], [[0], [1]], horizon=3).gramian().round(6).tolist()
        [[9.0, 4.5], [4.5, 3.0]]
        """
        return labelled(
            self._ask(self._system.measure, "gramian"), self._labels[1], self._sizes[2], -1
        )

    def gramian_trace(self) -> MeasuredFloat:
        """tr M, the energy of the outputs' responses to an impulse at each input.

        Examples
        --------
        >>> round(zealot.LinearSystem([[-1, 0], [0, -4]], horizon=float("inf")).gramian_trace(), 6)
        0.625
        """
        return self._number("gramian_trace")

    def inverse_trace(self) -> MeasuredFloat:
        """tr M⁻¹, the sum of the energies from 0 to each unit target, or infinity.

        Examples
        --------
        >>> round(zealot.LinearSystem([[-1, 0], [0, -4]], horizon=float("inf")).inverse_trace(), 6)
        10.0
        """
        return self._number("inverse_trace")

    def least_eigenvalue(self) -> MeasuredFloat:
        """λ_min(M), one over the energy of the hardest unit target. It is 0 if M is singular.

        Examples
        --------
        >>> round(zealot.LinearSystem([[-4]], horizon=float("inf")).least_eigenvalue(), 6)
        0.125
        """
        return self._number("least_eigenvalue")

    def average_controllability(self) -> MeasuredArray:
        """For each state i, ∫ ‖C e^(At) eᵢ‖² dt or Σ ‖C Aᵏ eᵢ‖² over the horizon.

        That is the trace of the Gramian with an input at i alone, so B plays no part.

        Examples
        --------
        >>> system = zealot.LinearSystem([[0, 0], [0.5, 0]], discrete=True, horizon=float("inf"))
        >>> system.average_controllability().round(6).tolist()
        [1.25, 1.0]
        """
        return labelled(
            self._ask(self._system.measure, "average_controllability"), self._labels[0], -1
        )

    def modal_controllability(self) -> MeasuredArray:
        """For each state i, Σⱼ (1 − λⱼ²) vᵢⱼ² over the eigenvalues and eigenvectors of A.

        It is defined for a symmetric A in discrete time, and equals 1 − (A²)ᵢᵢ.

        Examples
        --------
        >>> system = zealot.LinearSystem([[0, 0.5], [0.5, 0]], discrete=True)
        >>> system.modal_controllability().round(6).tolist()
        [0.75, 0.75]
        """
        return labelled(
            call(self._system.measure, "modal_controllability", None), self._labels[0], -1
        )


def pair_labels(ends: ArrayLike, shape: tuple[int, ...]) -> Labels:
    """Those of a table with a row for each pair."""
    labels = index_of(ends) if np.ndim(ends) == 2 else None
    return labels if labels and shape == (len(labels),) else None


def identity(size: int) -> Entries:
    places = np.arange(size, dtype=np.uintp)
    return (size, size), places, places, np.ones(size)


def labelled(measure: tuple[Array, float, int], labels: Labels, *shape: int) -> MeasuredArray:
    values = measure[0].reshape(shape).view(MeasuredArray)
    values.labels = labels
    return measured(values, *measure[1:])


def cost(state_cost: ArrayLike | None, labels: Labels) -> Any:  # noqa: ANN401
    if state_cost is None:
        return None
    numbers = array("state_cost", aligned("state_cost", state_cost, labels, labels))
    return numbers.tolist() if numbers.ndim < 2 else matrix("state_cost", numbers)
