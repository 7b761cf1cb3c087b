"""How `rng` fixes a run. People publish their seeds, so these are part of the model."""

import hashlib
import random
import struct

import numpy as np


def generator(rng, v, earlier_lives):
    key = (v, earlier_lives) if earlier_lives else (v,)
    return np.random.default_rng(np.random.SeedSequence(rng, spawn_key=key))


def lateness(rng, round, edge, place, loss, delay):
    """None for a lost message. Without rounds, `place` counts a tick's messages on the edge, from 1."""
    text = str(rng).encode() + struct.pack("<QQQ", round, *edge) + (place.to_bytes(8) if place else b"")
    for_loss, for_delay = struct.unpack("<QQ", hashlib.blake2b(text, digest_size=16).digest())
    return None if for_loss < loss * 2**64 else for_delay % (delay + 1)


def interleaved(rng, v, tick, pairs):
    """One tick's (sender, message) pairs, shuffled so that each sender's keep their order."""
    senders = [sender for sender, _ in pairs]
    random.Random(f"{rng} {v} {tick}").shuffle(senders)
    messages = {sender: [message for own, message in pairs if own == sender] for sender in senders}
    return [(sender, messages[sender].pop(0)) for sender in senders]
