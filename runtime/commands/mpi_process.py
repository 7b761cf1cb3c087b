"""A command as one of a launcher's processes. All ranks run it; only rank 0 prints, writes files or fails."""

import io
from collections.abc import Callable
from contextlib import ExitStack, redirect_stderr, redirect_stdout
from typing import Any

import click
from click.core import ParameterSource

from actors import InputError
from runtime.commands.terminal import say
from runtime.engines.mpi.launch import find_launch


class _Sink(io.TextIOBase):
    """A stream that drops what is written, but for the last error line."""

    error = "it failed"

    def write(self, text: str) -> int:
        if text.startswith("error: "):
            self.error = text.removeprefix("error: ")
        return len(text)


class _ReportedError(InputError):
    """A command printed its own error on some rank, and returned a status."""


class LaunchedProcess(ExitStack):
    """This process's part, for the length of a command line. It is `muted` if rank 0 speaks for it.

    Muting begins before the arguments are parsed, so that help and usage errors appear once.
    """

    def __init__(self) -> None:
        super().__init__()
        self._launch = launch = find_launch()
        self._sink = _Sink()
        self.muted = False
        # Where the number of processes is not told, rank 0 may not know that it speaks for others.
        self._mute(launch is not None and launch.size is not None and launch.rank > 0)

    def invoke(self, context: click.Context, callback: Callable[..., Any]) -> Any:
        options = context.params
        if options.get("engine") == "mpi":
            return self._invoke_on_ranks(options, callback)
        several = self._launch is not None and self._launch.fewest > 1
        if several and context.get_parameter_source("engine") is ParameterSource.DEFAULT:
            raise click.UsageError(
                f"{self._launch}, and each would do the whole job; "
                "add --engine mpi to share it, or --engine actors for separate runs"
            )
        self._mute(False)
        return callback(**options)

    def _invoke_on_ranks(self, options: dict[str, Any], callback: Callable[..., Any]) -> int:
        from runtime.engines.mpi.graphs import STANDARD_INPUT
        from runtime.engines.mpi.world import join

        world = join()
        self._mute(world.rank > 0)
        for name, role in (("graph", "GRAPH"), ("seeds", "--seeds")):
            if options.get(name) in STANDARD_INPUT:
                raise click.UsageError(
                    f"--engine mpi cannot read {role} from standard input, which reaches only one rank"
                )
        if world.rank > 0 and "output" in options:
            options = {**options, "output": None}
        status = 0
        try:
            with world.together():
                if status := callback(**options) or 0:
                    raise _ReportedError(f"on {world.place}: {self._sink.error}")
        except _ReportedError:
            if not status:
                raise
        if world.size == 1 and not status and self._launch is None:
            say("note: --engine mpi ran in one process; start it with `mpiexec -n K` to use K")
        return status

    def _mute(self, muted: bool) -> None:
        self.close()
        self.muted = muted
        if muted:
            sink: Any = self._sink
            self.enter_context(redirect_stdout(sink))
            self.enter_context(redirect_stderr(sink))
