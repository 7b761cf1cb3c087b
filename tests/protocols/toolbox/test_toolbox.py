"""Each piece against networkx and against its round bound, at the default bandwidth."""

import itertools
import math
import operator
import random
from collections import Counter

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import protocols as toolbox
from actors import message_bits
from protocols.classics.built_ins import BUILT_INS
from runtime import VertexError, simulate


@st.composite
def networks(draw):
    """A connected graph, from a tree to a dense one, and its initiators."""
    n, seed = draw(st.integers(2, 30)), draw(st.integers(0, 10**6))
    graph = nx.random_labeled_tree(n, seed=seed)
    graph.add_edges_from(nx.gnm_random_graph(n, draw(st.sampled_from([0, 2, n, 5 * n])), seed=seed).edges)
    some = st.lists(st.integers(0, n - 1), min_size=1, max_size=4, unique=True)
    return graph, draw(some | st.just(list(graph)))


cases = settings(max_examples=30)


def after_tree(graph, start, piece, **options):
    """What a piece gives each vertex, the rounds that it took, and the tree. All must end it together."""

    async def protocol(vertex):
        tree = await toolbox.bfs_tree(vertex)
        began = vertex.round
        return await piece(vertex, tree), vertex.round - began, tree

    outputs = simulate(graph, protocol, start=start, **options).outputs
    assert outputs.keys() == set(graph)
    (rounds,) = {rounds for _, rounds, _ in outputs.values()}
    return {v: out[0] for v, out in outputs.items()}, rounds, {v: out[2] for v, out in outputs.items()}


def subtrees(trees):
    down = nx.DiGraph((tree.parent, v) for v, tree in trees.items() if tree.parent is not None)
    return {v: nx.descendants(down, v) | {v} for v in trees}


def is_maximal_independent(graph, outputs):
    members = {v for v in graph if outputs[v]}
    return not graph.subgraph(members).size() and nx.is_dominating_set(graph, members)


def is_proper(graph, colours):
    in_range = all(0 <= colours[v] <= graph.degree(v) for v in graph)
    return in_range and all(colours[u] != colours[v] for u, v in graph.edges)


@cases
@given(networks(), st.none() | st.integers(0, 4))
def test_a_flood_brings_the_nearest_source(network, radius):
    graph, start = network
    result = simulate(graph, "flood", start=start, params={"radius": radius})
    distances = nx.multi_source_dijkstra_path_length(graph, start, cutoff=radius)
    assert {v: heard.distance for v, heard in result.outputs.items()} == distances
    for v, (source, distance, parent) in result.outputs.items():
        assert source in start
        assert nx.shortest_path_length(graph, source, v) == distance
        assert parent is None if v in start else parent in graph[v] and distances[parent] == distance - 1
    assert result.cost.rounds <= max(distances.values()) + 1
    assert result.cost.messages <= 2 * graph.size()


@cases
@given(networks(), st.integers(0, 4))
def test_a_flood_ends_at_its_radius_even_where_it_does_not_reach(network, radius):
    graph, start = network
    heard, rounds, _ = after_tree(
        graph, start, lambda v, _: toolbox.flood(v, source=v.id == 1, radius=radius)
    )
    assert {v for v in graph if heard[v]} == set(nx.ego_graph(graph, 1, radius))
    assert rounds == radius


@cases
@given(networks())
def test_the_tree_is_breadth_first_from_the_lowest_initiator(network):
    graph, start = network
    result = simulate(graph, toolbox.bfs_tree, start=start)
    trees, depths = result.outputs, nx.shortest_path_length(graph, min(start))
    height = max(depths.values())
    assert {v: tree.depth for v, tree in trees.items()} == depths
    for v, tree in trees.items():
        assert (tree.root, tree.height) == (min(start), height)
        assert tree.children == tuple(u for u in sorted(graph[v]) if trees[u].parent == v)
        assert tree.parent is None if v == tree.root else depths[tree.parent] == tree.depth - 1
    assert sum(len(tree.children) for tree in trees.values()) == len(graph) - 1
    assert result.cost.rounds <= 3 * height + 2


