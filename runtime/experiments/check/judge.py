"""The properties of one check: asking them, and noticing one that could never have failed."""

import inspect
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from types import CodeType
from typing import Any, Literal

from runtime.experiments.check import properties
from runtime.experiments.check.footprint import Footprint, instructions
from runtime.experiments.holds import Property, Refusal, ask, name_of
from runtime.simulation.result import Simulation
from runtime.wording import Caution, did_you_mean, listed, quoted

# What each live, honest vertex has shown, by label.
Shown = dict[Hashable, dict[str, Any]]
OfState = Literal["always", "eventually"]

_COMPARISONS = ("COMPARE_OP", "CONTAINS_OP", "IS_OP", "UNARY_NOT")
# Parts of the names by which libraries, and we, offer assertions.
_ASSERTING = ("assert", "fail", "raises", *properties.__all__)


class _Question:
    """A property with its `name` in a report. It remembers how it passed, and the names that it `read`."""

    def __init__(self, function: Property, name: str) -> None:
        self.function, self.name = function, name
        self.gave_none = self.gave_true = False
        # The type of an answer that counts as true, and was hardly meant to.
        self.gave_odd: str | None = None
        self.read: dict[object, None] = {}

    def ask(self, graph: Any, subject: Any) -> Refusal | None:
        return ask(self.function, graph, subject, self.name, self._passing)

    def _passing(self, verdict: object) -> None:
        if verdict is None:
            self.gave_none = True
        else:
            self.gave_true = True
        has_false = isinstance(verdict, list | tuple | set) and any(part is False for part in verdict)
        if has_false or callable(verdict) or isinstance(verdict, Iterator):
            self.gave_odd = type(verdict).__name__


class _WatchedValues(dict[str, Any]):
    """What one vertex has shown. It notes the names that are looked for. To index by a missing one raises."""

    read: dict[object, None]

    def get(self, name: str, default: Any = None) -> Any:
        self.read[name] = None
        return super().get(name, default)

    def __contains__(self, name: object) -> bool:
        self.read[name] = None
        return super().__contains__(name)


class Judge:
    """The properties of a check.

    `holds` judge the end of a run, `always` each moment, and `eventually` the moments that last for good.

    `idlers` says that they accepted a run in which a vertex was left waiting.
    """

    def __init__(
        self, holds: Sequence[Property], always: Sequence[Property], eventually: Sequence[Property]
    ) -> None:
        self.holds, self.always, self.eventually = holds, always, eventually
        self.every = *holds, *always, *eventually
        self._questions = {
            keyword: [_Question(one, self._name(one, keyword, place)) for place, one in enumerate(given, 1)]
            for keyword, given in {"holds": holds, "always": always, "eventually": eventually}.items()
        }
        self._shown: set[str] = set()
        self.idlers = False

    @property
    def sees_state(self) -> bool:
        return bool(self.always or self.eventually)

    def of_result(self, graph: Callable[[], Any], result: Simulation) -> Refusal | None:
        """Why `holds` refuses a result, if it does. Each property gets a `graph` of its own."""
        for question in self._questions["holds"]:
            if refusal := question.ask(graph(), result):
                return refusal
        self.idlers = self.idlers or bool(result.waiting)
        return None

    def of_state(self, keyword: OfState, graph: Any, state: Shown) -> Refusal | None:
        self._shown.update(*state.values())
        for question in self._questions[keyword]:
            watched = {label: _WatchedValues(shown) for label, shown in state.items()}
            for values in watched.values():
                values.read = question.read
            if refusal := question.ask(graph, watched):
                return refusal
        return None

    def warnings(self) -> Iterator[Caution]:
        """Of each property that may have passed for want of anything to judge, or of a way to refuse."""
        for keyword, questions in self._questions.items():
            for question in questions:
                yield from map(Caution, self._weaknesses(keyword, question))

    def _weaknesses(self, keyword: str, question: _Question) -> Iterator[str]:
        name, was_asked = question.name, question.gave_none or question.gave_true
        if question.gave_none and _lacks_return(question):
            yield f"{name} gave None, which counts as holding; is a `return` or an `assert` missing?"
        if question.gave_odd:
            yield f"{name} gave a {question.gave_odd}, which counts as holding whatever is in it; give a bool"
        if keyword == "holds":
            if not was_asked:
                yield f"no run came to an end, so {name} had nothing to judge"
        elif was_asked and not self._shown:
            yield f"no vertex showed anything, so {name} had nothing to judge; call vertex.show"
        elif unknown := [str(read) for read in question.read if read not in self._shown]:
            advice = did_you_mean(unknown[0], self._shown) or f"; they showed {listed(sorted(self._shown))}"
            yield f"{name} reads {quoted(unknown[0])}, which no vertex ever showed{advice}"

    def _name(self, function: Property, keyword: str, place: int) -> str:
        """Among several, a lambda or a name that comes twice goes by its place."""
        name = name_of(function)
        if len(self.every) > 1 and not name.isidentifier():
            return f"property {place} of `{keyword}`"
        if [name_of(other) for other in self.every].count(name) > 1:
            return f"{name} (property {place} of `{keyword}`)"
        return name


def _lacks_return(question: _Question) -> bool:
    """Whether a property that gave None drops a comparison, or has no way to refuse."""
    function: Any = question.function
    while isinstance(function, partial):
        function = function.func
    own = getattr(
        inspect.unwrap(function if inspect.isroutine(function) else function.__call__), "__code__", None
    )
    if own is None:
        return False
    if any(a.opname in _COMPARISONS and b.opname == "POP_TOP" for a, b in pairwise(instructions(own))):
        return True
    footprint = Footprint(question.function)
    footprint.of(question.function)
    if any(map(_asserts, footprint.codes)):
        return False
    if not _returned(own):
        return True
    return not question.gave_true and all(_returned(code) <= {"call"} for code in (own, *footprint.codes))


def _asserts(code: CodeType) -> bool:
    raises = any(one.opname == "RAISE_VARARGS" for one in instructions(code))
    return raises or any(part in name for name in (*code.co_names, *code.co_freevars) for part in _ASSERTING)


def _returned(code: CodeType) -> set[str]:
    """What a function may return besides None and True: the result of a "call", or some other "value"."""
    kinds = set()
    for before, one in pairwise(instructions(code)):
        if one.opname not in ("RETURN_VALUE", "RETURN_CONST"):
            continue
        source = one if one.opname == "RETURN_CONST" or one.is_jump_target else before
        if source.opname.startswith("CALL"):
            kinds.add("call")
        elif not (source.opname.endswith("_CONST") and (source.argval is None or source.argval is True)):
            kinds.add("value")
    return kinds
