"""The paper's algorithms on weighted graphs, against scipy and networkx."""

import random
from unittest import mock

import networkx as nx
import pytest

from actors import InputError
from heatsweep import heat_kernel_pagerank, load_graph, local_cluster, sparse_cut
from runtime.clustering import weights
from tests.answers import exact_pagerank, l1_distance

RUNS = [
    {"sweep": "upcast"},
    {"sweep": "sequential", "estimator": "mass"},
    {"sweep": "threshold", "estimator": "pagerank"},
    {"engine": "direct"},
]


def karate(weigh):
    graph, draws = nx.Graph(), random.Random(3)
    graph.add_nodes_from(range(34))
    graph.add_weighted_edges_from((u, v, weigh(draws)) for u, v in nx.karate_club_graph().edges)
    return graph


GRAPHS = {
    "counts": karate(lambda draws: draws.randint(1, 9)),
    "nine orders": karate(lambda draws: 10 ** draws.uniform(-9, 0)),
    "zeros": karate(lambda draws: draws.choice([0, 0.3, 1])),
}


def cluster(graph, **options):
    return local_cluster(graph, 0, phi=0.5, size=10, **{"weight": True, **options})


@pytest.mark.parametrize("estimator", ["tokens", "mass"])
@pytest.mark.parametrize("name", GRAPHS)
def test_a_walk_follows_the_weights(name, estimator):
    scores = heat_kernel_pagerank(GRAPHS[name], 0, 4, epsilon=0.02, estimator=estimator, weight=True).scores
    assert l1_distance(scores, exact_pagerank(GRAPHS[name], 0, 4, "weight")) <= 0.02
    assert l1_distance(scores, exact_pagerank(GRAPHS[name], 0, 4)) > 0.1


def test_the_pagerank_estimator_follows_the_weights():
    graph = GRAPHS["counts"]
    found = heat_kernel_pagerank(graph, 5, estimator="pagerank", alpha=0.2, epsilon=0.03, weight=True)
    assert l1_distance(found.scores, nx.pagerank(graph, 0.8, personalization={5: 1}, tol=1e-10)) <= 0.03


@pytest.mark.parametrize("options", RUNS)
@pytest.mark.parametrize("name", GRAPHS)
def test_figures_are_in_the_users_weights_and_scaling_changes_nothing_else(name, options):
    graph = GRAPHS[name]
    found = cluster(graph, **options)
    assert found.cut == pytest.approx(nx.cut_size(graph, found.members, weight="weight"), rel=1e-12, abs=0)
    assert found.conductance == pytest.approx(
        nx.conductance(graph, found.members, weight="weight"), rel=1e-12, abs=0
    )
    for factor in 1e-200, 0.1, 7:
        scaled = nx.Graph(graph)
        nx.set_edge_attributes(
            scaled, {(u, v): w * factor for u, v, w in graph.edges(data="weight")}, "weight"
        )
        other = cluster(scaled, **options)
        assert (other.members, other.scores, other.cost) == (found.members, found.scores, found.cost)
        assert other.volume / factor == pytest.approx(found.volume)


@pytest.mark.parametrize("options", RUNS)
def test_equal_weights_give_the_unweighted_run(options):
    graph = karate(lambda _: 0.3)
    found, plain = cluster(graph, **options), cluster(graph, weight=False, **options)
    assert (found.members, found.scores, found.cost) == (plain.members, plain.scores, plain.cost)
    assert found.cut == pytest.approx(0.3 * plain.cut)


@pytest.mark.parametrize("options", RUNS)
def test_a_cluster_nine_orders_lighter_than_the_rest_is_found(options):
    graph = nx.ring_of_cliques(4, 10)
    for u, v in graph.edges:
        graph.edges[u, v]["weight"] = 1.1e-9 if min(u, v) < 10 else 1.0
    found = cluster(graph, max_size=15, **options)
    assert sorted(found.members) == list(range(10))
    assert found.conductance == pytest.approx(2 / 92)


@pytest.mark.parametrize("estimator", ["tokens", "mass"])
def test_nothing_crosses_an_edge_of_weight_zero(estimator):
    graph = nx.Graph([(0, 1, {"weight": 2}), (1, 2, {"weight": 0}), (2, 3, {"weight": 1})])
    found = heat_kernel_pagerank(graph, 0, epsilon=1e-5, estimator=estimator, weight=True)
    assert (found.scores.keys(), found.cost.vertices_woken) == ({0, 1}, 2)


@pytest.mark.parametrize(
    ("first", "second", "reason"),
    [
        (1, -2, "from 1 to 2 has the negative weight -2"),
        (0, 0, "every weight is 0"),
        (0, 1, "seed 0 has weight 0"),
    ],
)
@pytest.mark.parametrize("ask", [heat_kernel_pagerank, local_cluster])
def test_weights_that_no_walk_can_follow_are_refused(ask, first, second, reason):
    with pytest.raises(InputError, match=reason):
        ask(nx.Graph([(0, 1, {"weight": first}), (1, 2, {"weight": second})]), 0, weight=True)


def test_weights_too_far_apart_to_count_are_warned_of():
    graph = nx.Graph([(0, 1, {"weight": 1e-300}), (1, 2, {"weight": 1e300})])
    assert "too far apart" in heat_kernel_pagerank(graph, 0, weight=True).warnings[0]


def test_strengths_are_the_same_block_by_block():
    source = nx.disjoint_union(nx.empty_graph(2), GRAPHS["counts"])
    graph = load_graph(source, weight=True)
    with mock.patch.object(weights, "_BLOCK", 7):
        assert weights.weighing(graph).strengths.tolist() == [d for _, d in source.degree(weight="weight")]


def test_weights_whose_sum_no_float_holds_give_scores_but_no_volume():
    def bell(unit):
        return load_graph(
            [(u, v, unit * (1 + u % 2 / 2)) for u, v in nx.barbell_graph(3, 0).edges], weight=True
        )

    scores = heat_kernel_pagerank(bell(1e308), 0, engine="direct")
    assert scores.scores == heat_kernel_pagerank(bell(1), 0, engine="direct").scores
    for ask in (scores.to_pandas, lambda: local_cluster(bell(1e308), 0), lambda: sparse_cut(bell(1e308))):
        with pytest.raises(InputError, match="divide them all by one factor"):
            ask()
    assert local_cluster(bell(1e306), 0).volume == pytest.approx(8e306)