@pytest.mark.parametrize("seed", range(10))
def test_each_component_elects_its_own_leader(seed):
    graph = nx.gnm_random_graph(40, 30, seed=seed)
    result = simulate(graph, "leader")
    components = list(nx.connected_components(graph))
    assert result.outputs == {v: min(part) for part in components for v in part}
    furthest = max(nx.eccentricity(graph.subgraph(part), min(part)) for part in components)
    assert result.cost.rounds <= 3 * furthest + 2


@cases
@given(networks())
def test_convergecast_and_broadcast(network):
    graph, start = network
    height = nx.eccentricity(graph, min(start))
    sums, rounds, _ = after_tree(
        graph, start, lambda v, t: toolbox.convergecast(v, t, v.degree, operator.add)
    )
    assert (set(sums.values()), rounds) == ({2 * graph.size()}, 2 * height)
    told, rounds, _ = after_tree(graph, start, lambda v, t: toolbox.tree_broadcast(v, t, ("from", v.id)))
    assert (set(told.values()), rounds) == ({("from", min(start))}, height)


@cases
@given(networks(), st.integers(0, 1000), st.none() | st.integers(1, 12))
def test_upcasts_bring_each_subtree(network, seed, limit):
    graph, start = network
    draw = random.Random(seed)
    items = {v: [draw.randrange(50) for _ in range(draw.choice([0, 0, 1, 4]))] for v in graph}
    total, height = sum(map(len, items.values())), nx.eccentricity(graph, min(start))

    got, rounds, trees = after_tree(graph, start, lambda v, t: toolbox.upcast(v, t, items[v.id]))
    below = {v: [item for u in part for item in items[u]] for v, part in subtrees(trees).items()}
    assert all(Counter(got[v]) == Counter(below[v]) for v in graph)
    assert rounds <= total + 2 * height

    got, rounds, _ = after_tree(
        graph, start, lambda v, t: toolbox.sorted_upcast(v, t, items[v.id], key=operator.neg, limit=limit)
    )
    assert got == {v: sorted(below[v], reverse=True)[:limit] for v in graph}
    assert rounds <= min(total, limit or total) + 2 * height


@cases
@given(networks(), st.lists(st.integers(0, 2**60), max_size=8))
def test_a_downcast_keeps_the_order(network, items):
    graph, start = network
    got, rounds, _ = after_tree(graph, start, lambda v, t: toolbox.downcast(v, t, items * (t.parent is None)))
    assert got == dict.fromkeys(graph, items)
    assert rounds == len(items) + nx.eccentricity(graph, min(start))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(("name", "holds"), [("luby", is_maximal_independent), ("colouring", is_proper)])
def test_symmetry_is_broken_in_logarithmic_rounds(name, holds, seed):
    families = [nx.gnm_random_graph(120, m, seed=seed) for m in (60, 300, 1500)]
    graph = [*families, nx.complete_graph(30), nx.star_graph(50), nx.path_graph(120)][seed % 6]
    result = simulate(graph, name, rng=seed)
    assert holds(graph, result.outputs)
    # The docstrings' bounds, at odds of 2^-5 in place of 2^-30.
    steps = math.log2(graph.size()) + 6 if name == "luby" else math.log(2**5 * len(graph), 4 / 3)
    assert result.cost.rounds <= 2 * math.ceil(steps)


@pytest.mark.parametrize("seed", range(4))
def test_luby_gives_a_tie_to_the_lower_id(seed, monkeypatch):
    monkeypatch.setattr("protocols.classics.independent_set._DRAWS", (0, 1))
    graph = nx.gnm_random_graph(30, 70, seed=seed)
    result, greedy = simulate(graph, "luby", ids="random", rng=seed), set()
    for v in sorted(graph, key=result.ids.get):
        if greedy.isdisjoint(graph[v]):
            greedy.add(v)
    assert result.outputs == {v: v in greedy for v in graph}


