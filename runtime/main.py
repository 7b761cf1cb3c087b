"""The command line: `python -m runtime.main`, or `heatsweep` once installed."""

import sys
from collections.abc import Callable, Sequence
from copy import copy
from functools import partial
from importlib import import_module
from typing import Any

import click

from runtime.commands.exits import INTERRUPTED, TERMINATED, explain_exit
from runtime.commands.help import GroupedHelp
from runtime.commands.mpi_process import LaunchedProcess
from runtime.commands.streams import guarded_streams
from runtime.commands.terminal import each_warning_once
from runtime.file_guard import guarding_files, will_read, will_write
from runtime.sigterm import interrupting_on_sigterm
from runtime.version import VERSION

COMMANDS = ("cluster", "hkpr", "sparse-cut", "run", "check", "study", "info", "convert")
_OUTPUTS = ("output", "trace", "report", "csv", "plot")


class _Commands(click.Group):
    """Imports a command's module only when it is wanted."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        name = cmd_name.replace("-", "_")
        command: click.Command = copy(getattr(import_module(f"runtime.commands.{name}"), name))
        command.context_class = GroupedHelp
        if (process := ctx.find_object(LaunchedProcess)) and (callback := command.callback):
            command.callback = lambda **_: process.invoke(
                click.get_current_context(), partial(_guarded, callback)
            )
        return command


def _guarded(callback: Callable[..., Any], /, **options: Any) -> Any:
    """Run a command that writes no file which it reads."""
    with guarding_files():
        will_read("GRAPH", options.get("graph"))
        will_write((f"--{name}", options.get(name)) for name in _OUTPUTS)
        return callback(**options)


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(VERSION)
def heatsweep() -> None:
    """Run message-passing algorithms in the CONGEST model, and find local clusters by heat kernel pagerank.

    GRAPH is a file, - for standard input, or a built-in such as karate, lesmis, grid:30x30 or planted:8x50.
    For a command's options and examples, type `heatsweep COMMAND --help`.
    """


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns the exit status: 0 for a result, or one of those in `runtime.commands.exits`.

    Under mpiexec the status is rank 0's. The others give 0, or a launcher might kill it before it has spoken.
    """
    with (
        interrupting_on_sigterm() as terminated,
        guarded_streams(),
        each_warning_once(),
        LaunchedProcess() as process,
    ):
        try:
            status = _run(arguments, process)
        except Exception:
            if not process.muted:
                raise
            return 0
        if status == INTERRUPTED and terminated.is_set():
            status = TERMINATED
        return 0 if process.muted else status


def _run(arguments: Sequence[str] | None, process: LaunchedProcess) -> int:
    try:
        try:
            status = heatsweep.main(arguments, prog_name="heatsweep", standalone_mode=False, obj=process)
        finally:
            sys.stdout.flush()
    except (Exception, KeyboardInterrupt) as error:
        return explain_exit(error)
    return int(status or 0)


if __name__ == "__main__":
    sys.exit(main())
