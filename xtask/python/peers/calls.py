"""What the package adds to the engine's work: a small call, and reading a large table.

`python -m peers.calls` lists them, and `… SIDE STEP RUNS SECONDS` times one.
"""

import json
import sys
from collections.abc import Callable
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
import scipy.sparse

from .timing import run_side

NODES, LINKS = 300_000, 1_000_000
HORIZON, DELTA, CONSENSUS, INFLUENCED, BELIEF = 20.0, 0.25, 5.0, 2, -5.0


def small_call(side: str) -> Callable[[], object]:
    """The energy of the karate club, from its graph, with all nodes as drivers."""
    graph = nx.karate_club_graph()

    def with_zealot() -> object:
        import zealot

        return zealot.energy(graph, influenced=INFLUENCED, belief=BELIEF).beliefs[0].energy

    def by_modes() -> object:
        weights = nx.to_numpy_array(graph)
        values, vectors = np.linalg.eigh(np.diag(weights.sum(axis=1)) - weights)
        rates = values + DELTA
        response = -np.expm1(-rates * HORIZON) / rates
        gramian = -np.expm1(-2 * rates * HORIZON) / (2 * rates)
        gap = CONSENSUS * vectors.sum(axis=0) - BELIEF * response * vectors[INFLUENCED]
        return (gap**2 / gramian).sum()

    return by_modes if side == "scipy" else with_zealot


def table_of_links() -> Any:  # noqa: ANN401
    """No pair comes twice, and no node links to itself."""
    random = np.random.default_rng(1)
    pairs = np.unique(np.sort(random.integers(NODES, size=(2 * LINKS, 2))), axis=0)
    pairs = random.permutation(pairs[pairs[:, 0] < pairs[:, 1]])[:LINKS]
    weights = 1 - random.random(LINKS)
    return pd.DataFrame({"source": pairs[:, 0], "target": pairs[:, 1], "weight": weights})


def large_table(side: str) -> Callable[[], object]:
    """The counts of nodes, links and components, and the greatest degree and weight."""
    table = table_of_links()

    def with_zealot() -> object:
        import zealot

        one: Any = zealot.read(table, directed=False)
        return one.nodes, one.edges, one.components, one.degrees.max, one.weights.max

    def with_scipy() -> object:
        codes, keys = pd.factorize(np.concatenate([table.source, table.target]))
        shape = (len(keys), len(keys))
        upper = scipy.sparse.csr_array((table.weight, (codes[:LINKS], codes[LINKS:])), shape)
        matrix = upper + upper.T
        components = scipy.sparse.csgraph.connected_components(matrix, directed=False)[0]
        return len(keys), upper.nnz, components, np.diff(matrix.indptr).max(), matrix.data.max()

    return with_scipy if side == "scipy" else with_zealot


STEPS = {"A call on 34 nodes": small_call, "A million links from a DataFrame": large_table}


if sys.argv[1:]:
    side, title, *limits = sys.argv[1:]
    run_side(side, STEPS[title](side), *limits)
else:
    json.dump(list(STEPS), sys.stdout)