@pytest.mark.parametrize("seed", range(4))
def test_luby_without_ids_draws_again_after_a_tie(seed, monkeypatch):
    monkeypatch.setattr("protocols.classics.independent_set._DRAWS", (0, 3))
    graph = nx.cycle_graph(30)
    assert is_maximal_independent(graph, simulate(graph, "luby", ids="anonymous", rng=seed).outputs)


def test_luby_and_colouring_end_in_the_stated_round():
    graph = nx.gnm_random_graph(64, 256, seed=1)
    assert simulate(graph, toolbox.luby).cost.rounds == 2 * (8 + 31)
    assert simulate(graph, toolbox.colouring).cost.rounds == 2 * math.ceil((6 + 30) / math.log2(4 / 3))


@pytest.mark.parametrize("name", ["luby", "colouring"])
def test_symmetry_breaking_refuses_a_sleeping_vertex(name):
    with pytest.raises(VertexError, match="same round"):
        simulate("cycle:5", name, start=0)


@pytest.mark.parametrize(("piece", "module"), [("luby", "independent_set"), ("colouring", "colouring")])
def test_a_piece_that_runs_out_of_rounds_says_so(piece, module, monkeypatch):
    monkeypatch.setattr(f"protocols.classics.{module}.SURETY_BITS", -7)
    with pytest.raises(VertexError, match="ran out of rounds"):
        simulate("path:129", getattr(toolbox, piece))


