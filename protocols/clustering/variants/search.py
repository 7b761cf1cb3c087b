"""A cluster from one or more seeds by a schedule of walks, such as the halving search for φ."""

import re

from actors import Vertex
from protocols.clustering.sweep import Sweep
from protocols.clustering.variants.attempts import Attempts, Finding, Signal
from protocols.clustering.variants.backbone import answer_probe, find_seeds
from protocols.clustering.variants.choice import choose_sweep
from protocols.rules.cuts import CutRule, Prefix
from protocols.rules.halving import OneWalk, Schedule
from protocols.toolbox.tree import Tree, idle_until, multicast, round_at_leaves


def guess_prefix(attempt: int) -> str:
    """What the names of a guess's phases begin with."""
    return f"guess {attempt + 1}: "


def walking_guess(phase: str) -> int | None:
    """The attempt whose walk a phase is, if it is one."""
    named = re.fullmatch(r"guess (\d+): walk", phase)
    return int(named[1]) - 1 if named else None


async def search_cluster(
    vertex: Vertex, schedule: Schedule, rule: CutRule, sweep: Sweep, leader: int, connected: bool
) -> Finding:
    """The initiators are the `rule.seeds` seeds, and the one whose id is `leader` directs the attempts."""
    phase_prefix = (lambda _: "") if isinstance(schedule, OneWalk) else guess_prefix
    attempts = Attempts(vertex, schedule.walk, choose_sweep(rule, sweep, connected), phase_prefix, connected)

    async def begin(attempt: int, backbone: Tree) -> None:
        with vertex.phase(phase_prefix(attempt) + "walk"):
            multicast(vertex, backbone.children, (Signal.START, attempt))
            await idle_until(vertex, round_at_leaves(vertex, backbone))
        await attempts.launch(attempt, seed=vertex.initiator, backbone=backbone)

    if vertex.id == leader:
        backbone = await find_seeds(vertex, rule.seeds)
        cuts: list[Prefix] = []
        while schedule.stop_reason(cuts) is None:
            await begin(len(cuts), backbone)
            cuts.append(await attempts.await_silence(len(cuts)))
        return attempts.conclude(rule.best_of(cuts), {}, tuple(cuts))

    while True:
        inbox = await attempts.listen()
        signal, number, *_ = next(iter(inbox.values()))
        if signal == Signal.PROBE:
            backbone = await answer_probe(vertex, inbox)
        elif signal == Signal.START:
            await begin(number, backbone)
        else:
            return attempts.conclude(number, inbox)
