"""A task as matrices of exact fractions, and what they decide: the rank, and what is reachable."""

from functools import cached_property
from typing import TypeVar

from flint import fmpq, fmpq_mat, fmpq_poly, nmod_mat

from .task import Task

Matrix = TypeVar("Matrix", fmpq_mat, nmod_mat)
PRIME = 2**61 - 1


def fraction(value: float) -> fmpq:
    return fmpq(*value.as_integer_ratio())


def unit_rows(places: list[int], size: int) -> fmpq_mat:
    rows = fmpq_mat(len(places), size)
    for row, place in enumerate(places):
        rows[row, place] = 1
    return rows


def identity(size: int) -> fmpq_mat:
    return unit_rows(list(range(size)), size)


def echelon(rows: fmpq_mat) -> fmpq_mat:
    """A basis of the span of the rows, in reduced echelon form."""
    reduced, rank = rows.rref()
    return unit_rows(list(range(rank)), rows.nrows()) * reduced


class System:
    """x′ = A x + B u + F (z, 1)ᵀ from x₀, to reach C x = y. In rounds, x′ is the next state."""

    def __init__(self, task: Task) -> None:
        self.task, self.nodes = task, len(task.start)
        self.matrix, self.forcing = fmpq_mat(self.nodes, self.nodes), fmpq_mat(self.nodes, 2)
        heard, zealots = [fmpq(0)] * self.nodes, [0] * self.nodes
        for source, target, weight in task.arcs:
            self.matrix[target, source] = fraction(weight)
            heard[target] += fraction(abs(weight))
        pulls = [(0, task.influenced, 1.0)] + [(1, *rival) for rival in task.rivals]
        for column, pulled, belief in pulls:
            for node in pulled:
                self.forcing[node, column] += fraction(belief)
                zealots[node] += 1
        for node, weight in enumerate(task.stubborn):
            self.forcing[node, 1] += fraction(weight) * fraction(task.start[node])
            heard[node] += fraction(weight)
        shares = identity(self.nodes)
        for node in range(self.nodes):
            if not task.in_rounds:
                self.matrix[node, node] = -heard[node] - fraction(task.delta)
            elif total := heard[node] + zealots[node]:
                shares[node, node] = 1 / total
            else:
                self.matrix[node, node] = 1
        self.matrix, self.forcing = shares * self.matrix, shares * self.forcing

        self.inputs = unit_rows(task.drivers, self.nodes).transpose()
        self.start = fmpq_mat([[fraction(opinion)] for opinion in task.start])
        self.target = fmpq_mat([[fraction(value)] for _, value in task.goals])
        self.outputs = fmpq_mat(len(task.goals), self.nodes)
        for row, (group, _) in enumerate(task.goals):
            for node in group:
                self.outputs[row, node] = fmpq(1, len(group))

    @cached_property
    def reachable(self) -> fmpq_mat:
        """Rows that span the range of C [B, AB, A²B, …], in reduced echelon form."""
        powers = int(self.task.horizon) if self.task.in_rounds else self.nodes
        # Full rank modulo a prime proves full rank, and spares fractions of thousands of digits.
        if _krylov(_residues(self.matrix), _residues(self.inputs), powers).rank() == self.nodes:
            return echelon(self.outputs.transpose())
        return echelon(_krylov(self.matrix, self.inputs, powers) * self.outputs.transpose())

    @cached_property
    def independent(self) -> fmpq_mat:
        """Picks as many outputs as the rank. In a reachable task, the others follow them."""
        rows = self.reachable.tolist()
        return unit_rows([row.index(fmpq(1)) for row in rows], self.outputs.nrows())

    @cached_property
    def beyond(self) -> fmpq_mat:
        """The orthogonal projection onto the directions of the outputs that no signal moves."""
        rows, everything = self.reachable, identity(self.outputs.nrows())
        if rows.nrows() == 0:
            return everything
        return everything - rows.transpose() * (rows * rows.transpose()).solve(rows)

    def reaches(self, belief: float) -> bool:
        """Whether some signal meets the target exactly."""
        if self.reachable.nrows() == self.outputs.nrows():
            return True
        forcing = self.forcing * fmpq_mat([[fraction(belief)], [1]])
        return self.ends_at_zero(self.beyond, self.start, forcing, self.target)

    def ends_at_zero(
        self, view: fmpq_mat, start: fmpq_mat, forcing: fmpq_mat, target: fmpq_mat
    ) -> bool:
        """Whether view · (C x − target) is exactly 0 at the horizon, with no signal."""
        # One more state, which stays at 1, carries the forcing and the target.
        constant = [fmpq(0)] * self.nodes + [fmpq(int(self.task.in_rounds))]
        matrix = fmpq_mat([*_beside(self.matrix, forcing).tolist(), constant])
        seen, state = view * _beside(self.outputs, -target), fmpq_mat([*start.tolist(), [1]])
        if self.task.in_rounds:
            for _ in range(int(self.task.horizon)):
                state = matrix * state
            return not any((seen * state).entries())

        # With A = S + N, e^(AT) x = Σ e^(λT) Pλ e^(NT) x over the eigenspaces of S. By Lindemann
        # and Weierstrass the e^(λT) are independent over the algebraic numbers, so every term
        # must vanish, which is to say that every Sᵏ e^(NT) x does.
        semisimple, term = _semisimple_part(matrix), state
        for order in range(1, self.nodes + 1):
            term = (matrix - semisimple) * term * (fraction(self.task.horizon) / order)
            state += term
        for _ in range(self.nodes + 1):
            if any((seen * state).entries()):
                return False
            state = semisimple * state
        return True


def _krylov(matrix: Matrix, inputs: Matrix, powers: int) -> Matrix:
    """The rows of [B, AB, A²B, …]ᵀ, up to the power that adds nothing."""
    block = spanning = inputs.transpose()
    rank = block.nrows()
    for _ in range(1, powers):
        if rank == matrix.nrows():
            break
        block *= matrix.transpose()
        rows = spanning.tolist() + block.tolist()
        spanning = nmod_mat(rows, PRIME) if isinstance(block, nmod_mat) else fmpq_mat(rows)
        earlier, rank = rank, spanning.rank()
        if rank == earlier:
            break
    return spanning


def _residues(matrix: fmpq_mat) -> nmod_mat:
    """Of a whole multiple of the matrix, which spans the same."""
    return nmod_mat(matrix.numer_denom()[0], PRIME)


def _beside(left: fmpq_mat, right: fmpq_mat) -> fmpq_mat:
    return fmpq_mat([a + b for a, b in zip(left.tolist(), right.tolist(), strict=True)])


def _semisimple_part(matrix: fmpq_mat) -> fmpq_mat:
    """By Chevalley's method: Newton's iteration on the polynomial with each eigenvalue once."""
    characteristic = matrix.charpoly()
    simple = characteristic // characteristic.gcd(characteristic.derivative())
    while any((residual := _evaluate(simple, matrix)).entries()):
        matrix -= _evaluate(simple.derivative(), matrix).solve(residual)
    return matrix


def _evaluate(polynomial: fmpq_poly, matrix: fmpq_mat) -> fmpq_mat:
    one = identity(matrix.nrows())
    value = one * 0
    for coefficient in reversed(polynomial.coeffs()):
        value = value * matrix + one * coefficient
    return value
