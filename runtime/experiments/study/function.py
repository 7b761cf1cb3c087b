"""`heatsweep.study`: a study written in Python's values."""

import inspect
import itertools
import math
import os
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from actors import InputError
from runtime.engines.job import Engine, FilePath
from runtime.experiments.holds import Holds
from runtime.experiments.study.bounds import bound_texts
from runtime.experiments.study.columns import as_list
from runtime.experiments.study.design import FUNCTIONS, Design, Request, RunCall, Syntax, plain_name, seeds_of
from runtime.experiments.study.execution import Plan, Reporter, carry_out
from runtime.experiments.study.result import Bounds, Study
from runtime.graphs.generators import redrawn
from runtime.graphs.load import load_graph
from runtime.public import public, require_keywords
from runtime.simulation.signatures import Protocol
from runtime.wording import quoted

Measure = str | Callable[[Any], Any]

_READING = list(inspect.signature(load_graph).parameters)[1:]
_LONGEST_SPELT = 200


@public
def study(
    protocol: str | Callable[..., Any],
    graph: Any,
    *,
    vary: Mapping[str, Iterable[Any] | Mapping[str, Any]] | None = None,
    repeats: int = 1,
    rng: int = 0,
    measure: Measure | Sequence[Measure] | Mapping[str, Callable[[Any], Any]] | None = None,
    holds: Holds | Sequence[Holds] | None = None,
    bound: Bounds = None,
    jobs: int = 1,
    engine: Engine | None = None,
    csv: FilePath | None = None,
    overwrite: bool = False,
    plot: FilePath | None = None,
    progress: Callable[[int, int], None] | None = None,
    **options: Any,
) -> Study:
    """Run a protocol at every combination of some values, for a table, exponents and a figure.

    Parameters
    ----------
    protocol
        As in `simulate`, or "cluster" or "hkpr". "{who}" with `vary={"who": [mine, "luby"]}` compares two.
    graph
        As in `load_graph`, perhaps with names in braces; or a function of varied names and `rng`.
    vary
        The values of each option, parameter of the protocol or `{name}`. The first is the horizontal axis.
        Other values than numbers and text come in a dict by label. A name that stands in braces goes only
        there, and to a parameter of that name which has no default.
    repeats, rng
        The runs at each point. Repeat i has the seed `rng + i`, and that draw of a random family.
    measure
        Columns, phases or functions of a run's result, in a list or in a dict by name. None is the rounds.
        "size", "volume", "cut" and "conductance" are those of the vertices whose output is True.
    holds
        Properties, as in `check`. A run that breaks one, or raises an error, is a row with an "error".
    bound
        A formula to draw beside the first measure, such as "c*log2(n)", or a dict from measure to formula.
    jobs, engine
        The number of processes, or -1 for all cores. With the engine "mpi", ranks share out the runs.
    csv, overwrite
        The table that gets each row. Only the runs that it lacks are made, unless it is overwritten.
    plot
        The figure's file: .png, .svg or .pdf.
    progress
        A function to call after each run, with the runs done and their total.
    **options
        Keywords of `simulate`, `local_cluster` or `heat_kernel_pagerank`, and of `load_graph`. Each run needs
        its own `trace`, `report` or `output`, as in "run-{n}-{rng}.html". Runs share the functions that they
        are given, so those should keep no state.

    Returns
    -------
    Study
        A row for each run, with their summary, fits and figure.

    Raises
    ------
    InputError
        If no run could use the input, or the table is another study's. If the figure cannot be written, or
        no run has the measure, the error has the finished study as its `result`.

    Examples
    --------
    >>> found = study("flood", "path:{n}", start=0, vary={"n": [11, 21, 41]})
    >>> [row["rounds"] for row in found.rows]
    [10, 20, 40]
    >>> round(found.fits()[0].exponent, 1)
    1.1
    """
    names = {command: (command, FUNCTIONS[command]) for command in ("cluster", "hkpr")}
    command = next((command for command, known in names.items() if protocol in known), "run")
    own = [name for name in inspect.signature(study).parameters if name != "options"]
    of_a_protocol = ["params"] if command == "run" else []
    require_keywords("study", options, [*own, *_PythonSyntax().options(command), *of_a_protocol])
    params = options.pop("params", None) or {}
    if not isinstance(params, Mapping):
        raise InputError(f"params is a dict from name to value, not {type(params).__name__}")
    options |= {} if engine in (None, "mpi") else {"engine": engine}
    graph = list(graph) if isinstance(graph, Iterator) and not hasattr(graph, "read") else graph
    request = Request(command, protocol if command == "run" else None, graph, options, dict(params))
    design = Design(_PythonSyntax(), request, _labelled(vary or {}), seeds_of(rng, repeats), holds)
    _require_seed(design)
    shown, measures = _measures(measure)
    plan = Plan(shown, measures, bound_texts(bound), jobs, engine == "mpi", csv, overwrite, plot)
    return carry_out(design, plan, _CallerProgress(progress))


