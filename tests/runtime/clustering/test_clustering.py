"""The Python API for clusters."""

import asyncio

import networkx as nx
import numpy as np
import pytest

import runtime
from runtime import InputError, heat_kernel_pagerank, local_cluster, local_cluster_async
from runtime.wording import Caution

BARBELL = nx.barbell_graph(6, 0)


@pytest.mark.parametrize(
    "graph",
    [BARBELL, nx.to_scipy_sparse_array(BARBELL), np.array(BARBELL.edges), runtime.load_graph(BARBELL)],
)
def test_every_kind_of_graph(graph):
    found = local_cluster(graph, 9, size=6, phi=0.1)
    assert sorted(found.members) == list(range(6, 12))
    assert (found.seed, found.size, found.volume, found.cut, found.conductance) == (9, 6, 31, 1, 1 / 31)
    assert found.notes == ()


def test_results_carry_the_users_own_labels():
    graph = nx.grid_2d_graph(8, 8)
    found = local_cluster(graph, (3, 3), size=8, phi=0.3)
    assert found.members[0] == (3, 3)
    assert found.conductance == pytest.approx(nx.conductance(graph, found.members))
    assert found.to_json()["members"][0] == "(3, 3)"
    assert local_cluster(graph, [(3, 3), (3, 4)], size=8, phi=0.3).seeds == [(3, 3), (3, 4)]


def test_the_profile_is_that_of_the_order():
    graph = nx.karate_club_graph()
    found = local_cluster(graph, 0, size=16, phi=0.2, sweep="sequential")
    assert [row["size"] for row in found.profile] == list(range(1, 33))
    for row in found.profile[: found.size]:
        assert row["conductance"] == pytest.approx(nx.conductance(graph, found.members[: row["size"]]))


def test_a_query_costs_the_same_on_a_much_larger_graph():
    # The tokens grow with log n, but on a path both numbers reach all that the walk's cap allows.
    small, large = (local_cluster(f"path:{n}", 150, size=10, phi=0.5).cost for n in (300, 30_000))
    assert (small.vertices_woken, small.phases[0].rounds) == (large.vertices_woken, large.phases[0].rounds)
    assert large.messages <= 1.1 * small.messages


def test_size_and_volume_are_derived_from_each_other():
    by_size, by_volume = (
        local_cluster("cycle:60", 0, phi=0.3, **given) for given in ({"size": 8}, {"volume": 16})
    )
    assert by_size.parameters == by_volume.parameters
    assert by_size.size == by_volume.size == 16


def test_max_size_has_no_lower_limit():
    assert local_cluster(nx.ring_of_cliques(9, 4), 2, max_size=7, phi=0.2).size == 4


def test_a_whole_component_is_named_as_one():
    found = local_cluster(nx.disjoint_union(nx.cycle_graph(5), nx.cycle_graph(40)), 0, size=20, phi=0.2)
    assert (found.size, found.conductance) == (5, 0)
    assert "best of what was reached" in found.notes[0]
    assert "whole component" in found.notes[1]


def test_a_set_that_is_no_cluster_is_named_as_one():
    [note] = local_cluster(nx.complete_graph(30), 0, size=3, phi=0.9).notes
    assert "too high" in note
    # Any set of at most 6 vertices has conductance 24/29 or more, which is above the root of 0.5.
    [note, cures] = local_cluster(nx.complete_graph(30), 0, size=3, phi=0.5).notes
    assert "too high" in note
    assert "square root of phi" in cures


def test_a_cut_far_worse_than_phi_is_named_with_its_cures():
    # No 10 vertices of a cycle have conductance below 1/10, which is above the root of 0.005.
    assert "square root of phi" in local_cluster("cycle:40", 0, max_size=10, phi=0.005).notes[2]


@pytest.mark.parametrize("engine", ["actors", "direct"])
def test_the_papers_algorithm_warns_of_a_cluster_in_pieces(engine):
    # After two steps on a cycle the walk is at even distances only.
    ask = {"max_size": 3, "walk_cap": 2, "engine": engine}
    apart = local_cluster("cycle:40", 20, size=3, volume=9, phi=0.1, **ask)
    assert sorted(apart.members) == [18, 20, 22]
    assert any("in pieces" in warning for warning in apart.warnings)
    assert not local_cluster(BARBELL, 0, size=6, phi=0.1, engine=engine).warnings


