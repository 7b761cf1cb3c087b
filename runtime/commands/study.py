"""The `study` command.

It holds the options of `run`, `cluster` and `hkpr` as text, since a value may have a {NAME} in it. Each run's
text is then read by the command that is studied, which is what makes a row repeatable as that command.
"""

import inspect
import re
import shlex
import sys
import textwrap
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from functools import cache
from typing import Any, cast, get_args

import click

from actors import InputError
from actors.errors import UnsavedError
from runtime.clustering.export import check_output
from runtime.commands import options as shared
from runtime.commands.cluster import cluster
from runtime.commands.exits import FAILED, OUT_OF_MEMORY
from runtime.commands.help import heading
from runtime.commands.hkpr import hkpr
from runtime.commands.progress import count_progress
from runtime.commands.run import run
from runtime.commands.run_options import simulate_keywords
from runtime.commands.study_summary import print_study, say_failures
from runtime.commands.terminal import print_json, say, say_notes
from runtime.engines.job import Engine
from runtime.experiments.study.columns import LABELS, is_number, is_out_of_memory
from runtime.experiments.study.design import FUNCTIONS, Design, Request, RunCall, Syntax, plain_name, seeds_of
from runtime.experiments.study.execution import Plan, Reporter, carry_out
from runtime.experiments.study.result import Study
from runtime.experiments.study.table import from_cell
from runtime.graphs.generators import redrawn
from runtime.graphs.readers.bytes.opening import open_source
from runtime.graphs.readers.bytes.text import PADDING, Text
from runtime.simulation.signatures import Protocol
from runtime.wording import printable, quoted

_STUDIED = {"run": run, "cluster": cluster, "hkpr": hkpr}
# Options that set up no single run.
_NOT_OF_A_RUN = ("list", "seeds", "json", "jobs", "together", "heat")
_LEFT_OUT = "default"
_ITEM = re.compile(r'\s*(?:"([^"]*)"|((?:\[[^\]]*\]|\([^)]*\)|\{[^}]*\}|[^,])*?))\s*(?:,|$)')


