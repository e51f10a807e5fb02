"""The commands, on each kind of network."""

import base64
import inspect
import io
import pickle
import re
import typing
import warnings
from pathlib import Path
from xml.etree import ElementTree

import keywords
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from numpy.testing import assert_allclose

import zealot
from zealot import ArgumentError, Notice

DATA = Path(__file__).parents[3] / "data"
VILLAGES = DATA / "example" / "villages.csv"
KARATE = nx.karate_club_graph()
# `test_assumptions.py` is about these.
pytestmark = pytest.mark.filterwarnings("ignore::zealot.Assumption")


def drawn(result):
    """The texts of the plot that a notebook shows."""
    image = re.search(r'base64,([^"]*)"', result._repr_html_())[1]
    svg = ElementTree.fromstring(base64.b64decode(image))
    values = [value for element in svg.iter() for value in element.attrib.values()]
    assert not [value for value in values if re.search("inf|NaN", value)]
    return set(svg.itertext())


def test_signatures_help_and_types_name_every_option():
    assert keywords.PATH.read_text("utf-8") == keywords.source(), "run tests/keywords.py"
    for function in (zealot.read, zealot.energy, zealot.trajectory, zealot.rank, zealot.drivers):
        parameters = inspect.signature(function).parameters
        assert {"network", "directed", "seed"} <= parameters.keys()
        assert all(f"\n{name}" in function.__doc__ for name in parameters)
        assert "--" not in function.__doc__.replace("--------", "").replace("\n--\n", "")
    assert inspect.signature(zealot.rank).parameters["horizon"].default == 20
    assert "horizon : float, default 20\n    The final time" in zealot.energy.__doc__


def test_every_key_of_the_json_is_a_typed_attribute():
    small = {"network": VILLAGES, "within": 0.5}
    for result in [
        zealot.read(VILLAGES),
        zealot.energy(**small, influenced="Ash", length=True),
        zealot.trajectory(**small),
        zealot.rank(**small),
        zealot.drivers(**small),
        zealot.drivers(**small, size=2),
    ]:
        answer = result._report.data(list(range(99)), dict)
        assert answer.keys() == typing.get_type_hints(type(result)).keys()
        assert len(result.to_frame()) > 0
        assert re.match("Network|Format", repr(result))
        assert drawn(result) & {"Oak", "no zealot"}


@pytest.mark.parametrize(
    "network",
    [
        KARATE,
        nx.MultiGraph(KARATE),
        nx.to_numpy_array(KARATE),
        nx.to_numpy_array(KARATE).astype(int).tolist(),
        scipy.sparse.csr_matrix(nx.to_numpy_array(KARATE)),
        scipy.sparse.lil_array(nx.to_numpy_array(KARATE)),
        nx.to_pandas_adjacency(KARATE),
        nx.to_pandas_adjacency(KARATE).iloc[::-1].rename(columns=str),
        nx.to_pandas_edgelist(KARATE),
        nx.to_pandas_edgelist(KARATE).iloc[::-1, ::-1],
        nx.to_pandas_edgelist(KARATE).astype(float).set_axis([0, 1, 2], axis=1),
        nx.to_pandas_edgelist(KARATE).groupby(["source", "target"]).sum(),
        nx.to_pandas_edgelist(KARATE).set_index("source"),
        nx.to_pandas_edgelist(KARATE).rename(index=str),
        nx.Graph((a, b, {"Value": str(weight)}) for a, b, weight in KARATE.edges(data="weight")),
        zealot.read(KARATE),
    ],
)
def test_each_kind_of_network_gives_the_same_system(network):
    found = zealot.energy(network, drivers=[0, 33, 5], influenced=2, belief=[0, -5], horizon=3)
    assert (sorted(found.model.drivers), found.model.influenced) == ([0, 5, 33], [2])
    a = -nx.laplacian_matrix(KARATE).toarray() - 0.25 * np.eye(34)
    # The zealot is a state that stays as it is.
    with_zealot = np.pad(a, (0, 1))
    with_zealot[2, 34] = 1
    system = zealot.LinearSystem(with_zealot, np.eye(35)[:, [0, 5, 33]], np.eye(34, 35), horizon=3)
    expected = system.steer(np.outer([0, -5], np.eye(35)[34]), 5).energy
    assert_allclose([row.energy for row in found.beliefs], expected, rtol=2e-8)


