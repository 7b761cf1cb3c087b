"""The pool of processes behind every `--jobs`.

A worker is a fresh interpreter that reads tasks from one pipe and writes results to another, and a thread of
this process waits for each. All goes by cloudpickle, so a function defined in a notebook can travel.

The pools of the standard library would run the caller's script again in every worker. Neither they nor
joblib have a public way to end a busy worker. Here the end of its pipe does that, even if we are killed.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import islice
from queue import SimpleQueue
from typing import IO, Any, TypeVar

from actors import HeatsweepError, InputError, require_whole
from runtime.clashes import PATH_AT_IMPORT
from runtime.file_guard import add_files_read, files_read, guarding_files
from runtime.whose_code import is_standard

Task = TypeVar("Task")
T = TypeVar("T")

# Tasks handed out ahead of their results, for each worker: enough that one slow task idles no other.
_AHEAD = 64
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_FLAGS = {
    "optimize": "O",
    "bytes_warning": "b",
    "dont_write_bytecode": "B",
    "ignore_environment": "E",
    "no_user_site": "s",
}
_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


def require_jobs(jobs: int) -> int:
    """The number of processes that `jobs` asks for: itself, or for -1 one on each core."""
    if jobs == -1:
        from joblib import cpu_count  # Unlike that of `os`, it knows the limits of a container.

        return int(cpu_count())
    return require_whole("jobs, unless -1 for all cores,", jobs, 1)


@contextmanager
def in_workers(
    work: Callable[[Task], T], tasks: Iterable[Task], *, jobs: int, ordered: bool = True
) -> Iterator[Iterator[T]]:
    """Yield the results of `work(task)`: in the tasks' order, or as they finish if not `ordered`.

    `work` goes to each worker once, so bind what is large to it, as in `partial(query, graph)`. An exception
    of `work` is raised here in its result's place. Leaving the block, as on Ctrl-C, ends the workers at
    once, and they end themselves if this process is killed. What they print goes to stderr. One job, or
    one task, runs in this process.

    >>> with in_workers(partial(pow, 2), range(4), jobs=1) as powers:
    ...     list(powers)
    [1, 2, 4, 8]
    """
    jobs, waiting = require_jobs(jobs), iter(tasks)
    first = list(islice(waiting, jobs * _AHEAD if jobs > 1 else 0))
    if len(first) <= 1:
        yield (work(task) for part in (first, waiting) for task in part)
        return
    try:
        setting = _packed((sys.path, sys.argv, sys.getrecursionlimit(), _packed(work)))
    except Exception as error:
        raise InputError(f"the work cannot be sent to another process ({error}); use one job") from None
    with ExitStack() as ending:
        with _interrupts_blocked():
            pool = _Pool(setting, min(jobs, len(first)), ordered, ending)
            pool.submit(first)
        yield pool.results(waiting)


class _Pool:
    """The workers and their threads. It leaves in `ending` what ends them."""

    def __init__(self, setting: bytes, size: int, ordered: bool, ending: ExitStack) -> None:
        self._ordered, self._outstanding = ordered, 0
        self._due: SimpleQueue[Future[Any]] = SimpleQueue()
        self._idle: SimpleQueue[_Worker] = SimpleQueue()
        self._threads = ThreadPoolExecutor(size)
        self._workers: list[_Worker] = []
        ending.callback(self._end)
        for _ in range(size):
            self._workers.append(worker := _Worker(setting))
            self._idle.put(worker)

    def submit(self, tasks: Iterable[Any]) -> None:
        for task in tasks:
            future = self._threads.submit(self._do, task)
            self._outstanding += 1
            if self._ordered:
                self._due.put(future)
            else:
                future.add_done_callback(self._due.put)

    def results(self, waiting: Iterator[Any]) -> Iterator[Any]:
        while self._outstanding:
            result, read = self._due.get().result()
            add_files_read(read)
            yield result
            self._outstanding -= 1
            self.submit(islice(waiting, 1))
        for worker in self._workers:
            worker.dismiss()
        for worker in self._workers:
            worker.process.wait()

    def _do(self, task: object) -> Any:
        worker = self._idle.get()
        try:
            return worker.do(task)
        finally:
            self._idle.put(worker)

    def _end(self) -> None:
        for worker in self._workers:
            worker.process.kill()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers:
            worker.close()


class _Worker:
    """One process, as its parent sees it. The `setting` goes to it with its first task."""

    def __init__(self, setting: bytes) -> None:
        # A user's folder may by now stand first on the path, with a protocols.py or a random.py in it.
        path = sorted(PATH_AT_IMPORT, key=lambda entry: not is_standard(entry + os.sep))
        self.process = subprocess.Popen(
            [sys.executable, *_interpreter_options(), "-P", "-c", _START, *path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**dict.fromkeys(_THREAD_LIMITS, "1"), **os.environ},
        )
        assert self.process.stdin is not None
        assert self.process.stdout is not None
        self._tasks, self._results = self.process.stdin, self.process.stdout
        self._unsent = [setting]

    def do(self, task: object) -> Any:
        """The task's result, and the files that it read."""
        self._unsent.append(_packed(task))
        try:
            while self._unsent:
                _send(self._tasks, self._unsent.pop(0))
            answer = pickle.load(self._results)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise HeatsweepError(
                "a worker process died, perhaps for lack of memory; try fewer --jobs"
            ) from None
        result, error = pickle.loads(answer)
        if error is not None:
            raise error
        return result

    def dismiss(self) -> None:
        """Let it end as a program does, so that the files which the work left open are written."""
        with suppress(OSError):
            _send(self._tasks, None)

    def close(self) -> None:
        with suppress(OSError):
            self._tasks.close()
        self._results.close()
        self.process.wait()


