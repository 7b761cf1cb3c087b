"""A study from Python, against single runs and counts worked out on paper."""

import networkx as nx
import numpy as np
import pytest

import heatsweep
from actors import InputError
from runtime.experiments.study.function import study


async def chatter(vertex, rounds=1, delay=0):
    """Every edge carries a message each way in each of so many rounds."""
    with vertex.phase("talk"):
        for _ in range(rounds):
            vertex.broadcast(None)
            await vertex.next_round()
    return vertex.degree


def column(found, name):
    return [row[name] for row in found.rows]


def test_a_name_can_be_in_the_graph_a_parameter_or_an_option():
    found = study(chatter, "cycle:{n}", vary={"n": np.array([4, 6]), "rounds": [1, 3], "machines": [2]})
    assert [(row["n"], row["varied.rounds"], row["rounds"], row["messages"]) for row in found.rows] == [
        (n, k, k, 2 * n * k) for n in (4, 6) for k in (1, 3)
    ]
    assert column(found, "machines.k") == [2] * 4
    assert column(found, "messages.talk") == column(found, "messages")


def test_each_repeat_has_its_own_draw_and_its_row_repeats_it():
    found = study("luby", "gnp:{n}x0.2", vary={"n": [30]}, repeats=4, rng=0, weight=True)
    assert column(found, "rng") == [0, 1, 2, 3]
    assert column(found, "edges")[0] == heatsweep.load_graph("gnp:30x0.2").m
    assert len(set(column(found, "edges"))) > 2
    for row in found.rows:
        again = eval(row["command"])
        assert (again.graph.m, again.cost.bits) == (row["edges"], row["bits"])
    assert len(set(column(study("luby", "gnp:30x0.2@7", repeats=3), "edges"))) == 1


def test_a_name_in_the_graph_reaches_only_a_parameter_that_needs_it():
    async def told(vertex, n, p=0):
        return n + p

    found = study(told, "gnp:{n}x{p}", vary={"n": [5], "p": [0.5]}, measure={"got": lambda r: r.outputs[0]})
    assert column(found, "got") == [5]
    assert found.notes[0].startswith("p fills only {p}; to vary the parameter p")


def test_graphs_protocols_and_options_can_be_objects(tmp_path):
    def wheel(n, rng):
        return nx.wheel_graph(n + rng)

    async def silent(vertex):
        return None

    found = study("{who}", wheel, vary={"n": [5], "who": [chatter, silent]}, repeats=2)
    assert [(row["who"], row["messages"]) for row in found.rows] == [
        ("chatter", 16),
        ("chatter", 20),
        ("silent", 0),
        ("silent", 0),
    ]
    links = {"sound": None, "deaf": lambda *_: None}
    assert column(study("flood", "path:4", start=0, vary={"adversary": links}), "returned") == [4, 1]
    for n in (2, 3, 4):
        nx.write_edgelist(nx.path_graph(n), tmp_path / f"{n}.txt", data=False)
    assert column(study("luby", tmp_path / "{n}.txt", vary={"n": [2, 3, 4]}), "vertices") == [2, 3, 4]


def test_the_size_asked_for_and_the_size_found_are_two_columns():
    found = study("cluster", "barbell:5", seed=0, engine="direct", vary={"size": [4, 6]}, measure="size")
    assert column(found, "size") == [4, 6]
    assert [(line["measure"], line["median"]) for line in found.summary()] == [("result.size", 5)] * 2
    assert column(found, "conductance") == [1 / 21] * 2
    assert study("hkpr", "path:2", seed=0, engine="direct").summary()[0]["measure"] == "support"


def test_two_jobs_give_the_same_rows_for_a_protocol_with_no_module():
    scope = {"__name__": "__main__"}
    exec("async def toss(v):\n    v.broadcast(2 ** int(v.rng.integers(40)))", scope)
    asked = {"vary": {"n": [9, 20]}, "repeats": 3, "measure": lambda result: result.cost.bits % 7}
    one, two = (study(scope["toss"], "tree:{n}", jobs=jobs, **asked) for jobs in (1, 2))
    assert one.rows == two.rows
    assert not one.failures
    assert len(set(column(one, "bits"))) > 3


def test_a_failed_run_is_a_row_and_the_others_go_on():
    async def share(vertex, parts):
        return 12 // parts

    found = study(share, "path:3", vary={"parts": [0, 2]})
    assert found.failures == found.rows[:1]
    assert found.rows[0]["error"].startswith("VertexError: vertex 0, round 0: ZeroDivisionError")
    assert "12 // parts" in found.rows[0]["error"]
    assert [(line["runs"], line["failed"]) for line in found.summary()] == [(0, 1), (1, 0)]
    assert "1 of 2 runs failed" in repr(found)


