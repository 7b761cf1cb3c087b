"""Digests that tell whether a stored row was measured by the study at hand."""

import inspect
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from runtime.engines.digest import PLAIN
from runtime.experiments.holds import Property
from runtime.experiments.study.caches import CodeDigester
from runtime.experiments.study.columns import Measures, as_list
from runtime.experiments.study.design import WRITTEN, Design, Run, RunCall, fields
from runtime.experiments.study.user_code import Version1Digester, Version2Digester, file_content
from runtime.graphs.graph import Graph
from runtime.graphs.load import load_graph
from runtime.simulation.folders import keeping_preference
from runtime.simulation.registry import find_function, find_protocol
from runtime.simulation.signatures import Protocol

T = TypeVar("T")


class Fingerprint(NamedTuple):
    """A digest of each thing that decides a row, besides its varied values and its `rng`."""

    options: str
    protocol: str
    graph: str

    def __str__(self) -> str:
        return "-".join(self)


class Fingerprints:
    """The fingerprint of each run, in `current`. `loaded` is the graph, if all runs share one."""

    def __init__(
        self, design: Design, measures: Measures, properties: Sequence[Property], loaded: Graph | None
    ) -> None:
        self._design, self._measures, self._properties, self._loaded = design, measures, properties, loaded
        found = self._of_each_run(_current_digest)
        self.current = {run: Fingerprint(*(part.digits for part in parts)) for run, parts in found.items()}
        self.with_users_code = {run for run, parts in found.items() if any(p.has_users_code for p in parts)}

    def accepted(self, version: int) -> list[dict[Run, Fingerprint]]:
        """The fingerprints that a row of a table of this version may have.

        Version 2 saw caches. Where they were empty then and are full now, today's digest is the one it had.
        """
        if version == 1:
            found = self._of_each_run(lambda value, _: Version1Digester(_package(value)).digest(value))
        elif version == 2:
            found = self._of_each_run(lambda value, package: Version2Digester(package).digest(value))
        else:
            return [self.current]
        older = {run: Fingerprint(*parts) for run, parts in found.items()}
        return [older] if version == 1 else [older, self.current]

    def _of_each_run(self, digest: Callable[[object, str], T]) -> dict[Run, tuple[T, T, T]]:
        """`digest` takes a value, and the installed package that counts as the user's."""
        design = self._design
        found: dict[Run, tuple[T, T, T]] = {}
        graphs: dict[Any, T] = {}
        for run in design.runs():
            first = Run(run.labels, design.rngs[0])
            if first in found and "rng" not in design.placed:
                found[run] = found[first]
                continue
            call = design.call(run)
            if call.source not in graphs:
                graphs[call.source] = digest(_graph_content(design, call, self._loaded), "")
            names, protocol = (design.request.command, sorted(design.vary)), call.keywords.get("protocol")
            options = names, _settled(design, call), design.labelled_values(run), dict(self._measures)
            found[run] = (
                digest((*options, *self._properties), ""),
                digest(protocol, _package(protocol and Protocol(protocol).definition)),
                graphs[call.source],
            )
        return found


class _Digest(NamedTuple):
    digits: str
    has_users_code: bool


def digest(value: object) -> str:
    """Eight hexadecimal digits that change if what the value does may have."""
    return CodeDigester().digest(value)


def _current_digest(value: object, package: str) -> _Digest:
    digester = CodeDigester(package)
    return _Digest(digester.digest(value), digester.met_users_code)


def _package(value: object) -> str:
    return (getattr(value, "__module__", None) or "").partition(".")[0]


def _settled(design: Design, call: RunCall) -> dict[str, Any]:
    """The keywords, less the values that a row shows, and the defaults, which a later version may add to."""
    request = design.request
    defaults = {**inspect.signature(load_graph).parameters, **inspect.signature(call.function).parameters}
    given = {**request.options, **{f"params.{name}": value for name, value in request.params.items()}}
    params = {f"params.{name}": value for name, value in (call.keywords.get("params") or {}).items()}
    settled: dict[str, Any] = {}
    for name, value in {**call.reading, **call.keywords, **params}.items():
        if name in ("protocol", "params", "rng", *WRITTEN):
            continue
        varied = fields(given[name]) if name in given else name.removeprefix("params.") in design.vary
        if name == "inputs" and isinstance(value, str):
            settled[name] = Path(value)
        elif name == "adversary" and value:
            settled[name] = [find_function(one) if isinstance(one, str) else one for one in as_list(value)]
        elif name == "byzantine" and isinstance(value, Mapping) and value:
            with keeping_preference():
                settled[name] = {v: find_protocol(p) if isinstance(p, str) else p for v, p in value.items()}
        elif name == "restart" and isinstance(value, Mapping) and value:
            settled[name] = {v: _one_or_all(rounds) for v, rounds in value.items()}
        elif varied and _is_plain(value):
            settled[name] = given.get(name)
        elif not (name in defaults and _is_default(value, defaults[name].default)):
            settled[name] = value
    return settled


def _one_or_all(rounds: Any) -> Any:
    """A command gives a list even for one restart, which tables of version 1 have as a number."""
    return rounds[0] if isinstance(rounds, list) and len(rounds) == 1 else rounds


def _is_default(value: object, default: object) -> bool:
    """A command gives an empty list or dict for a repeatable option that was not used."""
    return not value if isinstance(value, list | dict) else isinstance(value, PLAIN) and value == default


def _is_plain(value: object) -> bool:
    return all(isinstance(item, PLAIN) for item in (value if isinstance(value, list | tuple) else [value]))


def _graph_content(design: Design, call: RunCall, loaded: Graph | None) -> object:
    """A built-in graph is known by its name as it was written, which leaves out the draw."""
    source = call.graph
    if isinstance(source, str | os.PathLike) and (content := file_content(source)):
        return content
    if isinstance(source, str) and source != "-" and not os.path.exists(source):
        return design.request.graph
    return loaded or source
