"""The graphs that a study runs on, each with a name and a seed vertex."""

from collections.abc import Hashable, Sequence
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from actors import InputError
from runtime import Graph, load_graph
from runtime.clustering.seeds import choose_seeds


class Subject(NamedTuple):
    name: str
    graph: Graph
    seed: Hashable


def load_subjects(sources: Sequence[str], seeds: Sequence[str]) -> list[Subject]:
    """Pair graphs with seeds in order. With no seeds, each gets a fixed vertex of its largest component."""
    if seeds and len(seeds) != len(sources):
        raise InputError(f"give one --seed for each graph or none, not {len(seeds)} for {len(sources)}")
    names = [plain_name(source) for source in sources]
    if len(set(names)) < len(names):
        raise InputError(f"two graphs are both named {max(names, key=names.count)}")
    subjects = []
    for position, source in enumerate(sources):
        graph = load_graph(source)
        seed = choose_seeds(graph, seeds[position]).ids[0] if seeds else _default_seed(graph)
        subjects.append(Subject(names[position], graph, graph.label(seed)))
    return subjects


def plain_name(source: str) -> str:
    """A file's name without its folders and suffixes, or a built-in graph's name as it is."""
    path = PurePath(source)
    if path.suffix in (".gz", ".bz2", ".xz", ".zip"):
        path = path.with_suffix("")
    return path.stem


def _default_seed(graph: Graph) -> int:
    _, component = graph.components()
    largest = np.flatnonzero(component == np.bincount(component).argmax())
    return int(np.random.default_rng(0).choice(largest))
