"""What a page says of how its run ended: a cluster, a pagerank, the vertices' outputs or a failure."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

from actors import ProtocolError
from runtime.clustering.results import Cluster, Pagerank, Swept
from runtime.clustering.surroundings import strength, surroundings
from runtime.replay.document import size_in_page
from runtime.replay.drawn_graph import DrawnGraph
from runtime.replay.text import page_column
from runtime.simulation.result import Simulation
from runtime.wording import clipped, counted, printable

MAX_PROFILE_POINTS = 2_000
# Without a run to say who took part, a page draws this many of the hottest, and as many around each set.
MAX_NEARBY = 300
# It also draws this many of a sweep's order, so that the prefixes of a community's sweep can all be shown.
MAX_SWEPT = 1_000
# The room for the whole labels of that order, which the page can copy.
MAX_ORDER_BYTES = 500_000
# A page lists this many of a counterexample's last steps.
MAX_STEPS = 500
_SENTENCE_WIDTH = 600


class VerdictStep(NamedTuple):
    """A sentence about a round or tick, and about the vertex of that index, if any.

    Without rounds, `act` names the step's event: ("receive", 1) is the one in which the vertex takes its
    second message of that tick. The kinds are "receive", "unread", "timeout", "crash", "restart" and "lose",
    whose messages count in order of sending. A vertex's step with no `act` is its start.
    The steps that are marked `repeats` are one turn of a cycle that goes on for ever.
    """

    time: int
    text: str
    vertex: int | None = None
    act: tuple[str, int] | None = None
    repeats: bool = False


class Verdict(NamedTuple):
    """Why a run is a counterexample to the `protocol` so named.

    The last of the `steps` is the failure, which may come before the end of the run.
    """

    protocol: str
    reason: str
    steps: Sequence[VerdictStep]


def describe_verdict(verdict: Verdict, drawn: DrawnGraph) -> dict[str, Any]:
    slots = {v: slot for slot, v in enumerate(drawn.vertices)}
    return {
        # No vertex is to blame for the limit at which the replay of an endless run stops.
        **({"blamed": []} if any(step.repeats for step in verdict.steps) else {}),
        "title": f"Counterexample to {clipped(verdict.protocol)}",
        "verdict": clipped(verdict.reason, _SENTENCE_WIDTH),
        "steps": [
            {
                "round": step.time,
                "text": clipped(step.text, _SENTENCE_WIDTH),
                "v": None if step.vertex is None else slots.get(step.vertex),
                "act": step.act,
                "repeats": step.repeats,
            }
            for step in verdict.steps[-MAX_STEPS:]
        ],
        "stepCount": len(verdict.steps),
    }


def describe_ending(result: object, drawn: DrawnGraph, named: Iterable[int]) -> dict[str, Any]:
    """The result by slot. Vertices that it singles out join the drawing, as do those `named` by the run."""
    if isinstance(result, Cluster):
        return _cluster(result, drawn)
    if isinstance(result, Pagerank):
        title = f"The heat kernel pagerank of {_seeds_text(result)}"
        return {"kind": "pagerank", "title": title, **_walk(result, drawn, result._swept.scores)}
    if isinstance(result, Simulation):
        return _simulation(result, drawn, named)
    if isinstance(result, ProtocolError):
        return _failure(result, drawn, named)
    raise TypeError(f"no page shows a {type(result).__name__}")


def draw_neighborhood(result: Cluster | Pagerank, drawn: DrawnGraph) -> None:
    """Choose the vertices of a page that has no run to play: each scale with its surroundings."""
    graph, swept = drawn.graph, result._swept
    drawn.meet(map(graph.find, result.seeds))
    if isinstance(result, Cluster):
        for scale in _scales(result):
            drawn.meet(scale["members"])
            drawn.meet(surroundings(graph, scale["members"], swept.scores, MAX_NEARBY))
        if head := swept.order[:MAX_SWEPT]:
            drawn.meet(head)
            drawn.meet(surroundings(graph, head, swept.scores, MAX_NEARBY))
    else:
        drawn.meet(islice(swept.order or swept.scores, MAX_NEARBY))


def _scales(cluster: Cluster) -> list[dict[str, Any]]:
    """The chosen set and then its alternatives, with members by graph index."""
    keys = "size", "cut", "conductance"
    cuts = {"chosen": {key: getattr(cluster, key) for key in (*keys, "members")}, **cluster.alternatives}
    return [
        {
            "name": name,
            **{key: cut[key] for key in keys},
            "members": list(map(cluster.graph.find, cut["members"])),
        }
        for name, cut in cuts.items()
    ]


def _cluster(cluster: Cluster, drawn: DrawnGraph) -> dict[str, Any]:
    swept, profile, scales = cluster._swept, cluster.profile, _scales(cluster)
    members = [scale["members"] for scale in scales]
    walk = _walk(cluster, drawn, chain(*members, _with_ancestors(swept)))
    if cluster.samples:
        title = f"A sparse cut from {counted(len(cluster.samples), 'sampled seed')}"
    else:
        title = f"The cluster around {_seeds_text(cluster)}"
    return {
        **walk,
        "kind": "cluster",
        "title": title,
        "attempts": len(cluster.samples or cluster.guesses),
        "sampled": bool(cluster.samples),
        "ranks": _by_slot(drawn, {v: rank for rank, v in enumerate(swept.order, 1)}),
        "parents": [drawn.slots[swept.parents[v]] if v in swept.parents else -1 for v in drawn.vertices],
        "scales": [{**scale, "members": drawn.slots_of(scale["members"])} for scale in scales],
        "profile": _outline(profile, {scale["size"] for scale in scales}),
        "prefixes": len(profile),
        "order": list(_whole_labels(cluster)),
    }


def _seeds_text(result: Cluster | Pagerank) -> str:
    first, *others = result.seeds
    text = clipped(result.graph.text(result.graph.find(first)))
    return f"{text} and {len(others):,} more" if others else text


def _whole_labels(cluster: Cluster) -> Iterator[str]:
    """The labels of the sweep's order, as far as there is room. None has a line break."""
    room = MAX_ORDER_BYTES
    for v in cluster._swept.order:
        label = printable(cluster.graph.text(v))
        room -= size_in_page([label])
        if room < 0:
            return
        yield label


