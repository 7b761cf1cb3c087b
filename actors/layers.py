"""What a layer around a protocol, such as the synchroniser, needs beyond a `Vertex`."""

from actors.guards.helper_tasks import other_tasks_can_run
from actors.vertex import Vertex


class Layer:
    """None of this tells a vertex anything about the others."""

    __slots__ = ("_vertex",)

    def __init__(self, vertex: Vertex) -> None:
        self._vertex = vertex

    @property
    def fifo(self) -> bool:
        """Whether the model keeps the messages on an edge in order."""
        return self._vertex._around.setup.scenario.faults.fifo

    async def let_helpers_finish(self) -> None:
        """Wait until no other task of this vertex can take a step."""
        while other_tasks_can_run():
            await self._vertex._inbox.pause()

    def report_stop(self) -> None:
        """Say that the layer cut its protocol short, so that the run's result says `stopped`."""
        self._vertex._around.roster.note_cut_short()

    def rely_on_links(self) -> None:
        """Say that the layer needs each message to arrive once, so that a run with faults is warned of."""
        self._vertex._around.referee.suspect("relies on links", self._vertex._index)
