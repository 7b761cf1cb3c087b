from dataclasses import replace

import networkx as nx
import pytest
from scipy.stats import chisquare

from actors import ModelError
from protocols import plan_walk, token_walk
from protocols.clustering.messages.stamps import read_stamped
from protocols.clustering.variants.choice import stamped_walk
from runtime import heat_kernel_pagerank, simulate
from tests.answers import exact_pagerank, l1_distance

GRAPHS = {"star": nx.star_graph(30), "bipartite": nx.grid_2d_graph(7, 7), "karate": nx.karate_club_graph()}


@pytest.mark.parametrize("time", [0, 0.5, 5, 40])
@pytest.mark.parametrize("name", GRAPHS)
def test_the_estimate_is_within_epsilon_of_the_exact_vector(name, time):
    graph = GRAPHS[name]
    seed = next(iter(graph))
    scores = heat_kernel_pagerank(graph, seed, time, epsilon=0.05).scores
    assert l1_distance(scores, exact_pagerank(graph, seed, time)) <= 0.05
    assert sum(scores.values()) == pytest.approx(1)


def test_the_counts_are_distributed_as_independent_tokens_are():
    graph = nx.lollipop_graph(5, 3)
    walk = plan_walk(len(graph), 3, walk_cap=40)
    visits = simulate(graph, token_walk, start=7, params={"walk": walk}).outputs
    expected = [walk.tokens * p for p in exact_pagerank(graph, 7, 3).values()]
    assert chisquare([visits[v].tokens for v in graph], expected).pvalue > 0.001


def test_a_walk_of_k_steps_takes_k_rounds_and_wakes_k_hops():
    # With t = 200 no token stops before the cap, so after 3 steps all are at an odd distance.
    result = heat_kernel_pagerank(nx.path_graph(21), 10, 200, walk_cap=3)
    assert result.scores == pytest.approx({7: 1 / 8, 9: 3 / 8, 11: 3 / 8, 13: 1 / 8}, abs=0.01)
    assert (result.cost.rounds, result.cost.messages, result.cost.vertices_woken) == (3, 2 + 4 + 6, 7)
    assert "100.0% of the walks" in result.notes[0]


def test_a_time_in_the_thousands_reaches_the_stationary_distribution():
    scores = heat_kernel_pagerank(nx.star_graph(3), 1, 3000).scores
    assert l1_distance(scores, {0: 1 / 2, 1: 1 / 6, 2: 1 / 6, 3: 1 / 6}) < 0.05


def test_nearly_two_to_the_62_tokens_are_all_accounted_for():
    graph = nx.karate_club_graph()
    walk = plan_walk(34, 5, 2.4e-6)
    visits = simulate(graph, token_walk, start=0, params={"walk": walk}).outputs
    assert sum(visit.tokens for visit in visits.values()) == walk.tokens > 2**61
    scores = {v: visit.tokens / walk.tokens for v, visit in visits.items()}
    assert l1_distance(scores, exact_pagerank(graph, 0, 5)) < 2.4e-6


def test_the_pagerank_estimator_agrees_with_networkx():
    graph = nx.karate_club_graph()
    exact = nx.pagerank(graph, 0.8, personalization={5: 1}, weight=None, tol=1e-10)
    scores = heat_kernel_pagerank(graph, 5, estimator="pagerank", alpha=0.2, epsilon=0.03).scores
    assert l1_distance(scores, exact) <= 0.03


def test_several_seeds_share_the_start():
    graph = nx.path_graph(12)
    one, other = exact_pagerank(graph, 0, 2), exact_pagerank(graph, 8, 2)
    exact = {v: (one[v] + other[v]) / 2 for v in graph}
    assert l1_distance(heat_kernel_pagerank(graph, [0, 8], 2).scores, exact) <= 0.1


@pytest.mark.parametrize("ids", ["random", "anonymous"])
def test_the_walk_needs_no_particular_ids(ids):
    graph = nx.karate_club_graph()
    walk = plan_walk(34, 3)
    visits = simulate(graph, token_walk, start=0, params={"walk": walk}, ids=ids).outputs
    scores = {v: visit.tokens / walk.tokens for v, visit in visits.items()}
    assert l1_distance(scores, exact_pagerank(graph, 0, 3)) < 0.1


def test_a_walk_that_begins_after_its_end_is_refused():
    with pytest.raises(ModelError, match="from round 0 to round 2"):
        simulate("path:2", token_walk, start={0: 3}, params={"walk": plan_walk(2, 1, walk_cap=2)})


@pytest.mark.parametrize(("n", "attempt"), [(3, 0), (256, 255), (512, 511)])
@pytest.mark.parametrize(("estimator", "count"), [("tokens", 2**62), ("mass", 2**50), ("tokens", 9)])
def test_a_stamp_fits_an_edge_at_any_step(n, attempt, estimator, count):
    # The walk is joined two steps before 2^16, where a step takes two more bytes.
    first, stamp = 2**16 - 2, (0, attempt)
    walk = replace(
        plan_walk(n, 1, estimator=estimator), cap=first + 4, stop_chances=(0.0,) * (first + 4) + (1.0,)
    )

    async def program(vertex):
        if vertex.initiator:
            return await stamped_walk(vertex, walk, stamp, -first, count, {})
        inbox = await vertex.receive()
        assert read_stamped(*inbox.values())[:2] == (attempt, first + vertex.round)
        return await stamped_walk(vertex, walk, stamp, -first, 0, inbox)

    visits = simulate(f"path:{n}", program, start=0).outputs
    assert sum(visit.tokens for visit in visits.values()) == count


def test_the_heat_that_is_shown_spreads_and_ends_as_the_estimate():
    walk = plan_walk(9, 200, walk_cap=2, estimator="mass")
    result = simulate("path:9", token_walk, start=4, params={"walk": walk}, record=True)
    # A vertex shows nothing new in a round in which it gets no mail, but all do in the last.
    for round, heat in enumerate([{4: 1}, {3: 0.5, 4: 1, 5: 0.5}, {2: 0.25, 3: 0, 4: 0.5, 5: 0, 6: 0.25}]):
        assert {v: state["heat"] for v, state in result.state(round=round).items()} == pytest.approx(heat)
