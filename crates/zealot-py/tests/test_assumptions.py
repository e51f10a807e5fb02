"""What could be misread gives the right answer, or a warning or error that names the cause."""

import math
import pickle

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import zealot
from zealot import ArgumentError, Assumption, LinearSystem, Notice

pytestmark = pytest.mark.filterwarnings("error::zealot.Assumption")

KARATE = nx.karate_club_graph()
REGIONS = [f"region {letter}" for letter in "abcde"]
CONNECTOME = pd.DataFrame(nx.to_numpy_array(nx.path_graph(5)) * 40, REGIONS, REGIONS)
STATE = pd.Series([1.0, 2, 0, -1, 4], REGIONS)
LINKS = pd.DataFrame({"source": ["oak", "elm"], "target": ["ash", "oak"]}, index=["x", "y"])


def test_scaling_keeps_the_labels():
    scaled = zealot.scale_connectome(CONNECTOME)
    expected = LinearSystem(np.array(scaled)).steer(0, STATE.to_numpy()).energy
    for a in (scaled, pickle.loads(pickle.dumps(scaled)), scaled.copy().T, scaled.to_frame()):
        assert LinearSystem(a).steer(0, STATE[::-1]).energy == pytest.approx(expected)
    assert scaled[0, 1] > 0


@pytest.mark.parametrize(
    "work",
    [
        lambda a: LinearSystem(a).steer(0, STATE),
        lambda a: LinearSystem(a).steer(STATE.reset_index(drop=True)[::-1], 0),
        lambda a: LinearSystem(a).steer(0, STATE.to_frame().T),
        lambda a: LinearSystem(a).steer(0, 1, state_cost=STATE**2),
        lambda a: LinearSystem(a, CONNECTOME),
        lambda a: LinearSystem(a, C=CONNECTOME),
        lambda a: LinearSystem(pd.DataFrame(a)).steer(0, STATE),
        lambda a: zealot.scale_connectome(a, decay=STATE),
    ],
)
def test_labels_against_a_plain_matrix_are_mentioned(work):
    with pytest.warns(Assumption, match="labels .* were ignored"):
        work(np.array(zealot.scale_connectome(CONNECTOME)))


@pytest.mark.filterwarnings("ignore::zealot.Notice")
@pytest.mark.parametrize("labels", [[2, 0, 1], list("cab")])
def test_the_labels_of_a_scaled_connectome_as_a_network_are_mentioned(labels):
    scaled = zealot.scale_connectome(pd.DataFrame(1 - np.eye(3), labels, labels), discrete=True)
    with pytest.warns(Assumption, match=r"labels .* were ignored.*to_frame"):
        assert zealot.read(scaled).names == [0, 1, 2]
    assert zealot.read(scaled.to_frame()).names == labels


@pytest.mark.parametrize("option", ["drivers", "influenced", "steered"])
def test_a_series_by_node_is_not_taken_for_nodes_in_silence(option):
    degrees = pd.Series(dict(KARATE.degree))
    with pytest.warns(Assumption, match=r"\.index"):
        zealot.energy(KARATE, within=1, **{option: degrees.nlargest(2)})
    with pytest.raises(ArgumentError, match=r"\.index"):
        zealot.energy(KARATE, within=1, **{option: degrees.nlargest(2) / 7})
    zealot.energy(KARATE, within=1, **{option: degrees.nlargest(2).index})


@pytest.mark.parametrize("name", ["count", "value", "strength"])
def test_weights_under_another_name_are_mentioned(name):
    graph = nx.Graph([(0, 1, {name: 3}), (1, 2, {name: 4})])
    table = nx.to_pandas_edgelist(graph)
    for network in (graph, table, igraph.Graph.from_networkx(graph)):
        with pytest.warns(Assumption, match=f'"{name}" was taken for the weights'):
            zealot.read(network, directed=False)
        assert zealot.read(network, directed=False, weight=name).weights.max == 4
        assert not zealot.read(network, directed=False, unweighted=True).weighted


def test_the_one_step_of_discrete_time_is_mentioned():
    a = zealot.scale_connectome(CONNECTOME, discrete=True)
    for name in ("average_controllability", "gramian", "rank"):
        with pytest.warns(Assumption, match="no `horizon` there is one step"):
            getattr(LinearSystem(a, discrete=True), name)()
    assert LinearSystem(a, discrete=True, horizon=math.inf).average_controllability().min() > 1


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize(
    "signs",
    [
        1,
        np.arange(25).reshape(5, 5),
        np.outer(STATE, STATE),
        np.arange(-3, 22).reshape(5, 5),
    ],
)
def test_a_connectome_that_was_not_scaled_is_mentioned_before_any_work(signs, discrete):
    with pytest.warns(Assumption, match="A grows by itself"):
        LinearSystem(CONNECTOME * signs, discrete=discrete)
    scaled = zealot.scale_connectome(CONNECTOME * signs, discrete=discrete)
    LinearSystem(scaled, discrete=discrete, horizon=1000)