@click.command(options_metavar="")
@click.argument("protocol", metavar="PROTOCOL|cluster|hkpr")
@click.argument("graph", metavar="GRAPH [OPTIONS]")
@click.option(
    "--vary",
    cls=heading("What to vary and measure"),
    metavar="NAME=V1,V2,...",
    multiple=True,
    help="A {NAME} in GRAPH, an option, or a parameter of the protocol; repeatable. The first goes across.",
)
@click.option("--repeats", type=int, default=1, show_default=True, help="The runs at each point.")
@click.option(
    "--measure",
    metavar="NAME",
    multiple=True,
    help="A column, such as messages or conductance, or a phase; repeatable.  [default: rounds]",
)
@click.option(
    "--holds",
    metavar="PROPERTY",
    multiple=True,
    help="A run fails unless this holds: file.py:function, or a name as in `check`; repeatable.",
)
@click.option(
    "--csv",
    cls=heading("Output"),
    metavar="FILE",
    help="Write a row for each run, and make only the runs that it lacks.",
)
@click.option(
    "--overwrite", is_flag=True, help="Replace the rows in that file, whatever study they are from."
)
@click.option("--plot", metavar="FILE", help="Draw the figure as .png, .svg or .pdf.")
@click.option(
    "--bound",
    metavar="[MEASURE=]FORMULA",
    multiple=True,
    help="Draw this too, such as log2(n), c*D or messages=2*m; repeatable.",
)
@click.option(
    "--jobs",
    cls=heading("Running"),
    type=int,
    default=1,
    show_default=True,
    help="Processes to run in; -1 for all cores.",
)
@click.option(
    "--engine",
    type=click.Choice(get_args(Engine)),
    help="With mpi, the processes of mpiexec share out the runs.  [default: actors]",
)
@click.option("--rng", type=int, default=0, show_default=True, help="The first repeat's seed and draw.")
@shared.json_option
def study(protocol: str, graph: str, vary: tuple[str, ...], as_json: bool, **given: Any) -> int:
    """Measure a protocol, cluster or hkpr against any parameter.

    Each repeat has its own rng, and its own draw of a random family, unless the graph names its draw, as
    in gnp:64x0.05@0. A {NAME} may stand in PROTOCOL, GRAPH or an option's value, and so may {rng}. The
    varied value "default" leaves an option out. Values that hold commas go in brackets or double quotes.
    --seeds FILE varies the seed over the labels in a file.
    """
    command = protocol if protocol in ("cluster", "hkpr") else "run"
    options = _options(command, given)
    if given["engine"] not in (None, "mpi"):
        options["engine"] = given["engine"]
    params = _assignments(options.pop("param", ()), "--param", "key=value")
    varied = _varied(vary)
    if "seeds" in options:
        if "seed" in varied:
            raise InputError("--seeds varies the seed, so leave out --vary seed")
        varied["seed"] = _seeds_in(options.pop("seeds"))
    request = Request(command, protocol if command == "run" else None, graph, options, params)
    design = Design(
        _CommandSyntax(), request, varied, seeds_of(given["rng"], given["repeats"]), given["holds"]
    )
    if given["bound"] and given["plot"] is None:
        raise InputError("--bound is drawn in the figure, so it needs --plot FILE")
    plan = Plan(
        shown=given["measure"],
        bounds=given["bound"],
        mpi=given["engine"] == "mpi",
        **{name: given[name] for name in ("jobs", "csv", "overwrite", "plot")},
    )
    try:
        with redirect_stdout(sys.stderr):
            result = carry_out(design, plan, _Terminal())
    except UnsavedError as error:
        _show(cast(Study, error.result), as_json)
        raise
    except KeyboardInterrupt:
        if plan.csv is not None:
            again = "without --overwrite " if plan.overwrite else ""
            say(f"note: {plan.csv} has the runs that finished; the same command {again}makes the rest")
        raise
    _show(result, as_json)
    if plan.plot is not None and not all(row["error"] for row in result.rows):
        say(f"note: wrote the figure to {plan.plot}")
    elif plan.plot is not None:
        say(f"note: did not write {plan.plot}, since every run failed")
    if any(map(is_out_of_memory, result.rows)):
        return OUT_OF_MEMORY
    return FAILED if result.failures else 0


def _show(result: Study, as_json: bool) -> None:
    say_notes(result.warnings)
    if as_json:
        print_json(result.to_json())
    else:
        print_study(result)
    say_failures(result)


class _Terminal(Reporter):
    def tell(self, notes: Iterable[str]) -> None:
        say_notes(notes)

    @contextmanager
    def progress(self, runs: int) -> Iterator[Callable[[], None]]:
        with count_progress("runs", runs) as advance:
            yield advance


@cache
def _flags(command: str) -> dict[str, click.Option]:
    """A studied command's options, by the name of their long flag."""
    options = (param for param in _STUDIED[command].params if isinstance(param, click.Option))
    flags = {plain_name(max(option.opts, key=len).lstrip("-")): option for option in options}
    if command == "run":
        del flags["output"]  # A study keeps a protocol's counts, and not its outputs.
    return flags


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _options(command: str, given: dict[str, Any]) -> dict[str, Any]:
    """The studied command's options that the user gave, as text."""
    options = {name: given[f"_{name}"] for name in _BORROWED if given[f"_{name}"] not in (None, (), False)}
    for name in options:
        if name not in _flags(command):
            raise InputError(f"{_flag(name)} is not an option of {command} in a study")
    return options


