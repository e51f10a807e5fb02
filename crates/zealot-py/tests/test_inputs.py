"""Labels, allowed misses, sparse systems and the choice of inputs."""

import itertools
import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from nctpy import utils
from numpy.testing import assert_allclose

import zealot
from zealot import ArgumentError, LinearSystem

REGIONS = list("uvwxyz")
RANDOM = np.random.default_rng(2)
CONNECTOME = pd.DataFrame(RANDOM.random((6, 6)), REGIONS, REGIONS)
A = zealot.scale_connectome(CONNECTOME)
X0, XF = RANDOM.normal(size=(2, 6))


@pytest.mark.parametrize(
    ("b", "labels"),
    [
        (None, REGIONS),
        (np.diag([1, 0, 1, 1, 0, 1]), REGIONS),
        (np.eye(6)[:, [4, 1, 2]], ["y", "v", "w"]),
        (pd.DataFrame(A[:, :2], REGIONS, ["coil", "drug"]), ["coil", "drug"]),
    ],
)
def test_labels_reach_tables_and_plots(b, labels):
    found = LinearSystem(A, b).steer(X0, XF, samples=5)
    assert found.to_frame().index.tolist() == labels
    assert list(found.to_frame(path=True))[1::6][:2] == ["x_u", f"u_{labels[0]}"]
    assert all(f">{label}<" in found.plot().svg for label in labels + REGIONS)
    assert "input " not in repr(found)


def test_measures_and_pairs_have_labels():
    system, states = LinearSystem(A), pd.DataFrame([X0, XF], ["rest", "task"], REGIONS)
    assert system.average_controllability().to_frame().index.tolist() == REGIONS
    assert system.gramian().to_frame().loc["v", "w"] == system.gramian()[1, 2]
    assert system.steer(0, states).to_frame().pair.tolist() == ["rest", "task"]


def test_scaling_takes_a_shared_radius_and_a_decay_as_nctpy_does():
    decay = pd.Series(RANDOM.random(6) + 1, REGIONS)
    expected = utils.matrix_normalization(CONNECTOME, "continuous", c=2, l=9.0, decay=decay)
    assert_allclose(zealot.scale_connectome(CONNECTOME, c=2, radius=9, decay=decay[::-1]), expected)
    for name, options in [("decay", {"decay": 1, "discrete": True}), ("radius", {"radius": -1})]:
        with pytest.raises(ArgumentError, match=f"^{name}: expected"):
            zealot.scale_connectome(CONNECTOME, **options)


@pytest.mark.parametrize("horizon", [2, math.inf])
def test_an_allowed_miss_shortens_a_ball(horizon):
    """With A = −I the Gramian is a multiple of I, so the nearest point is cheapest."""
    system, size = LinearSystem(-np.eye(6), horizon=horizon), np.sqrt(np.mean(XF**2))
    exact = system.steer(0, XF).energy
    assert system.steer(0, XF, within=size / 4).energy == pytest.approx(exact * 9 / 16)
    assert system.steer(0, XF, within=2 * size).energy == 0
    with pytest.raises(ArgumentError, match=r"^within: expected"):
        system.steer(0, XF, within=-1)


def test_a_sparse_system_past_the_dense_limit_is_that_of_the_opinions():
    graph, size = nx.gnm_random_graph(8000, 24000, seed=1), 8000
    a = -nx.laplacian_matrix(graph) - 0.25 * scipy.sparse.eye_array(size)
    system = LinearSystem(a, scipy.sparse.eye_array(size, 3), horizon=20)
    found = system.steer(0, 5, within=4.5)
    expected = zealot.energy(graph, drivers=[0, 1, 2], within=4.5).no_zealot_energy
    assert found.energy == pytest.approx(expected, rel=2e-8)
    best = zealot.drivers(graph, drivers=[0, 1, 2], size=2, within=4.5).best_set
    assert system.best_inputs(0, 5, size=2, within=4.5).inputs == best.nodes
    with pytest.raises(zealot.LimitError, match="needs `within`"):
        system.steer(0, 5)


@pytest.mark.parametrize("within", [None, 0.2])
def test_the_best_inputs_are_the_cheapest_of_all_sets(within):
    def energy(columns):
        return LinearSystem(A, np.eye(6)[:, columns]).steer(X0, XF, within=within).energy

    expected = min(map(list, itertools.combinations([0, 2, 3, 4, 5], 3)), key=energy)
    found = LinearSystem(A, np.diag([1, 0, 1, 1, 1, 1])).best_inputs(X0, XF, size=3, within=within)
    assert (found.columns, found.inputs) == (expected, [REGIONS[at] for at in expected])
    assert (found.energy, found.search) == (pytest.approx(energy(expected)), "exhaustive")


def test_the_rank_is_that_of_kalmans_matrix():
    star = -nx.laplacian_matrix(nx.star_graph(5))
    assert [LinearSystem(star, np.eye(6)[:, :count]).rank() for count in (1, 2, 5)] == [2, 3, 6]
    assert LinearSystem(np.eye(6, k=-1), np.eye(6, 1), discrete=True, horizon=4).rank() == 4
