"""The old name of `SharedParts`, which `check` still uses."""

from actors.shared_parts import SharedParts

Surroundings = SharedParts
