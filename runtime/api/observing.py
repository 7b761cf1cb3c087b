"""Handing a run the observers that its settings ask for. They are imported only then.

A file that cannot be written does not cost the user a result: the run goes on, and the error then holds it.
"""

from contextlib import ExitStack
from typing import TYPE_CHECKING, Any, TypeVar

from actors import InputError
from actors.errors import UnsavedError
from actors.network import Observer
from actors.wire import Letter
from runtime.engines.job import Job, Ready, Settings

if TYPE_CHECKING:
    from runtime.replay.ending import Verdict

T = TypeVar("T")


class _UntilFailure:
    def __init__(self, observer: Observer) -> None:
        self._observer = observer
        self.failure: InputError | None = None

    def __call__(self, round: int, letters: list[Letter]) -> None:
        if self.failure is None:
            try:
                self._observer(round, letters)
            except InputError as error:
                self.failure = error


async def run_observed(job: Job[T], verdict: "Verdict | None" = None) -> T:
    """Run a job with its trace and its page. With a `verdict`, the page is that of a counterexample."""
    settings = job.settings
    with ExitStack() as files:
        trace = recorder = None
        if settings.trace is not None and settings.writes_files:
            from runtime.replay.trace import tracing

            trace = _UntilFailure(files.enter_context(tracing(settings.trace, job.graph)))
        if settings.report is not None and settings.writes_files:
            from runtime.replay import recording

            recorder = files.enter_context(recording(settings.report, job.graph, verdict=verdict))
            recorder.begin(job.scenario)
        result = await job.run([observer for observer in (trace, recorder) if observer is not None])
        try:
            if recorder is not None:
                recorder.write(result)
            if trace is not None and trace.failure is not None:
                raise trace.failure
            files.close()
        except InputError as error:
            raise _unsaved(error, result) from None
    return result


def report_ready(ready: Ready[Any], settings: Settings) -> None:
    """A result that needed no network has a page too, with nothing to play."""
    if settings.report is not None:
        from runtime.replay.recorder import write_page

        try:
            write_page(settings.report, ready.result)
        except InputError as error:
            raise _unsaved(error, ready.result) from None


def _unsaved(error: InputError, result: object) -> UnsavedError:
    unsaved = UnsavedError(str(error))
    unsaved.result = result
    return unsaved
