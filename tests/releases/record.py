"""Write down what a release promises: `python tests/releases/record.py > tests/releases/COMMIT.json`.

Run it with the release first on the import path. test_releases.py holds every later version to each record.

A run with tokens depends on numpy's binomial sampler, so a record names the sampler that made it. To hold
such runs under a new sampler too, name it in `SAMPLERS`, and run the release again with that numpy:
`python tests/releases/record.py --tokens > tests/releases/tokens/COMMIT-numpy-VERSION.json`.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import shlex
import sys
import typing
import zlib
from importlib import import_module
from importlib.util import find_spec

import click
import numpy as np

from runtime.main import heatsweep, main

PACKAGES = "heatsweep", "actors", "protocols", "runtime", "runtime.replay"
# Each sampler by a checksum of its draws. Its name is that of a numpy that has it.
SAMPLERS = {3867212132: "numpy 2.4", 2832806382: "numpy 2.5"}
RUNS = [
    "cluster lesmis --seed Gavroche --size 12 --phi 0.2",
    "cluster grid:12x12 --seed 30 --size 10 --phi 0.2 --sweep sequential --machines 4 --rng 3",
    "cluster karate --seed 0 --seed 33 --size 8 --phi 0.3 --estimator mass",
    "cluster karate --seed 5 --volume 20 --phi 0.3 --engine direct",
    "cluster planted:4x20 --seed 1 --size 10 --phi 0.3 --estimator pagerank --bandwidth 256",
    "cluster florentine --seed Medici --size 4 --phi 0.1 --walk-cap paper",
    "hkpr karate --seed 0 --time 3",
    "hkpr florentine --seed Medici --seed Pazzi --estimator mass",
    "hkpr regular:30x4 --seed 2 --engine direct --epsilon 0.01",
    *(f"run {name} florentine --rng 7" for name in ("luby", "colouring", "leader", "stream-exchange")),
    *(
        f"run {name} florentine --start Pazzi"
        for name in (
            *("flood", "bfs-tree", "broadcast", "convergecast"),
            *("upcast", "sorted-upcast", "downcast", "stream-broadcast"),
        )
    ),
    "run flood grid:5x5 --start 0 --loss 0.2 --delay 2 --crash 7@1 --rng 1",
    "run luby cycle:20 --delay 3 --crash 4@2 --machines 3",
    "cluster lesmis --seed Valjean --size 12 --phi 0.2 --estimator mass --sweep threshold",
    "cluster lesmis --seed Myriel --size 8 --phi 0.2 --sweep threshold --rng 2",
    "cluster lesmis --seed Myriel --seed Cosette --size 10 --phi 0.2 --estimator mass --weighted",
    "hkpr lesmis --seed Javert --weighted --time 2",
    "run mst lesmis --weighted --ids random --rng 4",
    "run mst grid:4x4 --weighted --model async --rng 5",
    "run shortest-paths grid:4x5 --weighted --start 3",
    "run shortest-paths grid:4x5 --weighted --start 3 --model async --delay 4 --loss 0.1",
    "run shortest-paths cycle:12 --start 0 --stop-after 3 --record",
    "run diameter florentine",
    "run luby regular:40x4 --ids anonymous --rng 2",
    "run luby florentine --model synchronised --rng 7",
    "run luby karate --delay 2 --rng 10",  # A winner's late None is among some vertex's draws.
    "run flood grid:5x5 --start 0 --start 24@2 --restart 1@1 --crash-sending 5@1 10",
    "run flood grid:5x5 --start 0 --link-down 0 1 0-3 --link-delay 5 6 2 --partition 24 0-",
    # Sweeps that a limit cuts short, in several passes or with figures that need several messages.
    *(
        f"cluster {query} --estimator mass --sweep {sweep}"
        for query, sweep in [
            ("regular:300x4 --seed 0 --volume 400 --phi 1", "threshold"),
            ("planted:6x30 --seed 3 --volume 100 --phi 1", "threshold"),
            ("grid:14x14 --seed 30 --size 70 --phi 0.5 --weighted", "threshold"),
            ("lesmis --seed Cosette --volume 60 --phi 0.5 --bandwidth 2064", "threshold"),
            ("lesmis --seed Cosette --volume 30 --phi 0.5", "upcast"),
            ("grid:6x6 --seed 7 --seed 28 --volume 900 --phi 0.5 --weighted", "sequential"),
        ]
    ),
    # Tokens under weights and from several seeds, and the protocols that a user may wrap or disturb.
    "cluster lesmis --seed Marius --size 10 --phi 0.2 --weighted --rng 3",
    "cluster lesmis --seed Marius --size 10 --phi 0.2 --weighted --sweep threshold",
    "cluster karate --seed 0 --seed 33 --seed 16 --size 8 --phi 0.3",
    "cluster karate --seed 5 --seed 24 --size 8 --phi 0.3 --sweep sequential --rng 1",
    "cluster karate --seed 5 --seed 24 --size 8 --phi 0.3 --estimator mass --sweep threshold",
    "cluster karate --seed 5 --seed 24 --seed 9 --size 8 --phi 0.3 --engine direct",
    "hkpr karate --seed 0 --seed 33 --seed 16 --time 4 --rng 5",
    "hkpr karate --seed 0 --seed 33 --seed 16 --time 4 --engine direct",
    "run mst florentine --model synchronised --delay 3 --rng 2",
    "run shortest-paths cycle:8 --start 0 --model async --restart 3@2 --rng 1",
]


def sampler():
    """The name of the binomial sampler that is installed."""
    draws = np.random.default_rng(0).binomial(np.arange(20_000), 0.3)
    checksum = zlib.crc32(draws.astype("<i8").tobytes())
    return SAMPLERS.get(checksum, f"checksum {checksum}")


def draws_tokens(result):
    return result.get("parameters", {}).get("estimator") in ("tokens", "pagerank")


def result_of(command):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()):
        assert main([*shlex.split(command), "--json"]) == 0, command
    return json.loads(out.getvalue())


def parameters(function):
    """[name, kind, default] for each. Typed `**options` count as the keywords that they stand for."""
    rows = []
    for p in inspect.signature(function).parameters.values():
        if p.kind is p.VAR_KEYWORD and typing.get_origin(p.annotation) is typing.Unpack:
            rows += [
                [name, "KEYWORD_ONLY", "..."] for name in typing.get_args(p.annotation)[0].__annotations__
            ]
        else:
            default = None if p.default is p.empty else "..." if callable(p.default) else repr(p.default)
            rows.append([p.name, p.kind.name, default])
    return rows


def interface():
    """Each public name and each public member of a class, with its parameters if it is a function."""
    found = {}
    for package in filter(find_spec, PACKAGES):
        module = import_module(package)
        for name in module.__all__:
            value = getattr(module, name)
            found[f"{package}.{name}"] = parameters(value) if inspect.isfunction(value) else []
            if inspect.isclass(value) and value.__module__ != "builtins":
                fields = (
                    [f.name for f in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
                )
                for member in {*dir(value), *fields} - {*dir(Exception), *dir(tuple)}:
                    if not member.startswith("_"):
                        own = getattr(value, member, None)
                        found[f"{package}.{name}.{member}"] = (
                            parameters(own) if inspect.isfunction(own) else []
                        )
    return dict(sorted(found.items()))


def flags():
    context = click.Context(heatsweep)
    return {
        name: sorted(flag for p in heatsweep.get_command(context, name).params for flag in p.opts)
        for name in heatsweep.list_commands(context)
    }


def as_json(record):
    """JSON with a line for each name, command and run, so that two records are easy to compare."""
    parts = [f'"sampler": {json.dumps(sampler())}']
    for name, rows in record.items():
        lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in rows.items())
        parts.append(f'"{name}": {{\n{lines}\n}}')
    return "{" + ",\n".join(parts) + "}"


if __name__ == "__main__":
    runs = {command: result_of(command) for command in RUNS}
    if sys.argv[1:] == ["--tokens"]:
        print(as_json({"runs": {command: run for command, run in runs.items() if draws_tokens(run)}}))
    else:
        print(as_json({"interface": interface(), "flags": flags(), "runs": runs}))
