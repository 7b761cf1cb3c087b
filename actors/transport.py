"""How the processes of a run reach each other. The network is written for several; one is the plain case.

Every process makes the same calls in the same order.
"""

from collections.abc import Iterable, Iterator
from typing import Any, Protocol, TypeVar

from actors.arrays.post import Post

T = TypeVar("T")


class Transport(Protocol):
    """The exchange of letters and values among a run's processes."""

    def own(self, vertices: Iterable[int]) -> Iterator[int]:
        """Those that live in this process."""

    def exchange(self, report: T, post: Post) -> tuple[list[T], Post]:
        """End a round. Gives every process's report, and the letters for this one's vertices."""

    def share(self, value: T) -> list[T]:
        """Every process's value."""

    def collect(self, value: T) -> list[T]:
        """Every process's value, in the first process, where the observers run. Elsewhere nothing."""

    def pool(self, outputs: dict[int, Any], round: int) -> dict[int, Any]:
        """Every process's outputs, in any order; or only this one's, if the run does not gather them."""


class OneProcess:
    """All vertices live here, so nothing travels."""

    def own(self, vertices: Iterable[int]) -> Iterator[int]:
        return iter(vertices)

    def exchange(self, report: T, post: Post) -> tuple[list[T], Post]:
        return [report], post

    def share(self, value: T) -> list[T]:
        return [value]

    def collect(self, value: T) -> list[T]:
        return [value]

    def pool(self, outputs: dict[int, Any], round: int) -> dict[int, Any]:
        return outputs