@cases
@given(networks(), st.integers(0, 90))
def test_streams_carry_long_values(network, length):
    graph, start = network

    def text(u, v):
        return {"to": v, "text": "é" * (length * u // 30)}

    def exchange(vertex, _):
        messages = {v: text(vertex.id, v) for v in vertex.neighbors if (vertex.id + v) % 3}
        return toolbox.stream_exchange(vertex, messages, bits)

    bits = message_bits(text(30, 0))
    got, rounds, _ = after_tree(graph, start, exchange)
    assert got == {v: {u: text(u, v) for u in graph[v] if (u + v) % 3} for v in graph}
    assert rounds == math.ceil(bits / (128 - 16))

    got, rounds, _ = after_tree(graph, start, lambda v, t: toolbox.stream_broadcast(v, t, text(30, v.id)))
    assert got == {v: text(30, min(start)) for v in graph}
    assert rounds == math.ceil(bits / (128 - 16)) + nx.eccentricity(graph, min(start))


@pytest.mark.parametrize("bandwidth", [24, 31, 8 * 257, 8 * 258, 8 * 259, 8 * 65539, 8 * 65541, "unlimited"])
def test_a_stream_fits_any_bandwidth(bandwidth):
    value = bytes(range(200)) * (1 if bandwidth in (24, 31) else 700)

    async def protocol(vertex):
        return await toolbox.stream_exchange(vertex, {1 - vertex.id: value}, message_bits(value))

    assert simulate("path:2", protocol, bandwidth=bandwidth).outputs == {0: {1: value}, 1: {0: value}}


@pytest.mark.parametrize(
    ("piece", "complaint"),
    [
        (
            lambda v, t: toolbox.stream_exchange(v, {v.neighbors[0]: "x" * 9}, 64),
            "80 bits, but max_bits is 64",
        ),
        (lambda v, t: toolbox.upcast(v, t, [None]), "None marks the end"),
        (lambda v, t: toolbox.sorted_upcast(v, t, [1], limit=0), "1 or more"),
        (lambda v, t: toolbox.flood(v, radius=-1), "0 or more"),
    ],
)
def test_misuse_is_refused(piece, complaint):
    with pytest.raises(VertexError, match=complaint):
        after_tree(nx.path_graph(3), [0], piece)


def everywhere(expected):
    return lambda graph, root, got: all(got[v] == expected(graph, root, v) for v in graph)


async def flood_distance(vertex, tree):
    return (await toolbox.flood(vertex, source=tree.parent is None)).distance


async def new_depth(vertex, _):
    return (await toolbox.bfs_tree(vertex, candidate=vertex.id == 1)).depth


# Each piece, and a check of what it gave.
PIECES = {
    "flood": (flood_distance, everywhere(nx.shortest_path_length)),
    "tree": (new_depth, everywhere(lambda graph, _, v: nx.shortest_path_length(graph, 1, v))),
    "leader": (lambda v, _: toolbox.elect_leader(v), everywhere(lambda _, root, v: root)),
    "convergecast": (
        lambda v, t: toolbox.convergecast(v, t, 1, operator.add),
        everywhere(lambda graph, *_: len(graph)),
    ),
    "broadcast": (lambda v, t: toolbox.tree_broadcast(v, t, v.id), everywhere(lambda _, root, v: root)),
    "upcast": (
        lambda v, t: toolbox.upcast(v, t, [v.id]),
        lambda g, root, got: sorted(got[root]) == sorted(g),
    ),
    "sorted": (
        lambda v, t: toolbox.sorted_upcast(v, t, [v.id], limit=2),
        lambda _, root, got: got[root] == [0, 1],
    ),
    "downcast": (lambda v, t: toolbox.downcast(v, t, [v.id, 7]), everywhere(lambda _, root, v: [root, 7])),
    "luby": (lambda v, _: toolbox.luby(v), lambda graph, _, got: is_maximal_independent(graph, got)),
    "colouring": (lambda v, _: toolbox.colouring(v), lambda graph, _, got: is_proper(graph, got)),
    "exchange": (
        lambda v, _: toolbox.stream_exchange(v, dict.fromkeys(v.neighbors, "x" * v.id), 300),
        everywhere(lambda graph, _, v: {u: "x" * u for u in graph[v]}),
    ),
    "stream": (
        lambda v, t: toolbox.stream_broadcast(v, t, (v.id,) * 40),
        everywhere(lambda _, root, v: (root,) * 40),
    ),
}


def check_sequence(graph, start, names):
    async def sequence(vertex, tree):
        return [await PIECES[name][0](vertex, tree) for name in names]

    got, _, _ = after_tree(graph, start, sequence)
    for place, name in enumerate(names):
        assert PIECES[name][1](graph, min(start), {v: got[v][place] for v in graph}), (name, names)


@cases
@given(networks(), st.permutations(list(PIECES)))
def test_the_pieces_compose_in_any_order(network, names):
    check_sequence(*network, names)


def test_every_piece_can_follow_every_other():
    for pair in itertools.product(PIECES, repeat=2):
        check_sequence(nx.lollipop_graph(5, 4), [3, 7], pair)


def test_a_flood_wakes_everyone_for_what_follows():
    async def protocol(vertex):
        await toolbox.flood(vertex)
        return await toolbox.colouring(vertex)

    graph = nx.lollipop_graph(5, 9)
    assert is_proper(graph, simulate(graph, protocol, start=13).outputs)


def test_the_named_protocols_answer_what_they_say():
    graph = nx.connected_watts_strogatz_graph(300, 8, 0.3, seed=2)
    degrees = sorted(graph.degree)
    at_root = {
        "flood": (5, 0, None),
        "bfs-tree": (5, None, tuple(sorted(graph[5])), 0, nx.eccentricity(graph, 5)),
        "leader": 5,
        "convergecast": 2 * graph.size(),
        "upcast": degrees,
        "sorted-upcast": sorted(degrees, key=lambda item: -item[1])[:5],
    }
    at_all = {
        "broadcast": dict.fromkeys(graph, "hello"),
        "downcast": {v: sorted(graph[5]) for v in graph},
        "stream-exchange": nx.triangles(graph),
        "stream-broadcast": dict.fromkeys(graph, "a value too long for one message"),
    }
    elsewhere = {"luby", "colouring", "mst", "shortest-paths", "diameter", "token-walk", "local-cluster"}
    assert {*at_root, *at_all, *elsewhere} == set(BUILT_INS)
    assert {name: simulate(graph, name, start=5).outputs[5] for name in at_root} == at_root
    assert {name: simulate(graph, name, start=5).outputs for name in at_all} == at_all
