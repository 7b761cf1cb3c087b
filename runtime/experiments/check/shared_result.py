"""The result that a property gets when it judges many runs at once: all those that end alike."""

from collections.abc import Callable, Hashable
from typing import Any

from runtime.simulation.result import Simulation

# What all those runs have in common.
SHARED = frozenset(
    {"protocol", "graph", "inputs", "outputs", "waiting", "crashed", "byzantine", "asleep", "stopped"}
)
_ABOUT_IDS = ("ids", "label")


class SharedResult:
    """It passes for a `Simulation`. For anything that is not `shared`, it asks for `one_run` by that name.

    `given` has all the different outputs of each vertex, if they were kept. `read_ids` says whether the
    verdict may depend on the ids.
    """

    def __init__(
        self,
        outline: Simulation,
        shared: frozenset[str],
        given: dict[Hashable, list[Any]] | None,
        one_run: Callable[[str], Simulation | None],
    ) -> None:
        self._outline, self._shared, self._one_run = outline, shared, one_run
        self.given = given
        self.read_ids = False

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return Simulation

    def __getattr__(self, name: str) -> Any:
        if name in self._shared:
            return getattr(self._outline, name)
        if name in _ABOUT_IDS:
            self.read_ids = True
            return getattr(self._outline, name)
        if not hasattr(Simulation, name) and name not in vars(self._outline):
            raise AttributeError(f"'Simulation' object has no attribute {name!r}")
        return getattr(self._whole(name), name)

    def __eq__(self, other: object) -> bool:
        return self._whole("cost") == other

    def __repr__(self) -> str:
        return repr(self._whole("cost"))

    def __reduce_ex__(self, protocol: Any) -> Any:
        return self._whole("cost").__reduce_ex__(protocol)

    def _whole(self, name: str) -> Simulation:
        self.read_ids = True
        return self._one_run(name) or self._outline