@pytest.mark.parametrize("discrete", [False, True])
def test_a_stable_system_whose_states_only_swell_is_not_said_to_grow(discrete):
    LinearSystem(np.diag([-1e3, 1e3] * 15, 1) - 0.5 * np.eye(31), discrete=discrete, horizon=5)


@pytest.mark.parametrize("discrete", [False, True])
def test_a_connectome_scaled_for_the_other_time_is_mentioned(discrete):
    with pytest.warns(Assumption, match="the same `discrete`"):
        LinearSystem(zealot.scale_connectome(CONNECTOME, discrete=not discrete), discrete=discrete)


def test_labels_hold_only_while_they_are_true():
    system = LinearSystem(zealot.scale_connectome(CONNECTOME * np.arange(25).reshape(5, 5)))
    measure = system.average_controllability()
    start = zealot.energy(CONNECTOME.iloc[::-1, ::-1], start=measure).model.start
    assert start == measure.to_frame().value.to_dict()
    assert np.sort(measure).labels is None
    states = pd.DataFrame([STATE, -STATE], ["first", "second"])
    with pytest.warns(Assumption, match="paired in order"):
        assert system.steer(states, states[::-1]).pair_labels is None


def test_what_turns_or_fades_is_not_said_to_grow():
    for a in ([[0, 50], [-50, 0]], [[-1, 1e6], [0, -1]], -np.eye(3)):
        assert LinearSystem(a, horizon=10).rank() == len(a)


def test_a_table_of_links_says_what_it_cannot_know():
    with pytest.warns(Assumption, match="directed=True keeps arcs"):
        assert not zealot.read(LINKS).directed
    network = zealot.read(LINKS, directed=True)
    for option, value in [("start", [1, 2, 3]), ("influenced", [True, False, False])]:
        with pytest.warns(Assumption, match=rf"{option}: .*from \['oak', 'ash', 'elm'\]"):
            zealot.energy(network, **{option: value})
    with pytest.warns(Assumption, match="taken for the ends"):
        zealot.read(LINKS.set_axis(["p", "q"], axis=1).assign(r="s"), directed=True)


def test_ids_that_only_look_alike_stay_apart():
    table = pd.DataFrame({"source": ["1.0", "1"], "target": ["2", "3"]})
    with pytest.warns(Notice, match="look alike"):
        assert zealot.read(table, directed=False).names == ["1.0", "2", "1", "3"]
    with pytest.warns(Assumption, match="'2' and 2 were taken for one node"):
        assert zealot.read(table.assign(source=[1, 2]), directed=False).nodes == 3


@pytest.mark.parametrize(
    ("message", "change"),
    [
        ("got 'heavy' in the column 'weight' of the row 'y'", {"weight": [1, "heavy"]}),
        ("got NaN in the column 'weight' of the row 'x'", {"weight": [np.nan, 1]}),
        ("a node in the column 'target' of the row 'y'", {"target": ["ash", None]}),
        ("a node in the column 'target' of the row 'x'", {"target": ["", "oak"]}),
        ('got -2 for the pair "elm", "oak"', {"weight": [1, -2]}),
    ],
)
def test_an_error_in_a_table_cites_its_row(message, change):
    with pytest.raises(ArgumentError, match=message):
        zealot.read(LINKS.assign(**change), directed=False)


@pytest.mark.parametrize(
    ("message", "columns"),
    [
        ("seems to list nodes", {"name": list("abcde"), "age": [7, 7, 8, 9, 9]}),
        ("may list whom", {"id": list("abcde"), "pal1": list("bcdea"), "pal2": list("cdeab")}),
        ("more likely a matrix", {f"E{event}": [0, 1, 1] for event in range(1, 7)}),
        ("got fractions", {"x": [0.5, 1, 2], "y": [4, 5, 3]}),
        ("beside the weights", {"target": [0, 1], "weight": [1, 2]}),
    ],
)
def test_a_table_that_lists_no_links_is_asked_about(message, columns):
    with pytest.raises(ArgumentError, match=message):
        zealot.read(pd.DataFrame(columns))


def test_a_graph_is_called_a_graph():
    other = igraph.Graph.from_networkx(nx.relabel_nodes(KARATE, str))
    assert [zealot.read(one).format for one in (KARATE, other)] == [
        "NetworkX graph",
        "igraph graph",
    ]
    assert zealot.read(other).names == list(map(str, KARATE))
    assert_allclose(zealot.read(other).to_numpy(), nx.to_numpy_array(KARATE))
    assert zealot.energy(other, influenced=other.vs[1:3]).model.influenced == ["1", "2"]
    assert zealot.read(igraph.Graph([(0, 1)], directed=True)).directed
