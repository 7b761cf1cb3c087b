"""The keywords of `simulate` that set up a problem and its faults, as they were given."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from runtime.simulation.adversaries import AdversaryFunction
from runtime.simulation.instance import IdSource, InputSource
from runtime.simulation.signatures import Protocol

Model = Literal["sync", "async", "synchronised"]
Adversaries = AdversaryFunction | str | Sequence[AdversaryFunction | str] | None
ProtocolSource = str | Callable[..., Awaitable[Any]] | Protocol


@dataclass(frozen=True, kw_only=True)
class Options:
    """A run's problem and faults, unchecked and by label. `simulate` says what each means."""

    protocol: ProtocolSource
    start: Any = None
    params: Mapping[str, Any] | None = None
    inputs: InputSource | None = None
    ids: IdSource = "sorted"
    model: Model = "sync"
    max_rounds: int | None = None
    stop_after: int | None = None
    record: bool = False
    loss: float = 0.0
    delay: int = 0
    crash: Mapping[Any, Any] | None = None
    restart: Mapping[Any, Any] | None = None
    adversary: Adversaries = None
    fifo: bool = True
    byzantine: Mapping[Any, ProtocolSource] | None = None