def test_a_result_repeats_the_warnings_about_its_graph():
    graph = runtime.load_graph(BARBELL)
    graph.notes = ("two repeats were merged", Caution("the columns may be wrong"))
    assert local_cluster(graph, 0, engine="direct").notes == ("the columns may be wrong",)


def test_a_result_gives_its_subgraph_with_scores():
    graph = nx.les_miserables_graph()
    found = local_cluster(graph, "Gavroche", engine="direct", weight="weight")
    for name, members in [(None, found.members), *((k, v["members"]) for k, v in found.alternatives.items())]:
        subgraph = found.to_networkx(name)
        assert list(subgraph) == members
        assert nx.utils.edges_equal(subgraph.edges(data=True), graph.subgraph(members).edges(data=True))
        assert dict(subgraph.nodes(data="score")) == {v: found.scores[v] for v in members}
        assert dict(subgraph.nodes(data="strength")) == dict(graph.degree(members, "weight"))
    with pytest.raises(InputError, match="it has 'tighter'"):
        found.to_networkx("widest")
    pagerank = heat_kernel_pagerank(BARBELL, 0, engine="direct")
    assert dict(pagerank.to_networkx().nodes(data="score")) == pagerank.scores
    assert "Gavroche" in found._repr_html_()


def test_thin_counts_are_named_with_their_cure():
    graph = nx.gnm_random_graph(300, 6000, seed=0)
    assert any(
        "smaller epsilon" in note for note in local_cluster(graph, 0, size=20, phi=1, epsilon=0.4).notes
    )


def test_a_running_asyncio_loop_is_no_obstacle():
    async def cell():
        return local_cluster(BARBELL, 0, size=6, phi=0.1).cut

    assert asyncio.run(cell()) == 1


async def test_callers_in_trio_await():
    assert (await local_cluster_async(BARBELL, 0, size=6, phi=0.1)).cut == 1
    with pytest.raises(InputError, match="local_cluster_async"):
        local_cluster(BARBELL, 0, size=6, phi=0.1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"phi": 0}, "phi"),
        ({"phi": 1.5}, "phi"),
        ({"phi": float("nan")}, "phi"),
        ({"phi": 1e-9}, "phi"),
        ({"phi": "0.1"}, "phi"),
        ({"phi": 0.1, "goal": "community"}, "phi"),
        ({"epsilon": 1}, "epsilon"),
        ({"epsilon": float("nan")}, "epsilon"),
        ({"epsilon": 1e-200}, "epsilon"),
        ({"size": 0}, "size"),
        ({"size": 2.5}, "size"),
        ({"volume": -1}, "volume"),
        ({"max_size": 0}, "max size"),
        ({"sweep": "sideways"}, "sweep"),
        ({"estimator": "guess"}, "estimator"),
        ({"alpha": 0.1}, "alpha"),
        ({"walk_cap": -1}, "walk cap"),
        ({"rng": -1}, "rng"),
        ({"bandwidth": 0}, "bandwidth"),
        ({"machines": 0}, "machines"),
    ],
)
def test_a_bad_parameter_is_named(options, cause):
    with pytest.raises(InputError, match=cause):
        local_cluster(BARBELL, 0, **options)


def test_bad_seeds_are_named():
    graph = nx.Graph([(0, 1), (2, 3)])
    graph.add_node(4)
    for seed, cause in [(4, "no edges"), (9, "no vertex"), ([0, 2], "no path"), ([], "empty")]:
        with pytest.raises(InputError, match=cause):
            local_cluster(graph, seed)
    with pytest.raises(InputError, match="nothing outside"):
        local_cluster(nx.path_graph(2), [0, 1])
    with pytest.raises(InputError, match="time"):
        heat_kernel_pagerank(graph, 0, -1)
