"""The traffic in a round's letters, and the most messages that one vertex sent in all phases together.

Both ways give the same figures: letter by letter for a quiet round, and as arrays for a busy one.
"""

from collections import defaultdict
from operator import itemgetter

import numpy as np

from actors.arrays.bundle import Bundle, Numbers, run_bounds
from actors.meter import PhaseTraffic
from actors.wire import Letter


def measure_letters(letters: list[Letter]) -> tuple[list[PhaseTraffic], int]:
    """They are in order of sender."""
    if len(set(map(itemgetter(3), letters))) == 1:
        only = _traffic_of(letters[0][3], letters)
        return [only], only.load
    by_phase = defaultdict[str, list[Letter]](list)
    for letter in letters:
        by_phase[letter[3]].append(letter)
    traffic = [_traffic_of(phase, own) for phase, own in by_phase.items()]
    return traffic, _traffic_of("all phases", letters).load


def _traffic_of(phase: str, letters: list[Letter]) -> PhaseTraffic:
    messages = total = largest = load = most = 0
    first = previous = letters[0][0]
    for sender, receivers, packed, _ in letters:
        count, size = len(receivers), len(packed)
        messages += count
        total += count * size
        load = load + count if sender == previous else count
        previous = sender
        if size > largest:
            largest = size
        if load > most:
            most = load
    return PhaseTraffic(first, phase, messages, total, largest, most)


def measure_bundle(bundle: Bundle) -> tuple[list[PhaseTraffic], int]:
    """Its letters are in order of sender."""
    traffic: list[PhaseTraffic] = []
    for number, phase in enumerate(bundle.names):
        own = bundle.phases == number
        senders, counts, sizes = bundle.senders[own], bundle.counts[own], bundle.sizes[own]
        total, most = int(sizes @ counts), _most_from_one(senders, counts)
        traffic.append(PhaseTraffic(int(senders[0]), phase, int(counts.sum()), total, int(sizes.max()), most))
    return traffic, traffic[0].load if len(traffic) == 1 else _most_from_one(bundle.senders, bundle.counts)


def _most_from_one(senders: Numbers, counts: Numbers) -> int:
    return int(np.add.reduceat(counts, run_bounds(senders)[:-1]).max())
