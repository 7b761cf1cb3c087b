"""The lists of what the search follows. A check that meets anything else only samples it, and says so.

So a new option of `simulate`, field of a result or member of `Vertex` gives no proof until it is entered
here. test_soundness.py compares each entry with `simulate`, and fails for one that it does not try.
"""

from collections.abc import Mapping
from typing import Any

from actors.setup import Scenario
from runtime.experiments.check.budgets import Budgets

# The options of `simulate` that the states follow: some with any value, and some as `unfollowed` says.
_WITH_ANY_VALUE = ("bandwidth", "byzantine", "fifo", "ids", "inputs", "machines", "model", "params", "record")
OPTIONS = frozenset({*_WITH_ANY_VALUE, "adversary", "crash", "max_rounds", "start", "stop_after"})
# Where a case is a single run, `simulate` makes it. These options leave nothing of that run to chance.
OPTIONS_OF_ONE_RUN = OPTIONS | {"restart"}

# What a property may read of a result, since all runs that end in one state agree on it.
RESULT = frozenset(
    {
        "asleep",
        "byzantine",
        "crashed",
        "graph",
        "inputs",
        "outputs",
        "params",
        "protocol",
        "stopped",
        "waiting",
    }
)
RESULT_BY_IDS = frozenset({"ids", "label"})

# What a protocol may use of its vertex. A draw from `rng` is noticed, and then sampled.
_VERTEX = """anonymous asynchronous bandwidth broadcast degree id id_bits initiator input m max_degree n
neighbors next_round output phase receive rng round send send_each show start_round storage weights"""
VERTEX = frozenset(_VERTEX.split())

# The packages that it may use, since they compute from their arguments alone or only print. The generators
# of `random` and numpy are watched.
_PACKAGES = """heatsweep actors protocols runtime abc array attr attrs base64 binascii bisect builtins cmath
collections contextlib contextvars copy copyreg dataclasses decimal enum fractions functools graphlib hashlib
heapq hmac itertools json logging math msgpack networkx numbers numpy operator pandas pickle pprint pytest
random re reprlib scipy statistics string struct sympy sys textwrap traceback types typing typing_extensions
warnings weakref zlib"""
PACKAGES = frozenset(_PACKAGES.split())


def unfollowed(
    options: Mapping[str, Any], scenario: Scenario, budgets: Budgets, steady_from: int | None
) -> list[str]:
    """The options of a run that the states do not follow. `steady_from` is that of its adversaries."""
    faults, has_rounds = scenario.faults, not scenario.asynchronous
    copies_lies = budgets.traitors and budgets.duplicates
    follows = dict.fromkeys(_WITH_ANY_VALUE, True) | {
        # Without rounds, the states have no clock.
        "adversary": steady_from == 0 or (steady_from is not None and has_rounds and not copies_lies),
        "start": has_rounds or not scenario.late_starts,
        "stop_after": has_rounds or scenario.stop_after is None,
        "max_rounds": True,  # Without rounds it is a doubt of its own, which does not end the exploring.
        "crash": not budgets.traitors
        and all(crash == (0, None) and v not in faults.byzantine for v, crash in faults.crashes.items()),
    }
    return [name for name in options if not follows.get(name)]
