"""No error is above its estimate, against python-flint. `ZEALOT_SEEDS=5000 pytest` tries more."""

import os
from dataclasses import replace

import exact
import numpy as np
import pytest
from flint import arb
from numpy.testing import assert_allclose
from peers.exact import System
from peers.steering import Steering, UndecidedError, with_enough_bits
from peers.task import Task

import zealot
from zealot import LinearSystem

SEEDS = range(int(os.environ.get("ZEALOT_SEEDS", "60")))
# A number under 1e-20 of its natural scale may be given as 0.
NEGLIGIBLE = 1e-20 * 1e4
pytestmark = pytest.mark.filterwarnings("ignore::zealot.Notice", "ignore::zealot.Assumption")


def assert_within_estimate(problem, expected):
    a, b, c, s, x0, xf, r, horizon, discrete = problem
    parts, states, signals = expected
    system = LinearSystem(a, b, c, horizon=horizon, discrete=discrete)
    found = system.steer(
        x0, xf, state_cost=s, reference=r, path=True, samples=None if discrete else 5
    )
    error = found.relative_error + 1e-15
    assert found.relative_error <= 1e-8
    assert found.energy == pytest.approx(parts.sum(), rel=error, abs=0)
    assert_allclose(found.input_energies, parts, rtol=0, atol=error * parts.sum())
    level = max(abs(x0).max(), abs(r).max(), abs(xf).max() / abs(c).sum(axis=1).max())
    assert_allclose(found.states, states, rtol=1e-15, atol=error * level)
    assert_allclose(found.signals, signals, rtol=0, atol=error * abs(signals).max())
    return found


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_system(seed):
    problem = exact.random_problem(seed)
    assert_within_estimate(problem, exact.settled_transition(*problem))


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_a_system_in_units_that_are_far_apart(seed):
    a, b, c, s, x0, xf, r, *clock = exact.random_problem(seed)
    units = 10 ** np.random.default_rng(seed).uniform(-12, 12, len(a))
    column, s = units[:, None], (s + s.T) / 2 + np.diag(s.diagonal()) * 1e-6
    scaled = (a * column / units, b * column, c / units, s / column / units)
    problem = (*scaled, x0 * units, xf, r * units, *clock)
    assert_within_estimate(problem, exact.settled_transition(*problem))


def growing_problem(seed):
    """Half of them have a mode that grows by up to 1e14, and so magnifies the roundings."""
    a, *rest, horizon, discrete = exact.random_problem(seed)
    if seed % 2:
        rate, values = np.random.default_rng(seed).uniform(0, 32) / horizon, np.linalg.eigvals(a)
        if discrete:
            a = a * (np.exp(rate) / abs(values).max())
        else:
            a = a + (rate - values.real.max()) * np.eye(len(a))
    return a, *rest, horizon, discrete


# At the three named seeds the magnified roundings of the Gramian look like an input.
@pytest.mark.parametrize("seed", sorted({*SEEDS[::3], 117, 363, 417}))
def test_a_system_and_its_twin_under_the_same_inputs(seed):
    """The Gramian is singular. Both follow the path of one alone, at half the state cost each."""
    a, b, c, s, x0, xf, r, *clock = problem = growing_problem(seed)
    parts, states, signals = exact.settled_transition(*problem)
    a, c, s = (np.kron(np.eye(2), one) for one in (a, c, s / 2))
    twins = (a, np.vstack([b, b]), c, s, *(np.tile(one, 2) for one in (x0, xf, r)), *clock)
    found = assert_within_estimate(twins, (parts, np.tile(states, 2), signals))
    assert found.rank == len(xf)
    with pytest.raises(zealot.OutOfReachError):
        LinearSystem(*twins[:3], horizon=clock[0], discrete=clock[1]).steer(
            twins[4], np.append(xf, xf + 1e-9), state_cost=s
        )


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_twins_that_start_apart_and_of_which_only_the_sum_is_steered(seed):
    """No input reaches their difference, however much it costs."""
    a, b, c, s, x0, xf, r, *clock = growing_problem(seed)
    a, s = (np.kron(np.eye(2), one) for one in (a, s))
    start = np.append(x0, x0 + 10 ** np.random.default_rng(seed).uniform(-14, -6))
    problem = (a, np.vstack([b, b]), np.hstack([c, c]), s, start, xf, np.tile(r, 2), *clock)
    assert_within_estimate(problem, exact.settled_transition(*problem))


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_a_system_and_one_that_is_nearly_its_twin(seed):
    """In `f64` the Gramian may still factor, with pivots that are mere rounding."""
    a, b, c, s, x0, xf, r, horizon, discrete = growing_problem(seed)
    random = np.random.default_rng(seed)
    change, apart = 10 ** random.uniform(-14, -3, 2)
    a, c, s = (np.kron(np.eye(2), one) for one in (a, c, s))
    a *= 1 + change * random.normal(size=a.shape)
    ends = np.tile(x0, 2), np.append(xf, xf + apart), np.tile(r, 2)
    problem = (a, np.vstack([b, b]), c, s, *ends, horizon + discrete * len(x0), discrete)
    assert_within_estimate(problem, exact.settled_transition(*problem))


