"""How a command ends without a result: what it says, and its exit status."""

import traceback

import click

from actors import HeatsweepError, InputError, ProtocolError
from runtime.commands.streams import StdoutError
from runtime.commands.terminal import say, say_lines
from runtime.engines.memory import causes, lacked_memory

FAILED, BAD_INPUT, OUT_OF_MEMORY = 1, 2, 3
# What a shell gives a program that SIGINT, SIGPIPE or SIGTERM has ended.
INTERRUPTED, PIPE_CLOSED, TERMINATED = 130, 141, 143


def explain_exit(error: BaseException) -> int:
    """Say what ended the command, and give its status. A fault of heatsweep's own is raised again."""
    if isinstance(error, click.Abort | KeyboardInterrupt):
        _say_interrupted(error if isinstance(error, KeyboardInterrupt) else error.__cause__)
        return INTERRUPTED
    if lacked_memory(error):
        _say_out_of_memory(error)
        return OUT_OF_MEMORY
    match error:
        case StdoutError(reader_left=True):
            return PIPE_CLOSED
        case StdoutError():
            say(f"error: cannot write standard output: {error.cause}")
        case click.exceptions.NoArgsIsHelpError():
            error.show()
        case click.ClickException():
            say(f"error: {' '.join(error.format_message().split())}")
        case HeatsweepError():
            say_lines(f"error: {error}", *getattr(error, "__notes__", ()))
            return BAD_INPUT if isinstance(error, InputError) else FAILED
        case _:
            raise error
    return BAD_INPUT


def _say_interrupted(interrupt: BaseException | None) -> None:
    """Say where Ctrl-C found the protocol, since it is the only way out of a loop that never awaits."""
    from runtime.simulation.failures import interrupted_frames, source_lines

    frames = interrupted_frames(interrupt) if isinstance(interrupt, KeyboardInterrupt) else []
    say_lines("interrupted", *source_lines(frames).splitlines())


def _say_out_of_memory(error: BaseException) -> None:
    for cause in causes(error):
        traceback.clear_frames(cause.__traceback__)  # Their variables hold the memory.
    where = ""
    if isinstance(error, ProtocolError):
        from runtime.simulation.failures import source_line

        line = source_line(error.frames)
        where = f" in round {error.round:,}" + (f", at {line}" if line else "")
    say(f"error: out of memory{where}")
