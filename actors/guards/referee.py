"""What a run has found wrong with its protocol."""

from typing import Literal, NamedTuple

from actors.barrier import Barrier
from actors.errors import ProtocolError
from actors.guards.blame import Frame, protocol_stack

Suspicion = Literal["unread mail", "racing draws", "timeout in seconds", "relies on links"]


class Suspect(NamedTuple):
    """The first case of something that breaks no rule but is seldom meant, and the number of cases."""

    round: int
    vertex: int
    frames: tuple[Frame, ...]
    cases: int


class Referee:
    """The record of what a protocol did wrong.

    It keeps the `failure` that ends the run, and the `suspects`. After it is `over`, nothing counts.
    """

    __slots__ = ("_barrier", "failure", "over", "suspects")

    def __init__(self, barrier: Barrier) -> None:
        self._barrier = barrier
        self.failure: ProtocolError | None = None
        self.suspects: dict[Suspicion, Suspect] = {}
        self.over = False

    def fail(self, v: int, error: ProtocolError) -> None:
        """End the run with this round. The lowest vertex's error stands, whichever trio ran first."""
        if not self.over:
            error.precedence = error.round, v
            if self.failure is None or error.precedence < self.failure.precedence:
                self.failure = error
            self._barrier.release()

    def suspect(self, kind: Suspicion, v: int) -> None:
        here, first = (self._barrier.round, v), self.suspects.get(kind)
        if first is None or here < (first.round, first.vertex):
            first = Suspect(*here, protocol_stack(), first.cases if first else 0)
        self.suspects[kind] = Suspect(first.round, first.vertex, first.frames, first.cases + 1)

    def end_run(self) -> None:
        self.over = True
