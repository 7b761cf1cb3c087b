"""How a run ended, pooled over its processes. Vertices go by index."""

import pickle
import random
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np

from actors.cost import Cost
from actors.guards.blame import Frame
from actors.guards.referee import Suspect, Suspicion
from actors.journal import Entry, in_order
from actors.surroundings import Surroundings
from actors.transport import Transport


@dataclass(frozen=True)
class Outcome:
    """What each honest vertex returned or left standing, in increasing order, and who has no output.

    `waiting_at` holds the calls in which the first of `waiting` was left. `drew_globally` says that the
    state of `random` or `numpy.random` moved, `standing` that some output was not returned, and `stopped`
    that `stop_after` cut the run short.
    """

    outputs: dict[int, Any]
    cost: Cost
    waiting: tuple[int, ...]
    crashed: tuple[int, ...]
    byzantine: tuple[int, ...] = ()
    waiting_at: tuple[Frame, ...] = ()
    suspects: Mapping[Suspicion, Suspect] = field(default_factory=dict)
    drew_globally: bool = False
    history: Sequence[Entry] | None = None
    standing: bool = False
    stopped: bool = False


def global_random_state() -> object:
    """Equal at two times unless something drew from `random` or `numpy.random` in between."""
    return random.getstate(), pickle.dumps(np.random.get_state(legacy=False))


def pool_outcome(
    around: Surroundings,
    transport: Transport,
    cost: Cost,
    waiting: list[int],
    waiting_at: tuple[Frame, ...],
    drew_globally: bool,
    stopped: bool,
) -> Outcome:
    roster, byzantine = around.roster, around.setup.scenario.faults.byzantine
    outputs = {**roster.standing, **roster.returned}
    for v in byzantine:
        outputs.pop(v, None)
    own = (
        (waiting, waiting_at),
        roster.crashed,
        around.referee.suspects,
        drew_globally,
        any(v not in roster.returned and v not in byzantine for v in roster.standing),
        roster.cut_short,
    )
    sleepers, crashes, suspects, draws, standing, cut_short = zip(*transport.share(own), strict=True)
    waiting = sorted(chain.from_iterable(ids for ids, _ in sleepers))
    outputs = transport.pool(outputs, cost.rounds)
    return Outcome(
        outputs={v: outputs[v] for v in sorted(outputs)},
        cost=cost,
        waiting=tuple(waiting),
        crashed=tuple(sorted(chain(*crashes))),
        byzantine=tuple(sorted(byzantine)),
        waiting_at=next((frames for ids, frames in sleepers if ids[:1] == waiting[:1]), ()),
        suspects=_pool_suspects(suspects),
        drew_globally=any(draws),
        history=_pool_history(around, transport, cost.rounds),
        standing=any(standing),
        stopped=stopped or any(cut_short),
    )


def _pool_suspects(shares: Sequence[Mapping[Suspicion, Suspect]]) -> dict[Suspicion, Suspect]:
    suspects = {}
    for kind in sorted({*chain(*shares)}):
        cases = [own[kind] for own in shares if kind in own]
        suspects[kind] = min(cases)._replace(cases=sum(suspect.cases for suspect in cases))
    return suspects


def _pool_history(around: Surroundings, transport: Transport, round: int) -> list[Entry] | None:
    if around.journal is None or around.journal.history is None:
        return None
    by_vertex = defaultdict[int, list[Entry]](list)
    for entry in around.journal.history:
        by_vertex[entry.vertex].append(entry)
    return in_order(chain.from_iterable(transport.pool(dict(by_vertex), round).values()))