def random_campaign(seed):
    """A task, and the same as the arguments of `energy`. Equal weights make twins."""
    random = np.random.default_rng(seed)
    n = int(random.choice([4, 7, 12, 20, 30]))
    directed, signed, has_twins, in_rounds = (random.random(4) < 0.3).tolist()
    weights = np.triu(random.random((n, n)) < (0 if has_twins else 3 / n), 1).astype(float)
    for node in range(1, n):
        weights[random.integers(min(node, 3) if has_twins else node), node] = 1
    if not has_twins:
        weights *= 10 ** random.uniform(-random.choice([0.5, 4]), 0.5, (n, n))
    if signed:
        weights *= random.choice([-1, 1], (n, n))
    weights += weights.T * (random.random((n, n)) < (0.5 if directed else 1))

    def some(most):
        return random.permutation(min(n, most))[: random.integers(1, 1 + min(n, most))].tolist()

    hubs = 3 if has_twins else n
    drivers = sorted({0, *random.permutation(hubs)[: random.integers(1, 2 + hubs // 2)].tolist()})
    start = np.full(n, -1.0) if has_twins else random.normal(size=n) * random.integers(2)
    steered = some(n) if random.random() < 0.3 else range(n)
    task = Task(
        arcs=[(int(i), int(j), float(weights[i, j])) for i, j in np.argwhere(weights)],
        in_rounds=in_rounds,
        horizon=int(random.choice([9, 40])) if in_rounds else float(random.choice([0.3, 3, 20])),
        delta=float(random.choice([0.25, 0.25, 0, 1, -0.1])),
        drivers=drivers,
        influenced=some(3),
        rivals=[(some(2), -1.5)] * int(random.random() < 0.3),
        start=start.tolist(),
        goals=[([node], 5.0) for node in steered],
        within=float(random.choice([0, 0, 0, 1e-3, 0.5])),
    )
    if seed % 2:
        own = np.ones(n) if has_twins else random.random(n) * random.integers(2, size=n)
        task = replace(task, stubborn=tuple((own * 10 ** random.uniform(-4, 3)).tolist()))
    return task, {
        "network": weights,
        "directed": directed,
        "signed": signed,
        **({"dynamics": "conformity"} if in_rounds else {"delta": task.delta}),
        **{key: getattr(task, key) for key in ("horizon", "drivers", "influenced", "within")},
        "rival": task.rivals,
        "start": start,
        "stubborn": task.stubborn or None,
        "steered": list(steered),
    }


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_campaign(seed):
    task, options = random_campaign(seed)
    system, belief = System(task), [-5, 5, "optimal"][seed % 3]
    if belief == "optimal" and (task.within or not (system.reaches(0) and system.reaches(1))):
        belief = -5

    def expected():
        steering = Steering(system)
        if belief == "optimal":
            _, e1, e2 = steering.parabola()
            held = arb(0) if e2.is_zero() else -e1 / (2 * e2)
        elif not steering.reaches(held := belief):
            return None
        costate = steering.costate(arb(held))
        balls = steering.energy(costate), steering.length(arb(held), costate)
        if any(not ball.rad() <= 1e-20 * abs(ball.mid()) + 1e-200 for ball in balls):
            raise UndecidedError
        return [float(ball) for ball in balls]

    if (values := with_enough_bits(expected)) is None:
        with pytest.raises(zealot.OutOfReachError):
            zealot.energy(**options, belief=belief)
        return
    for with_length in (False, True):
        result = zealot.energy(**options, belief=belief, length=with_length)
        assert result.relative_error <= 1e-8
        for found, value in zip(result.to_frame().iloc[0, 1:], values, strict=False):
            allowed = (result.relative_error + 1e-15) * value if found else NEGLIGIBLE
            assert abs(found - value) <= allowed


@pytest.mark.parametrize("seed", SEEDS)
def test_where_opinions_go_with_no_driver(seed):
    task, options = random_campaign(seed)

    def expected():
        gaps = Steering(System(task)).gap(arb(-5)).entries()
        if any(not gap.rad() <= 1e-25 for gap in gaps):
            raise UndecidedError
        return [float(5 - gap) for gap in gaps], float(norm(gaps) / arb(len(gaps)).sqrt())

    def norm(balls):
        return sum(ball**2 for ball in map(arb.mid, balls)).sqrt()

    opinions, miss = with_enough_bits(expected)
    found = zealot.trajectory(**options | {"drivers": "none"}, belief=-5, samples=2 + seed % 7)
    error = found.final.error
    assert error <= 1e-8 * max(5, *np.abs(opinions))
    assert_allclose(found.states[-1, options["steered"]], opinions, rtol=0, atol=error)
    assert found.final.miss == pytest.approx(miss, rel=0, abs=error)