def _assignments(texts: Iterable[str], flag: str, form: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not equals or not (name := plain_name(name.lstrip("-"))):
            raise InputError(f"{flag} takes {form}, not {quoted(text)}")
        if name in found:
            raise InputError(f"{flag} {name} is given twice")
        found[name] = value
    return found


def _varied(texts: Iterable[str]) -> dict[str, dict[Any, Any]]:
    """Each value's text, by the number that it spells if it does.

    >>> _varied(['p=1e-2, 5', 'pair=[1,2],"a,b"'])
    {'p': {0.01: '1e-2', 5: '5'}, 'pair': {'[1,2]': '[1,2]', 'a,b': 'a,b'}}
    """
    varied: dict[str, dict[Any, Any]] = {}
    for name, text in _assignments(texts, "--vary", "NAME=V1,V2,...").items():
        values = [found[1] or found[2] for found in _ITEM.finditer(text) if found[0]]
        if not values or not all(values):
            raise InputError(f"--vary {name} has an empty value; write {name}=V1,V2,...")
        varied[name] = {}
        for value in values:
            label = _label(name, value)
            if label in varied[name]:
                raise InputError(f"--vary {name} has the value {quoted(value)} twice")
            varied[name][label] = value
    return varied


def _label(name: str, text: str) -> Any:
    number = from_cell("0" + text if text.startswith(".") else text)
    return number if is_number(number) and (name not in LABELS or str(number) == text) else text


def _seeds_in(path: str) -> dict[Any, str]:
    with open_source(path, printable(path)) as source:
        labels = [line.strip(PADDING) for _, line in Text(source).lines()]
        if not labels:
            raise source.error("it holds no labels")
    return {_label("seed", label): label for label in labels}


class _CommandSyntax(Syntax):
    def options(self, command: str) -> Collection[str]:
        return [name for name in _flags(command) if name not in (*_NOT_OF_A_RUN, "param")]

    def shows(self, label: Any, value: Any) -> bool:
        return True

    def call(self, request: Request, function: Any) -> RunCall:
        name, called, graph = request.command, FUNCTIONS[request.command], request.graph
        words = [
            *_words(name, request.options),
            *_words(name, {"param": [f"{k}={v}" for k, v in request.params.items()]}),
        ]
        first = [] if request.protocol is None else [request.protocol]
        options = _STUDIED[name].make_context(name, [*words, "--", *first, graph]).params
        reading = shared.take_reading(options)
        graph = redrawn(graph, options["rng"], reading["weight"])
        if name == "run":
            options = {**simulate_keywords(Protocol(function), options), "protocol": function}
        elif seeds := options["seed"]:
            options["seed"] = list(seeds)
            if options["output"] is not None:
                check_output(options["output"])
        else:
            raise InputError("give --seed LABEL, or --vary seed=A,B,... (`info GRAPH` suggests labels)")
        taken = {*inspect.signature(called).parameters, "output"}
        if unused := (options.keys() & request.options.keys()) - taken:
            raise InputError(f"a study takes no {_flag(min(unused))}")
        keywords = {key: value for key, value in options.items() if key in taken and key != "graph"}
        return RunCall(
            called, graph, reading, keywords, shlex.join(["heatsweep", name, *first, graph, *words])
        )


def _words(command: str, options: dict[str, Any]) -> Iterator[str]:
    """A varied option is left out where its value is "default", and a varied flag where it is false."""
    for name, value in options.items():
        if name == "param" and not value:
            continue
        option = _flags(command)[name]
        for text in value if isinstance(value, list | tuple) else [value]:
            if text == _LEFT_OUT and name not in LABELS:
                continue
            if option.nargs > 1:
                yield from (_flag(name), *(text.split() if isinstance(text, str) else text))
            elif not option.is_flag:
                yield from (_flag(name), str(text))
            elif click.BOOL.convert(text, option, None):
                yield _flag(name)


def _borrow_options() -> list[str]:
    """Give `study` each studied command's options, unread. Its help lists them by command."""
    own = {"--list", *(flag for param in study.params for flag in param.opts)}
    borrowed = {
        name: o for command in _STUDIED for name, o in _flags(command).items() if _flag(name) not in own
    }
    for name, option in borrowed.items():
        form: dict[str, Any] = (
            {"is_flag": True} if option.is_flag else {"multiple": option.multiple, "nargs": option.nargs}
        )
        study.params.append(click.Option([*option.opts, f"_{name}"], hidden=True, **form))
    offered = {c: [_flag(n) for n in _flags(c) if n in borrowed] for c in _STUDIED}
    lists = (f"The options of `heatsweep {command}`: {' '.join(flags)}" for command, flags in offered.items())
    study.epilog = "\n\n".join("\b\n" + textwrap.fill(text, 76, break_on_hyphens=False) for text in lists)
    return list(borrowed)


_BORROWED = _borrow_options()
