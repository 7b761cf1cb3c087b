"""What a study asks for, and the call that each of its runs makes.

A varied name reaches a run as a `{name}` in the protocol, the graph, an option or a parameter. A name that
the user wrote in none of them is the option or the parameter so called, which is given `{name}` as its value.
"""

import inspect
import itertools
import os
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from actors import InputError, require_whole
from runtime.api.clustering import heat_kernel_pagerank, local_cluster
from runtime.api.simulation import simulate
from runtime.experiments.holds import Property, find_properties
from runtime.simulation.folders import added_folders, prefer
from runtime.simulation.registry import find_protocol, folder_named, reading_each_file_once
from runtime.simulation.signatures import Protocol
from runtime.wording import did_you_mean, quoted

# The function behind each command that can be studied.
FUNCTIONS: dict[str, Callable[..., Any]] = {
    "run": simulate,
    "cluster": local_cluster,
    "hkpr": heat_kernel_pagerank,
}
# The options that name a file for a run to write.
WRITTEN = ("trace", "report", "output")

_FIELD = re.compile(r"\{([A-Za-z_][\w-]*)\}")


class Run(NamedTuple):
    """The label of each varied name's value, in the design's order, and the seed of the run's choices."""

    labels: tuple[Any, ...]
    rng: int


class RunCall(NamedTuple):
    """One run's call, `function(load_graph(graph, **reading), **keywords)`, which a user types as `command`.

    A keyword `output` is no argument, but the file for the result's scores.
    """

    function: Callable[..., Any]
    graph: Any
    reading: dict[str, Any]
    keywords: dict[str, Any]
    command: str

    @property
    def source(self) -> tuple[object, str]:
        """What is equal for two calls only if they have the same graph."""
        named = isinstance(self.graph, str | os.PathLike)
        return self.graph if named else id(self.graph), repr(self.reading)

    @property
    def reads_attribute(self) -> bool:
        """Whether the inputs are an attribute of the graph's nodes, which loading would leave behind."""
        inputs = self.keywords.get("inputs")
        return isinstance(inputs, str) and not os.path.isfile(inputs)


@dataclass(frozen=True)
class Request:
    """One run's arguments as the user wrote them. `protocol` is None for `cluster` and `hkpr`."""

    command: str
    protocol: Any
    graph: Any
    options: dict[str, Any]
    params: dict[str, Any]


class Syntax(ABC):
    """How arguments are written: as Python's values, or as the text of a command line."""

    @abstractmethod
    def options(self, command: str) -> Collection[str]:
        """The names of a command's options."""

    @abstractmethod
    def shows(self, label: Any, value: Any) -> bool:
        """Whether a varied value's label says all that there is to it."""

    @abstractmethod
    def call(self, request: Request, function: Any) -> RunCall:
        """The call that a request means, given its protocol's function, on the draw that its `rng` names."""


