"""Many letters as a few arrays: how a busy round is sorted, and how mail leaves a process."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, pairwise, repeat
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from actors.wire import Batch, Letter

Numbers = NDArray[np.signedinteger]


@dataclass(frozen=True)
class Bundle:
    """Many letters, as arrays.

    Letter i is from `senders[i]` in phase `names[phases[i]]`, in no particular order of sender. It takes the
    next `sizes[i]` bytes of `packed` and the next `counts[i]` entries of `receivers`.

    >>> letters = [(0, (1, 2), b"a", "main"), (3, (2,), b"bc", "main")]
    >>> bundle = Bundle.of(letters)
    >>> [part.letters() for part in bundle.split(bundle.receivers % 2, 2)]
    [[(0, (2,), b'a', 'main'), (3, (2,), b'bc', 'main')], [(0, (1,), b'a', 'main')]]
    """

    senders: Numbers
    counts: Numbers
    sizes: Numbers
    phases: Numbers
    names: list[str]
    receivers: Numbers
    packed: bytes

    def __len__(self) -> int:
        return len(self.senders)

    def __reduce__(self) -> tuple[object, ...]:
        """Plain bytes pickle several times faster than short arrays do."""
        arrays = self.senders, self.counts, self.sizes, self.phases, self.receivers
        return _restored, ([(array.tobytes(), array.dtype.str) for array in arrays], self.names, self.packed)

    @classmethod
    def of(cls, letters: Sequence[Letter | Batch]) -> "Bundle":
        """A batch becomes one letter for each of its receivers."""
        length = len(letters)
        rows, packed, names = (list(map(itemgetter(field), letters)) for field in (1, 2, 3))
        numbers, phases = dict.fromkeys(names[:1], 0), np.zeros(length, np.int32)
        if length and names.count(names[0]) < length:
            numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
            phases = np.fromiter(map(numbers.__getitem__, names), np.int32, length)
        senders = np.fromiter(map(itemgetter(0), letters), np.int32, length)
        counts = np.fromiter(map(len, rows), np.int32, length)
        if list in map(type, packed):
            is_batch = np.fromiter(map(isinstance, packed, repeat(list)), bool, length)
            parts = np.where(is_batch, counts, 1)
            senders, phases = senders.repeat(parts), phases.repeat(parts)
            counts = np.where(is_batch, 1, counts).repeat(parts)
            contents, packed = packed, []
            for content in contents:
                packed += content if type(content) is list else (content,)
        return cls(
            senders=senders,
            counts=counts,
            sizes=np.fromiter(map(len, packed), np.int64, len(packed)),
            phases=phases,
            names=list(numbers),
            receivers=np.fromiter(chain.from_iterable(rows), np.int32, int(counts.sum())),
            packed=b"".join(packed),
        )

    @classmethod
    def joined(cls, parts: Sequence["Bundle"]) -> "Bundle":
        if len(parts) == 1:
            return parts[0]
        names = list(dict.fromkeys(name for part in parts for name in part.names))
        phases = [np.array([names.index(name) for name in part.names])[part.phases] for part in parts]
        return cls(
            senders=np.concatenate([part.senders for part in parts]),
            counts=np.concatenate([part.counts for part in parts]),
            sizes=np.concatenate([part.sizes for part in parts]),
            phases=np.concatenate(phases),
            names=names,
            receivers=np.concatenate([part.receivers for part in parts]),
            packed=b"".join([part.packed for part in parts]),
        )

    def split(self, places: Numbers, count: int) -> list["Bundle"]:
        """A bundle for each of `count` places, given the place of each entry of `receivers`.

        A broadcast's bytes go once to each place that has any of its receivers.
        """
        # Narrow keys get numpy's radix sort.
        order = np.argsort(places.astype(np.min_scalar_type(count)), kind="stable")
        receivers, letters = self.receivers[order], np.repeat(np.arange(len(self)), self.counts)[order]
        keys = places[order] * len(self) + letters
        bounds = run_bounds(keys)
        kept, counts = letters[bounds[:-1]], np.diff(bounds).astype(np.int32)
        senders, sizes, phases = self.senders[kept], self.sizes[kept], self.phases[kept]
        packed, offsets = self._bytes_of(kept), _offsets(sizes)
        edges = np.searchsorted(keys[bounds[:-1]], np.arange(count + 1) * len(self)).tolist()
        return [
            Bundle(
                senders[a:b],
                counts[a:b],
                sizes[a:b],
                phases[a:b],
                self.names,
                receivers[bounds[a] : bounds[b]],
                packed[offsets[a] : offsets[b]],
            )
            for a, b in pairwise(edges)
        ]

    def letters(self) -> list[Letter]:
        """In order of sender."""
        receivers = self.receivers.tolist()
        rows = [tuple(receivers[a:b]) for a, b in pairwise(_offsets(self.counts).tolist())]
        packed = [self.packed[a:b] for a, b in pairwise(_offsets(self.sizes).tolist())]
        phases = map(self.names.__getitem__, self.phases.tolist())
        return sorted(zip(self.senders.tolist(), rows, packed, phases, strict=True), key=itemgetter(0))

    def _bytes_of(self, letters: Numbers) -> bytes:
        starts, sizes = _offsets(self.sizes)[letters], self.sizes[letters]
        if sizes.sum() > 32 * len(sizes):  # Long messages are cheaper sliced than indexed byte by byte.
            spans = zip(starts.tolist(), (starts + sizes).tolist(), strict=True)
            return b"".join([self.packed[a:b] for a, b in spans])
        offsets = _offsets(sizes)
        places = np.repeat(starts - offsets[:-1], sizes) + np.arange(offsets[-1])
        return bytes(np.frombuffer(self.packed, np.uint8)[places])


def run_bounds(values: Numbers) -> Numbers:
    """Where each run of equal values starts, and then where the last one ends. There must be a value.

    >>> run_bounds(np.array([4, 4, 7])).tolist()
    [0, 2, 3]
    """
    changes = np.ones(len(values) + 1, dtype=bool)
    np.not_equal(values[1:], values[:-1], out=changes[1:-1])
    return changes.nonzero()[0]


def _restored(arrays: list[tuple[bytes, str]], names: list[str], packed: bytes) -> Bundle:
    senders, counts, sizes, phases, receivers = (np.frombuffer(*array) for array in arrays)
    return Bundle(senders, counts, sizes, phases, names, receivers, packed)


def _offsets(lengths: Numbers) -> Numbers:
    offsets = np.zeros(len(lengths) + 1, dtype=np.int64)
    lengths.cumsum(out=offsets[1:])
    return offsets
