"""The threshold sweep: the best prefix of the order, with no vertex ever learning its rank.

Neighbours exchange keys, so each knows its L and R. The sums of (1, degree, L) over the vertices above a
threshold then give that prefix's size, volume and cut, and sums can be added up on their way to the root.

1. A survey counts the keys in coarse buckets, which tells the root how far the sweep reaches.
2. The vertices within that reach tell their keys to their neighbours.
3. Each pass counts the parts of those buckets that could still hide a better cut.
4. The verdict, a threshold, goes down the whole tree.

docs/threshold-sweep.md proves the bound on the rounds.
"""

import math
from collections.abc import Callable, Iterable
from itertools import chain, starmap
from operator import add

from actors import Vertex
from protocols.clustering.algorithm_1 import Visit
from protocols.clustering.messages.packing import in_pieces, piece_length, send_in_turn
from protocols.clustering.messages.varints import VarintReader, write_varints
from protocols.clustering.sweep import SweepResult
from protocols.clustering.variants.keyed_sweep import KEY, exchange_keys, key_of_tokens
from protocols.clustering.variants.weights import strength_of
from protocols.rules.cuts import SEED_KEY, CutRule, Prefix, key_of_heat
from protocols.rules.thresholds import (
    SURVEY,
    Bucket,
    Search,
    Slots,
    Split,
    common_stem,
    position_bits,
    position_of,
)
from protocols.toolbox.tree import Tree, round_at_leaves

# The first field of a message down the tree. A QUERY goes down all branches within reach, and a REFINE only
# down those that had a share in the last pass.
OPEN, QUERY, REFINE, VERDICT = range(4)

# The buckets of a subtree by slot: what is left of each one's stem, then its figures.
Entries = dict[int, list[int]]


async def threshold_sweep(
    vertex: Vertex,
    visit: Visit,
    rule: CutRule,
    *,
    seed: bool,
    heat: float | None = None,
    phase_prefix: str = "",
) -> SweepResult:
    """Sweep by tokens over strength, or by `heat`. Any root will do, so the walk's own tree serves."""
    with vertex.phase(phase_prefix + "survey"):
        if visit.parent is not None:
            vertex.send(visit.parent, None)
            vertex.show(edges=[visit.parent])
        children = tuple(await vertex.next_round())
    key = key_of_tokens(vertex, visit.tokens, rule) if heat is None else key_of_heat(heat)
    key = SEED_KEY if seed else key
    return await _sweep(vertex, visit.parent, children, visit.tokens, key, rule, phase_prefix)


async def keyed_threshold_sweep(
    vertex: Vertex, tree: Tree, tokens: int, key: int | None, rule: CutRule, phase_prefix: str
) -> SweepResult:
    """Sweep by falling `key`, over any tree that spans the region."""
    return await _sweep(vertex, tree.parent, tree.children, tokens, key, rule, phase_prefix)


async def _sweep(
    vertex: Vertex,
    parent: int | None,
    children: tuple[int, ...],
    tokens: int,
    key: int | None,
    rule: CutRule,
    phase_prefix: str,
) -> SweepResult:
    """The four steps. All vertices of the region begin in the same round."""
    counter = _Counter(vertex, parent, children, key, rule)
    with vertex.phase(phase_prefix + "survey"):
        surveyed = await counter.survey()
    with vertex.phase(phase_prefix + "sweep"):
        if parent is None:
            verdicts, profile = await _search(vertex, counter, rule, surveyed)
            root, depth, height = vertex.id, 0, counter.height
            await send_in_turn(
                vertex, children, _stream(vertex, VERDICT, [root, vertex.round, height, *verdicts])
            )
        else:
            heard, (root, sent, height, *verdicts) = await _serve(vertex, parent, counter)
            depth, profile = heard - sent, []
    # Each verdict is five numbers: a threshold, and the figures of its prefix.
    chosen = tuple(Prefix(*verdicts[i + 1 : i + 5]) for i in range(0, len(verdicts), 5))
    position, tree = counter.position, Tree(root, parent, children, depth, height)
    inside = tuple(position is not None and position <= threshold for threshold in verdicts[::5])
    vertex.show(member=inside[0])
    return SweepResult(tokens, tree, position, chosen, inside, round_at_leaves(vertex, tree), tuple(profile))


