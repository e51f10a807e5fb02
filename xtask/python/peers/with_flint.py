"""A short horizon in python-flint: Taylor series, and one solve for all sets."""

from itertools import count

import numpy as np
from flint import arb, arb_mat, ctx

from .case import CORES, Array, Case

TOLERANCE = 1e-8


def solve(case: Case, threads: int, bits: int) -> Array:
    ctx.prec, ctx.threads = bits, threads
    nodes, time = case.nodes, arb(case.horizon)
    generator = arb_mat(case.weights.toarray().tolist())
    strengths = generator * arb_mat([[1]] * nodes)
    source, identity = arb_mat(nodes, nodes), arb_mat(nodes, nodes)
    for node in range(nodes):
        generator[node, node], identity[node, node] = -strengths[node, 0] - case.delta, 1
    for node in case.drivers.tolist():
        source[node, node] = 1

    # Over a step h, W = Σ Vₖ hᵏ/k! with Vₖ₊₁ = A Vₖ + Vₖ A, and G = Σ Aᵏ⁻¹ hᵏ/k!.
    span = 4 * float(case.weights.sum(axis=1).max() + case.delta) * case.horizon
    term, power = source * time, identity * time
    gramian, response, size = term, power, 1.0
    for order in count(2):
        size *= span / order / 2
        if size < 2.0**-bits:
            break
        half = (generator * term).mid() * (time / order)
        term = half + half.transpose()
        gramian += term
        if size * 2.0 ** (1 - order) >= 2.0**-bits:
            power = (generator * power).mid() * (time / order)
            response += power

    pulls = (response * arb_mat(case.indicators().tolist())).mid().tolist()
    gaps = arb_mat([[case.consensus, *row] for row in pulls])
    costates = gramian.mid().solve(gaps, algorithm="approx")
    # The sums are the last place where digits cancel.
    rows = zip(gaps.transpose().tolist(), costates.transpose().tolist(), strict=True)
    own = [float((arb_mat([gap]) * arb_mat(nodes, 1, costate))[0, 0]) for gap, costate in rows]
    crossed = (arb_mat([[case.consensus] * nodes]) * costates).entries()
    return case.energies(own[0], -2 * np.array([float(x) for x in crossed[1:]]), np.array(own[1:]))


def least_precision(case: Case) -> int:
    """Found beforehand against the expected answers, which a real user would not have."""
    for bits in range(48, 513, 8):
        values = solve(case, CORES, bits).T.ravel()
        if np.max(np.abs(values / case.expected - 1)) <= TOLERANCE:
            return bits
    raise SystemExit("python-flint does not confirm the expected answers at any precision")
