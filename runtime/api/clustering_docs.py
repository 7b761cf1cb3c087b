"""The entries that the docstrings of the clustering functions share, so that each is written once."""

import re
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[..., Any])

_ENTRIES = {
    "graph and seed": """
        graph
            Whatever `load_graph` takes, or what it returned.
        seed
            A label, a list of labels, or a dict from label to heat. Heats are the paper's preference
            vector f: not negative, and scaled to add up to 1. A heat of 0 is no seed, and None is 1.""",
    "sweep": """
        sweep
            How the network judges the prefixes of the order. "upcast" sends each vertex's figures to the
            seed, and "sequential" hands the sums from one vertex to the next; both are the paper's.
            "threshold" ranks no vertex, so a large cluster takes far fewer rounds; its cut is within 1%.""",
    "options of the walk": """
        estimator
            What walks. "tokens" are the paper's, and random. "mass" is divided exactly, so it has no noise.
            "chebyshev" gives the scores of mass in about √t steps in place of t, but may wake more vertices.
            "pagerank" is tokens that stop with a constant chance, for PageRank. None is "tokens" for
            `heat_kernel_pagerank` or with a `phi`, and "mass" otherwise and on the direct engine.
        walk_cap
            The most steps, K: "tail" cuts short at most ε/4 of the walks, "paper" is
            2 log(1/ε) / log log(1/ε), and a number is itself.
        alpha
            The chance that a "pagerank" token stops at each step. None is 1 / (1 + t).
        weight
            True or the name of the edges' weights, where higher means closer. The walk then follows them,
            and every volume and cut is a sum of them. A graph that was loaded with weights keeps them.
        {options of every run}""",
    "epsilon": """
        epsilon
            The walk's error bound ε. There are 16 log n / ε³ tokens.""",
}


def with_shared_entries(function: F) -> F:
    """Replace each line such as `{sweep}` in a function's docstring."""

    def entry(line: re.Match[str]) -> str:
        return textwrap.indent(textwrap.dedent(_ENTRIES[line[2]]).lstrip("\n"), line[1])

    if function.__doc__:  # `python -OO` drops it.
        function.__doc__ = re.sub(rf"(?m)^( *)\{{({'|'.join(_ENTRIES)})\}}$", entry, function.__doc__)
    return function
