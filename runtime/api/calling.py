"""The course of a public call, in its blocking and its awaitable form.

A public function is written once, with all its keywords, and only sorts them into a `Call`. `blocking` and
`awaitable` each make of that a function that does the work.
"""

import functools
import inspect
import re
import textwrap
from collections.abc import Callable, Coroutine, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, Generic, ParamSpec, TypeVar, get_args

import trio

from actors import HeatsweepError, InputError
from actors.errors import UnsavedError
from actors.outcome import Outcome
from runtime.api.observing import report_ready, run_observed
from runtime.atomic import check_writable
from runtime.engines.job import Job, Ready, Settings, graph_loader
from runtime.file_guard import guarding_files, will_read
from runtime.graphs.graph import Graph
from runtime.graphs.load import GraphSource
from runtime.public import public, require_keywords

P = ParamSpec("P")
T = TypeVar("T")

# These may differ between ranks, of which only the first writes files.
_PER_RANK = ("trace", "report", "progress")

_OPTIONS_LINE = re.compile(r"^( *)\{options of every run\}\n", re.MULTILINE)
_OPTIONS_OF_EVERY_RUN = """\
rng
    The seed of all random choices.
bandwidth
    The bits per edge, round and direction, or "unlimited". None is max(128, 16 log2 n).
engine
    "actors" for one process, or "mpi" for the ranks of mpiexec. Clustering also has "direct", which
    simulates no network.
machines
    Also count the run in the k-machine model, on this many machines.
trace, report
    The files to write: every message as JSON Lines, and an HTML page that replays the run.
progress
    A function to call with the rounds and the messages so far, and the phase.
"""


@dataclass(frozen=True)
class Call(Generic[T]):
    """A graph to load, and the `plan` that then makes a job or a ready result."""

    source: GraphSource
    weight: bool | str | None
    settings: Settings
    plan: Callable[[Graph, Settings], Job[T] | Ready[T]]


def blocking(describe: Callable[P, Call[T]]) -> Callable[P, T]:
    """The form of a public function that returns when the work is done.

    The line `{options of every run}` in its docstring becomes the entries from `rng` to `progress`.
    """

    @functools.wraps(describe)
    def call(*args: P.args, **kwargs: P.kwargs) -> T:
        with _planned(describe, *args, **kwargs) as job:
            if isinstance(job, Ready):
                return job.result
            if trio.lowlevel.in_trio_run():
                raise InputError(
                    f"trio is already running here; await heatsweep.{call.__name__}_async instead"
                )
            return trio.run(run_observed, job)

    signature = inspect.signature(describe)
    [result_type] = get_args(signature.return_annotation)
    call.__signature__ = signature.replace(return_annotation=result_type)  # type: ignore[attr-defined]
    if call.__doc__:  # `python -OO` drops it.
        call.__doc__ = _OPTIONS_LINE.sub(
            lambda line: textwrap.indent(_OPTIONS_OF_EVERY_RUN, line[1]), call.__doc__
        )
    return public(call)


def awaitable(function: Callable[P, T]) -> Callable[P, Coroutine[Any, Any, T]]:
    """The form of a `blocking` function for callers who are already in trio or in asyncio."""
    describe: Callable[P, Call[T]] = inspect.unwrap(function)
    keywords, name = inspect.signature(function).parameters, f"{function.__name__}_async"

    async def in_trio(*args: P.args, **kwargs: P.kwargs) -> T:
        await trio.lowlevel.checkpoint()
        with guarding_files(), _planned(describe, *args, **kwargs) as job:
            return job.result if isinstance(job, Ready) else await run_observed(job)

    @functools.wraps(function)
    async def call(*args: P.args, **kwargs: P.kwargs) -> T:
        require_keywords(name, kwargs, keywords)
        work = functools.partial(in_trio, *args, **kwargs)
        try:
            if trio.lowlevel.in_trio_task():
                return await work()
            from runtime.api.asyncio_bridge import beside_asyncio

            return await beside_asyncio(work)
        except HeatsweepError as error:
            error.__traceback__ = None
            raise

    call.__name__ = call.__qualname__ = name
    call.__doc__ = (
        f"The awaitable form of `{function.__name__}`, for code that is already in trio or in asyncio.\n\n"
        f"Under asyncio the run gets a thread of its own. The rest is as in `{function.__name__}`:\n\n"
        + (inspect.getdoc(function) or "")
    )
    return call


@contextmanager
def _planned(
    describe: Callable[P, Call[T]], *args: P.args, **kwargs: P.kwargs
) -> Iterator[Job[T] | Ready[T]]:
    """A call's job. Under MPI all ranks share the block's fate, and must have the same arguments."""
    if kwargs.get("engine") != "mpi":
        yield _plan(describe(*args, **kwargs))
        return
    from runtime.engines.mpi.call import on_all_ranks, require_same

    results: list[T] = []
    try:
        with on_all_ranks() as world:
            job = _plan(describe(*args, **kwargs))
            if isinstance(job, Job):
                given = inspect.signature(describe).bind(*args, **kwargs)
                given.apply_defaults()
                job = _finishing(job, require_same(world, _compared(job, given.arguments)), results.append)
            yield job
    except UnsavedError as error:  # It travels between ranks without its result.
        error.result = results[0] if results else error.result
        raise


def _compared(job: Job[Any], arguments: Mapping[str, Any]) -> dict[str, Any]:
    """What the ranks must agree on. One name, such as "file.py:function", may find other code on each."""
    compared = {name: value for name, value in arguments.items() if name not in _PER_RANK}
    faults = job.scenario.faults
    if isinstance(arguments.get("protocol"), str):
        compared["protocol"] = getattr(job.program, "func", job.program)
    if faults.adversaries:
        compared["adversary"] = arguments["adversary"], faults.adversaries
    return {**compared, "byzantine": faults.byzantine, "graph": job.graph}


def _plan(call: Call[T]) -> Job[T] | Ready[T]:
    settings = call.settings
    will_read("the graph", call.source)
    if settings.engine == "direct" and settings.report is not None:
        check_writable(settings.report)
    if callable(call.source):
        raise InputError("simulate takes the graph first, and then the protocol")
    job = call.plan(graph_loader(settings.engine)(call.source, weight=call.weight), settings)
    if isinstance(job, Ready):
        report_ready(job, settings)
    return job


def _finishing(job: Job[Any], notes: list[str], keep: Callable[[Any], None]) -> Job[Any]:
    """The same job, whose result gets more notes and is also handed to `keep`."""

    def gather(outcome: Outcome) -> Any:
        result = job.gather(outcome)
        if notes:
            result = replace(result, notes=(*result.notes, *notes))
        keep(result)
        return result

    return replace(job, gather=gather)