def _with_ancestors(swept: Swept) -> Iterator[int]:
    """The sweep's order, then the relays that join it to the root."""
    yield from swept.order
    seen = set(swept.order)
    for v in swept.order:
        while v in swept.parents and (v := swept.parents[v]) not in seen:
            seen.add(v)
            yield v


def _outline(profile: list[dict[str, Any]], marked: set[Any]) -> list[tuple[int, float, float]]:
    """The (size, cut, conductance) of the marked prefixes, and of the best in each stretch of the profile."""
    step = max(1, -(-len(profile) // MAX_PROFILE_POINTS))
    stretches = (profile[start : start + step] for start in range(0, len(profile), step))
    sizes = marked | {min(own, key=lambda prefix: prefix["conductance"])["size"] for own in stretches}
    return [(p["size"], p["cut"], p["conductance"]) for p in profile if p["size"] in sizes]


def _walk(result: Cluster | Pagerank, drawn: DrawnGraph, wanted: Iterable[int]) -> dict[str, Any]:
    seeds = [drawn.graph.find(seed) for seed in result.seeds]
    heats = dict(zip(seeds, result.parameters.get("heats", ()), strict=False))
    drawn.meet_silent(seeds)
    drawn.add(seeds)
    drawn.add(wanted if result.cost else ())
    return {
        **_cost_and_notes(result),
        "seeds": drawn.slots_of(seeds),
        "seedHeats": {drawn.slots[v]: heat for v, heat in heats.items() if drawn.slots[v] >= 0},
        "strengths": [strength(drawn.graph, v) for v in drawn.vertices],
        "walk": {key: result.parameters[key] for key in ("time", "epsilon", "estimator")},
        "scores": _by_slot(drawn, result._swept.scores),
    }


def _simulation(result: Simulation, drawn: DrawnGraph, named: Iterable[int]) -> dict[str, Any]:
    outputs = dict(zip(result._ids, result.outputs.values(), strict=True))
    drawn.meet_silent(chain(outputs, map(drawn.graph.find, result.waiting)))
    drawn.add(named)
    return {
        **_cost_and_notes(result),
        "kind": "simulation",
        "title": f"A run of {clipped(result.protocol)}",
        "outputs": page_column(outputs, drawn.vertices),
    }


def _failure(failure: ProtocolError, drawn: DrawnGraph, named: Iterable[int]) -> dict[str, Any]:
    blamed = [] if failure.vertex is None else [drawn.graph.find(failure.vertex)]
    drawn.wake(failure.round, blamed)
    drawn.add(chain(blamed, named))
    where = [f"{os.path.basename(file)}, line {line}, in {name}" for file, line, name in failure.frames[-1:]]
    return {
        "kind": "failure",
        "title": "A run that failed",
        "rounds": failure.round,
        "failure": clipped(failure.reason, _SENTENCE_WIDTH),
        "where": clipped("".join(where), _SENTENCE_WIDTH),
        "blamed": drawn.slots_of(blamed),
    }


def _cost_and_notes(result: Cluster | Pagerank | Simulation) -> dict[str, Any]:
    notes = {
        "notes": [clipped(note, _SENTENCE_WIDTH) for note in result.notes if note not in result.warnings],
        "warnings": [clipped(warning, _SENTENCE_WIDTH) for warning in result.warnings],
    }
    if (cost := result.cost) is None:
        return {**notes, "rounds": 0}
    return {
        **notes,
        "rounds": cost.rounds,
        "time": cost.get("time"),
        "largest": cost.max_message_bits,
        "bandwidth": cost.bandwidth_bits,
        "faults": cost.faults.to_json() if cost.faults else None,
    }


def _by_slot(drawn: DrawnGraph, values: Mapping[int, float]) -> list[float]:
    return [values.get(v, 0) for v in drawn.vertices]
