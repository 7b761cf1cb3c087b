import random

import networkx as nx
import pytest

from runtime.experiments.study.diameter import diameter
from runtime.graphs.load import load_graph


def graphs():
    yield from (nx.empty_graph(1), nx.path_graph(2), nx.cycle_graph(301), nx.lollipop_graph(9, 150))
    draw = random.Random(0)
    for seed in range(25):
        n = draw.randrange(4, 160, 2)
        yield nx.gnp_random_graph(n, draw.uniform(0.5, 5) / n, seed=seed)
        yield nx.random_regular_graph(3, n, seed=seed)


@pytest.mark.parametrize("graph", list(graphs()), ids=str)
def test_it_is_the_longest_shortest_path_in_any_component(graph):
    longest = max(max(lengths.values()) for _, lengths in nx.all_pairs_shortest_path_length(graph))
    assert diameter(load_graph(graph)) == longest