async def _search(
    vertex: Vertex, counter: "_Counter", rule: CutRule, surveyed: Entries
) -> tuple[list[int], list[Prefix]]:
    """At the root: ask for passes until each rule has its verdict, a threshold and its prefix."""
    search = Search(_buckets(vertex, SURVEY, surveyed, figures=2), position_bits(vertex.id_bits))
    chosen, verdicts = list[Prefix](), list[int]()
    for judge in rule.in_turn(chosen):
        passes = 0
        while splits := search.splits(judge, passes):
            kind = REFINE if passes else QUERY
            query = _stream(vertex, kind, list(chain.from_iterable(splits)))
            if not search.counted:
                farthest = max(entry[-1] for entry in surveyed.values())
                counter.open(max(surveyed), vertex.round + len(query) + farthest)
                await vertex.next_round()
            await send_in_turn(vertex, counter.branches[kind], query)
            search.refine(splits, _buckets(vertex, splits, await counter.count(kind, splits), figures=5))
            passes += 1
        chosen.append(search.best(judge))
        verdicts += [search.threshold(chosen[-1]), *chosen[-1]]
    return verdicts, search.profile(rule)


async def _serve(vertex: Vertex, parent: int, counter: "_Counter") -> tuple[int, list[int]]:
    """Below the root: pass on what comes down, and count when asked. Gives the verdicts and their round."""
    reader, began = VarintReader(), None
    while True:
        kind, *fields = message = (await vertex.receive()).get(parent, (KEY,))
        if kind == OPEN:
            counter.open(*fields)
        elif kind != KEY:
            for child in counter.branches[kind]:
                vertex.send(child, message)
            reader.feed(*fields)
            numbers = reader.numbers
            if began is None:
                began = vertex.round
            if numbers and len(numbers) > numbers[0]:
                if kind == VERDICT:
                    return began, numbers[1:]
                await counter.count(
                    kind, list(starmap(Split, zip(numbers[1::2], numbers[2::2], strict=True)))
                )
                reader, began = VarintReader(), None


