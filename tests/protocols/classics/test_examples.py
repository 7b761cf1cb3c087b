"""The textbook algorithms in examples/."""

import random
from itertools import product
from pathlib import Path

import networkx as nx
import pytest

from runtime import ModelError, Neighbor, VertexError, simulate

EXAMPLES = Path(__file__).parents[3] / "examples"
COLE_VISHKIN, ELECT = f"{EXAMPLES}/cole_vishkin.py:colour", f"{EXAMPLES}/ring_election.py:elect"


@pytest.mark.parametrize("seed", range(12))
def test_cole_vishkin_colours_a_forest(seed):
    draw, n = random.Random(seed), [1, 2, 7, 90][seed % 4]
    bound = [n, n**3, 2**62 - 1][seed % 3]
    ids = draw.sample(range(-bound, bound), n)
    parents = {ids[i]: draw.choice(ids[max(0, i - 3) : i]) for i in range(1, n) if draw.random() < 0.9}
    forest = nx.Graph(parents.items())
    forest.add_nodes_from(ids)
    result = simulate(forest, COLE_VISHKIN, ids="labels", inputs=parents)
    assert {result.outputs[v] for v in forest} <= {0, 1, 2}
    assert all(result.outputs[u] != result.outputs[v] for u, v in forest.edges)
    assert result.cost.rounds <= 4 + 6  # 63 bits become 7, 4 and 3, and those 6 colours.


def test_cole_vishkin_takes_a_neighbor_under_any_ids():
    ring = {v: Neighbor((v + 1) % 30) for v in range(30)}
    for rng in range(5):
        colours = simulate("cycle:30", COLE_VISHKIN, inputs=ring, ids="random", rng=rng).outputs
        assert all(colours[v] in {0, 1, 2} - {colours[(v + 1) % 30]} for v in range(30))


@pytest.mark.parametrize("model", ["sync", "async"])
def test_paxos_chooses_one_proposed_value_through_losses_and_restarts(model):
    chosen = set()
    for rng in range(40):
        draw = random.Random(rng)
        restart = {v: draw.sample(range(1, 200), 3) for v in range(6)}
        links = {"loss": 0.3, "delay": 9, "fifo": model == "sync"}
        result = simulate(
            "clique:6", f"{EXAMPLES}/paxos.py:paxos", model=model, restart=restart, rng=rng, **links
        )
        [value] = {result.outputs[proposer] for proposer in (3, 4, 5)}
        assert [result.outputs[acceptor] for acceptor in range(3)].count(value) >= 2
        chosen.add(value)
    assert chosen == {3, 4, 5}


def test_paxos_goes_on_without_a_minority_of_its_acceptors():
    result = simulate(
        "clique:4", f"{EXAMPLES}/paxos.py:paxos", model="async", crash={1: 0}, inputs={3: "tea"}
    )
    assert result.outputs == {0: "tea", 2: "tea", 3: "tea"}


def test_phase_king_survives_one_traitor_among_five_but_not_among_four():
    def agrees(n, traitor, inputs):
        byzantine = {traitor: f"{EXAMPLES}/phase_king.py:two_faced"}
        protocol = f"{EXAMPLES}/phase_king.py:phase_king"
        outputs = simulate(
            f"clique:{n}", protocol, inputs=dict(enumerate(inputs)), byzantine=byzantine
        ).outputs
        assert len(outputs) == n - 1
        return any(set(outputs.values()) == {inputs[v]} for v in outputs)

    def always_agrees(n):
        return all(agrees(n, traitor, inputs) for traitor in range(3) for inputs in product((0, 1), repeat=n))

    assert always_agrees(5)
    assert not always_agrees(4)


@pytest.mark.parametrize("model", ["sync", "async"])
@pytest.mark.parametrize("n", [2, 3, 8])
def test_itai_rodeh_elects_one_vertex_of_an_anonymous_ring(n, model):
    ring, leaders = {v: Neighbor((v + 1) % n) for v in range(n)}, set()
    for rng in range(25):
        protocol = f"{EXAMPLES}/itai_rodeh.py:elect"
        result = simulate(nx.cycle_graph(n), protocol, inputs=ring, ids="anonymous", model=model, rng=rng)
        assert sorted(result.outputs.values()) == [False] * (n - 1) + [True]
        leaders.add(max(result.outputs, key=result.outputs.get))
    assert len(leaders) > n // 2


def test_cole_vishkin_refuses_a_parent_that_is_no_neighbour():
    with pytest.raises(VertexError, match="id of a neighbour"):
        simulate("path:3", COLE_VISHKIN, inputs={0: 2})


@pytest.mark.parametrize("model", ["sync", "async"])
@pytest.mark.parametrize("start", [range(11), [4], [1, 2, 8]])
def test_a_ring_elects_its_highest_initiator(model, start):
    result = simulate("cycle:11", ELECT, ids="random", start=list(start), model=model)
    assert result.outputs == dict.fromkeys(range(11), max(result.ids[v] for v in start))


def test_the_cost_of_a_ring_election_depends_on_the_ids():
    # Downhill, id i travels i + 1 edges, and uphill one. The highest goes round twice, both ways.
    assert simulate("cycle:64", ELECT).cost.messages == sum(i + 2 for i in range(63)) + 4 * 64
    assert simulate("cycle:64", ELECT, ids="random").cost.messages < 1000
    with pytest.raises(ModelError, match="anonymous"):
        simulate("cycle:64", ELECT, ids="anonymous")


@pytest.mark.parametrize("rng", range(3))
def test_an_echo_counts_the_vertices(rng):
    result = simulate("karate", f"{EXAMPLES}/echo.py:echo", start=0, model="async", rng=rng)
    assert (result.outputs[0], result.cost.messages, result.asleep) == (34, 2 * 78, 0)


def test_the_first_bfs_needs_rounds_and_its_repairs_do_not():
    graph = nx.karate_club_graph()

    def is_right(name, model):
        result = simulate(graph, f"{EXAMPLES}/async_bfs.py:{name}", start=0, model=model)
        return result.outputs == nx.shortest_path_length(graph, 0)

    assert is_right("first_heard", "sync")
    assert not is_right("first_heard", "async")
    assert is_right("corrected", "async")
    assert is_right("in_step", "async")