def test_summary_and_pandas():
    found = study(chatter, lambda rng: nx.path_graph(2 + rng**2), repeats=5, measure=["edges", "talk"])
    edges, talk = found.summary()
    assert [edges[key] for key in ("least", "lower_quartile", "median", "upper_quartile", "most")] == [
        1,
        2,
        5,
        10,
        17,
    ]
    assert (talk["measure"], talk["median"]) == ("rounds.talk", 1)
    pytest.importorskip("pandas")
    assert found.to_pandas()["messages"].sum() == 2 * 35


def test_an_unknown_measure_does_not_lose_the_rows():
    with pytest.raises(InputError, match=r"did you mean 'talk'\? The measures are vertices") as raised:
        study(chatter, "path:3", measure="tlak")
    assert column(raised.value.result, "messages") == [4]


@pytest.mark.parametrize(
    ("graph", "asked", "reason"),
    [
        ("path:3", {"vary": {"round": [1]}}, r"did you mean 'rounds'.*\(rounds, delay\).*bandwidth"),
        ("path:{n}", {"vary": {"m": [3]}}, "needs a value for {n}"),
        ("path:3", {"vary": {"delay": [1]}}, "both an option and a parameter"),
        ("path:3", {"vary": {"loss": [0]}, "loss": 0.1}, "both given a value and varied"),
        ("path:3", {"vary": {"loss": [0, 0.0]}}, "twice"),
        ("path:3", {"vary": {"loss": 0.1}}, "a list of values"),
        ("path:3", {"vary": {"loss": []}}, "no values"),
        ("path:3", {"vary": {"rng": [1, 2]}, "repeats": 2}, "not both"),
        ("path:3", {"vary": {"adversary": [lambda *_: 0]}}, "by label"),
        ("path:3", {"repeats": 0}, "repeats"),
        ("path:3", {"repeats": 2, "trace": "t.jsonl"}, "put {rng}"),
        ("path:3", {"plot": "figure.jpg"}, ".png, .svg or .pdf"),
        ("path:3", {"csv": "no/such/folder.csv"}, "folder does not exist"),
        ("path:3", {"bound": "log2(k)"}, "but not k"),
        ("path:3", {"holds": "colourin"}, "did you mean 'colouring'"),
        ("missing.txt", {}, "no such file"),
    ],
)
def test_a_mistake_is_refused_before_any_run(graph, asked, reason, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=reason):
        study(chatter, graph, progress=lambda *_: pytest.fail("a run was made"), **asked)


def test_input_that_no_run_can_use_and_an_unknown_keyword_are_errors():
    with pytest.raises(InputError, match="no vertex is labelled '9'"):
        study("flood", "path:{n}", start=9, vary={"n": [3, 4]})
    with pytest.raises(TypeError, match="did you mean 'repeats'"):
        study("flood", "path:3", repeat=2)


def test_inputs_can_be_an_attribute_of_the_nodes():
    async def own(vertex):
        return vertex.input

    found = study(own, nx.karate_club_graph(), inputs="club", measure=lambda r: r.outputs[33] == "Officer")
    assert column(found, "measure") == [1]


def test_runs_that_stall_are_counted_and_warned_of_and_a_property_leaves_them_out():
    asked = {"weight": True, "loss": 0.002, "vary": {"n": [12, 16, 20]}, "repeats": 4}
    found = study("mst", "regular:{n}x4", **asked)
    stalled = [bool(eval(row["command"]).waiting) for row in found.rows]
    assert 0 < sum(stalled) < 12
    assert [line["unfinished"] for line in found.summary()] == [sum(stalled[k : k + 4]) for k in (0, 4, 8)]
    assert found.warnings[0].startswith(f"{sum(stalled)} of 12 runs did not finish")
    assert "runs  unfinished" in repr(found)
    assert f"this includes {sum(stalled)} unfinished run" in str(found.fits()[0])

    judged = study("mst", "regular:{n}x4", holds="minimum-spanning-tree", **asked)
    assert [bool(row["error"]) for row in judged.rows] == stalled
    assert all(row["rounds"] is None for row in judged.failures)
    assert sum(line["runs"] for line in judged.summary()) == 12 - sum(stalled)
    assert not judged.warnings


async def greet(vertex):
    if vertex.initiator:
        vertex.broadcast(None)


@pytest.mark.parametrize(
    ("protocol", "options", "unfinished"),
    [
        (greet, {}, 0),  # It is meant to stay local.
        ("flood", {"crash": {4: 0}}, 0),  # Only the crashed vertex has no output.
        ("flood", {"crash": {2: 0}}, 1),
        ("flood", {"loss": 1}, 1),
        ("flood", {"byzantine": {2: greet}}, 1),
        ("bfs-tree", {"stop_after": 1}, 1),
    ],
)
def test_which_runs_are_unfinished(protocol, options, unfinished):
    assert study(protocol, "path:5", start=0, **options).summary()[0]["unfinished"] == unfinished


