"""The words for a search: its counterexample, what it covered, and what it left alone."""

from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

from runtime.experiments.check.case_simulator import CaseSimulator, Failure
from runtime.experiments.check.case_space import CaseSpace
from runtime.experiments.check.doubts import Doubts
from runtime.experiments.check.fault_keywords import slow_links
from runtime.experiments.check.report import Counterexample, Tried
from runtime.experiments.check.search import SizeCoverage, StagedSearch
from runtime.experiments.check.story import BRIEF, StoryOptions, joined, steps_of
from runtime.simulation.instance import find_inputs, find_starts
from runtime.simulation.neighbor import Neighbor
from runtime.simulation.scripted_faults import Liar, MessageDelays
from runtime.wording import Caution, counted

_SINGULAR = {
    "crashes": "crash",
    "restarts": "restart",
    "losses": "loss",
    "duplicates": "duplicate",
    "traitors": "traitor",
}


def counterexample(
    failure: Failure, space: CaseSpace, simulator: CaseSimulator, protocol: str
) -> Counterexample:
    """The report of a failure. `protocol` is as a line of Python would name it."""
    case, graph, drawn = failure.case, space.graph(failure.case), space.networkx(failure.case)
    options = _options(failure, space)
    spelt = {name: _spelt(name, value) for name, value in options.items()}
    if case.slow is not None:
        spelt["adversary"] = f"heatsweep.link_delays({slow_links(case, graph)})"

    edges = list(drawn.edges(data="weight" if graph.weighted else False))
    name = None if case.shape.listed is None else space.listed[case.shape.listed].name
    is_named = name and not (graph.weighted and (space.varies_weights(case.shape) or space.weight_name))
    source = repr(name if is_named else edges)
    if not is_named and not all(graph.degrees):
        adjacency = {label: dict(drawn[label]) if graph.weighted else list(drawn[label]) for label in drawn}
        source = repr("path:1") if list(drawn) == [0] else f"networkx.Graph({adjacency})"
    line = f"heatsweep.simulate({', '.join([source, protocol, *map('='.join, spelt.items())])})"

    size = f"{counted(graph.n, 'vertex', 'vertices')}, {counted(graph.m, 'edge')}"
    links = ", ".join(f"{u}-{v}" + "".join(f" ({w})" for w in weight) for u, v, *weight in edges)
    facts = {"graph": f"{name} ({size})" if name else size, "edges": "" if is_named else links}
    facts |= {key: spelt.get(key, "") for key in ("start", "ids", "inputs", "rng")}
    facts["traitors"] = ", ".join(map(str, graph.labels_of(case.traitors)))
    if failure.result is not None and failure.round is None and not failure.goes_round:
        facts["outputs"] = repr(failure.result.outputs)
        facts["waiting"] = ", ".join(map(str, failure.result.waiting))
    traitors = [graph.find(label) for label in options.get("byzantine", ())]
    steps = steps_of(
        failure, StoryOptions(graph, traitors, space.asynchronous, shows=simulator.judge.sees_state)
    )
    return Counterexample(
        graph=drawn,
        options=options,
        reason=failure.reason,
        line=line,
        result=failure.result,
        error=failure.error,
        _source=failure.lines,
        _facts={key: fact for key, fact in facts.items() if fact},
        _case=case.text(),
        steps=tuple(
            step.text.replace(": ", ", repeating: ", 1) if step.repeats else step.text for step in steps
        ),
        _timed_steps=tuple(steps),
    )


def tried(stage: SizeCoverage, space: CaseSpace, search: StagedSearch, doubts: Doubts) -> Tried:
    if search.failure and stage is search.stages[-1]:
        extent = "until the first failure"
    elif stage.on_offer is None:
        extent = "random graphs"
    elif not (stage.runs or stage.states):
        extent = "not tried"
    elif stage.complete:
        extent = _covered(stage, space, _schedules(space))
        sampled = [*doubts.sampled, *stage.gaps]
        if search.is_settled(stage):
            extent = f"exhaustive: {extent}"
        else:
            extent += f"; {joined(sampled)} sampled" if sampled else "; but see the notes"
    elif stage.faults is not None:
        extent = f"{_covered(stage, space, _some_schedules(stage.faults, space))}; the rest sampled"
    else:
        extent = "sampled" + (f", of {stage.on_offer:,} graphs" if len(stage.shapes) < stage.on_offer else "")
    graphs = min(len(stage.shapes), stage.on_offer or len(stage.shapes))
    return Tried(stage.least, stage.most, graphs, stage.runs, search.is_settled(stage), extent, stage.states)


