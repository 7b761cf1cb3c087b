"""The readable form of a simulation. Its size is fixed, so ranks send one another only what is printed."""

import json
import reprlib
from collections.abc import Sequence
from itertools import chain, islice
from typing import NamedTuple

from runtime.commands.summary import print_cost, table
from runtime.commands.terminal import console
from runtime.simulation.json_outputs import json_form
from runtime.simulation.result import Simulation
from runtime.wording import counted, printable

OUTPUTS_SHOWN = 40
WIDEST_OUTPUT = 200


class OutputSample(NamedTuple):
    """The counts of one process's vertices, and the text of its first outputs that are not None, by index."""

    outputs: int
    nones: int
    byzantine: int
    texts: list[tuple[int, str]]


def print_simulation(result: Simulation, samples: Sequence[OutputSample]) -> None:
    """`samples` has one from each process that holds a share of the result."""
    total, nones = sum(own.outputs for own in samples), sum(own.nones for own in samples)
    shown = dict(sorted(chain.from_iterable(own.texts for own in samples))[:OUTPUTS_SHOWN])
    out, graph, cost = console(), result.graph, result.cost
    out.print(
        f"{printable(result.protocol)}: {total:,} of {graph.n:,} vertices "
        f"{'have an output' if result.stopped or result._standing else 'returned'}, "
        f"{result._ending()}",
        style="bold",
        soft_wrap=True,
    )
    if byzantine := sum(own.byzantine for own in samples):
        out.print(f"{counted(byzantine, 'vertex is', 'vertices are')} Byzantine, with no output")
    if shown:
        # An output names vertices by id, so the ids are shown wherever they are not the labels.
        ids = {v: result._naming.id_of(v) if result._naming else v for v in shown}
        if all(id is None or graph.text(v) == str(id) for v, id in ids.items()):
            outputs = table(
                ["vertex", "output"], [(printable(graph.text(v)), text) for v, text in shown.items()]
            )
        else:
            rows = [(printable(graph.text(v)), str(ids[v]), text) for v, text in shown.items()]
            outputs = table(["vertex", "id", "output"], rows)
        outputs.columns[-1].justify = "left"
        out.print(outputs)
    if more := total - nones - len(shown):
        out.print(f"and {more:,} more (--output FILE.csv or --json has all)")
    if nones:
        out.print(f"{counted(nones, 'vertex', 'vertices')} returned None")
    print_cost(out, cost)


def sample_of(result: Simulation) -> OutputSample:
    outputs = result.outputs.values()
    given = ((v, output) for v, output in zip(result._ids, outputs, strict=True) if output is not None)
    return OutputSample(
        outputs=len(outputs),
        nones=sum(1 for output in outputs if output is None),
        byzantine=len(result.byzantine),
        texts=[(v, _text(output)) for v, output in islice(given, OUTPUTS_SHOWN)],
    )


def _text(output: object) -> str:
    try:
        text = json.dumps(json_form(output), ensure_ascii=False)
    except ValueError:
        text = f"<{output.bit_length():,} bits>" if isinstance(output, int) else reprlib.repr(output)
    return printable(text if len(text) <= WIDEST_OUTPUT else text[: WIDEST_OUTPUT - 3] + "...")
