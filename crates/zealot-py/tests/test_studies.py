"""Threads, Ctrl-C, pickles and other processes."""

import _thread
import multiprocessing
import pickle
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from dask.distributed import Client
from joblib import Parallel, delayed
from numpy.testing import assert_allclose

import zealot

GRAPHS = [nx.wheel_graph(nodes) for nodes in range(5, 11)]
SYSTEM = zealot.LinearSystem([[0, 1], [0, 0]], [[0], [1]], horizon=2, tolerance=1e-12)


def again(value):
    return pickle.loads(pickle.dumps(value))


@pytest.mark.parametrize(
    "work",
    [
        lambda: zealot.energy("er:900", drivers="top:3", max_work=1e20),
        lambda: zealot.LinearSystem(
            np.eye(700, k=-1), np.eye(700, 1), max_work=1e20
        ).inverse_trace(),
    ],
)
def test_ctrl_c_stops_a_long_call_and_its_threads(work):
    # The timer can run only if the call has released the GIL.
    timer = threading.Timer(0.5, _thread.interrupt_main)
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            work()
    finally:
        timer.cancel()

    def is_idle():
        before = time.process_time()
        time.sleep(0.2)
        return time.process_time() - before < 0.02

    # Left alone, the work would take many minutes.
    assert any(is_idle() for _ in range(100))
    assert SYSTEM.steer(0, [1, 0]).energy == pytest.approx(1.5)


def test_inputs_results_and_errors_pickle():
    network = zealot.read(nx.relabel_nodes(GRAPHS[0], lambda node: (node, "x")))
    ranking = zealot.rank(again(network), size=2)
    assert again(ranking).best_set == zealot.rank(network, size=2).best_set
    assert (repr(again(ranking)), again(ranking).plot()) == (repr(ranking), ranking.plot())
    transition = again(again(SYSTEM).steer(0, [1, 0], samples=3))
    assert transition.energy == pytest.approx(1.5)
    assert transition.relative_error <= 1e-12
    assert again(SYSTEM.gramian())[1, 1] == pytest.approx(2)
    for measure in (SYSTEM.gramian(), SYSTEM.gramian_trace()):
        assert again(measure).relative_error == measure.relative_error
    with pytest.raises(zealot.OutOfReachError) as refusal:
        zealot.energy(GRAPHS[0], drivers=0, influenced=1, belief=1)
    assert again(refusal.value).least_miss == refusal.value.least_miss > 0


def test_the_first_version_of_the_pickles_opens_whole():
    file = Path(__file__).parents[3] / "data" / "systems" / "results-2db2a55.pickle"
    old = pickle.loads(file.read_bytes())
    network, model = old["network"], old["energy"].model
    assert network.names == list("abcde")
    new = {
        "energy": zealot.energy(
            network, drivers=model.drivers, influenced=model.influenced, belief=-5
        ),
        "trajectory": zealot.trajectory(network, samples=3),
        "rank": zealot.rank(network),
        "drivers": zealot.drivers(network, size=2),
        "transition": old["system"].steer(
            old["transition"].states[0], old["transition"].states[-1]
        ),
    }
    for name, result in new.items():
        tables = (one.to_frame().select_dtypes("number") for one in (again(old[name]), result))
        assert_allclose(*tables, rtol=1e-7, atol=1e-12)
        assert old[name].plot().svg.startswith("<svg")
    assert old["energy"].plot() == new["energy"].plot()
    assert old["trajectory"].to_frame(shares=True).driver.tolist() == network.names
    assert_allclose(old["gramian"], old["system"].gramian())
    assert old["gramian"].relative_error < 1e-8


def test_a_long_call_shows_its_progress_unless_it_is_quiet(capsys, monkeypatch):
    monkeypatch.setattr(zealot._progress, "SILENCE", 0)
    for progress in (True, False, None):
        zealot.energy("chain:120", drivers=1, progress=progress)
        assert ("bits: " in capsys.readouterr().err) == bool(progress)


def energies(results):
    return [result.minimum_energy for result in results]


EXPECTED = energies(zealot.energy(graph, influenced=0) for graph in GRAPHS)


def test_a_study_runs_on_a_local_dask_cluster():
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with Client(host="127.0.0.1", **options) as client:
        futures = client.map(zealot.energy, GRAPHS, influenced=0)
        assert energies(client.gather(futures)) == EXPECTED
        assert client.submit(SYSTEM.steer, 0, [1, 0]).result().energy == pytest.approx(1.5)


def test_a_study_runs_on_joblib():
    assert (
        energies(Parallel(2)(delayed(zealot.energy)(g, influenced=0) for g in GRAPHS)) == EXPECTED
    )


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks by default")
def test_a_forked_process_has_threads_of_its_own():
    expected = zealot.rank("er:100").best_set
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        assert pool.submit(zealot.rank, "er:100").result(timeout=120).best_set == expected


def test_only_numpy_is_needed():
    script = (
        "import sys; sys.modules.update(dict.fromkeys(['pandas', 'scipy', 'networkx']));"
        "import zealot; print(zealot.trajectory([[0, 1], [1, 0]], start=[1, 2]).states.shape)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "(100, 2)"
