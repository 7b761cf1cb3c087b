"""What has become of each vertex of one process."""

from collections.abc import Container
from typing import Any

from actors.inbox import Inbox
from actors.journal import Journal


class Roster:
    """The status of each vertex.

    A vertex is `awake`, has `returned` an output, has `crashed`, or is asleep and in none of these.
    `standing` has the outputs that were set and not returned. `cut_short` says that a layer around the
    protocol stopped it. The attributes are for reading only.
    """

    def __init__(self, journal: Journal | None, byzantine: Container[int]) -> None:
        self.awake: dict[int, Inbox] = {}
        self.returned: dict[int, Any] = {}
        self.crashed: set[int] = set()
        self.standing: dict[int, Any] = {}
        # How many lives each vertex has lost to a crash or a restart.
        self.earlier_lives: dict[int, int] = {}
        self.cut_short = False
        # How many of `returned` are not Byzantine.
        self.honest_returns = 0
        self._byzantine = byzantine
        self._storage: dict[int, dict[Any, Any]] = {}
        self._journal = journal
        self._new_outputs = 0

    def is_asleep(self, v: int) -> bool:
        return v not in self.awake and v not in self.returned and v not in self.crashed

    def storage_of(self, v: int) -> dict[Any, Any]:
        return self._storage.setdefault(v, {})

    def begin_life(self, inbox: Inbox) -> None:
        self.awake[inbox.owner] = inbox

    def resume_from(self, v: int, earlier_lives: int, storage: dict[Any, Any]) -> None:
        """Give a vertex that is asleep the past that it would have after some restarts."""
        self._storage[v] = storage
        if earlier_lives:
            self.earlier_lives[v] = earlier_lives

    def set_output(self, v: int, output: object) -> None:
        self.standing[v] = output
        self._new_outputs += 1
        if self._journal is not None:
            self._journal.note_copy_of_output(v, output)

    def finish(self, v: int, output: object) -> None:
        """A vertex returns."""
        self.awake.pop(v).close()
        self.returned[v] = output
        if v not in self._byzantine:
            self.honest_returns += 1
        self._new_outputs += 1
        if self._journal is not None:
            if v in self._storage:  # Through that, a later life could change the output.
                self._journal.note_copy_of_output(v, output)
            else:
                self._journal.note(v, "output", output)
            self._journal.note(v, "return")

    def note_cut_short(self) -> None:
        self.cut_short = True

    def take_news(self) -> bool:
        """Whether any vertex has returned or set its output since the last call."""
        count, self._new_outputs = self._new_outputs, 0
        return count > 0

    def crash(self, v: int, *, during_step: bool) -> None:
        """A crash during a step also undoes a return in that step."""
        if v in self.returned:
            del self.returned[v]
            if v not in self._byzantine:
                self.honest_returns -= 1
            self._new_outputs -= 1
            self._count_life(v)
        self._end_life(v)
        self.crashed.add(v)
        if self._journal is not None:
            self._journal.note(v, "crash", before_steps=not during_step)

    def restart(self, v: int) -> None:
        """Put a vertex back to sleep, with nothing but its storage."""
        self._end_life(v)
        self.crashed.discard(v)
        if self._journal is not None:
            self._journal.note(v, "restart", before_steps=True)

    def halt(self, v: int) -> None:
        """It takes no more steps, as if it had returned None, but that is no event of the run."""
        self._end_life(v)
        self.returned.setdefault(v, None)

    def _end_life(self, v: int) -> None:
        self.standing.pop(v, None)
        if inbox := self.awake.pop(v, None):
            inbox.close()
            self._count_life(v)

    def _count_life(self, v: int) -> None:
        self.earlier_lives[v] = self.earlier_lives.get(v, 0) + 1
