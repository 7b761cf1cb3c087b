"""What the built-in protocols show in a replay agrees with their answers."""

import networkx as nx
import pytest

from heatsweep import simulate
from protocols import plan_walk
from protocols.clustering.pieces import walk_and_sweep
from protocols.clustering.variants.choice import choose_sweep
from protocols.rules.cuts import CutRule

KARATE = nx.karate_club_graph()


@pytest.mark.parametrize(
    ("protocol", "name", "options"),
    [("luby", "colour", {}), ("colouring", "colour", {}), ("shortest-paths", "distance", {"start": 0})],
)
def test_a_vertex_shows_its_output(protocol, name, options):
    result = simulate(KARATE, protocol, record=True, **options)
    assert {v: own[name] for v, own in result.state().items()} == result.outputs


def test_the_spanning_tree_shows_its_edges_in_one_colour():
    result = simulate(KARATE, "mst", weight=True, record=True)
    shown = result.state()
    assert all(list(shown[v]["edges"]) == list(result.outputs[v]) for v in KARATE)
    assert len({own["colour"] for own in shown.values()}) == 1


def test_the_diameter_shows_each_eccentricity():
    shown = simulate(KARATE, "diameter", record=True).state()
    assert {v: own["eccentricity"] for v, own in shown.items()} == nx.eccentricity(KARATE)
    assert {own["known"] for own in shown.values()} == {len(KARATE)}


@pytest.mark.parametrize("sweep", ["upcast", "threshold"])
@pytest.mark.parametrize("connected", [False, True])
def test_a_cluster_shows_its_heat_its_tree_and_its_members(connected, sweep):
    walk, rule = plan_walk(34, 4, estimator="mass"), CutRule(156, 34, 156)
    params = {"walk": walk, "sweep": choose_sweep(rule, sweep, connected)}
    result = simulate(KARATE, walk_and_sweep, params=params, start=0, record=True)
    for v, shown in result.state().items():
        standing = result.outputs[v]
        assert (shown["heat"], shown["member"]) == (standing.tokens / walk.tokens, standing.member)
        if standing.tree.parent is not None:
            assert list(shown["edges"]) == [standing.tree.parent]
        if sweep == "upcast":
            assert shown["rank"] == standing.place
    # Nothing has moved in round 0, so the seed shows all the heat.
    assert next(event.value for event in result.history if event.kind == "show") == {"heat": 1}
