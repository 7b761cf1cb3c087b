"""One life of one vertex, from its start to its return or its failure."""

from collections.abc import Hashable
from contextvars import ContextVar
from typing import NamedTuple

from trio import Cancelled
from trio.lowlevel import Task

from actors.errors import ModelError, ProtocolError, VertexError
from actors.guards.blame import first_of, raising_stack
from actors.vertex import Vertex

# Each task has its own context, and a helper task inherits it from the vertex that started it.
_VERTEX: ContextVar[Vertex] = ContextVar("vertex")


async def live(vertex: Vertex) -> None:
    """The task of one vertex. It is open to Ctrl-C, or the protocol's own loops would not be."""
    shared, v = vertex._shared, vertex._index
    if shared.referee.over:
        return
    living = _VERTEX.set(vertex)
    try:
        output = await shared.setup.scenario.faults.byzantine.get(v, shared.setup.program)(vertex)
        if vertex._wait is not None:
            vertex._refuse_unawaited()
    except (Exception, SystemExit) as error:
        shared.referee.fail(v, _failure(vertex, error))
    except BaseException as error:
        if shared.referee.over and isinstance(error, Cancelled):
            # Free its frames now, as no step of its own. The nursery would keep them until all have ended.
            _VERTEX.reset(living)
            error.__traceback__ = None
            return
        shared.referee.end_run()
        raise
    else:
        if not shared.referee.over and shared.roster.awake.get(v) is vertex._inbox:
            shared.roster.finish(v, output)
            shared.barrier.check_in()
    if vertex._shows_storage:
        vertex._note_storage()


def vertex_of(task: Task) -> Vertex | None:
    return task.context.get(_VERTEX)


class Running(NamedTuple):
    """A step that is under way: a vertex, and the round."""

    vertex: Vertex
    round: int

    @property
    def v(self) -> int:
        """The vertex's index in the graph."""
        return self.vertex._index

    @property
    def label(self) -> Hashable:
        return self.vertex._shared.setup.topology.label(self.v)

    def fail(self, error: ProtocolError) -> None:
        """End the run with this round. The step itself goes on."""
        self.vertex._shared.referee.fail(self.v, error)


def running_vertex() -> Running | None:
    """The step that called this, if one did. It also works in a warning's hook and in a signal's handler."""
    vertex = _VERTEX.get(None)
    return None if vertex is None else Running(vertex, vertex._shared.barrier.round)


def _failure(vertex: Vertex, error: BaseException) -> ProtocolError:
    if vertex._wait is not None:  # The missing `await` came first, and is the likely cause.
        try:
            vertex._refuse_unawaited()
        except ProtocolError as unawaited:
            return unawaited
    step = Running(vertex, vertex._shared.barrier.round)
    cause = first_of(error)
    if type(cause) is ModelError and cause.vertex is None:  # A layer such as the synchroniser has rules too.
        return ModelError(cause.reason, step.label, step.round, raising_stack(cause))
    reason = f"{type(cause).__name__}: {cause}" if str(cause) else type(cause).__name__
    failure = VertexError(reason, step.label, step.round, raising_stack(cause))
    failure.__cause__ = cause
    return failure