class _Counter:
    """A vertex's part in counting. `branches` has the children to which each kind of message goes on."""

    def __init__(
        self, vertex: Vertex, parent: int | None, children: tuple[int, ...], key: int | None, rule: CutRule
    ) -> None:
        self._vertex, self._key, self._rule = vertex, key, rule
        self._parent, self.branches, self.height = parent, {VERDICT: children}, 0
        self.position = None if key is None else position_of(key, vertex.id, vertex.id_bits)
        self._first_slots: dict[int, int] = {}
        self._exchange: int | None = None
        self._figures: list[int] | None = None

    async def survey(self) -> Entries:
        """Count (size, volume, hops to the farthest) in coarse buckets, as far as the sweep can reach."""
        size = volume = 0

        def is_last(entry: list[int]) -> bool:
            nonlocal size, volume
            size, volume = size + entry[1], volume + entry[2]
            return not self._rule.reaches_past(size, volume)

        def merge(held: list[int] | None, new: list[int]) -> list[int]:
            new[3] += 1
            return [*_summed(held[:3], new[:3]), max(held[3], new[3])] if held else new

        own = self._own_entry(SURVEY, [1, strength_of(self._vertex, self._rule.scale), 0])
        return await self._convergecast(self.branches[VERDICT], own, 4, merge, is_last)

    def open(self, last_slot: int, exchange: int) -> None:
        """Learn the last bucket within reach, and the round in which the vertices up to it exchange keys."""
        within_reach = tuple(child for child, slot in self._first_slots.items() if slot <= last_slot)
        for child in within_reach:
            self._vertex.send(child, (OPEN, last_slot, exchange))
        self.branches[QUERY], self._exchange = within_reach, exchange
        if min(self._own_entry(SURVEY, []), default=math.inf) > last_slot:
            self._key = None

    async def count(self, kind: int, splits: list[Split]) -> Entries:
        """One pass: add up the figures of each part of these buckets."""
        if self._exchange is not None:
            if figures := await exchange_keys(self._vertex, self._rule, self._key, self._exchange):
                earlier, later, *free = figures
                self._figures = [1, earlier + later, earlier, max(0, earlier - later), *free]
            self._exchange = None
        own = self._own_entry(splits, self._figures) if self._figures else {}
        entries = await self._convergecast(self.branches[kind], own, 6 if self._rule.scale else 5, _summed)
        self.branches[REFINE] = tuple(self._first_slots)
        return entries

    def _own_entry(self, splits: Iterable[Split], figures: list[int]) -> Entries:
        if self.position is None:
            return {}
        found = Slots(splits, position_bits(self._vertex.id_bits)).find(self.position)
        if found is None:
            return {}
        slot, rest = found
        return {slot: [rest, *figures]}

    async def _convergecast(
        self,
        children: tuple[int, ...],
        held: Entries,
        fields: int,
        merge: Callable[[list[int] | None, list[int]], list[int]],
        is_last: Callable[[list[int]], bool] = lambda _: False,
    ) -> Entries:
        """Merge the children's entries into one's own, and send each on once all children are past its slot.

        A stream has each slot as a step from the one before, then its entry. It ends with 0 and the height.
        """
        vertex, piece = self._vertex, piece_length(self._vertex)
        readers = {child: VarintReader() for child in children}
        reached = dict.fromkeys(children, -1)
        final, outgoing, last, enough = Entries(), b"", -1, False
        self._first_slots = {}
        while True:
            horizon = min(reached.values(), default=math.inf)
            for slot in sorted([slot for slot in held if slot <= horizon]):
                entry = held.pop(slot)
                if not enough:
                    final[slot], enough = entry, is_last(entry)
                    outgoing, last = outgoing + write_varints([slot - last, *entry]), slot
            if not reached:
                break
            if outgoing and self._parent is not None:
                vertex.send(self._parent, outgoing[:piece])
                outgoing, inbox = outgoing[piece or len(outgoing) :], await vertex.next_round()
            else:
                inbox = await vertex.receive()
            for child, report in inbox.items():
                readers[child].feed(report)
                numbers = readers[child].numbers
                while len(numbers) > fields and numbers[0]:
                    reached[child] = slot = reached[child] + numbers[0]
                    held[slot] = merge(held.get(slot), numbers[1 : fields + 1])
                    self._first_slots.setdefault(child, slot)
                    del numbers[: fields + 1]
                if len(numbers) == 2 and not numbers[0]:
                    self.height = max(self.height, numbers[1] + 1)
                    del reached[child]
        if self._parent is not None:
            await send_in_turn(
                vertex, [self._parent], in_pieces(vertex, outgoing + write_varints([0, self.height]))
            )
        return final


def _summed(held: list[int] | None, new: list[int]) -> list[int]:
    return [common_stem(held[0], new[0]), *map(add, held[1:], new[1:])] if held else new


def _buckets(vertex: Vertex, splits: Iterable[Split], entries: Entries, figures: int) -> list[Bucket]:
    slots = Slots(splits, position_bits(vertex.id_bits))
    return [Bucket(slots.stem(slot, rest), *sums[:figures]) for slot, (rest, *sums) in entries.items()]


def _stream(vertex: Vertex, kind: int, numbers: list[int]) -> list[tuple[int, bytes]]:
    """The messages that carry some numbers down the tree, their count first."""
    return [(kind, piece) for piece in in_pieces(vertex, write_varints([len(numbers), *numbers]), spare=2)]