@pytest.mark.parametrize(
    ("network", "options"),
    [
        (nx.DiGraph([(0, 1)]), {}),
        (nx.DiGraph([(1, 0)]), {"reversed": True}),
        (np.array([[0, 1], [0, 0]]), {"directed": True}),
        (pd.DataFrame({"source": [0], "target": [1]}), {"directed": True}),
    ],
)
def test_a_source_influences_its_target(network, options):
    assert zealot.drivers(network, drivers=0, **options).controllable
    with pytest.raises(zealot.OutOfReachError, match="hear no driver") as refusal:
        zealot.energy(network, drivers=1, **options)
    assert (refusal.value.rank, refusal.value.least_miss) == (1, pytest.approx(5 / 2**0.5))


def test_nodes_keep_their_own_keys():
    keys = [1, "1", (0, 1), "all", " a, b ", "", 2.5, frozenset({3}), "<b>--within"]
    graph = nx.path_graph(keys)
    for key in keys:
        path = zealot.trajectory(graph, drivers=[key], steered=[key], start={k: 1 for k in keys})
        assert (path.nodes, path.drivers[0].node, path.model.steered) == (keys, key, [key])
        assert path.states[-1, keys.index(key)] == pytest.approx(5)
    assert "<b>" not in path._repr_html_()
    assert zealot.energy(graph, drivers=keys, influenced=(0, 1)).model.influenced == [(0, 1)]
    assert {row.node for row in zealot.rank(graph, drivers=keys).ranking} == set(keys)


def test_sets_and_opinions_come_in_any_natural_form():
    network = zealot.read(VILLAGES)
    opinions = pd.read_csv(DATA / "example" / "opinions.csv", index_col=0).iloc[:, 0]
    chosen = ["Oak", "Birch", "Larch"]
    mask = np.isin(network.names, chosen)
    for drivers, start, rival in [
        ("Oak,Birch,Larch", DATA / "example" / "opinions.csv", "Birch=-5"),
        (set(chosen), opinions[::-1], {"Birch": -5}),
        (mask * 1.0, str(DATA / "example" / "opinions.csv"), pd.Series({"Birch": -5})),
        ({name: name in chosen for name in network.names}, opinions, {"Birch": -5}),
        (mask, opinions[network.names].to_numpy(), [(["Birch"], -5)]),
        (pd.Series(mask, network.names)[::-1], opinions.to_dict(), {("Birch",): -5}),
    ]:
        found = zealot.energy(network, drivers=drivers, start=start, rival=rival, within=0.5)
        # The manual has this from the command.
        assert found.no_zealot_energy == pytest.approx(839.5227025, rel=1e-8)
        assert found.model.start == opinions.to_dict()
    assert zealot.energy("chain:8", drivers=[1, 8]).model.drivers == ["1", "8"]
    assert zealot.energy(KARATE, target={3: 1, 2: -1}).model.target == {2: -1, 3: 1}


def test_a_tables_labels_are_its_nodes():
    weights, labels = nx.to_numpy_array(KARATE), list(range(2, 36))
    for table in (pd.DataFrame(weights, index=labels), pd.DataFrame(weights, columns=labels)):
        assert zealot.read(table).names == labels
    clubs = pd.DataFrame(np.eye(4, 3) + 1, index=[10, 11, 12, 13], columns=list("xyz"))
    assert zealot.read(clubs, two_mode=True).names == [10, 11, 12, 13, "x", "y", "z"]
    pivot = pd.DataFrame([[1, 0], [1, 1], [np.nan, 1]], [10, 11, 12], ["x", "y"]).rename_axis(
        columns="club"
    )
    for table in (pivot, pivot.fillna(0).rename_axis(columns=None)):
        assert zealot.read(table, two_mode=True).names == [10, 11, 12, "x", "y"]
    tags = pd.DataFrame({"source": ["#a", "%b"], "target": ["%b", "=c"]})
    assert zealot.read(tags).names == ["#a", "%b", "=c"]
    for nodes in (np.where(np.arange(34) < 2), KARATE.subgraph([0, 1]).nodes, np.array([0, 1])):
        assert zealot.energy(KARATE, influenced=nodes).model.influenced == [0, 1]