class Design:
    """The runs that a study asks for, and the call that each makes.

    `vary` gives each name its values, by their labels in the table.
    `holds` is what every result must satisfy, as the user gave it.
    """

    def __init__(
        self,
        syntax: Syntax,
        request: Request,
        vary: Mapping[str, Mapping[Any, Any]],
        rngs: Sequence[int],
        holds: Any = None,
    ) -> None:
        self.syntax, self.request, self.vary, self.rngs = syntax, request, vary, rngs
        self._holds = holds
        self._found: dict[str, Any] = {}
        self._files_read: dict[Path, ModuleType] = {}
        self.notes: dict[str, str] = {}
        # A graph in memory is no template, whatever its labels.
        self._template = request.graph if isinstance(request.graph, str | os.PathLike) else None
        given = (value for name, value in request.options.items() if name not in WRITTEN)
        parts = request.protocol, self._template, *given, *request.params.values()
        # The names that the user has put in a place of their own. A written file's name is no such place.
        self.placed = {name for part in parts for name in fields(part)} | set(_arguments(request.graph))
        self._require_filled("PROTOCOL", fields(request.protocol))
        if not (self._template and os.path.exists(self._template)):
            self._require_filled(
                "GRAPH", [*fields(self._template), *_arguments(request.graph, required=True)]
            )
        for label in vary.get("rng", ()):
            require_whole("rng", label, 0)
        if "rng" in vary and len(rngs) > 1:
            raise InputError("each repeat has an rng of its own, so give repeats or vary rng, but not both")
        if holds and request.command != "run":
            raise InputError(f"holds judges the outputs of a protocol, and {request.command} has none")

    def __reduce__(self) -> tuple[object, ...]:
        """Another process finds named protocols for itself, and with them the types of their parameters."""
        return _arrived, (added_folders(), self.syntax, self.request, self.vary, self.rngs, self._holds)

    @cached_property
    def properties(self) -> list[Property]:
        with reading_each_file_once(self._files_read):
            return find_properties(self._holds)

    def runs(self) -> list[Run]:
        """The first name changes most slowly, and the repeats fastest."""
        return [
            Run(labels, dict(zip(self.vary, labels, strict=True)).get("rng", rng))
            for labels in itertools.product(*self.vary.values())
            for rng in self.rngs
        ]

    def labelled_values(self, run: Run) -> dict[str, Any]:
        """The values that a row does not show, since a label stands for them."""
        pairs = zip(self.values(run).items(), run.labels, strict=False)
        return {name: value for (name, value), label in pairs if not self.syntax.shows(label, value)}

    def values(self, run: Run) -> dict[str, Any]:
        chosen = {
            name: values[label] for (name, values), label in zip(self.vary.items(), run.labels, strict=True)
        }
        return {**chosen, "rng": run.rng}

    def call(self, run: Run) -> RunCall:
        """A graph that is a function of varied names is left for the caller to make, by `make_graph`."""
        request, values = self.request, self.values(run)
        protocol = fill(request.protocol, values)
        graph = fill(self._template, values) if self._template else request.graph
        function = self._find(protocol) if isinstance(protocol, str) else protocol
        options, params = (
            {name: fill(value, values) for name, value in placed.items()} for placed in self._placed(function)
        )
        filled = Request(request.command, protocol, graph, {**options, "rng": run.rng}, params)
        return self.syntax.call(filled, function)

    def make_graph(self, maker: Callable[..., Any], run: Run) -> Any:
        values = self.values(run)
        return maker(**{name: values[name] for name in _arguments(maker) if name in values})

    def _find(self, name: str) -> Any:
        """Once, so that a file which is edited while the study runs changes nothing."""
        if name not in self._found:
            with reading_each_file_once(self._files_read):
                self._found[name] = find_protocol(name)
        prefer(folder_named(name))
        return self._found[name]

    def _placed(self, function: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """The options and parameters, with the varied names that belong among them."""
        options, params = dict(self.request.options), dict(self.request.params)
        known, parameters, takes_any = self.syntax.options(self.request.command), {}, False
        if self.request.command == "run":
            parameters = Protocol(function).parameters
            takes_any = any(p.kind is p.VAR_KEYWORD for p in inspect.signature(function).parameters.values())
        for name in self.vary:
            if name in self.placed or name == "rng":
                # The n of "path:{n}" is also the n that a protocol cannot run without.
                if name in parameters and parameters[name].default is inspect.Parameter.empty:
                    params.setdefault(name, f"{{{name}}}")
                elif name != "rng" and name in {*known, *parameters} - {*options, *params}:
                    kind = "parameter" if name in parameters else "option"
                    self.notes[name] = (
                        f"{name} fills only {{{name}}}; to vary the {kind} {name} with it, "
                        f"give that the value {{{name}}}"
                    )
            elif name in options or name in params:
                raise InputError(f"{name} is both given a value and varied; leave out one of the two")
            elif name in known and name in parameters:
                raise InputError(
                    f"{name} is both an option and a parameter of the protocol; give the one that you mean "
                    f"the value {{{name}}}, as in --param {name}={{{name}}}"
                )
            elif name in known:
                options[name] = f"{{{name}}}"
            elif name in parameters or takes_any:
                params[name] = f"{{{name}}}"
            else:
                raise InputError(self._unknown(name, known, parameters))
        return options, params

    def _unknown(self, name: str, options: Collection[str], parameters: Collection[str]) -> str:
        places = {
            "a {NAME} in the graph": [*fields(self._template), *_arguments(self.request.graph)],
            "a parameter of the protocol": list(parameters),
            "an option": sorted(options),
        }
        near = did_you_mean(name, [known for names in places.values() for known in names], most=1) or "."
        offer = "; ".join(
            f"{place} ({', '.join(names) or 'there is none'})" for place, names in places.items()
        )
        return f"there is no {quoted(name)} to vary{near} A name is one of: {offer}"

    def _require_filled(self, role: str, names: Sequence[str]) -> None:
        for name in names:
            if name not in self.vary and name != "rng":
                varied = f"; the varied names are {', '.join(self.vary)}" if self.vary else ""
                raise InputError(f"{role} needs a value for {{{name}}}, which is not varied{varied}")


def _arrived(folders: set[str], *arguments: Any) -> Design:
    added_folders().update(folders)
    return Design(*arguments)


def seeds_of(rng: int, repeats: int) -> range:
    first = require_whole("rng", rng, 0)
    return range(first, first + require_whole("repeats", repeats, 1, 10**7))


def plain_name(name: str) -> str:
    """`walk-cap` and `walk_cap` are one name."""
    return name.strip().replace("-", "_")


def fields(template: object) -> list[str]:
    """The names in braces, in a text, a path or a list of them.

    >>> fields("gnp:{n}x{p}"), fields(3)
    (['n', 'p'], [])
    """
    return [plain_name(name) for text in _texts(template) for name in _FIELD.findall(text)]


def fill(template: Any, values: Mapping[str, Any]) -> Any:
    """A text that is nothing but a name in braces becomes the value itself. Other braces stay.

    >>> fill("grid:{k}x{k}", {"k": 3}), fill("{k}", {"k": 3}), fill("{a}", {"k": 3})
    ('grid:3x3', 3, '{a}')
    """
    if not values.keys() & fields(template):
        return template
    if isinstance(template, os.PathLike):
        return Path(fill(os.fsdecode(template), values))
    if not isinstance(template, str):
        return type(template)(fill(item, values) for item in template)
    if whole := _FIELD.fullmatch(template):
        return values[plain_name(whole[1])]
    return _FIELD.sub(lambda found: str(values.get(plain_name(found[1]), found[0])), template)


def makes_graphs(graph: object) -> bool:
    """Whether this is a function that gives a graph. networkx's edge views are callable, but are graphs."""
    return callable(graph) and not isinstance(graph, Collection)


def _texts(template: Any) -> Iterator[str]:
    if isinstance(template, str | os.PathLike):
        yield os.fsdecode(template)
    elif type(template) in (list, tuple):
        for item in template:
            yield from _texts(item)


def _arguments(graph: Any, *, required: bool = False) -> list[str]:
    if not makes_graphs(graph):
        return []
    named = inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY
    arguments = inspect.signature(graph).parameters.values()
    return [p.name for p in arguments if p.kind in named and (p.default is p.empty or not required)]
