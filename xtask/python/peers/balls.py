"""Both dynamics in ball arithmetic, where every number carries a proven bound on its error."""

from dataclasses import dataclass

from flint import arb, arb_mat

Link = tuple[int, int, float]


@dataclass(frozen=True)
class Flow:
    """Over a stretch of time, x ↦ Φ x + W p + z g, for a final costate p."""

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


def _weights(nodes: int, links: list[Link]) -> tuple[arb_mat, list[arb]]:
    weights = arb_mat(nodes, nodes)
    for a, b, weight in links:
        weights[a, b] = weights[b, a] = weight
    return weights, (weights * arb_mat([[1]] * nodes)).entries()


def continuous_step(
    nodes: int,
    links: list[Link],
    drivers: list[int],
    influenced: list[int],
    delta: float,
    time: arb,
) -> Flow:
    """By Van Loan's identity, from flint's own matrix exponential.

    exp(t [[−A, BBᵀ, 0], [0, A, b], [0, 0, 0]]) holds Φ⁻¹W, Φ and g.
    """
    weights, strengths = _weights(nodes, links)
    blocks = arb_mat(2 * nodes + 1, 2 * nodes + 1)
    for node in range(nodes):
        weights[node, node] = -strengths[node] - delta
        for other in range(nodes):
            blocks[node, other] = -weights[node, other]
            blocks[nodes + node, nodes + other] = weights[node, other]
        blocks[node, nodes + node] = int(node in drivers)
        blocks[nodes + node, 2 * nodes] = int(node in influenced)
    rows = (blocks * time).exp().tolist()
    transition = arb_mat([row[nodes:-1] for row in rows[nodes:-1]])
    gramian = transition * arb_mat([row[nodes:-1] for row in rows[:nodes]])
    return Flow(transition, gramian, arb_mat([row[-1:] for row in rows[nodes:-1]]))


def conformity_step(
    nodes: int, links: list[Link], drivers: list[int], influenced: list[int]
) -> Flow:
    """One round, with the matrix S⁻¹A as it stands."""
    weights, strengths = _weights(nodes, links)
    inverse, inputs = arb_mat(nodes, nodes), arb_mat(nodes, nodes)
    for node in range(nodes):
        inverse[node, node] = 1 / (strengths[node] + int(node in influenced))
        inputs[node, node] = int(node in drivers)
    pulls = arb_mat([[int(node in influenced)] for node in range(nodes)])
    return Flow(inverse * weights, inputs, inverse * pulls)


def lengths(step: Flow, steps: int, costates: arb_mat, beliefs: arb_mat) -> list[arb]:
    """The length of the path for each column of final costates, with its belief."""
    back, history = step.transition.transpose(), [costates]
    for _ in range(steps - 1):
        history.append(back * history[-1])
    forcing, count = step.response * beliefs, beliefs.ncols()
    states, totals = arb_mat(costates.nrows(), count), [arb(0)] * count
    for costate in reversed(history):
        earlier, states = states, step.transition * states + step.gramian * costate + forcing
        squares = (states - earlier).transpose() * (states - earlier)
        totals = [totals[k] + squares[k, k].nonnegative_part().sqrt() for k in range(count)]
    return totals