def test_a_table_is_read_after_the_usual_handling():
    graph = nx.florentine_families_graph()
    nx.set_edge_attributes(graph, {pair: at + 1 for at, pair in enumerate(graph.edges)}, "weight")
    matrix, links = nx.to_pandas_adjacency(graph), nx.to_pandas_edgelist(graph)
    for table in [
        matrix.reset_index(),
        matrix.reset_index().melt("index"),
        matrix.stack().reset_index(),
        links.set_axis(["p", "q", "r"], axis=1).reset_index(names="id"),
        links.set_index("source").rename_axis(None),
        links.astype("category"),
        pd.DataFrame(links.to_numpy(str)),
        matrix.astype(object).reset_index(),
    ]:
        with warnings.catch_warnings(action="ignore"):
            network = zealot.read(table)
        assert_allclose(network.to_numpy(), matrix.loc[network.names, network.names])


def test_opinions_of_nodes_that_were_left_out_are_skipped():
    graph = nx.Graph([(0, 1), (2, 3), (3, 4)])
    with pytest.warns(Notice) as notices:
        found = zealot.energy(graph, largest_component=True, start=[9, 9, 1, 2, 3])
    assert found.model.start == {2: 1, 3: 2, 4: 3}
    assert [notice.filename for notice in notices] == [__file__] * 2


def test_a_table_has_the_columns_of_the_csv(tmp_path):
    options = {"dynamics": "conformity", "horizon": 2, "plot": tmp_path / "path.svg"}
    path = zealot.trajectory(nx.path_graph("ab"), **options)
    assert list(path.to_frame()) == ["time", "x_a", "x_b", "u_a", "u_b"]
    assert (path.to_frame().iloc[:, 3:] ** 2).sum().sum() == pytest.approx(path.energy)
    assert list(path.to_frame(shares=True)) == ["driver", "energy", "share"]
    assert (tmp_path / "path.svg").read_text("utf-8") == path.plot().svg
    assert_allclose(zealot.read(KARATE).to_numpy(), nx.to_numpy_array(KARATE))


def test_the_other_plots_have_only_finite_numbers():
    assert "no zealot" in drawn(zealot.energy(VILLAGES, tradeoff=True))
    for options in ({}, {"samples": 3}):
        assert "input 0" in drawn(zealot.LinearSystem([[0]]).steer(0, 1, **options))


def test_a_result_with_no_plot_still_shows():
    assert zealot.energy(KARATE)._repr_html_().endswith("</pre>")


@pytest.mark.parametrize(
    ("message", "network", "options"),
    [
        ("^drivers: unknown node", KARATE, {"drivers": [0, 34]}),
        ("^drivers: unknown node", KARATE, {"drivers": True}),
        ("^drivers: expected at least one", KARATE, {"drivers": []}),
        ("^drivers: expected 34 values", KARATE, {"drivers": [True, False]}),
        ("^influenced: unknown node", KARATE, {"influenced": [[0, 1]]}),
        ("^influenced: expected nodes or a mask", KARATE, {"influenced": {0: 5}}),
        ("^drivers: expected nodes or a mask", KARATE, {"drivers": pd.DataFrame({0: [5]})}),
        ("^weight: .*unweighted=True", KARATE, {"weight": None}),
        ("'plot': expected a name that ends in .svg", KARATE, {"influenced": 0, "plot": "a.png"}),
        ("^rival: expected finite", KARATE, {"rival": {0: np.nan}}),
        ("^network: expected the same nodes", pd.crosstab([0, 1, 2], [1, 2, 3]), {}),
        ("^start: expected finite", KARATE, {"start": {0: np.nan}}),
        ("^start: expected each node once", KARATE, {"start": {0: 1, "0": 2}}),
        ("^target: expected a mapping", KARATE, {"target": 5}),
        ("^rival: expected", KARATE, {"rival": [1, 2]}),
        ("'horizon'", KARATE, {"horizon": np.nan}),
        ("^within: expected a number", KARATE, {"within": [1]}),
        ("^signed: expected True or False", KARATE, {"signed": "no"}),
        ("^merge: this network has been read", zealot.read(KARATE), {"merge": "sum"}),
        ("^network: expected a square", np.ones((5, 2)), {}),
        ("^network: expected finite", np.diag([np.nan, 1]), {}),
        ("^network: .*NaN", nx.Graph([(0, 1, {"weight": np.nan})]), {}),
        ("signed=True accepts", -np.ones((2, 2)), {}),
        ("^network: the pair 0, 1 ", np.array([[0, 1], [2, 0]]), {}),
        ("^network: expected at least one", nx.Graph(), {}),
        ("^missing.csv: ", "missing.csv", {}),
    ],
)
def test_a_bad_argument_is_named(message, network, options):
    with pytest.raises(ArgumentError, match=message):
        zealot.energy(network, **options)


