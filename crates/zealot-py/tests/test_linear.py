"""LinearSystem against exact answers, and against nctpy where that is sound."""

import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.signal
import scipy.sparse
from nctpy import energies, metrics, utils
from numpy.testing import assert_allclose

import zealot
from zealot import ArgumentError, LinearSystem

DATA = Path(__file__).parents[3] / "data" / "systems"
N = 12
RANDOM = np.random.default_rng(1)
DIRECTED = RANDOM.random((N, N)) * (RANDOM.random((N, N)) < 0.5)
SYMMETRIC = DIRECTED + DIRECTED.T
X0, XF, REFERENCE = RANDOM.normal(size=(3, N))
A = zealot.scale_connectome(DIRECTED)


def kind(discrete):
    return "discrete" if discrete else "continuous"


@pytest.mark.parametrize("case", json.loads((DATA / "cases.json").read_text()))
def test_the_exact_cases_are_right(case):
    a, b = np.load(DATA / case["a"]), np.diag(case["gains"])
    system = LinearSystem(a, b, horizon=case["horizon"], discrete=case["discrete"])
    found = system.steer(case["start"], case["target"], state_cost=case["state_cost"])
    assert found.energy == pytest.approx(case["energy"], rel=1e-8)
    assert not found.input_energies[np.array(case["gains"]) == 0].any()


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize("cost", [0, 1, np.diag(np.arange(N) / N)])
def test_energies_and_paths_agree_with_nctpy(discrete, cost):
    a, b = zealot.scale_connectome(DIRECTED, discrete=discrete), np.diag(np.arange(N) % 4 * 0.5)
    horizon, rho, s = 6 if discrete else 2, 2.0, cost * np.eye(N)
    x, u, _ = energies.get_control_inputs(
        a, horizon, b, X0, XF, system=kind(discrete), rho=rho, S=s, xr=REFERENCE
    )
    found = LinearSystem(a, b, horizon=horizon, discrete=discrete).steer(
        X0,
        XF,
        state_cost=s / rho,
        reference=REFERENCE,
        path=True,
        samples=None if discrete else len(x),
    )
    assert_allclose(found.states, x, atol=1e-7)
    assert_allclose(found.signals, u, atol=1e-7 * abs(u).max())
    parts = (u**2).sum(axis=0) if discrete else energies.integrate_u(u) * 0.001
    assert_allclose(found.input_energies, parts, atol=1e-7 * parts.sum())


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize("connectome", [DIRECTED, SYMMETRIC, DIRECTED - 0.2])
def test_the_measures_agree_with_nctpy(discrete, connectome):
    a, name = zealot.scale_connectome(connectome, discrete=discrete), kind(discrete)
    assert_allclose(a, utils.matrix_normalization(connectome, system=name), rtol=1e-12)
    endless = LinearSystem(a, horizon=math.inf, discrete=discrete)
    usual = endless if discrete else LinearSystem(a, horizon=1)
    assert_allclose(usual.average_controllability(), metrics.ave_control(a, name), rtol=1e-9)
    gramian = energies.gramian(a, np.inf, name)
    assert_allclose(endless.gramian(), gramian, atol=1e-10)
    assert float(endless.gramian_trace()) == pytest.approx(np.trace(gramian), rel=1e-9)
    inverse_trace = energies.average_energy_infinite(a, np.eye(N), name)
    assert endless.inverse_trace() == pytest.approx(inverse_trace, rel=1e-9)
    assert endless.least_eigenvalue() == pytest.approx(np.linalg.eigvalsh(gramian)[0], rel=1e-9)
    parts, _ = energies.minimum_energy_infinite(a, np.eye(N), XF, name)
    assert endless.steer(0, XF).energy == pytest.approx(parts.sum(), rel=1e-9)
    if not discrete:
        parts = energies.minimum_energy_fast(a, 1, np.eye(N), X0, XF)
        assert usual.steer(X0, XF).energy == pytest.approx(parts.sum(), rel=1e-9)
    finite = LinearSystem(a, horizon=3 + discrete, discrete=discrete)
    assert_allclose(finite.gramian(), energies.gramian(a, 3, name), atol=1e-9)


def test_modal_controllability_agrees_with_nctpy():
    a = zealot.scale_connectome(SYMMETRIC, discrete=True)
    found = LinearSystem(a, discrete=True).modal_controllability()
    assert_allclose(found, metrics.modal_control(a), rtol=1e-12)
    assert pd.DataFrame({"modal": found}).modal.dtype == float
    assert found.relative_error < 1e-15
    assert (type(found + 1), type(found.sum())) == (np.ndarray, np.float64)


def test_labels_count_for_more_than_positions():
    labels, back = list("abcdefghijkl"), slice(None, None, -1)
    a, b, s = (pd.DataFrame(m, labels, labels) for m in (A, DIRECTED, np.diag(range(N))))
    x0, xf = pd.Series(X0, labels), pd.Series(XF[:2], ["y", "z"])
    c = pd.DataFrame(A[:2], xf.index, labels)
    system = LinearSystem(a.iloc[:, back], b.iloc[back], c.iloc[:, back])
    found = system.steer(x0[back], xf[back], state_cost=s.iloc[back], reference=x0[back].to_frame())
    plain = LinearSystem(A, DIRECTED, A[:2]).steer(X0, XF[:2], state_cost=range(N), reference=X0)
    assert_allclose(found.input_energies, plain.input_energies, rtol=1e-12)
    assert_allclose(zealot.scale_connectome(b.iloc[:, back]), A)
    with pytest.raises(ArgumentError, match=r"^x0: expected the labels"):
        system.steer(x0.rename(str.upper), xf)


