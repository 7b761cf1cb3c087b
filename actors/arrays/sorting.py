"""From a round's letters to each receiver's mail.

A quiet round is sorted letter by letter. In a busy one that would miss the cache at every message, so it is
sorted as arrays: all its bytes are decoded in one call, and each vertex's mail is built just before it is
delivered, or never if its vertex has returned. Both ways give the same mail.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterable, Iterator
from itertools import chain, islice, repeat
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from actors import wire
from actors.arrays.bundle import Bundle, Numbers, run_bounds
from actors.wire import Letter, decode

_RECEIVERS_AT_ONCE = 256


# The (sender, message) pairs for one receiver, and what holds them: a dict, or with no rounds a list.
Pairs = list[tuple[int, Any]]
MailType = Callable[[Iterable[tuple[int, Any]]], Any]


class Delivery(NamedTuple):
    """Each receiver with its mail, and the most messages for one receiver: in all, and in each phase."""

    mail: Iterable[tuple[int, Any]]
    load: int
    phase_loads: dict[str, int]


def sort_letters(letters: list[Letter], mail_type: MailType) -> Delivery:
    """They are in order of sender. Each is decoded once, or for each receiver if its value holds a dict."""
    mail: defaultdict[int, Pairs] = defaultdict(list)
    unpack = wire.unpack
    decoded: bytes | None = None
    for sender, receivers, packed, _ in letters:
        if packed != decoded:
            try:
                message = unpack(packed)
                hash(message)
            except (TypeError, ValueError):
                decoded = None
                for receiver in receivers:
                    mail[receiver].append((sender, decode(sender, packed)))
                continue
            decoded = packed
        pair = sender, message
        for receiver in receivers:
            mail[receiver].append(pair)
    load = max(map(len, mail.values()))
    return Delivery(
        zip(mail, map(mail_type, mail.values()), strict=True), load, _loads_by_phase(letters, load)
    )


def _loads_by_phase(letters: list[Letter], load: int) -> dict[str, int]:
    """The most messages of each phase for one receiver. `load` is the most of all phases together."""
    phases = set(map(itemgetter(3), letters))
    if len(phases) == 1:
        return dict.fromkeys(phases, load)
    received = Counter([(letter[3], v) for letter in letters for v in letter[1]])
    return {phase: count for (phase, _), count in reversed(received.most_common())}


def sort_bundle(bundle: Bundle, gone: Container[int], mail_type: MailType) -> Delivery | None:
    """None if some message cannot be decoded, or cannot be shared because it holds a dict.

    Mail for those who are `gone` is counted, but left out.
    """
    try:
        decoded = wire.unpack_each(bundle.packed, len(bundle))
        hash(decoded)
    except (TypeError, ValueError):
        return None
    receivers, letters = _by_receiver(bundle)
    bounds = run_bounds(receivers)
    counts = np.diff(bounds)
    load = int(counts.max())
    loads = {bundle.names[0]: load}
    if len(bundle.names) > 1:
        phases = bundle.phases[letters]
        loads = {
            bundle.names[phase]: int(np.diff(run_bounds(receivers[phases == phase])).max())
            for phase in np.unique(bundle.phases).tolist()
        }
    ids, senders, messages = receivers[bounds[:-1]], bundle.senders, np.fromiter(decoded, object, len(bundle))

    def mail_from(first: int) -> Iterator[tuple[int, Any]]:
        last = min(first + _RECEIVERS_AT_ONCE, len(ids))
        these, lengths = ids[first:last], counts[first:last]
        wanted = ~np.fromiter(map(gone.__contains__, these.tolist()), bool, len(these))
        own = letters[bounds[first] : bounds[last]][np.repeat(wanted, lengths)].astype(np.intp)
        pairs = zip(senders[own].tolist(), messages[own].tolist(), strict=True)
        mail = map(mail_type, map(islice, repeat(pairs), lengths[wanted].tolist()))
        return zip(these[wanted].tolist(), mail, strict=True)

    return Delivery(chain.from_iterable(map(mail_from, range(0, len(ids), _RECEIVERS_AT_ONCE))), load, loads)


def _by_receiver(bundle: Bundle) -> tuple[Numbers, Numbers]:
    """Each message's receiver and letter, in order of receiver and then of sender."""
    order = np.argsort(bundle.senders, kind="stable").astype(np.int32)
    places = np.empty_like(order)
    places[order] = np.arange(len(bundle))
    # One sort, of the receiver above the letter's place. These arrays are at the peak of a run's memory.
    keys = np.left_shift(bundle.receivers, 32, dtype=np.int64)
    keys |= np.repeat(places, bundle.counts)
    keys.sort()
    receivers = (keys >> 32).astype(np.int32)
    keys &= 0xFFFFFFFF
    return receivers, order[keys]