def _labelled(vary: Mapping[str, Any]) -> dict[str, dict[Any, Any]]:
    """Each name's values by label. A number or a text is its own label, and a function's is its name."""
    if not isinstance(vary, Mapping):
        raise InputError(f"vary is a dict from name to values, not {type(vary).__name__}")
    found = {}
    for name, values in vary.items():
        if isinstance(values, str | bytes) or not isinstance(values, Iterable):
            raise InputError(f"vary takes a list of values for {name}, not {type(values).__name__}")
        pairs = values.items() if isinstance(values, Mapping) else ((v, v) for v in map(_plain, values))
        own: dict[Any, Any] = {}
        for key, value in pairs:
            if (label := _label(name, key)) in own:
                raise InputError(f"{name} is given the value {quoted(str(label))} twice")
            own[label] = value
        if not own:
            raise InputError(f"{name} is given no values to take")
        found[plain_name(name)] = own
    return found


def _plain(value: Any) -> Any:
    """numpy's numbers as Python's."""
    return value.item() if getattr(value, "ndim", None) == 0 else value


def _label(name: str, value: Any) -> Any:
    value = _plain(value)
    if isinstance(value, float) and math.isnan(value):
        raise InputError(f"{name} must be a number, not nan")
    if value is None or type(value) in (bool, int, float, str):
        return value
    text = _spelt(value)
    if text == "...":
        raise InputError(
            f'give the values of {name} by label, as in {{"{name}": {{"first": ..., "second": ...}}}}'
        )
    return os.fspath(value) if isinstance(value, os.PathLike) else text


def _spelt(value: Any) -> str:
    """A value as its user would type it, or "..." if that cannot be told."""
    if inspect.isroutine(value):
        return value.__name__ if value.__name__.isidentifier() else "..."
    if type(value) is dict and len(value) < _LONGEST_SPELT:
        return "{" + ", ".join(f"{key!r}: {_spelt(item)}" for key, item in value.items()) + "}"
    if isinstance(value, str | os.PathLike):
        return repr(os.fspath(value))
    text = "<" if isinstance(value, Collection) and len(value) >= _LONGEST_SPELT else repr(value)
    return "..." if "<" in text or "\n" in text or len(text) > _LONGEST_SPELT else text


def _measures(given: Any) -> tuple[list[str], dict[str, Callable[[Any], Any]]]:
    """The names to show, and the functions among them by name."""
    if isinstance(given, Mapping):
        named = list(given.items())
    else:
        named = [(one if isinstance(one, str) else _spelt(one), one) for one in as_list(given)]
        named = [
            (name if isinstance(one, str) or name.isidentifier() else "measure", one) for name, one in named
        ]
    for name, one in named:
        if not (callable(one) or one == name):
            raise InputError(f"a measure is a column's name or a function of a result, not {one!r}")
    if len(dict(named)) < len(named):
        raise InputError("two measures have one name; give them in a dict, from name to function")
    return [name for name, _ in named], {name: one for name, one in named if callable(one)}


def _require_seed(design: Design) -> None:
    request = design.request
    if request.command != "run" and "seed" not in {*request.options, *design.vary}:
        raise InputError(f"a study of {request.command} needs a seed: give seed=LABEL, or vary it")


class _PythonSyntax(Syntax):
    def options(self, command: str) -> Collection[str]:
        keywords = dict.fromkeys([*inspect.signature(FUNCTIONS[command]).parameters, *_READING])
        not_options = "graph", "protocol", "params", "progress", "gather"
        return [name for name in keywords if name not in not_options]

    def shows(self, label: Any, value: Any) -> bool:
        return type(label) is type(value) and label == value

    def call(self, request: Request, function: Any) -> RunCall:
        called = FUNCTIONS[request.command]
        keywords = {**request.options, **({"params": request.params} if request.params else {})}
        reading = {name: keywords.pop(name) for name in _READING if name in keywords}
        graph = request.graph
        if isinstance(graph, str):
            graph = redrawn(graph, keywords["rng"], reading.get("weight"))
        source = _written("load_graph", [_spelt(graph)], reading) if reading else _spelt(graph)
        command = _written(called.__name__, [source, *map(_spelt, as_list(request.protocol))], keywords)
        if request.command == "run":
            Protocol(function).bind(request.params)
            keywords["protocol"] = function
        return RunCall(called, graph, reading, keywords, command)


def _written(function: str, first: list[str], keywords: Mapping[str, Any]) -> str:
    return f"heatsweep.{function}({', '.join([*first, *(f'{k}={_spelt(v)}' for k, v in keywords.items())])})"


class _CallerProgress(Reporter):
    def __init__(self, progress: Callable[[int, int], None] | None) -> None:
        self._progress = progress or (lambda done, total: None)

    @contextmanager
    def progress(self, runs: int) -> Iterator[Callable[[], None]]:
        done = itertools.count(1)
        yield lambda: self._progress(next(done), runs)