def notes_on_passing(space: CaseSpace, simulator: CaseSimulator, search: StagedSearch) -> Iterator[str]:
    """The limits of a pass, which is easily taken for more than it is."""
    options, budgets = space.options, space.budgets
    if not simulator.judge.every:
        failures = "errors" if space.endless else "errors and endless runs"
        yield f"no property was given, so only {failures} were failures"
    was_tried = {
        "inputs": space.inputs or "inputs" in options,
        "weights": space.weights or any(listed.graph.weighted for listed in space.listed),
        "crashes": budgets.crashes or "crash" in options,
        "restarts": budgets.restarts or "restart" in options,
        "losses": budgets.losses or "loss" in options,
        "duplicates": budgets.duplicates,
        "traitors": budgets.traitors or "byzantine" in options,
        "a late or single start": "start" in options,
        "ids beyond n - 1": not space.varies_ids,
        "other ids": space.varies_ids or options["ids"] in ("random", "anonymous"),
        "asynchrony": space.asynchronous,
        "overtaking on an edge": "fifo" in options or options.get("model") != "async",
    }
    untried = [name for name, done in was_tried.items() if not done]
    yield f"not asked for, and so not tried: {', '.join(untried)}"
    if budgets.traitors:
        yield _limit_on_lies(space)
    if any(stage.unbounded for stage in search.stages):
        yield "some runs were too long to explore, so they were only sampled"
    elif space.listed and search.ran_out:
        yield "there were too many states to explore them all; `states` (--states) allows more"
    if search.kept_apart:
        yield search.kept_apart
    if simulator.judge.eventually and not all(map(search.is_settled, search.stages)):
        yield Caution(
            "`eventually` was judged only at the ends and in the cycles that were found; a run that never "
            "comes back to a state is not judged"
        )
    if simulator.judge.idlers and "stop_after" not in options:
        yield Caution(
            "in some runs a vertex was left waiting for mail, with no output, and the property accepted "
            "that; to refuse it, assert not result.waiting"
        )
    yield from simulator.judge.warnings()


def _limit_on_lies(space: CaseSpace) -> str:
    budgets = space.budgets
    lies = [lie for lie, times in zip(budgets.lies, budgets.times_listed, strict=True) for _ in range(times)]
    limit = "at most one on an edge in a round"
    if space.asynchronous:
        limit = "each at most once on an edge; list a lie twice to let it be sent twice"
    return f"a traitor sent only the lies {BRIEF.repr(lies)}, {limit}"


def notes_on_failing(failure: Failure, space: CaseSpace) -> Iterator[str]:
    case, graph = failure.case, space.graph(failure.case)
    if failure.goes_round and not space.endless:
        yield "if the protocol is meant to run for ever, give endless=True (--endless)"
    if list(case.ids) == sorted(case.ids):
        return
    if failure.error is None:
        yield (
            "the ids are not in the order of the labels here; a property gets its values by label, and "
            "result.ids gives each label's id; ids='sorted' (--ids sorted) tries only that order"
        )
    if "inputs" in space.options:
        inputs = find_inputs(graph, space.keywords(case)["inputs"], lambda note: None)
        named = {v: value for v, value in inputs.items() if value is not None}
        if named and all(type(value) is int and value in graph.neighbors(v) for v, value in named.items()):
            yield Caution(
                "the inputs look like the ids of neighbours, but this run has the ids in another order; if "
                "they are, wrap each in heatsweep.Neighbor, or keep the ids with ids='sorted' (--ids sorted)"
            )


def _options(failure: Failure, space: CaseSpace) -> dict[str, Any]:
    graph, options = space.graph(failure.case), space.keywords(failure.case)
    if "start" in options:
        first, late = find_starts(graph, options["start"])
        rounds = {graph.label(v): late.get(v, 0) for v in (*first, *late)}
        options["start"] = rounds if late else list(rounds)
    chosen = {"weight": graph.weighted, "rng": failure.case.rng}
    return options | failure.limits.keywords | {name: value for name, value in chosen.items() if value}


def _covered(stage: SizeCoverage, space: CaseSpace, schedules: list[str]) -> str:
    kinds = ["order of ids"] if space.varies_ids else []
    if space.inputs:
        kinds.append("input")
    if any(map(space.varies_weights, stage.shapes)) and stage.most > 1:
        kinds.append(f"weight in {list(space.few_weights)}")
    kinds += schedules
    words = f"every {joined(kinds)}" if kinds else "the one run of each graph"
    if stage.thinned:
        words += ", up to symmetry"
    if not space.varies_ids and space.listed and space.options["ids"] not in ("random", "anonymous"):
        words += ", with the given ids only"
    return words


def _schedules(space: CaseSpace) -> list[str]:
    kinds = ["order of deliveries"] if space.asynchronous else []
    faults = [counted(count, _SINGULAR[name], name) for name, count in space.budgets.counts.items() if count]
    return [*kinds, f"way to have up to {joined(faults)}"] if faults else kinds


def _some_schedules(faults: int, space: CaseSpace) -> list[str]:
    kinds = ["fault"] if space.budgets else []
    if space.budgets.traitors:
        kinds.append("lie")
    if space.asynchronous:
        kinds.append("timeout")
    if faults > 1:
        return [f"run with up to {faults} {joined([f'{kind}s' for kind in kinds], 'or')}"]
    return [f"run with {'up to 1' if faults else 'no'} {joined(kinds, 'or')}"]


def _spelt(name: str, value: Any) -> str:
    """As in a program. A function goes by its own name, or if it has none, by the `name` of its place."""
    if isinstance(value, dict):
        return f"{{{', '.join(f'{key!r}: {_spelt(str(key), item)}' for key, item in value.items())}}}"
    if type(value) is list:
        return f"[{', '.join(_spelt(name, item) for item in value)}]"
    if type(value) is tuple and len(value) > 1:
        return f"({', '.join(_spelt(name, item) for item in value)})"
    if isinstance(value, PurePath):
        return f"pathlib.Path({str(value)!r})"
    if isinstance(value, Neighbor | Liar | MessageDelays):
        return f"heatsweep.{value!r}"
    if callable(value):
        return own if (own := getattr(value, "__name__", "")).isidentifier() else name
    return repr(value)
