"""Both ways to sort a round's letters, whole or split between processes, against a plain loop."""

from collections import Counter, defaultdict
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from actors import pack, unpack
from actors.arrays.bundle import Bundle
from actors.arrays.post import BUSY, Post
from actors.wire import Undecodable

MESSAGES = st.recursive(
    st.none() | st.integers(-(2**63), 2**64 - 1) | st.text(max_size=5) | st.binary(max_size=90),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.integers(0, 3), inner, max_size=1),
    max_leaves=4,
)


@st.composite
def rounds(draw):
    """Letters in order of sender, with one message at most on an edge."""
    letters = []
    for sender in sorted(draw(st.sets(st.integers(0, 2**31 - 1), min_size=1, max_size=6))):
        receivers = draw(st.lists(st.integers(0, 7), min_size=1, unique=True))
        for row in [tuple(sorted(receivers))] if draw(st.booleans()) else [(v,) for v in receivers]:
            letters.append((sender, row, pack(draw(MESSAGES)), draw(st.sampled_from("abc"))))
    return letters


@pytest.mark.parametrize("busy", [1, 10**9])
@given(letters=rounds(), gone=st.sets(st.integers(0, 7)), places=st.integers(0, 4))
def test_mail_and_loads(busy, letters, gone, places):
    expected, received = defaultdict(list), defaultdict(Counter)
    for sender, receivers, packed, phase in letters:
        received[phase].update(receivers)
        for receiver in receivers:
            expected[receiver].append((sender, unpack(packed)))
    post = letters
    if places:
        whole = Bundle.of(letters)
        post = Bundle.joined([part for part in whole.split(whole.receivers % places, places) if part])

    with (
        mock.patch("actors.arrays.post.BUSY", busy),
        mock.patch("actors.arrays.sorting._RECEIVERS_AT_ONCE", 3),
    ):
        delivery = Post(post).sort(gone)
        mail = {v: list(own.items()) for v, own in delivery.mail if v not in gone}
    assert mail == {v: own for v, own in expected.items() if v not in gone}
    assert delivery.load == max(map(len, expected.values()))
    assert delivery.phase_loads == {phase: max(counts.values()) for phase, counts in received.items()}


@given(letters=rounds())
def test_a_bundle_gives_back_its_letters(letters):
    assert Bundle.of(letters).letters() == letters


def test_a_broadcast_travels_once_to_each_place():
    bundle = Bundle.of([(9, (0, 1, 2, 3), b"\x07", "main")])
    parts = bundle.split(np.array([2, 0, 2, 2]), 300)
    assert [(part.packed, part.receivers.tolist()) for part in parts[:3]] == [
        (b"\x07", [1]),
        (b"", []),
        (b"\x07", [0, 2, 3]),
    ]
    assert not any(parts[3:])


def test_receivers_in_a_busy_round_share_no_dict():
    letters = [(0, tuple(range(BUSY)), pack([{"k": 1}]), "main")]
    tables = [own[0][0] for _, own in Post(letters).sort(()).mail]
    assert len(set(map(id, tables))) == BUSY


def test_a_busy_round_names_the_sender_of_what_cannot_be_decoded():
    letters = [(v, (0,), b"\x81\x80\x01" if v in (5, 8) else b"\x01", "main") for v in range(BUSY)]
    with pytest.raises(Undecodable) as raised:
        Post(letters).sort(())
    assert raised.value.sender == 5
