"""The warning about a run that would fail if timeouts could fire at any moment, with that run's steps.

`simulate` cannot make such a run, so there is no log of it, and it is told from the moves of the search.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from runtime.experiments.check.case_space import CaseSpace
from runtime.experiments.check.model.local import NOTHING, Broken, LocalState
from runtime.experiments.check.model.state_space import STEPS, Lasso, StateSpace, TooLong
from runtime.experiments.check.story import BRIEF, message_text
from runtime.wording import Caution

_MOST_STEPS = 60
_WORDS = {
    "start": "starts",
    "deliver": "gets {message} from {other}",
    "lie": "gets {message} from the traitor {other}",
    "timeout": "times out",
    "discard": "is down, and misses {message} from {other}",
    "lose": "never gets {message} from {other}, which is lost",
    "duplicate": "will get {message} from {other} twice",
    "stop": "crashes",
    "reach": "has sent its last messages to {other}",
    "restart": "restarts",
}


def untimed_story(
    world: StateSpace[Any], run: Lasso, names: Mapping[int, int], space: CaseSpace, reason: str
) -> Caution:
    """The vertex v of the world is `names[v]` in the case that fails."""
    case = world.case.renamed(names, world.case.shape)
    label, keywords, state = space.graph(case).label, space.keywords(case), world.start
    steps = []
    for place, move in enumerate([*run.stem, *run.turn]):
        before = world.locals(state)[move.vertex]
        with suppress(Broken, TooLong):
            state = world.after(state, move)
        if words := _WORDS.get(move.kind):
            message = move.letter and message_text(move.letter.sender, move.letter.packed)
            other = None if move.other is None else label(names[move.other])
            news = _news(before, world.locals(state)[move.vertex]) if move.kind in STEPS else ()
            text = ", and ".join([words.format(message=message, other=other), *news])
            steps.append(
                f"{'repeating: ' if place >= len(run.stem) else ''}{label(names[move.vertex])} {text}"
            )
    if len(steps) > _MOST_STEPS:
        steps[:-_MOST_STEPS] = [f"... {len(steps) - _MOST_STEPS:,} earlier steps ..."]
    edges = ", ".join(f"{label(u)}-{label(v)}" for u, v in case.shape.edges)
    facts = [
        f"edges {edges}",
        *(f"{key} {keywords[key]}" for key in ("ids", "inputs") if isinstance(keywords.get(key), dict)),
    ]
    heading = (
        f"if timeouts could fire at any moment, a run would fail ({reason}); no delays in ticks were found "
        "that give that run, so it is not a counterexample, and the search is not exhaustive; timeouts of "
        f"other lengths may give it. With {'; '.join(facts)}, its steps are:"
    )
    return Caution("\n  ".join([heading, *steps]))


def _news(before: LocalState, after: LocalState) -> Iterator[str]:
    old, new = ((local.shown or NOTHING).get() for local in (before, after))
    for name, value in new.items():
        if name not in old or BRIEF.repr(old[name]) != BRIEF.repr(value):
            yield f"shows {name}={BRIEF.repr(value)}"
    if after.ending.output is not None and after.ending.output != before.ending.output:
        yield f"outputs {BRIEF.repr(after.ending.output.get())}"
