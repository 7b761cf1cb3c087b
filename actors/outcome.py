"""How a run ended, pooled over its processes. Vertices go by index."""

import random
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from actors.cost import Cost
from actors.guards.blame import Frame
from actors.guards.referee import Suspect, Suspicion
from actors.journal import Entry, in_order
from actors.shared_parts import SharedParts
from actors.transport import Transport

_VERTICES_NAMED = 5


class Census(NamedTuple):
    """How many vertices of the whole run are in some state, and the lowest few of them."""

    size: int = 0
    lowest: tuple[int, ...] = ()


@dataclass(frozen=True)
class Outcome:
    """What each honest vertex returned or left standing, in increasing order, and who has no output.

    If the transport does not gather, `outputs`, `waiting`, `crashed`, `byzantine` and `history` are of this
    process's vertices alone. All else is always of the whole run.

    `waiting_at` holds the calls in which the lowest of `all_waiting` was left. `drew_globally` says that the
    state of `random` or `numpy.random` moved, `drew` that a vertex used its own `rng`, `standing` that some
    output was not returned, and `stopped` that `stop_after` cut the run short.
    """

    outputs: dict[int, Any]
    cost: Cost
    waiting: tuple[int, ...]
    crashed: tuple[int, ...]
    byzantine: tuple[int, ...] = ()
    output_count: int = 0
    all_waiting: Census = field(default_factory=Census)
    never_woken: Census = field(default_factory=Census)
    waiting_at: tuple[Frame, ...] = ()
    suspects: Mapping[Suspicion, Suspect] = field(default_factory=dict)
    drew_globally: bool = False
    history: Sequence[Entry] | None = None
    standing: bool = False
    stopped: bool = False
    drew: bool = False


class _ProcessSummary(NamedTuple):
    """What a process tells all the others of its own honest vertices. None of it grows with their number."""

    outputs: int
    crashed: int
    waiting: Census
    waiting_at: tuple[Frame, ...]
    suspects: Mapping[Suspicion, Suspect]
    drew_globally: bool
    standing: bool
    cut_short: bool
    drew: bool


def global_random_state() -> object:
    """Equal at two times unless something drew from `random` or `numpy.random` in between."""
    return random.getstate(), _comparable(np.random.get_state(legacy=False))


def _comparable(state: object) -> object:
    if isinstance(state, dict):
        return [_comparable(part) for part in state.values()]
    return state.tobytes() if isinstance(state, np.ndarray) else state


def pool_outcome(
    shared: SharedParts,
    transport: Transport,
    cost: Cost,
    waiting: list[int],
    waiting_at: tuple[Frame, ...],
    drew_globally: bool,
    stopped: bool,
) -> Outcome:
    roster, byzantine = shared.roster, shared.setup.scenario.faults.byzantine
    outputs = {**roster.standing, **roster.returned}
    for v in byzantine:
        outputs.pop(v, None)
    own = _ProcessSummary(
        outputs=len(outputs),
        crashed=len(roster.crashed.difference(byzantine)),
        waiting=Census(len(waiting), tuple(waiting[:_VERTICES_NAMED])),
        waiting_at=waiting_at,
        suspects=shared.referee.suspects,
        drew_globally=drew_globally,
        standing=any(v not in roster.returned and v not in byzantine for v in roster.standing),
        cut_short=roster.cut_short,
        drew=shared.generators.used,
    )
    shares = transport.share(own)
    first_to_wait = min(shares, key=lambda share: (not share.waiting.size, share.waiting.lowest))
    outputs = transport.pool(outputs, cost.rounds)

    def pooled(vertices: Iterable[int]) -> tuple[int, ...]:
        return tuple(sorted(transport.pool(dict.fromkeys(vertices), cost.rounds)))

    return Outcome(
        outputs={v: outputs[v] for v in sorted(outputs)},
        cost=cost,
        waiting=pooled(waiting),
        crashed=pooled(roster.crashed),
        byzantine=pooled(transport.own(byzantine)),
        output_count=sum(share.outputs for share in shares),
        all_waiting=Census(
            sum(share.waiting.size for share in shares), _lowest(share.waiting.lowest for share in shares)
        ),
        never_woken=_never_woken(shared, transport, shares),
        waiting_at=first_to_wait.waiting_at,
        suspects=_pool_suspects([share.suspects for share in shares]),
        drew_globally=any(share.drew_globally for share in shares),
        history=_pool_history(shared, transport, cost.rounds),
        standing=any(share.standing for share in shares),
        stopped=stopped or any(share.cut_short for share in shares),
        drew=any(share.drew for share in shares),
    )


def _never_woken(shared: SharedParts, transport: Transport, shares: Sequence[_ProcessSummary]) -> Census:
    n, byzantine = shared.setup.topology.n, shared.setup.scenario.faults.byzantine
    size = n - len(byzantine) - sum(share.outputs + share.crashed + share.waiting.size for share in shares)
    if not size:
        return Census()
    asleep = (v for v in transport.own(range(n)) if shared.roster.is_asleep(v) and v not in byzantine)
    return Census(size, _lowest(transport.share(list(islice(asleep, _VERTICES_NAMED)))))


def _lowest(shares: Iterable[Iterable[int]]) -> tuple[int, ...]:
    return tuple(sorted(chain.from_iterable(shares))[:_VERTICES_NAMED])


def _pool_suspects(shares: Sequence[Mapping[Suspicion, Suspect]]) -> dict[Suspicion, Suspect]:
    suspects = {}
    for kind in sorted({*chain(*shares)}):
        cases = [own[kind] for own in shares if kind in own]
        suspects[kind] = min(cases)._replace(cases=sum(suspect.cases for suspect in cases))
    return suspects


def _pool_history(shared: SharedParts, transport: Transport, round: int) -> list[Entry] | None:
    if shared.journal is None or shared.journal.history is None:
        return None
    by_vertex = defaultdict[int, list[Entry]](list)
    for entry in shared.journal.history:
        by_vertex[entry.vertex].append(entry)
    return in_order(chain.from_iterable(transport.pool(dict(by_vertex), round).values()))
