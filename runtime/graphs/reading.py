"""What is asked of a graph's source, as one record."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

from actors import InputError


@dataclass(frozen=True)
class Reading:
    """The keywords of `load_graph`, and whether to collect the vertices' attributes too."""

    format: str | None = None
    columns: str | Sequence[str | int] | None = None
    min_weight: float | None = None
    weight: bool | str | None = None
    two_mode: bool = False
    sheet: str | int | None = None
    encoding: str | None = None
    vertex_attributes: bool = False

    def __post_init__(self) -> None:
        least = self.min_weight
        if least is not None and (not isinstance(least, Real) or math.isnan(least)):
            raise InputError(f"the least weight must be a number, not {least!r}")
        if not isinstance(self.weight, bool | str | None) or self.weight == "":
            raise InputError(f"weight is True, or the name of a column or attribute, not {self.weight!r}")
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, TypeError, ValueError):
                raise InputError(
                    f"there is no encoding {self.encoding!r}; give a name that Python knows, such as utf-8, "
                    "cp1251, shift_jis or gbk"
                ) from None

    @property
    def wants_weights(self) -> bool:
        """Whether the weights must be read, either to be kept or to be compared with `min_weight`."""
        return bool(self.weight) or self.min_weight is not None

    @property
    def weight_name(self) -> str | None:
        """The column or attribute that holds the weights, if the user named one."""
        return self.weight if isinstance(self.weight, str) else None
