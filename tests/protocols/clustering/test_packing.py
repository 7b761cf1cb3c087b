"""Figures are cut into messages that fit an edge, and waste little of it."""

import random
from itertools import pairwise
from types import SimpleNamespace

from actors import message_bits
from protocols.clustering.messages.baton import pack_prefixes, packed_length, unpack_prefixes
from protocols.clustering.messages.packing import in_pieces, in_tuples
from protocols.rules.cuts import CutRule, Prefix
from protocols.rules.weights import Scale


def test_pieces_of_bytes_fit_at_every_bandwidth():
    packed = random.Random(0).randbytes(700)
    for bandwidth in range(48, 2200, 4):
        vertex = SimpleNamespace(bandwidth=bandwidth)
        pieces = in_pieces(vertex, packed)
        assert b"".join(pieces) == packed
        # msgpack's header has 2 bytes up to a length of 255, and never more than 5.
        unused = bandwidth // 8 - message_bits(pieces[0]) // 8
        assert unused == 0 if bandwidth // 8 <= 257 else 0 <= unused <= 3
        assert message_bits((3, in_pieces(vertex, packed, spare=2)[0])) <= bandwidth


def test_each_tuple_of_weighted_figures_is_as_full_as_it_can_be():
    rng, rule = random.Random(0), CutRule(2**52, 9, 9, scale=Scale(1, 0))
    for bandwidth in range(88, 300, 8):
        numbers = [rng.getrandbits(rng.choice([3, 12, 52])) for _ in range(6)]
        messages = in_tuples(SimpleNamespace(bandwidth=bandwidth), rule, numbers, 7)
        assert [number for message in messages for number in message[1:]] == numbers
        assert all(message[0] == 7 and message_bits(message) <= bandwidth for message in messages)
        for message, following in pairwise(messages):
            assert message_bits((*message, following[1])) > bandwidth


def test_the_largest_prefixes_survive_packing():
    vertex, total = SimpleNamespace(n=63), 1022
    for scale, free, bits in [(None, 0, 6 + 10 + 9), (Scale(1, 0), 16 * total, 6 + 10 + 9 + 14)]:
        rule, prefixes = CutRule(total, 63, total, scale=scale), [Prefix(63, total, total // 2, free)] * 8
        packed = pack_prefixes(vertex, rule, prefixes)
        assert len(packed) == packed_length(vertex, rule, 8) == bits
        assert unpack_prefixes(vertex, rule, packed, 8) == prefixes
