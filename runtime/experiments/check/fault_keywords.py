"""The faults of a case, as keywords of `simulate`."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

from runtime.experiments.check.budgets import Budgets
from runtime.experiments.check.cases import Case, ChosenDelays, ChosenLie
from runtime.graphs.graph import Graph
from runtime.simulation.adversaries import MessageFate, link_delays
from runtime.simulation.instance import find_naming, find_starts
from runtime.simulation.scripted_faults import liar, message_delays


def fault_keywords(case: Case, graph: Graph, options: Mapping[str, Any], budgets: Budgets) -> dict[str, Any]:
    """The keywords for a case's faults, which replace those `options` that have the same names."""
    keywords: dict[str, Any] = {}
    asynchronous = "model" in options
    lies = _lies_with_copies(case, budgets, asynchronous=asynchronous)
    if case.crashes:
        keywords["crash"] = {
            graph.label(v): round if reaching is None else (round, graph.labels_of(reaching))
            for v, round, reaching in sorted(case.crashes, key=lambda crash: (crash.round, crash.vertex))
        }
    for v, round in sorted(case.restarts):
        keywords.setdefault("restart", {}).setdefault(graph.label(v), []).append(round)
    if case.traitors:
        keywords["byzantine"] = _traitors(case, graph, options, [copies[0] for copies in lies], budgets)
    if case.lies and "start" in options:  # A traitor need not wait to be woken.
        first, late = find_starts(graph, options["start"])
        rounds = late | dict.fromkeys((*first, *case.traitors), 0)
        keywords["start"] = {graph.label(v): round for v, round in rounds.items()}
    if ours := _adversaries(case, graph, lies, asynchronous=asynchronous):
        theirs = listed_adversaries(options)
        keywords["adversary"] = [*theirs, *ours] if len(theirs) + len(ours) > 1 else ours[0]
    return keywords


def listed_adversaries(options: Mapping[str, Any]) -> list[Any]:
    given = options.get("adversary", [])
    return list(given) if isinstance(given, list | tuple) else [given]


def slow_links(case: Case, graph: Graph) -> dict[tuple[Hashable, Hashable], int]:
    slow = {(graph.label(u), graph.label(v)): delay for u, v, delay in case.slow or ()}
    return slow | {(v, u): 0 for u, v in slow if (v, u) not in slow}


def _lies_with_copies(case: Case, budgets: Budgets, *, asynchronous: bool) -> list[list[ChosenLie]]:
    """In order of arrival. Without rounds, a lie that comes more often than it is listed was duplicated."""
    messages: list[list[ChosenLie]] = []
    told = Counter((lie.sender, lie.receiver, lie.place) for lie in case.lies)
    last_on_edge: dict[tuple[int, int], list[ChosenLie]] = {}
    for lie in sorted(case.lies, key=lambda lie: lie.round):
        edge, last = lie[:2], last_on_edge.get(lie[:2], [])
        is_surplus = asynchronous and told[*edge, lie.place] > budgets.times_listed[lie.place]
        if is_surplus and [one.place for one in last] == [lie.place]:
            told[*edge, lie.place] -= 1
            last.append(lie)
        else:
            last_on_edge[edge] = [lie]
            messages.append(last_on_edge[edge])
    return messages


def _traitors(
    case: Case, graph: Graph, options: Mapping[str, Any], lies: Sequence[ChosenLie], budgets: Budgets
) -> dict[Hashable, Any]:
    """The traitors' scripts. Without rounds each sends all at once, and the adversary delays that."""
    naming = find_naming(graph, options.get("ids"), case.rng, lambda note: None)
    scripts: dict[int, list[tuple[int, int, Any]]] = {v: [] for v in case.traitors}
    for sender, receiver, round, place in lies:
        name = receiver if naming is None else naming.names_at(sender)[receiver]
        scripts[sender].append((0 if "model" in options else round, name, budgets.lies[place]))
    return {graph.label(v): liar(script) for v, script in scripts.items()}


def _adversaries(case: Case, graph: Graph, lies: list[list[ChosenLie]], *, asynchronous: bool) -> list[Any]:
    adversaries = [] if case.slow is None else [link_delays(slow_links(case, graph))]
    fates = [*(case.fates or ()), *(_delays_of_lies(lies) if asynchronous else ())]
    if fates or (asynchronous and case.fates is not None):
        delays = {(graph.label(u), graph.label(v), place): _fate(late) for u, v, place, late in sorted(fates)}
        adversaries.append(message_delays(delays))
    return adversaries


def _delays_of_lies(lies: list[list[ChosenLie]]) -> Iterator[ChosenDelays]:
    places = Counter[tuple[int, int]]()
    for copies in lies:
        edge, delays = copies[0][:2], tuple(lie.round for lie in copies)
        if delays != (0,):
            yield ChosenDelays(*edge, places[edge], delays)
        places[edge] += 1


def _fate(delays: tuple[int, ...]) -> MessageFate:
    return delays[0] if len(delays) == 1 else delays or None