def test_an_unknown_option_is_a_type_error():
    with pytest.raises(TypeError, match="'influenced'"):
        zealot.rank(KARATE, influenced=[0])


def test_a_budget_turns_the_tradeoff_round():
    campaign = {"drivers": [0, 33], "influenced": [2], "belief": -5}
    rows = zealot.energy(nx.karate_club_graph(), tradeoff=True, **campaign).to_frame()
    assert list(rows.columns) == ["belief", "miss", "energy"]
    assert (rows.energy.iloc[0], rows.miss.iloc[-1]) == (0, 0)
    miss, energy = rows.miss[5], rows.energy[5]
    bought = zealot.energy(nx.karate_club_graph(), budget=energy, **campaign)
    assert_allclose(bought.to_frame().miss, [miss], rtol=1e-8)
    path = zealot.trajectory(nx.karate_club_graph(), budget=energy, **campaign)
    assert_allclose([path.miss, np.sqrt(np.mean((path.states[-1] - 5) ** 2))], miss, rtol=1e-8)


def test_the_totals_of_a_table_are_asked_about_and_left_out():
    links = pd.DataFrame({"a": list("xxyyzz"), "b": list("yzxzxy")})
    table = pd.crosstab(links.a, links.b, margins=True)
    with pytest.raises(zealot.ArgumentError, match='totals="yes" leaves them out'):
        zealot.read(table)
    assert zealot.read(table, totals=True).names == ["x", "y", "z"]


def test_a_file_of_opinions_has_its_column_chosen(tmp_path):
    path = tmp_path / "opinions.csv"
    path.write_text("node,before,after\n1,1,5\n2,2,6\n")
    with pytest.raises(zealot.ArgumentError, match='start_column="before"'):
        zealot.energy("chain:2", start=path)
    chosen = zealot.energy("chain:2", start=path, start_column="after")
    assert chosen.no_zealot_energy == zealot.energy("chain:2", start=[5, 6]).no_zealot_energy


@pytest.mark.parametrize("index_col", [None, 0])
@pytest.mark.parametrize(
    ("text", "last"),
    [
        (",V1,V2,V3\n1,0,2,0\n2,2,0,3\n3,0,3,0", {"3", "V3"}),
        (",X11,X12,Old.Mill\n11,0,2,0\n12,2,0,3\nOld Mill,0,3,0", {"Old Mill"}),
        (",a,b,c\na,NA,2,0\nb,2,NA,3\nc,0,3,NA", {"c"}),
    ],
)
def test_a_matrix_that_r_wrote_is_read_through_pandas(text, last, index_col):
    network = zealot.read(pd.read_csv(io.StringIO(text), index_col=index_col))
    assert network.to_frame().weight.tolist() == [2, 3]
    assert str(network.names[-1]) in last


def test_a_matrix_may_have_nodes_whose_names_pass_for_the_ends_of_links():
    graph = nx.les_miserables_graph()
    network = zealot.read(nx.to_pandas_adjacency(graph).reset_index(drop=True))
    assert (network.names, network.edges) == (list(graph), 254)
    with pytest.warns(zealot.Notice, match="bipartite"):
        assert zealot.read(nx.to_pandas_adjacency(graph).iloc[:, 1:], two_mode=True).nodes == 153
    # A first column of entries has been made the index.
    assert zealot.read(nx.to_pandas_adjacency(graph).set_index("Napoleon")).edges == 254


