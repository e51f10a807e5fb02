"""High precision in python-flint: a Taylor series over a short step, then doubling."""

from math import lgamma, log, log2

import numpy as np
from flint import arb, arb_mat, ctx

from .case import CORES, Array, Case

TOLERANCE = 1e-8
# Flint's cost goes by whole words.
WORD = 64


def plan(span: float, bits: int) -> tuple[int, int]:
    """The doublings and terms with the fewest products: three for a doubling, one for a term."""

    def terms(doublings: int) -> int:
        size = log2(span) - doublings
        return next(k for k in range(2, 10**6) if k * size - lgamma(k + 1) / log(2) < -bits)

    fewest = max(0, int(log2(span)) + 1)
    doublings = min(range(fewest, fewest + 40), key=lambda count: 3 * count + terms(count))
    return doublings, terms(doublings)


def solve(case: Case, threads: int, bits: int) -> Array:
    ctx.prec, ctx.threads = bits, threads
    nodes, widest = case.nodes, float(case.weights.sum(axis=1).max() + case.delta)
    doublings, terms = plan(4 * widest * case.horizon, bits)
    step = arb(case.horizon) / 2**doublings
    generator, term = arb_mat(case.weights.toarray().tolist()), arb_mat(nodes, nodes)
    strengths = generator * arb_mat([[1]] * nodes)
    for node in range(nodes):
        generator[node, node] = -strengths[node, 0] - case.delta
    for node in case.drivers.tolist():
        term[node, node] = step
    generator = (generator * step).mid()

    # Over a step h, W = Σ Vₖ hᵏ/k! with Vₖ₊₁ = A Vₖ + Vₖ A, and G = Σ Aᵏ⁻¹ hᵏ/k!.
    power = arb_mat(case.indicators().tolist()) * step
    gramian, response, transition = term, power, generator.exp().mid()
    for order in range(2, terms):
        half, power = (generator * term).mid() / order, (generator * power).mid() / order
        term = half + half.transpose()
        gramian, response = gramian + term, response + power
    for _ in range(doublings):
        gramian = (gramian + (transition * gramian.mid()).mid() * transition).mid()
        response = (response + transition * response).mid()
        transition = (transition * transition).mid()

    gaps = arb_mat([[case.consensus, *row] for row in response.tolist()])
    products = gaps.transpose() * gramian.mid().solve(gaps, algorithm="approx")
    sets = range(1, len(case.sets) + 1)
    e1, e2 = ([float(products[k * own, k]) for k in sets] for own in (0, 1))
    return case.energies(float(products[0, 0]), -2 * np.array(e1), np.array(e2))


def least_precision(case: Case) -> int:
    """Found beforehand against the expected answers, which a real user would not have."""

    def serves(bits: int) -> bool:
        try:
            values = solve(case, CORES, bits).T.ravel()
        except ZeroDivisionError:
            return False
        return bool(np.max(np.abs(values / case.expected - 1)) <= TOLERANCE)

    # The energy's own size is a first guess.
    bits = WORD * (1 + int(0.7 * log2(case.expected.max())) // WORD)
    if serves(bits):
        return next((b + WORD for b in range(bits - WORD, 0, -WORD) if not serves(b)), WORD)
    return next(b for b in range(bits + WORD, 4097, WORD) if serves(b))
