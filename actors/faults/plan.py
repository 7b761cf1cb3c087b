"""What may go wrong in a run: messages that are lost, late or repeated, and vertices that crash or lie."""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from actors.errors import InputError, require_whole

# Given the round, the sender, the receiver and the packed message: how late each copy is. No copy is a loss.
Adversary = Callable[[int, int, int, bytes], tuple[int, ...]]

# In the asynchronous model a message is late by up to so many ticks, unless a run says otherwise.
USUAL_DELAY = 19


class Crash(NamedTuple):
    """When a vertex crashes.

    The vertex takes no step in `round` or later. With `reaching` it crashes during its step in that round,
    and only its messages to those vertices leave.
    """

    round: int
    reaching: frozenset[int] | None = None


@dataclass(frozen=True)
class Faults:
    """The faults of a run.

    `loss` is each message's chance to vanish, and `delay` the most rounds by which it is late. `stateful`
    says that an adversary may remember what it saw, so that it must see every message, in one order, however
    many processes there are. `restarts` maps a vertex to the rounds in which it begins anew, and `byzantine`
    to the program that it runs. Without `fifo`, asynchronous messages may overtake.
    """

    loss: float = 0.0
    delay: int = 0
    crashes: Mapping[int, Crash] = field(default_factory=dict)
    restarts: Mapping[int, tuple[int, ...]] = field(default_factory=dict)
    adversaries: tuple[Adversary, ...] = ()
    stateful: bool = False
    byzantine: Mapping[int, Callable[[Any], Awaitable[Any]]] = field(default_factory=dict)
    fifo: bool = True

    def __post_init__(self) -> None:
        if not isinstance(self.loss, int | float) or not 0 <= self.loss <= 1:
            raise InputError(f"loss is a probability from 0 to 1, not {self.loss!r}")
        object.__setattr__(self, "delay", require_whole("delay", self.delay, 0))

    @property
    def counted(self) -> bool:
        """Whether there is any of the faults that `Cost.faults` counts."""
        return bool(self.loss or self.delay or self.crashes or self.restarts or self.adversaries)
