"""Seeds as people have them: lists with strays, and heats."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm

from actors import InputError
from runtime import heat_kernel_pagerank, load_graph, local_cluster
from runtime.clustering.seeds import choose_seeds

KARATE = load_graph("karate")


def with_strays():
    graph = nx.relabel_nodes(nx.ring_of_cliques(4, 6), "gene{}".format)
    graph.add_edge("far", "away")
    graph.add_node("lonely")
    return load_graph(graph)


LIST = ["far", "gene1", "gnee2", "lonely", "gene2", "nothing", "gene3"]


def test_one_error_names_every_bad_seed_and_the_way_out():
    with pytest.raises(InputError) as refused:
        local_cluster(with_strays(), LIST)
    for part in (
        "'gnee2'; the nearest labels are 'gene2'",
        "'nothing'",
        "'lonely' has no edges",
        "    'gene1', 'gene2', 'gene3'\n    'far'\n",
        "--skip-unusable",
    ):
        assert part in str(refused.value)


def test_skipping_gives_the_answer_of_the_usable_seeds_and_names_the_rest():
    graph = with_strays()
    found = local_cluster(graph, LIST, skip_unusable=True)
    clean = local_cluster(graph, ["gene1", "gene2", "gene3"])
    assert (found.members, found.cost) == (clean.members, clean.cost)
    [warning] = found.warnings
    assert all(f"'{label}'" in warning for label in ("far", "gnee2", "lonely", "nothing"))
    assert found.prefix(4).warnings == (warning,)
    pagerank = heat_kernel_pagerank(graph, LIST, skip_unusable=True, engine="direct")
    assert pagerank.seeds == ["far", "gene1", "gene2", "gene3"]
    assert "left out 3 seeds and kept 4" in pagerank.warnings[0]
    with pytest.raises(InputError, match="none of the seeds"):
        local_cluster(graph, ["lonely", "nothing"], skip_unusable=True)


def test_between_components_with_equally_many_seeds_heat_decides_and_then_size():
    def kept(seeds):
        return local_cluster(with_strays(), seeds, skip_unusable=True, engine="direct").seeds

    assert kept(["away", "gene1"]) == ["gene1"]
    assert kept({"away": 2, "gene1": 1}) == ["away"]
    assert kept({"away": 9, "gene1": 1, "gene2": 1}) == ["gene1", "gene2"]


@pytest.mark.parametrize(
    ("seed", "ids", "heats"),
    [
        ({33: 1, 0: 3, 16: 0, "unknown": 0}, [0, 33], [0.75, 0.25]),
        ({0: np.float32(3), 33: None}, [0, 33], [0.75, 0.25]),
        ({0: 1.5e308, 33: 0.5e308}, [0, 33], [0.75, 0.25]),
        ({0: 2, 33: 2.0}, [0, 33], None),
        ({0: True, 33: False}, [0], None),
        (dict.fromkeys([0, 33]), [0, 33], None),
        (nx.path_graph(3)[1], [0, 2], None),
        (pd.Series([33, 0]), [0, 33], None),
        ((0, 33), [0, 33], None),
    ],
)
def test_heats_are_scaled_and_equal_ones_are_none(seed, ids, heats):
    assert choose_seeds(KARATE, seed) == (ids, heats and pytest.approx(heats), ())


@pytest.mark.parametrize(
    ("seed", "cause"),
    [
        ({0: 1, 33: -1.5}, "negative.*'33'.*absolute value"),
        ({0: 0}, "every heat is 0"),
        ({0: 1, 33: float("nan")}, "'33' must be a finite number"),
        ({0: 1, 33: "2"}, "'33' must be a finite number"),
        ({0: 1, "0": 2}, "two heats"),
        (pd.Series({0: 2.5, 33: 0.5}), r"\.to_dict\(\)"),
        (pd.Series([2.5, 0.5]), r"\.to_dict\(\)"),
    ],
)
def test_bad_heats_are_refused(seed, cause):
    with pytest.raises(InputError, match=cause):
        choose_seeds(KARATE, seed)


@pytest.mark.parametrize("series", [pd.Series({20: 5, 33: 2}), pd.Series([0, 1] * 17)])
def test_a_series_that_could_hold_heats_gets_a_warning(series):
    [warning] = heat_kernel_pagerank(KARATE, series, engine="direct").warnings
    assert ".to_dict()" in warning


@pytest.mark.parametrize(
    "options", [{}, {"estimator": "mass"}, {"engine": "direct"}, {"estimator": "chebyshev"}]
)
def test_scores_follow_the_heats(options):
    graph, heats = nx.Graph(nx.karate_club_graph().edges), {0: 5, 33: 1, 16: 1e-9}
    steps = nx.to_numpy_array(graph, range(34))
    steps /= steps.sum(axis=1, keepdims=True)
    exact = np.array([heats.get(v, 0) for v in range(34)]) / 6 @ expm(-3 * (np.eye(34) - steps))
    found = heat_kernel_pagerank(graph, heats, 3, **options)
    assert np.abs([found.scores.get(v, 0) - exact[v] for v in range(34)]).sum() < 0.04
    assert sum(found.scores.values()) == pytest.approx(
        1, abs=0.03 if "chebyshev" in options.values() else 1e-9
    )
    assert found.parameters["heats"] == pytest.approx([5 / 6, 0, 1 / 6], abs=1e-9)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"estimator": "chebyshev"},
        {"size": 12, "weight": True},
        {"goal": "conductance", "max_size": 20, "sweep": "threshold"},
        {"phi": 0.4, "size": 12, "estimator": "mass"},
    ],
)
def test_the_engines_agree_on_heats_and_equal_ones_change_nothing(options):
    graph, heats = nx.les_miserables_graph(), {"Myriel": 1e-30, "Marius": 7, "Fantine": 0.3}
    network, direct = (
        local_cluster(graph, heats, engine=engine, **options) for engine in ("actors", "direct")
    )
    assert (network.members, network.scores) == (direct.members, direct.scores)
    plain = local_cluster(graph, list(heats), **options)
    assert network.scores["Marius"] > plain.scores["Marius"]
    assert local_cluster(graph, dict.fromkeys(heats, 0.1), **options) == plain
