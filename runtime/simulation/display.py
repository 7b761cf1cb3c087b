"""The tables that show a simulation in a notebook: the first vertices with their outputs, and the cost."""

from collections.abc import Hashable, Mapping, Sequence
from itertools import chain, islice

from actors import Cost
from actors.brief import brief
from actors.naming import Naming
from runtime.engines.notebook import table
from runtime.graphs.graph import Graph
from runtime.wording import clipped

MOST_VERTICES, MOST_PHASES = 10, 6


def vertex_table(
    graph: Graph,
    naming: Naming | None,
    inputs: Mapping[int, object],
    outputs: Mapping[Hashable, object],
    others: Mapping[str, Sequence[Hashable]],
) -> str:
    """The first vertices by label of those that took part. Ids are shown only where they are not the labels.

    `others` has the vertices with no output, under the words that stand in its place.
    """
    ends = {label: words for words, labels in others.items() for label in labels[:MOST_VERTICES]}
    ends |= {label: clipped(brief(output)) for label, output in islice(outputs.items(), MOST_VERTICES)}
    listed = dict(sorted((graph.find(label), end) for label, end in ends.items())[:MOST_VERTICES])
    columns = {"vertex": [clipped(graph.text(v), 30) for v in listed]}
    ids = [naming.id_of(v) if naming else v for v in listed]
    if None not in ids and list(map(str, ids)) != columns["vertex"]:
        columns["id"] = list(map(str, ids))
    if inputs:
        columns["input"] = [clipped(brief(inputs[v]), 30) if v in inputs else "" for v in listed]
    columns["output"] = list(listed.values())
    rows: list[tuple[str, ...]] = list(zip(*columns.values(), strict=True))
    without_output = set(chain(*others.values()))
    if more := len(outputs) + len(without_output) - len(rows):
        rows.append((f"and {more:,} more",))
    return table(list(columns), rows, numbers=False)


def cost_tables(cost: Cost) -> str:
    return _phases(cost) + _faults(cost)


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
