"""The `check` command."""

import json
import os
import shlex
import subprocess
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import click

from actors import InputError
from actors.errors import UnsavedError
from runtime.commands import options as shared
from runtime.commands.exits import FAILED, INTERRUPTED
from runtime.commands.help import heading
from runtime.commands.progress import round_progress
from runtime.commands.run_options import fault_options, instance_options, simulate_keywords
from runtime.commands.terminal import print_json, say_lines, say_notes
from runtime.experiments.check.budgets import Budgets
from runtime.experiments.check.call import RUNS
from runtime.experiments.check.properties import BY_NAME
from runtime.experiments.check.report import CheckReport
from runtime.simulation.param_parsing import convert
from runtime.simulation.registry import find_protocol, reading_each_file_once
from runtime.simulation.side_files import names_a_file
from runtime.simulation.signatures import Protocol
from runtime.wording import printable, quoted

# What these options of `run` mean here.
_HELP = {
    "ids": "Fix what the vertices call each other.  [default: 0 to n - 1, in every order]",
    "model": "Rounds, or messages that arrive in every order.",
    "max_rounds": "A run fails after N rounds.  [default: max(10000, 10 (n + m))]",
}


class _CheckCommand(click.Command):
    """A command that keeps the words that were typed, for the line that repeats a case."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # Of the two --inputs, the first is this command's own.
        first = {param.name: param for param in reversed(self.params)}
        self.params = [param for param in self.params if first[param.name] is param]
        for param in self.params:
            if isinstance(param, click.Option) and param.name in _HELP:
                param.help = _HELP[param.name]
                if param.name == "ids":
                    param.default, param.show_default = None, False

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta["words"] = list(args)
        return super().parse_args(ctx, args)


@click.command(cls=_CheckCommand, epilog=f"The properties with names are {', '.join(BY_NAME)}.")
@click.argument("protocol")
@click.option(
    "--holds",
    cls=heading("What must hold"),
    metavar="PROPERTY",
    multiple=True,
    help="file.py:function, or a name; repeatable.",
)
@click.option(
    "--always",
    metavar="FILE.py:NAME",
    multiple=True,
    help="A function of the graph and what is shown, which must hold at every moment; repeatable.",
)
@click.option(
    "--eventually",
    metavar="FILE.py:NAME",
    multiple=True,
    help="The same, but it must come to hold for good in every fair run; implies --endless.",
)
@click.option("--endless", is_flag=True, help="Let a run go on for ever.")
@click.option(
    "--graph",
    "graphs",
    cls=heading("What to try"),
    metavar="GRAPH",
    multiple=True,
    help="A graph to try; repeatable.  [default: the small connected graphs, then larger random ones]",
)
@click.option(
    "--inputs", metavar="V1,V2,...", help="The values that a vertex may be given, or a file as in `run`."
)
@click.option("--weighted", is_flag=True, help="Vary the weights, unless a graph has its own.")
@click.option("--weights", metavar="W1,W2,...", help="The weights that an edge may be given.")
@click.option(
    "--states", type=int, metavar="N", help="The most states to explore.  [default: up to 2 million]"
)
@click.option("--runs", type=int, default=RUNS, show_default=True, help="The most runs to sample.")
@click.option("--rng", type=int, default=0, show_default=True, help="The seed of the search.")
@click.option("--case", metavar="TEXT", help="Run only this case, as an earlier check printed it.")
@click.option(
    "--crashes",
    cls=heading("Faults to try in every way"),
    type=int,
    default=0,
    metavar="F",
    help="Let up to F vertices crash, at any point.",
)
@click.option(
    "--restarts", type=int, default=0, metavar="K", help="Let vertices restart, up to K times in all."
)
@click.option("--losses", type=int, default=0, metavar="K", help="Let up to K messages vanish.")
@click.option("--duplicates", type=int, default=0, metavar="K", help="Let up to K messages arrive twice.")
@click.option("--traitors", type=int, default=0, metavar="F", help="Let up to F vertices be Byzantine.")
@click.option(
    "--lies", metavar="M1,M2,...", help="The messages that a traitor may send, or a JSON list of them."
)
@click.option(
    "--report",
    cls=heading("Output"),
    metavar="FILE.html",
    help="Write a page that replays the counterexample.",
)
@click.option("--trace", metavar="FILE", help="Write the counterexample's messages as JSON Lines.")
@shared.json_option
@instance_options
@fault_options
@shared.bandwidth_option
def check(protocol: str, as_json: bool, **options: Any) -> int:
    """Search for a small run in which a protocol fails.

    A run fails if it breaks a rule of the model, raises or does not end, or if a property does not hold. The
    exit status is then 1. PROTOCOL is as in `run`, and whatever it prints goes to stderr.
    """
    try:
        with redirect_stdout(sys.stderr):
            report = _check(protocol, options)
    except UnsavedError as error:
        if isinstance(error.result, CheckReport):
            _show(error.result, as_json)
        raise
    _show(report, as_json)
    if not report:
        return FAILED
    return INTERRUPTED if report._interrupted else 0


def _check(protocol: str, options: dict[str, Any]) -> CheckReport:
    from runtime.experiments.check.checker import Checker

    holds, always, graphs = options.pop("holds"), options.pop("always"), options.pop("graphs")
    eventually, endless = options.pop("eventually"), options.pop("endless")
    runs, states, case = options.pop("runs"), options.pop("states"), options.pop("case")
    inputs, weights, lies = options.pop("inputs"), options.pop("weights"), options.pop("lies")
    if inputs is not None:
        inputs = Path(inputs) if names_a_file(inputs) else _values("--inputs", inputs)
    if weights is not None:
        weights = _values("--weights", weights)
    counts = {name: options.pop(name) for name in Budgets().counts}
    budgets = Budgets.of(None if lies is None else _values("--lies", lies), **counts)
    options["weight"] = options.pop("weighted") or None
    if options["ids"] is None:
        del options["ids"]
    with reading_each_file_once():
        job = Checker(
            protocol,
            holds=holds,
            always=always,
            eventually=eventually,
            endless=endless,
            graphs=graphs or None,
            inputs=inputs,
            weights=weights,
            budgets=budgets,
            options=simulate_keywords(Protocol(find_protocol(protocol)), options),
        )
    if case is not None:
        return job.repeat(case)
    with round_progress() as show:
        if show is None:
            return job.search(runs, states)
        return job.search(runs, states, lambda states, runs: show(0, 0, f"{states:,} states, {runs:,} runs"))


def _values(flag: str, text: str) -> list[Any]:
    """Values with commas between them, each as `--param` would read it, or a JSON list."""
    if not text.lstrip().startswith("["):
        return [convert(part.strip(), Any) for part in text.split(",") if part.strip()]
    try:
        return list(json.loads(text))
    except (ValueError, RecursionError):
        raise InputError(f"{flag} takes values such as 0,1, or a JSON list, not {quoted(text)}") from None


def _show(report: CheckReport, as_json: bool) -> None:
    for note in report.notes:
        first, *steps = note.split("\n")
        say_notes([type(note)(first)])
        say_lines(*steps)
    command = report.counterexample and _repeating(report.counterexample._case)
    if as_json:
        document = report.to_json()
        if command:
            document["counterexample"]["command"] = command
        print_json(document)
    else:
        lines = [*report._lines(), *([f"  {command}"] if command else [])]
        print("\n".join(printable(line.expandtabs()) for line in lines), flush=True)


def _repeating(case: str) -> str:
    context = click.get_current_context()
    again = [] if context.params["case"] else ["--case", case]
    words = ["heatsweep", "check", *context.meta["words"], *again]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
