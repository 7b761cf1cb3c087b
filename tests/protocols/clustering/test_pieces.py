"""The public pieces, and the two protocols that are made of them."""

import contextlib
import math
import random

import networkx as nx
import pytest

import heatsweep as hs
from tests.answers import exact_pagerank, l1_distance, plain_sweep

SWEEPS = ["upcast", "sequential", "threshold"]
KARATE = nx.Graph(nx.karate_club_graph().edges)
SHORT = hs.plan_walk(34, 2, walk_cap=4)


def members(result):
    return {v for v, member in result.outputs.items() if member}


def counts(result):
    return [(phase.name, phase.rounds, phase.messages, phase.bits) for phase in result.cost.phases]


@pytest.mark.parametrize("sweep", SWEEPS)
@pytest.mark.parametrize(
    ("estimator", "size"), [("tokens", 8), ("mass", 20), ("chebyshev", 9), ("pagerank", None)]
)
def test_the_protocol_is_the_run_of_local_cluster(sweep, estimator, size):
    asked = {"size": size, "phi": 0.4, "epsilon": 0.2, "sweep": sweep, "estimator": estimator}
    found = hs.local_cluster("grid:12x12", 30, rng=3, **asked)
    run = hs.simulate("grid:12x12", "local-cluster", start=30, params=asked, rng=3)
    assert (members(run), counts(run)) == (set(found.members), counts(found))


@pytest.mark.parametrize("estimator", ["tokens", "mass", "chebyshev", "pagerank"])
@pytest.mark.parametrize("seeds", [[0], [0, 16, 33]])
def test_the_protocol_is_the_run_of_hkpr(seeds, estimator):
    found = hs.heat_kernel_pagerank(KARATE, seeds, 2, estimator=estimator)
    run = hs.simulate(KARATE, "token-walk", start=seeds, params={"time": 2, "estimator": estimator})
    assert ({v: x for v, x in run.outputs.items() if x}, counts(run)) == (found.scores, counts(found))


@pytest.mark.parametrize("sweep", SWEEPS)
@pytest.mark.parametrize("case", range(12))
def test_an_order_of_ones_own_is_swept_as_a_plain_sweep_does(sweep, case):
    rng = random.Random(case)
    graph = nx.connected_watts_strogatz_graph(24, 4, 0.3, seed=case)
    # Heats of every magnitude, with ties, and some vertices left out.
    levels = [0, 5e-324, 1e-300, 3e-300, 1e-19, 0.5, 1, 3, 2**62, 1e19, 1e300, 1.7e308]
    levels = [levels, levels[:5], [0, *levels[-4:]]][case % 3]
    heats = {v: rng.choice(levels) for v in graph}
    ids = {v: 1000 * v**2 for v in graph} if case % 2 else "sorted"

    async def own_order(vertex):
        visit = await hs.token_walk(vertex, hs.plan_walk(24, 9))
        return await hs.sweep_cut(vertex, visit, size=6, sweep=sweep, heat=vertex.input)

    cuts = hs.simulate(graph, own_order, start=5, inputs=heats, ids=ids).outputs
    expected = plain_sweep(graph, {v: levels.index(heats[v]) * graph.degree(v) for v in graph}, [5], 3, 12)
    assert {v for v, cut in cuts.items() if cut.member} == set(expected)
    figures = len(expected), nx.volume(graph, expected), nx.cut_size(graph, expected)
    for v in expected:
        assert cuts[v][1:] == pytest.approx((*figures, nx.conductance(graph, expected)))


@pytest.mark.parametrize("sweep", SWEEPS)
@pytest.mark.parametrize("given_at", [lambda id: True, lambda id: id % 2])
def test_the_papers_order_given_as_a_heat_takes_the_papers_rounds_and_messages(sweep, given_at):
    async def program(vertex, own):
        visit = await hs.token_walk(vertex, SHORT)
        heat = visit.tokens / vertex.degree if own and given_at(vertex.id) else None
        return (await hs.sweep_cut(vertex, visit, size=8, sweep=sweep, heat=heat)).member

    own, usual = (hs.simulate(KARATE, program, start=0, params={"own": own}) for own in (True, False))
    assert own.outputs == usual.outputs
    assert (own.cost.rounds, own.cost.messages) == (usual.cost.rounds, usual.cost.messages)


@pytest.mark.parametrize("limit", [{"volume": 20}, {"max_size": 3}])
def test_the_other_limits_are_those_of_local_cluster(limit):
    found = hs.local_cluster(KARATE, 5, phi=0.3, **limit)

    async def program(vertex):
        visit = await hs.token_walk(vertex, hs.plan_walk(34, found.parameters["time"]))
        return (await hs.sweep_cut(vertex, visit, **limit)).member

    assert members(hs.simulate(KARATE, program, start=5)) == set(found.members)


@pytest.mark.parametrize("gap", [0, 1, 7])
@pytest.mark.parametrize("first_cap", [0, 1, 3])
def test_a_second_walk_is_right_wherever_the_first_got_to(first_cap, gap):
    second = hs.plan_walk(34, 5, estimator="mass")

    async def twice(vertex):
        await hs.token_walk(vertex, hs.plan_walk(34, 9, walk_cap=first_cap))
        if vertex.initiator:
            await hs.idle_until(vertex, first_cap + gap)
        visit = await hs.token_walk(vertex, second, start=first_cap + gap)
        return visit.tokens / second.tokens, vertex.round

    outputs = hs.simulate(KARATE, twice, start=0).outputs
    scores = hs.heat_kernel_pagerank(KARATE, 0, 5, estimator="mass").scores
    assert outputs == {v: (score, first_cap + gap + second.cap) for v, score in scores.items()}


