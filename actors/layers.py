"""What a layer around a protocol, such as the synchroniser, needs beyond a `Vertex`."""

from typing import NoReturn

from actors.errors import ModelError
from actors.guards.helper_tasks import other_tasks_can_run
from actors.vertex import Vertex


class Layer:
    """A layer's handle on a vertex. None of this tells a vertex anything about the others."""

    __slots__ = ("_vertex",)

    def __init__(self, vertex: Vertex) -> None:
        self._vertex = vertex

    @property
    def fifo(self) -> bool:
        """Whether the model keeps the messages on an edge in order."""
        return self._vertex._shared.setup.scenario.faults.fifo

    @property
    def weighted(self) -> bool:
        """Whether an edge of this vertex weighs other than 1. Unlike `Vertex.weights`, it keeps nothing."""
        weights = self._vertex._shared.setup.topology.neighbor_weights(self._vertex._index)
        return weights.count(1) < len(weights)

    @property
    def run_is_over(self) -> bool:
        return self._vertex._shared.referee.over

    def refuse(self, reason: str) -> NoReturn:
        """End the run with a `ModelError`, even if the protocol catches it."""
        self._vertex._refuse(ModelError, reason)

    def checked_timeout(self, timeout: object, remark: str) -> int:
        """A timeout in the layer's own rounds. The `remark` ends the refusal of a bad one."""
        return self._vertex._checked_timeout(timeout, "rounds", remark)

    def note_timeout(self, timeout: int) -> None:
        """Tell the replay that a wait in the layer's own rounds has run out."""
        if self._vertex._shared.in_detail:
            self._vertex._note("timeout", timeout)

    async def let_helpers_finish(self) -> None:
        """Wait until no other task of this vertex can take a step."""
        while other_tasks_can_run():
            await self._vertex._inbox.pause()

    def report_stop(self) -> None:
        """Say that the layer cut its protocol short, so that the run's result says `stopped`."""
        self._vertex._shared.roster.note_cut_short()

    def rely_on_links(self) -> None:
        """Say that the layer needs each message to arrive once, so that a run with faults is warned of."""
        self._vertex._shared.referee.suspect("relies on links", self._vertex._index)

    def require_one_initiator(self, piece: str) -> None:
        """Refuse a run that starts at several vertices, which no one of them could notice."""
        setup = self._vertex._shared.setup
        if (count := len(setup.initiators) + len(setup.scenario.late_starts)) > 1:
            raise ModelError(f"{piece} needs one initiator, but the run has {count:,}; name one with --start")
