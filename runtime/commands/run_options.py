"""The options of `run` that set up a problem and its faults, and the keywords of `simulate` behind them."""

import csv
import re
from pathlib import Path
from typing import Any, get_args

import click

from actors import InputError
from runtime.commands.help import heading
from runtime.commands.options import stack
from runtime.simulation import adversaries
from runtime.simulation.instance import IdScheme, TypedStart
from runtime.simulation.options import Model, Options
from runtime.simulation.param_parsing import convert_params
from runtime.simulation.side_files import names_a_file
from runtime.simulation.signatures import Protocol
from runtime.wording import quoted

_SPAN = re.compile(r"([0-9]{1,18})(-([0-9]{1,18})?)?")


def _many(flag: str, metavar: str, help: str, **more: Any) -> Any:
    """A repeatable option, with as many values as its metavar has words."""
    return click.option(flag, metavar=metavar, nargs=len(metavar.split()), multiple=True, help=help, **more)


instance_options = stack(
    _many("--param", "KEY=VALUE", "An argument of the protocol; repeatable.", cls=heading("The problem")),
    _many(
        "--start", "LABEL[@ROUND]", "A vertex that starts without mail, and when; repeatable.  [default: all]"
    ),
    click.option(
        "--inputs",
        metavar="FILE",
        help="Each vertex's input, as CSV or JSON. A column headed NAME:neighbor names a neighbour.",
    ),
    click.option(
        "--ids",
        default=Options.ids,
        show_default=True,
        metavar=f"{'|'.join(get_args(IdScheme))}|FILE",
        help="The ids by which the vertices know each other.",
    ),
    click.option(
        "--model",
        type=click.Choice(get_args(Model)),
        default=Options.model,
        show_default=True,
        help="sync has rounds, async has none, and synchronised simulates rounds on top of async.",
    ),
    click.option(
        "--stop-after", type=int, metavar="R", help="Stop after round R, and report the result so far."
    ),
    click.option(
        "--max-rounds", type=int, metavar="N", help="Fail after N rounds.  [default: max(100000, 10 (n + m))]"
    ),
    click.option(
        "--record", is_flag=True, help="Keep every output, shown value, crash and restart, in the JSON."
    ),
)

fault_options = stack(
    click.option(
        "--no-fifo",
        cls=heading("Faults"),
        is_flag=True,
        help="With --model async, let the messages on an edge overtake.",
    ),
    click.option(
        "--loss", type=float, default=Options.loss, metavar="P", help="Lose each message with probability P."
    ),
    click.option(
        "--delay",
        type=int,
        default=Options.delay,
        metavar="MAX_ROUNDS",
        help="Delay each message by a random number of rounds, up to this.",
    ),
    _many(
        "--crash",
        "LABEL@ROUND",
        "Crash a vertex at the start of a round. This and the options below are repeatable.",
    ),
    _many(
        "--crash-sending", "LABEL@ROUND A,B", "Crash it during the round: only its messages to A and B leave."
    ),
    _many("--restart", "LABEL@ROUND", "Start a vertex again, with nothing but its storage."),
    _many("--byzantine", "LABEL=PROTOCOL", "Let a vertex run another protocol, with no parameters."),
    _many("--link-down", "U V SPAN", "Lose all messages between U and V in a span of rounds: 3-7, 3- or 3."),
    _many("--one-way-down", "U V SPAN", "Lose all messages from U to V in those rounds."),
    _many(
        "--partition", "A,B SPAN", "Lose all messages between these vertices and the rest in those rounds."
    ),
    _many("--link-delay", "U V ROUNDS", "Delay all messages between U and V by this many rounds."),
    _many("--schedule", "FILE", "Rows of U, V, FIRST, LAST. That edge works only in those rounds."),
    _many(
        "--adversary",
        "FILE.py:NAME",
        "A function that decides whether each message is lost, late or duplicated.",
    ),
)


def simulate_keywords(protocol: Protocol, options: dict[str, Any]) -> dict[str, Any]:
    """The options above as `simulate` takes them. Others stay as they are, and any may be missing."""
    keywords = dict(options)

    def take(name: str) -> Any:
        return keywords.pop(name, None) or ()

    params = convert_params(protocol, take("param"))
    protocol.bind(params)  # Before the graph, which may be slow to load.
    crash: dict[str, Any] = {
        label: min(rounds) for label, rounds in _rounds("--crash", take("crash")).items()
    }
    for text, reached in take("crash_sending"):
        [(label, [round])] = _rounds("--crash-sending", [text]).items()
        if label in crash:
            raise InputError(f"{quoted(label)} is given two crashes")
        crash[label] = round, _labels(reached)
    adversary = [
        *(adversaries.link_down(u, v, *_span(span)) for u, v, span in take("link_down")),
        *(adversaries.link_down(u, v, *_span(span), one_way=True) for u, v, span in take("one_way_down")),
        *(adversaries.partition(_labels(side), *_span(span)) for side, span in take("partition")),
        *map(adversaries.edge_schedule, take("schedule")),
        *take("adversary"),
    ]
    if delays := {(u, v): int(late) if late.isdecimal() else late for u, v, late in take("link_delay")}:
        adversary.append(adversaries.link_delays(delays))
    if keywords.get("inputs") is not None:
        keywords["inputs"] = Path(keywords["inputs"])
    if (ids := keywords.get("ids", Options.ids)) not in get_args(IdScheme) and names_a_file(ids):
        keywords["ids"] = Path(ids)
    start, restart = list(map(TypedStart, take("start"))), _rounds("--restart", take("restart"))
    if byzantine := _byzantine(take("byzantine")):
        keywords["byzantine"] = byzantine
    if take("no_fifo"):
        keywords["fifo"] = False
    return {
        **keywords,
        "params": params,
        "start": start or None,
        "crash": crash,
        "restart": restart,
        "adversary": adversary,
    }


def _byzantine(texts: Any) -> dict[str, str]:
    """Each label's protocol. A label may hold an = of its own."""
    protocols: dict[str, str] = {}
    for text in texts:
        label, _, protocol = text.rpartition("=")
        if not label or not protocol:
            raise InputError(
                f"--byzantine takes LABEL=PROTOCOL, such as 3=liars.py:silent, not {quoted(text)}"
            )
        if protocols.setdefault(label, protocol) != protocol:
            raise InputError(f"--byzantine gives {quoted(label)} two protocols")
    return protocols


def _rounds(flag: str, texts: Any) -> dict[str, list[int]]:
    """Each label's rounds. A label may hold an @ of its own."""
    rounds: dict[str, list[int]] = {}
    for text in texts:
        label, at, round = text.rpartition("@")
        if not at or not round.isdecimal() or len(round) > 18:
            raise InputError(f"{flag} takes LABEL@ROUND, such as 7@3, not {quoted(text)}")
        rounds.setdefault(label, []).append(int(round))
    return rounds


def _labels(text: str) -> list[str]:
    """Labels with commas between them. One that holds a comma goes in double quotes."""
    return [label for row in csv.reader(text.splitlines(), skipinitialspace=True) for label in row if label]


def _span(text: str) -> tuple[int, int | None]:
    if not (found := _SPAN.fullmatch(text)):
        raise InputError(f"a span of rounds is 3-7, 3- (for ever) or 3, not {quoted(text)}")
    first, dash, last = found.groups()
    return int(first), int(last) if last else None if dash else int(first)