@pytest.mark.parametrize("start", [1, 3])
def test_mail_from_before_a_walk_is_no_token_and_mail_from_after_it_is_kept(start):
    async def program(vertex):
        for _ in range(start if vertex.initiator else 0):
            vertex.broadcast(1000)
            await vertex.next_round()
        visit = await hs.token_walk(vertex, hs.plan_walk(3, 50, walk_cap=1), start=start)
        if vertex.id == 1:
            vertex.send(2, "later")
        return visit.tokens, await vertex.receive(until=vertex.round)

    tokens = hs.plan_walk(3, 50).tokens
    assert hs.simulate("path:3", program, start=0).outputs == {
        0: (0, {}),
        1: (tokens, {}),
        2: (0, {1: "later"}),
    }


@pytest.mark.parametrize("estimator", ["tokens", "mass"])
def test_the_walk_follows_weights(estimator):
    graph = nx.karate_club_graph()
    nx.set_edge_attributes(graph, {(0, 1): 40.5, (0, 2): 0, (32, 33): 1e-3}, "weight")
    run = hs.simulate(
        graph, "token-walk", start=0, weight=True, params={"estimator": estimator, "epsilon": 0.03}
    )
    assert l1_distance(run.outputs, exact_pagerank(graph, 0, 5, weight="weight")) < 0.03
    assert l1_distance(run.outputs, exact_pagerank(KARATE, 0, 5)) > 0.3


@pytest.mark.parametrize("n", [1, 3])
def test_a_seed_with_no_edges_keeps_its_tokens(n):
    assert hs.simulate(nx.empty_graph(n), "token-walk", start=0).outputs == {0: 1}


async def waits_first(vertex):
    if vertex.initiator:
        await hs.idle_until(vertex, 2)
    await hs.token_walk(vertex, SHORT)


async def reads_its_tokens(vertex):
    if not vertex.initiator:
        await vertex.receive()
    await hs.token_walk(vertex, SHORT)


async def talks(vertex):
    if vertex.initiator:
        return vertex.broadcast("hello")
    await hs.token_walk(vertex, SHORT)


async def sweeps(vertex, **options):
    await hs.sweep_cut(vertex, await hs.token_walk(vertex, SHORT), **options)


NEGATIVE = nx.Graph([(0, 1, {"weight": -1}), (1, 2, {"weight": 1})])
WEIGHTLESS = nx.Graph([(0, 1, {"weight": 0}), (1, 2, {"weight": 1})])


@pytest.mark.parametrize(
    ("protocol", "options", "cause"),
    [
        (waits_first, {}, "an initiator began it in round 2.* start="),
        (reads_its_tokens, {}, "may have missed tokens"),
        (talks, {}, "no count of tokens"),
        (lambda vertex: hs.token_walk(vertex, 5.0), {}, "a plan from plan_walk, not float"),
        (lambda vertex: hs.token_walk(vertex, SHORT, -1), {}, "start must be a whole number"),
        (lambda vertex: hs.sweep_cut(vertex, SHORT), {}, "token_walk.* gives, not Walk"),
        ("token-walk", {"params": {"estimator": "coins"}}, "estimator is one of"),
        ("token-walk", {"graph": NEGATIVE, "weight": True}, "weighs -1"),
        ("token-walk", {"graph": WEIGHTLESS, "weight": True}, "has weight 0"),
        (
            "token-walk",
            {"graph": "karate", "weight": True, "params": {"estimator": "chebyshev"}},
            "does not follow weights",
        ),
        ("local-cluster", {"params": {"phi": 0}}, "phi must be a number above 0"),
        (sweeps, {"start": [0, 33]}, "needs one initiator, but the run has 2"),
        (sweeps, {"start": None}, "needs one initiator, but the run has 34"),
        (sweeps, {"ids": "anonymous"}, "sweep_cut needs ids"),
        (sweeps, {"ids": {v: -v for v in KARATE}, "params": {"sweep": "threshold"}}, "ids of 0 or more"),
        (sweeps, {"graph": "karate", "weight": True}, "does not follow weights"),
        (sweeps, {"graph": nx.empty_graph(2)}, "the seed has no edges"),
        (sweeps, {"params": {"sweep": "quick"}}, "sweep is one of"),
        (sweeps, {"params": {"size": 0}}, "size must be a whole number"),
        *(
            (sweeps, {"params": {"heat": bad}}, "heat must be a number of 0 or more")
            for bad in (-1, math.nan, math.inf, "1")
        ),
    ],
)
def test_misuse_names_its_cause(protocol, options, cause):
    with pytest.raises(hs.ProtocolError, match=cause):
        hs.simulate(**{"graph": KARATE, "protocol": protocol, "start": 0, **options})


@pytest.mark.parametrize("sweep", SWEEPS)
@pytest.mark.parametrize("fault", [{"loss": 0.02}, {"delay": 1}, {"crash": {2: 9}}, {"restart": {3: [11]}}])
def test_under_faults_a_run_ends_and_only_as_any_protocols_does(sweep, fault):
    params = {"phi": 1, "size": 4, "sweep": sweep}
    for rng in range(5):
        with contextlib.suppress(hs.VertexError, hs.ModelError):
            run = hs.simulate("barbell:4", "local-cluster", start=0, params=params, rng=rng, **fault)
            assert run.cost.rounds < 200
