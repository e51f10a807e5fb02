"""Both dynamics in ball arithmetic, where every number carries a proven bound on its error."""

from dataclasses import dataclass

from flint import arb, arb_mat

from .exact import System


@dataclass(frozen=True)
class Flow:
    """Over a stretch of time, x ↦ Φ x + W p + G (z, 1)ᵀ, for a final costate p."""

    transition: arb_mat
    gramian: arb_mat
    response: arb_mat

    def then(self, later: "Flow") -> "Flow":
        carry = later.transition
        return Flow(
            carry * self.transition,
            carry * self.gramian * carry.transpose() + later.gramian,
            carry * self.response + later.response,
        )

    def repeated(self, times: int) -> "Flow":
        if times == 1:
            return self
        half = self.repeated(times // 2)
        return half.then(half).then(self) if times % 2 else half.then(half)


def one_step(system: System, steps: int) -> Flow:
    """The flow over one of `steps` equal parts of the horizon: under conformity, a round."""
    matrix, forcing = arb_mat(system.matrix), arb_mat(system.forcing)
    source = arb_mat(system.inputs * system.inputs.transpose())
    if system.task.in_rounds:
        return Flow(matrix, source, forcing)

    # By Van Loan's identity, exp(t [[−A, BBᵀ, 0], [0, Aᵀ, 0], [0, Fᵀ, 0]]) holds Φ⁻¹W, Φᵀ and Gᵀ.
    nodes, time = system.nodes, arb(system.task.horizon) / steps
    blocks = arb_mat(2 * nodes + 2, 2 * nodes + 2)
    for node in range(nodes):
        blocks[node, nodes + node] = source[node, node]
        for other in range(nodes):
            blocks[node, other] = -matrix[node, other]
            blocks[nodes + other, nodes + node] = matrix[node, other]
        for column in range(2):
            blocks[2 * nodes + column, nodes + node] = forcing[node, column]
    # Φ⁻¹ grows with the time, and would cost as many digits.
    pieces = 1 + int(float(time) * max(abs(float(entry)) for entry in matrix.entries()))
    rows = [row[nodes:-2] for row in (blocks * (time / pieces)).exp().tolist()]
    transition, response = arb_mat(rows[nodes:-2]).transpose(), arb_mat(rows[-2:]).transpose()
    return Flow(transition, transition * arb_mat(rows[:nodes]), response).repeated(pieces)


def dot(left: arb_mat, right: arb_mat) -> arb:
    return (left.transpose() * right)[0, 0]


def norm(column: arb_mat) -> arb:
    return dot(column, column).nonnegative_part().sqrt()
