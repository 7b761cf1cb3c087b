"""The state of one vertex."""

from collections.abc import Hashable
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
    """All that a run's result says of one vertex.

    `given` has its outputs in all lives, if those are kept. It is `cut_short` if the synchroniser stopped it.
    """

    status: Status
    output: Value | None = None
    given: tuple[Value, ...] = ()
    cut_short: bool = False


class Transition(NamedTuple):
    """A remembered step: what it `sent`, and the state after it."""

    sent: Letters
    local: "LocalState"


@dataclass(eq=False, slots=True)
class LocalState:
    """A state of one vertex. Equal states are one object, and `history` is the first that led to it.

    `shown` is None unless it is live and honest. `storage` is a name for that, and `lives` counts those that
    are over. `timeout` is how long after its last step it wakes with no mail, and `depth` the number of steps
    in this life. Unless it is waiting, its history is that of its last life.
    """

    status: Status
    ending: Ending
    shown: Value | None = None
    storage: Hashable = None
    lives: int = 0
    timeout: int | None = None
    depth: int = 0
    history: "History | None" = None
    # By the mail, how it starts, and the round if the step read that. None stands for a step that is broken.
    steps: dict[tuple[Letters, bool, int | None], Transition | None] = field(default_factory=dict)

    @property
    def this_life(self) -> "History | None":
        return self.history if self.status == "waiting" else None

    @property
    def has_just_restarted(self) -> bool:
        return self.lives > 0 and self.depth == 1


TRAITOR = LocalState("traitor", Ending("traitor"))


class History(NamedTuple):
    """The last step of a life, and those before it."""

    life: Life
    earlier: "History | None"
    wake: Wake
    step: SoloStep


def steps_to(history: History | None) -> list[History]:
    steps = []
    while history is not None:
        steps.append(history)
        history = history.earlier
    return steps[::-1]