def test_a_property_gets_the_graph_that_check_gives_and_refuses_in_the_same_words():
    graph, seen = nx.Graph([("a", "b", {"km": 2}), ("b", "c", {"km": 3})]), []
    graph.nodes["a"]["town"] = "Ayr"

    def short(graph, result):
        seen.append((dict(graph.nodes(data=True)), list(graph.edges(data=True))))
        raise AssertionError("too far")

    asked = {"holds": ["distances", short], "weight": "km", "start": "a"}
    [row] = study("shortest-paths", graph, **asked).rows
    assert row["error"] == heatsweep.check("shortest-paths", graphs=[graph], **asked).counterexample.reason
    assert seen[0] == seen[1]
    assert seen[0][0]["a"] == {"town": "Ayr", "initiator": True}
    with pytest.raises(InputError, match="holds judges the outputs of a protocol"):
        study("cluster", "karate", seed=0, holds=short)


def test_the_whole_fault_model_can_be_varied_in_several_jobs():
    async def tell(vertex):
        vertex.storage["lives"] = vertex.storage.get("lives", 0) + 1
        vertex.broadcast(vertex.input)
        while await vertex.receive(timeout=40):
            pass
        return vertex.storage["lives"] + vertex.input

    async def shout(vertex):
        vertex.broadcast("a long lie")

    vary = {"fifo": [True, False], "byzantine": [None, {2: shout}], "restart": [{0: 2}, {0: [2, 4]}]}
    ring = {v: heatsweep.Neighbor((v + 1) % 4) for v in range(4)}
    asked = {"model": "async", "inputs": ring, "measure": {"first": lambda result: result.outputs[0]}}
    found = study(tell, "cycle:4", vary=vary, jobs=2, **asked)
    assert column(found, "first") == [3, 4] * 4
    for row in found.rows:
        again = eval(
            row["command"], {**vars(heatsweep), "heatsweep": heatsweep, "tell": tell, "shout": shout}
        )
        assert (again.cost.bits, len(again.byzantine)) == (row["bits"], 4 - row["returned"])


def test_consensus_gets_the_history_that_it_reads():
    async def agree(vertex):
        return 1

    assert not heatsweep.study(agree, "path:2", holds="consensus").rows[0].get("error")


def test_the_summary_has_the_mean_and_the_share_of_runs_that_held():
    def graph(rng):
        return nx.path_graph(2 + rng**2)

    assert [study(chatter, graph, repeats=5, measure="edges").summary()[0][k] for k in ("mean", "held")] == [
        7,
        None,
    ]
    found = study(chatter, graph, repeats=5, measure="edges", holds=lambda graph, result: len(graph) < 7)
    assert [found.summary()[0][key] for key in ("mean", "held", "failed")] == [8 / 3, 0.6, 2]
    assert "60%" in repr(found)
    never = study(chatter, graph, repeats=2, holds=lambda graph, result: False)
    assert [line["held"] for line in never.summary()] == [0]


async def greatest(vertex):
    """On a path it takes n rounds."""
    vertex.output = vertex.id
    vertex.broadcast(vertex.id)
    while True:
        if (heard := max((await vertex.receive()).values())) > vertex.output:
            vertex.output = heard
            vertex.broadcast(heard)


def test_stopped_runs_are_marked_warned_of_and_left_out_of_the_fit():
    found = study(greatest, "path:{n}", vary={"n": [4, 8, 16, 24, 32]}, stop_after=20, bound="c*n")
    assert column(found, "stopped") == [False, False, False, True, True]
    assert [line["stopped"] for line in found.summary()] == [0, 0, 0, 1, 1]
    assert [warning[:25] for warning in found.warnings] == ["2 of 5 runs stopped short"]
    [fit] = found.fits()
    assert (fit.exponent, fit.left_out) == (pytest.approx(1), (24, 32))
    assert str(fit).endswith("this leaves out n=24, 32, where runs were stopped")
    pytest.importorskip("matplotlib")
    assert found.figure().axes[0].lines[-1].get_xydata().tolist() == [[24, 20], [32, 20]]
    mostly = study(greatest, "path:{n}", vary={"n": [4, 10, 20]}, stop_after=5, bound="c*n").figure()
    assert "c·n, c = 1" in [text.get_text() for text in mostly.legends[0].get_texts()]


def test_runs_that_were_all_stopped_have_no_exponent_for_their_length():
    found = study(greatest, "cycle:{n}", vary={"n": [8, 16, 32]}, stop_after=1)
    rounds, messages = found.fits(["rounds", "messages"])
    assert (rounds.exponent, messages.exponent) == (None, pytest.approx(1))
    assert "every run was stopped" in str(messages)
