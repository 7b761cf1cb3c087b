"""A simulation as a notebook shows it: the first vertices with their outputs, and the cost."""

from collections.abc import Hashable
from itertools import chain, islice

from actors import Cost
from actors.brief import brief
from runtime.engines.notebook import display, note_list, side_by_side, table
from runtime.simulation.result import Simulation
from runtime.wording import clipped

MOST_VERTICES, MOST_PHASES = 10, 6


def headline(result: Simulation) -> str:
    here, elsewhere = len(result.outputs), result._outputs_elsewhere
    share = f" ({here:,} on this rank)" if elsewhere else ""
    return (
        f"{clipped(result.protocol)}: "
        f"{here + elsewhere:,} of {result.graph.n:,} vertices have an output{share}, "
        f"{result._ending()}"
    )


def notebook_html(result: Simulation) -> str:
    tables = side_by_side(_vertices(result), _phases(result.cost) + _faults(result.cost))
    return display(headline(result), tables, note_list(result.notes))


def _vertices(result: Simulation) -> str:
    """The first by label of those that took part. Ids are shown only where they are not the labels."""
    graph, naming, inputs = result.graph, result._naming, result._inputs
    ends: dict[Hashable, str] = {
        **dict.fromkeys(result.waiting[:MOST_VERTICES], "(still waiting)"),
        **dict.fromkeys(result.crashed[:MOST_VERTICES], "(crashed)"),
        **dict.fromkeys(result.byzantine[:MOST_VERTICES], "(Byzantine)"),
        **{label: clipped(brief(output)) for label, output in islice(result.outputs.items(), MOST_VERTICES)},
    }
    listed = dict(sorted((graph.find(label), end) for label, end in ends.items())[:MOST_VERTICES])
    columns = {"vertex": [clipped(graph.text(v), 30) for v in listed]}
    ids = [naming.id_of(v) if naming else v for v in listed]
    if None not in ids and list(map(str, ids)) != columns["vertex"]:
        columns["id"] = list(map(str, ids))
    if inputs:
        columns["input"] = [clipped(brief(inputs[v]), 30) if v in inputs else "" for v in listed]
    columns["output"] = list(listed.values())
    rows: list[tuple[str, ...]] = list(zip(*columns.values(), strict=True))
    without_output = set(chain(result.waiting, result.crashed, result.byzantine))
    if more := len(result.outputs) + len(without_output) - len(rows):
        rows.append((f"and {more:,} more",))
    return table(list(columns), rows, numbers=False)


def _phases(cost: Cost) -> str:
    phases = cost.phases if len(cost.phases) > 1 else ()
    parts = [*((clipped(phase.name, 30), phase) for phase in phases[:MOST_PHASES]), ("total", cost)]
    keys = "rounds", "messages", "bits", "max_message_bits"
    rows = [(name, *(f"{part[key]:,}" for key in keys)) for name, part in parts]
    if len(phases) > MOST_PHASES:
        rows.insert(-1, (f"and {len(phases) - MOST_PHASES:,} more",))
    return table(("phase", "rounds", "messages", "bits", "most bits in a message"), rows)


def _faults(cost: Cost) -> str:
    counts = {name: f"{count:,}" for name, count in (cost.faults or {}).items() if count}
    return table(("faults", *counts), [("", *counts.values())]) if counts else ""
