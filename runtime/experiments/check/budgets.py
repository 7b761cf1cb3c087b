"""How many faults of each kind a check may put into one run."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from actors import InputError, pack, require_whole

# A budget chooses faults, and these keywords of `simulate` fix them.
_CLASHES = {"crashes": ("crash", "restart"), "restarts": ("crash", "restart"), "traitors": ("byzantine",)}


@dataclass(frozen=True)
class Budgets:
    """The most faults of each kind in one run.

    `lies` are the different messages that a traitor may send, and `times_listed` has a count for each.
    """

    crashes: int = 0
    restarts: int = 0
    losses: int = 0
    duplicates: int = 0
    traitors: int = 0
    lies: tuple[Any, ...] = ()
    times_listed: tuple[int, ...] = ()

    @classmethod
    def of(cls, lies: Any, **counts: Any) -> "Budgets":
        """From the user's keywords."""
        checked = {name: require_whole(name, count, 0) for name, count in counts.items()}
        if checked["traitors"] and lies is None:
            raise InputError("`traitors` needs `lies`, the messages that they may send, such as lies=[0, 1]")
        equal = _equal_messages(() if lies is None else lies)
        return cls(**checked, lies=tuple(group[0] for group in equal), times_listed=tuple(map(len, equal)))

    def __bool__(self) -> bool:
        return any(self.counts.values())

    @property
    def counts(self) -> dict[str, int]:
        return {name: count for name, count in vars(self).items() if isinstance(count, int)}

    def refuse_clashes(self, options: Mapping[str, Any]) -> None:
        for budget, fixed in _CLASHES.items():
            if self.counts[budget] and options.keys() & fixed:
                others = " nor ".join(f"`{name}`" for name in fixed)
                others = f"goes with neither {others}" if len(fixed) > 1 else f"does not go with {others}"
                raise InputError(f"`{budget}` chooses the {budget}, so it {others}")
        if self.traitors and options.get("model") == "synchronised":
            raise InputError("`traitors` needs the model 'sync' or 'async', and not 'synchronised'")


def listed_values(name: str, values: Any) -> list[Any]:
    if not isinstance(values, Iterable) or isinstance(values, str | bytes | Mapping):
        raise InputError(f"{name} lists the values to try, such as [1, 2], not {type(values).__name__}")
    # A set's order may differ from one process to the next.
    return sorted(values, key=repr) if isinstance(values, set | frozenset) else list(values)


def _equal_messages(lies: Any) -> list[list[Any]]:
    by_bytes: dict[bytes, list[Any]] = {}
    for lie in listed_values("lies", lies):
        try:
            by_bytes.setdefault(pack(lie), []).append(lie)
        except (TypeError, ValueError, OverflowError, RecursionError) as error:
            raise InputError(f"the lie {lie!r} cannot be sent: {error}") from None
    return list(by_bytes.values())