def _interpreter_options() -> list[str]:
    """Those of this process that can change what a program does."""
    letters = "".join(letter * getattr(sys.flags, flag) for flag, letter in _FLAGS.items())
    return [
        *(f"-{letter}" for letter in letters),
        *(f"-W{option}" for option in sys.warnoptions),
        *(["-Xdev"] if sys.flags.dev_mode else []),
        f"-Xutf8={sys.flags.utf8_mode}",
        f"-Xint_max_str_digits={sys.get_int_max_str_digits()}",
    ]


@contextmanager
def _interrupts_blocked() -> Iterator[None]:
    """Ctrl-C reaches every process of a terminal. Those started in this block, and threads, never get it."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def serve() -> None:
    """The life of a worker. It moves its pipes out of the reach of `input` and `print`."""
    import runtime.engines.pickling  # noqa: F401  Before the user's folders are on the path.

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with open(os.dup(0), "rb") as tasks, open(os.dup(1), "wb") as results, open(os.devnull) as nothing:
        os.dup2(nothing.fileno(), 0)
        os.dup2(2, 1)
        sys.stdout = sys.stderr
        inbox: SimpleQueue[bytes | None] = SimpleQueue()
        threading.Thread(target=_listen, args=(tasks, inbox), daemon=True).start()
        work = None
        while (message := inbox.get()) is not None:
            if work is None:
                work = _settle(message)
            else:
                _send(results, _answer(work, message))


def _listen(tasks: IO[bytes], inbox: SimpleQueue[bytes | None]) -> None:
    try:
        while (message := pickle.load(tasks)) is not None:
            inbox.put(message)
    except (EOFError, pickle.UnpicklingError):
        os._exit(1)  # The parent is gone.
    inbox.put(None)


def _settle(setting: bytes) -> Callable[[Any], Any]:
    sys.path[:], sys.argv[:], recursion_limit, work = pickle.loads(setting)
    sys.setrecursionlimit(recursion_limit)
    try:
        return pickle.loads(work)  # type: ignore[no-any-return]
    except Exception as error:
        return partial(_refuse, f"a worker process cannot load the work ({error}); use one job")


def _refuse(reason: str, task: object) -> None:
    raise InputError(reason)


def _answer(work: Callable[[Any], Any], task: bytes) -> bytes:
    try:
        with guarding_files():
            result = work(pickle.loads(task))
            return _packed(((result, files_read()), None))
    except BaseException as error:
        if not isinstance(error, HeatsweepError):
            error.add_note(f"In a worker process:\n{traceback.format_exc()}")
        return _packed((None, error))


def _packed(value: object) -> bytes:
    from runtime.engines.pickling import dumps

    return dumps(value)


def _send(pipe: IO[bytes], message: bytes | None) -> None:
    pickle.dump(message, pipe)
    pipe.flush()
