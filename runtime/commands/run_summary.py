"""The readable form of a simulation."""

import json
import reprlib
from itertools import islice

from runtime.commands.summary import print_cost, table
from runtime.commands.terminal import console
from runtime.simulation.json_outputs import json_form
from runtime.simulation.result import Simulation
from runtime.wording import counted, printable

OUTPUTS_SHOWN = 40
WIDEST_OUTPUT = 200


def print_simulation(result: Simulation) -> None:
    out, graph, cost = console(), result.graph, result.cost
    span = counted(cost.rounds, "round") if cost.time is None else f"{cost.time:,.2f} units of time"
    after = "stopped after" if result.stopped else "after"
    out.print(
        f"{printable(result.protocol)}: {len(result.outputs):,} of {graph.n:,} vertices "
        f"{'have an output' if result.stopped or result._standing else 'returned'}, "
        f"{after} {span} and {counted(cost.messages, 'message')}",
        style="bold",
        soft_wrap=True,
    )
    if result.byzantine:
        out.print(f"{counted(len(result.byzantine), 'vertex is', 'vertices are')} Byzantine, with no output")
    given = {label: output for label, output in result.outputs.items() if output is not None}
    shown = {graph.find(label): _text(output) for label, output in islice(given.items(), OUTPUTS_SHOWN)}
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
    if len(given) > len(shown):
        out.print(f"and {len(given) - len(shown):,} more (--json has all)")
    if silent := len(result.outputs) - len(given):
        out.print(f"{counted(silent, 'vertex', 'vertices')} returned None")
    print_cost(out, cost)


def _text(output: object) -> str:
    try:
        text = json.dumps(json_form(output), ensure_ascii=False)
    except ValueError:
        text = f"<{output.bit_length():,} bits>" if isinstance(output, int) else reprlib.repr(output)
    return printable(text if len(text) <= WIDEST_OUTPUT else text[: WIDEST_OUTPUT - 3] + "...")
