"""Transitions in python-flint, by methods that the engine does not use."""

import contextlib

import numpy as np
from flint import arb_mat, ctx


def exact(matrix):
    return arb_mat(np.asarray(matrix, dtype=float).tolist())


def rounded(matrix):
    return np.array([[float(entry) for entry in row] for row in matrix.tolist()])


def blocks(rows):
    lines = [line for row in rows for line in zip(*(m.tolist() for m in row), strict=True)]
    return arb_mat([[entry for piece in line for entry in piece] for line in lines])


def part(matrix, rows, columns):
    return arb_mat([[matrix[i, j] for j in columns] for i in rows])


def transition(a, b, c, s, x0, xf, r, horizon, discrete, samples=5, bits=1500):
    """Each input's energy, the states and the signals."""
    ctx.prec, n = bits, len(a)
    a, b, c, s = map(exact, (a, b, c, s))
    x0, xf, r = (exact(np.reshape(vector, (-1, 1))) for vector in (x0, xf, r))
    s = (s + s.transpose()) / 2
    solve = in_steps if discrete else in_time
    energies, states, signals = solve(a, b, c, s, x0, xf, r, horizon, samples, n)
    return np.array([float(e) for e in energies]), rounded(states).T, rounded(signals).T


def settled_transition(*problem):
    """At the first precision that the one before agrees with, as any number may be lost."""
    earlier = None
    for bits in (750, 1500, 3000, 6000, 12000, 24000, 48000):
        with contextlib.suppress(ZeroDivisionError, OverflowError):
            found = transition(*problem, bits=bits)
            if earlier and all(map(agree, found, earlier)):
                return found
            earlier = found
    raise ArithmeticError("no precision was enough")


def agree(first, second):
    return np.isfinite(first).all() and abs(first - second).max() <= 1e-17 * abs(first).max()


def in_time(a, b, c, s, x0, xf, r, horizon, samples, n):
    """The exponential of the joint system of x, p and 1, and Van Loan's for ∫ z zᵀ dt."""
    zero, one, size = arb_mat, arb_mat([[1]]), 2 * n + 1
    joint = horizon * blocks([
        [a, b * b.transpose(), zero(n, 1)],
        [s, -a.transpose(), -s * r],
        [zero(1, n), zero(1, n), zero(1, 1)],
    ])  # fmt: skip
    whole, x, p = joint.exp().mid(), range(n), range(n, 2 * n)
    # C x(T) = y and p(T) = Cᵀν settle p(0) and ν.
    idle, outputs = whole * blocks([[x0], [zero(n, 1)], [one]]), c.nrows()
    ends = blocks(
        [[c * part(whole, x, p), zero(outputs, outputs)], [part(whole, p, p), -c.transpose()]]
    )
    gaps = blocks([[xf - c * part(idle, x, [0])], [-part(idle, p, [0])]])
    first = blocks([[x0], [part(ends.mid().solve(gaps.mid(), algorithm="approx"), x, [0])], [one]])
    length = max(abs(entry) for entry in first.entries()).mid()
    unit = first / length
    both = blocks([[-joint, unit * unit.transpose()], [zero(size, size), joint.transpose()]])
    squares = whole * part(both.mid().exp().mid(), range(size), range(size, 2 * size))
    spent = b.transpose() * part(squares, p, p) * b * horizon * length**2
    step, path = (joint / (samples - 1)).exp().mid(), [first]
    while len(path) < samples:
        path.append(step * path[-1])
    path, times = blocks([path]), range(samples)
    energies = [spent[i, i] for i in range(b.ncols())]
    return energies, part(path, x, times), b.transpose() * part(path, p, times)


def in_steps(a, b, c, s, x0, xf, r, horizon, samples, n):
    """Least squares in all the signals at once, with the target as a constraint."""
    steps, m = int(horizon), b.ncols()
    free, gains = [x0], [arb_mat(n, m * steps)]
    for step in range(steps):
        free.append(a * free[-1])
        gains.append(a * gains[-1] + b * exact(np.eye(m, m * steps, m * step)))
    curvature, slope = exact(np.eye(m * steps)), arb_mat(m * steps, 1)
    for state, gain in zip(free[:-1], gains[:-1], strict=True):
        curvature += gain.transpose() * s * gain
        slope += gain.transpose() * s * (state - r)
    last = c * gains[-1]
    system = blocks([[curvature, last.transpose()], [last, arb_mat(c.nrows(), c.nrows())]])
    solved = system.mid().solve(blocks([[-slope], [xf - c * free[-1]]]).mid(), algorithm="approx")
    u = part(solved, range(m * steps), [0])
    signals = arb_mat(steps, m, u.entries()).transpose()
    states = blocks([[state + gain * u for state, gain in zip(free, gains, strict=True)]])
    squares = signals * signals.transpose()
    return [squares[i, i] for i in range(m)], states, signals


def random_problem(seed):
    """The arguments of `transition`: positive or signed, stable or not, stiff or badly scaled."""
    random = np.random.default_rng(seed)
    n, discrete, is_positive = random.integers(1, 7), random.random() < 0.3, random.random() < 0.3

    def draw(rows, columns):
        entries = random.normal(size=(rows, columns))
        return abs(entries) if is_positive else entries

    a = draw(n, n) * 10 ** random.uniform(-1, 0.3)
    if random.random() < 0.3:
        a = a + a.T
    if not discrete:
        a -= np.diag(
            random.choice([0, 1, 3]) * 10 ** random.uniform(-1, random.choice([0, 1.3]), n)
        )
    if random.random() < 0.25:
        scales = 10 ** random.uniform(-2, 2, n)
        a = a * scales[:, None] / scales
    b = draw(n, random.integers(1, n + 2)) * 10 ** random.uniform(-3, 1)
    c = np.eye(n) if random.random() < 0.6 else draw(random.integers(1, n + 1), n)
    root = random.normal(size=(n, random.integers(1, n + 1)))
    s = [0 * np.eye(n), np.eye(n), root @ root.T][random.integers(3)] * 10 ** random.uniform(-3, 3)
    x0, r = (random.normal(size=n) * random.choice([0, 1, 1, 100]) for _ in range(2))
    horizon = n + random.integers(25) if discrete else 10 ** random.uniform(-2, 1)
    return a, b, c, s, x0, random.normal(size=len(c)), r, float(horizon), bool(discrete)
