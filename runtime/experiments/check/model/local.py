"""The state of one vertex."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from actors.solo import Life, SoloStep, Wake
from runtime.experiments.check.model.values import Value

Status = Literal["asleep", "waiting", "returned", "down", "traitor"]
# Each sender, or each receiver, with its packed message.
Letters = tuple[tuple[int, bytes], ...]

NOTHING = Value.of({})


class Broken(Exception):
    """A step raised, broke a rule of the model or did not end."""


class Ending(NamedTuple):
    """All that a run's result says of one vertex. `given` has its outputs in all lives, if those are kept."""

    status: Status
    output: Value | None = None
    given: tuple[Value, ...] = ()


class Transition(NamedTuple):
    sent: Letters
    local: "Local"


@dataclass(eq=False, slots=True)
class Local:
    """A state of one vertex. One that is waiting goes by its history, and any other by what is left of it.

    `shown` is None unless it is live and honest. `lives` counts those that are over. `round` is that of its
    last step, which was number `depth` of this life. Without rounds, only `deadline - round` has a meaning.
    """

    status: Status
    ending: Ending
    shown: Value | None = None
    storage: Value = NOTHING
    lives: int = 0
    round: int = 0
    deadline: int | None = None
    depth: int = 0
    history: "History | None" = None
    # None stands for a step that is broken.
    steps: dict[tuple[int, Letters, bool], Transition | None] = field(default_factory=dict)


TRAITOR = Local("traitor", Ending("traitor"))


class History(NamedTuple):
    """The last step of a life, and those before it."""

    life: Life
    earlier: "History | None"
    wake: Wake
    step: SoloStep


def steps_to(local: Local) -> list[History]:
    steps, history = [], local.history
    while history is not None:
        steps.append(history)
        history = history.earlier
    return steps[::-1]