@pytest.mark.filterwarnings("ignore::zealot.Notice")
def test_a_narrow_table_of_counts_is_a_two_mode_matrix_like_its_array():
    counts = np.random.default_rng(0).integers(4, size=(40, 3))
    table, array = (zealot.read(one, two_mode=True) for one in (pd.DataFrame(counts), counts))
    assert table.names == array.names
    assert (table.to_numpy()[:40, 40:] == counts).all()


@pytest.mark.filterwarnings("ignore::zealot.Notice")
def test_two_mode_links_stay_links_once_some_rows_are_dropped():
    table = pd.DataFrame(
        {"pupil": [11, 12, 12, 13, 14], "club": [1, 1, 2, 2, 3], "hours": [2, 4, 1, 3, 5]}
    )
    with pytest.warns(zealot.Assumption, match="read as a link"):
        network = zealot.read(table[table.hours > 1], two_mode=True)
    assert (network.nodes, network.edges) == (7, 4)


@pytest.mark.filterwarnings("ignore::zealot.Notice")
@pytest.mark.parametrize(
    "rows",
    [
        [[0.5, 0], [0, 0.25], [0.75, 0.1]],
        [[2, 0, 0], [0, 0, 0], [0, 5, 2], [4, 0, 0]],
        [[0, 4, 3], [0, 0, 0], [1, 5, 0]],
    ],
)
def test_a_small_two_mode_matrix_is_not_taken_for_links(rows):
    with pytest.warns(zealot.Assumption, match="read as a node"):
        network = zealot.read(pd.DataFrame(rows), two_mode=True)
    assert network.to_numpy()[: len(rows), len(rows) :].tolist() == rows


@pytest.mark.filterwarnings("ignore::zealot.Notice")
def test_two_mode_links_may_join_equal_numbers_now_and_then():
    rows = [[1, 1, 7, 7], [4, 2, 4, 8], [7, 4, 6, 6], [4, 3, 4, 5], [4, 4, 4, 4], [6, 2, 2, 3]]
    assert zealot.read(pd.DataFrame(rows), two_mode=True).edges == len(rows)


@pytest.mark.filterwarnings("ignore::zealot.Notice")
@pytest.mark.parametrize(
    "rows", [[[1, 6, 6], [2, 3, 5]], [["a", "b", 2], ["b", "c", 1], ["c", "d", 4]]]
)
def test_a_few_links_are_no_matrix_by_their_default_labels(rows):
    assert zealot.read(pd.DataFrame(rows)).to_frame().to_numpy().tolist() == rows


def test_memberships_are_not_taken_for_links_between_0_and_1():
    clubs = pd.DataFrame({"chess": [1, 0, 1], "choir": [0, 1, 1]}, ["Ann", "Bo", "Cy"])
    for table in (clubs.reset_index(drop=True), clubs.assign(chess=[2, 1, 1])):
        with pytest.raises(zealot.ArgumentError, match="two_mode=True"):
            zealot.read(table)


@pytest.mark.parametrize("dynamics", ["continuous", "conformity"])
def test_stubborn_nodes_settle_with_no_driver(dynamics):
    start = pd.Series(np.linspace(-1, 2, 34))
    weights = pd.Series(np.arange(34) % 3 / 2)
    options = {"delta": 0} if dynamics == "continuous" else {}
    path = zealot.trajectory(
        KARATE, drivers="none", start=start, stubborn=weights[::-1], dynamics=dynamics,
        horizon=2000, samples=3, **options,
    )  # fmt: skip
    laplacian = nx.laplacian_matrix(KARATE).toarray()
    settled = np.linalg.solve(laplacian + np.diag(weights), weights * start)
    path = pickle.loads(pickle.dumps(path))
    np.testing.assert_allclose(path.to_frame().iloc[-1, 1:], settled, rtol=1e-10)
    assert (path.final.mean, path.final.deviation) == pytest.approx((settled.mean(), settled.std()))
    assert (path.signals.shape[1], len(path.to_frame(shares=True))) == (0, 0)
    with pytest.raises(zealot.ArgumentError, match='trajectory` with drivers="none"'):
        zealot.energy(KARATE, drivers="none")
