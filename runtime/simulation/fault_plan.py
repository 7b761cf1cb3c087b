"""From the fault keywords of `simulate`, in labels and decoded messages, to the network's `Faults`."""

import inspect
import reprlib
from collections.abc import Collection
from functools import lru_cache
from typing import Any

import numpy as np

from actors import InputError, is_whole, require_whole
from actors.faults.plan import Adversary, Crash, Faults
from actors.setup import Program
from actors.wire import decode
from runtime.file_guard import will_read
from runtime.graphs.graph import Graph
from runtime.simulation.adversaries import ReadyMade
from runtime.simulation.failures import add_lines, frames_of, own_traceback
from runtime.simulation.folders import keeping_preference
from runtime.simulation.instance import by_index
from runtime.simulation.options import Options, ProtocolSource
from runtime.simulation.registry import find_function, find_protocol
from runtime.simulation.signatures import Protocol, definition_site
from runtime.wording import quoted


def checked_protocol(source: ProtocolSource) -> Protocol:
    found = find_protocol(source) if isinstance(source, str) else source
    return found if isinstance(found, Protocol) else Protocol(found)


def plan_faults(graph: Graph, options: Options) -> Faults:
    crashes = {
        v: _crash(graph, v, when) for v, when in by_index(graph, "crash", options.crash, "round").items()
    }
    restarts = {
        v: _restarts(when) for v, when in by_index(graph, "restart", options.restart, "round").items()
    }
    for v, crash in crashes.items():
        if crash.reaching is not None and crash.round in restarts.get(v, ()):
            raise InputError(
                f"{quoted(graph.text(v))} crashes during round {crash.round}, so it restarts later"
            )
    given = options.adversary
    listed = () if given is None else given if isinstance(given, list | tuple) else [given]
    will_read("the schedule", *listed)
    functions = [find_function(one) if isinstance(one, str) else one for one in listed]
    adversaries = tuple(
        _as_adversary(one.by_index(graph)) if isinstance(one, ReadyMade) else _UsersAdversary(one, graph)
        for one in functions
    )
    if not isinstance(options.fifo, bool | np.bool_):
        raise InputError(f"fifo is True or False, not {options.fifo!r}")
    return Faults(
        loss=options.loss,
        delay=options.delay,
        crashes=crashes,
        restarts={v: rounds for v, rounds in restarts.items() if rounds},
        adversaries=adversaries,
        stateful=any(isinstance(one, _UsersAdversary) for one in adversaries),
        byzantine=_byzantine(graph, options.byzantine),
        fifo=bool(options.fifo),
    )


def _restarts(when: object) -> tuple[int, ...]:
    rounds = when if isinstance(when, Collection) and not isinstance(when, str | bytes) else [when]
    return tuple(sorted({require_whole("the round of a restart", round, 1) for round in rounds}))


def _byzantine(graph: Graph, given: object) -> dict[int, Program]:
    programs = {}
    for v, source in by_index(graph, "byzantine", given, "protocol").items():
        with keeping_preference():
            protocol = checked_protocol(source)
        if needed := [name for name, p in protocol.parameters.items() if p.default is p.empty]:
            error = InputError(
                f"a Byzantine vertex's protocol is given no parameters, but {protocol.name} needs "
                f"{quoted(needed[0])}; give that a default"
            )
            add_lines(error, protocol.site)
            raise error
        programs[v] = protocol.bind({})
    if programs and len(programs) == graph.n:
        raise InputError("every vertex is Byzantine; a run needs an honest one")
    return programs


def _crash(graph: Graph, v: int, when: object) -> Crash:
    if not isinstance(when, tuple | list):
        return Crash(require_whole("the round of a crash", when, 0))
    if len(when) != 2 or isinstance(when[1], str) or not isinstance(when[1], Collection):
        raise InputError(f"a crash is a round, or a round and a list of the neighbours reached, not {when!r}")
    reaching = frozenset(map(graph.find, when[1]))
    if strangers := reaching.difference(graph.neighbors(v)):
        raise InputError(f"{quoted(graph.text(min(strangers)))} is no neighbour of {quoted(graph.text(v))}")
    return Crash(require_whole("the round of a crash", when[0], 0), reaching)


def _as_adversary(adversary: ReadyMade) -> Adversary:
    def decide(round: int, sender: int, receiver: int, _: bytes) -> tuple[int, ...]:
        delays = adversary(round, sender, receiver, None)
        if delays is None:
            return ()
        return (delays,) if isinstance(delays, int) else tuple(delays)

    return decide


class _UsersAdversary:
    """A user's function. What it does wrong is bad input, shown at its own line."""

    def __init__(self, function: Any, graph: Graph) -> None:
        if not callable(function):
            raise InputError(f"an adversary is a function, not {type(function).__name__}")
        self._function, self._label = function, lru_cache(maxsize=None)(graph.label)
        self._name = f"the adversary {getattr(function, '__name__', type(function).__name__)}"
        if inspect.iscoroutinefunction(function):
            raise self._misuse(f"{self._name} must be a plain function, not `async def`")
        try:
            inspect.signature(function).bind(0, 0, 0, None)
        except TypeError:
            raise self._misuse(f"{self._name} must take (round, sender, receiver, message)") from None
        except ValueError:
            pass  # Some built-ins have no signature to check.

    def __call__(self, round: int, sender: int, receiver: int, packed: bytes) -> tuple[int, ...]:
        arguments = round, self._label(sender), self._label(receiver), decode(sender, packed)
        try:
            verdict = self._function(*arguments)
        except (Exception, SystemExit) as cause:
            error = InputError(f"{self._name} raised {type(cause).__name__}: {cause}, {_on(*arguments)}")
            add_lines(error, frames_of(cause))
            raise error from cause.with_traceback(own_traceback(cause.__traceback__))
        if verdict is None:
            return ()
        delays = verdict if isinstance(verdict, tuple | list) else (verdict,)
        if not all(is_whole(d) and int(d) >= 0 for d in delays):
            raise self._misuse(
                f"{self._name} gave {reprlib.repr(verdict)} {_on(*arguments)}; it must give 0 for on time, "
                "a whole number of rounds late, None for lost, or a tuple of delays for several copies"
            )
        return tuple(map(int, delays))

    def _misuse(self, reason: str) -> InputError:
        error = InputError(reason)
        add_lines(error, definition_site(self._function))
        return error


def _on(round: int, sender: object, receiver: object, message: object) -> str:
    return f"for the message {reprlib.repr(message)} from {sender!r} to {receiver!r} in round {round}"