def test_one_pair_has_a_plot():
    assert "signal" in LinearSystem(A).steer(X0, XF, samples=11.0).plot().svg
    assert "<img" in LinearSystem(A).steer(X0, XF)._repr_html_()
    assert LinearSystem(A).steer(A, XF)._repr_html_().endswith("</pre>")


def test_many_pairs_broadcast_and_are_those_taken_one_by_one():
    states = RANDOM.normal(size=(7, N))
    system = LinearSystem(scipy.sparse.csr_array(A), np.eye(N)[:, :5], horizon=30)
    every = system.steer(states[:, None], states, state_cost=2, reference=states, samples=4)
    assert every.energy.shape == (7, 7)
    assert (every.states.shape, every.signals.shape) == ((7, 7, 4, N), (7, 7, 4, 5))
    assert_allclose(every.shares.sum(axis=-1), 1)
    for i, j in [(0, 0), (2, 5), (6, 1)]:
        one = system.steer(states[i, :, None], states[j], state_cost=2, reference=states[j])
        assert every.energy[i, j] == pytest.approx(one.energy, rel=2e-8)
        assert every.to_frame().set_index(["axis_0", "axis_1"]).energy[i, j] == every.energy[i, j]
    other = system.steer(states[6], states[1], state_cost=3, reference=states[1])
    assert other.energy != pytest.approx(one.energy, rel=1e-3)


@pytest.mark.parametrize("order", [4, 8, 12])
def test_a_filter_in_companion_form_is_stable(order):
    """Butterworth's filter has ‖H‖₂² = ω / (2n sin(π / 2n))."""
    cutoff = 2 * math.pi * 50
    a, b, c, _ = scipy.signal.tf2ss(*scipy.signal.butter(order, cutoff, analog=True))
    gain = cutoff / (2 * order * math.sin(math.pi / (2 * order)))
    for horizon in (math.inf, 2):
        system = LinearSystem(a, b, c, horizon=horizon)
        assert system.gramian_trace() == pytest.approx(gain, rel=1e-8)
        assert system.steer(np.zeros(order), [1]).energy == pytest.approx(1 / gain, rel=1e-8)


def test_twins_are_steered_together_but_not_apart():
    twins = LinearSystem(-np.eye(2), [[1], [1]])
    with pytest.warns(zealot.Notice, match="rank 1 of 2"):
        assert twins.steer(0, 1).energy == pytest.approx(2 / (1 - math.exp(-2)))
    with pytest.raises(zealot.OutOfReachError) as refusal:
        twins.steer(0, [[1, 1], [1, 2]])
    assert (refusal.value.pair, refusal.value.rank) == (1, 1)
    assert refusal.value.least_miss == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("name", "work"),
    [
        ("A", lambda: LinearSystem(A[:3])),
        ("A", lambda: LinearSystem(A * 1j)),
        ("A", lambda: LinearSystem([[1, 2], [3]])),
        ("A", lambda: LinearSystem(np.zeros((0, 0)))),
        ("A", lambda: LinearSystem(np.where(A > 0, np.nan, A))),
        ("A", lambda: LinearSystem(np.ma.masked_greater(A, 0))),
        ("A", lambda: LinearSystem(A * 1e200)),
        ("A", lambda: LinearSystem(A, discrete=True).modal_controllability()),
        ("B", lambda: LinearSystem(A, X0)),
        ("B", lambda: LinearSystem(A, np.eye(3))),
        ("B", lambda: LinearSystem(A, np.zeros((N, 0)))),
        ("C", lambda: LinearSystem(A, C=np.eye(3))),
        ("horizon", lambda: LinearSystem(A, horizon=0)),
        ("horizon", lambda: LinearSystem(A, horizon=math.nan)),
        ("horizon", lambda: LinearSystem(A, horizon=2.5, discrete=True)),
        ("horizon", lambda: LinearSystem(A, horizon=math.inf).steer(X0, XF, state_cost=1)),
        ("discrete", lambda: LinearSystem(A, discrete="continuous")),
        ("discrete", lambda: LinearSystem(A).modal_controllability()),
        ("tolerance", lambda: LinearSystem(A, tolerance=1)),
        ("x0", lambda: LinearSystem(A).steer(X0[1:], XF)),
        ("x0", lambda: LinearSystem(A).steer(X0 * 1e200, XF)),
        ("x0 and xf", lambda: LinearSystem(A).steer(A[:2], A[:3])),
        ("xf", lambda: LinearSystem(A).steer(X0, XF * np.inf)),
        ("xf", lambda: LinearSystem(A, C=A[:2]).steer(X0, XF)),
        ("reference", lambda: LinearSystem(A).steer(X0, XF, state_cost=1, reference="xf")),
        ("state_cost", lambda: LinearSystem(A).steer(X0, XF, state_cost=-1)),
        ("state_cost", lambda: LinearSystem(A).steer(X0, XF, state_cost=SYMMETRIC)),
        ("state_cost", lambda: LinearSystem(A).steer(X0, XF, state_cost=[1])),
        ("samples", lambda: LinearSystem(A).steer(X0, XF, samples=1)),
        ("samples", lambda: LinearSystem(A, discrete=True, horizon=2).steer(X0, XF, samples=9)),
        ("connectome", lambda: zealot.scale_connectome(A[:3])),
        ("c", lambda: zealot.scale_connectome(np.triu(DIRECTED, 1), c=0)),
    ],
)
def test_a_bad_argument_is_named(name, work):
    with pytest.raises(ArgumentError, match=f"^{name}: expected"):
        work()


def test_limits_are_typed():
    with pytest.raises(zealot.LimitError, match="`max_work` raises the limit"):
        LinearSystem(A, max_work=10).steer(X0, XF)
    with pytest.raises(zealot.LimitError, match="needs a stable A"):
        LinearSystem(DIRECTED, horizon=math.inf).gramian()
