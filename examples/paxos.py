"""Lamport's single-decree Paxos, with retransmission and stable storage.

The vertices of a clique with the lowest ids are acceptors. Each other one proposes its input, or else its id.
All proposers return the same value, although messages are lost or reordered and vertices restart.

heatsweep run examples/paxos.py:paxos clique:5 --model async
heatsweep run examples/paxos.py:paxos clique:5 --model async --no-fifo --loss 0.3 --restart 0@30
"""

from typing import Any

from heatsweep import Vertex

# Longer than a question and its answer take under the usual delays.
PATIENCE = 50


async def paxos(vertex: Vertex, acceptors: int = 3) -> Any:
    """The chosen value at a proposer. An acceptor's output is the value that it accepted last."""
    if vertex.id < acceptors:
        return await accept(vertex)
    return await propose(vertex, range(acceptors))


async def accept(vertex: Vertex) -> None:
    disk = vertex.storage
    while True:
        vertex.output = disk.get("accepted", (0, None))[1]
        for proposer, (request, ballot, value) in (await vertex.receive()).items():
            if ballot < disk.get("promised", 0):
                vertex.send(proposer, (request, ballot, None))  # A refusal.
                continue
            disk["promised"] = ballot
            if request == "accept":
                disk["accepted"] = ballot, value
            vertex.send(proposer, (request, ballot, disk.get("accepted", (0, None))))


async def propose(vertex: Vertex, acceptors: range) -> Any:
    disk, own = vertex.storage, vertex.id if vertex.input is None else vertex.input
    while True:
        # No two proposers share a ballot, and a restart does not repeat one.
        disk["ballot"] = ballot = disk.get("ballot", vertex.id) + vertex.n
        if promises := await ask_a_majority(vertex, acceptors, "prepare", ballot):
            highest, accepted = max(promises, key=lambda promise: promise[0])
            value = accepted if highest else own
            if await ask_a_majority(vertex, acceptors, "accept", ballot, value):
                return value
        while await vertex.receive(timeout=PATIENCE + ballot):  # Leave the rival time to finish.
            pass


async def ask_a_majority(
    vertex: Vertex, acceptors: range, request: str, ballot: int, value: Any = None
) -> list[Any] | None:
    """The answers of more than half of the acceptors, or None if one refuses."""
    answers: dict[int, Any] = {}
    while True:
        for acceptor in acceptors:
            if acceptor not in answers:
                vertex.send(acceptor, (request, ballot, value))
        while mail := await vertex.receive(timeout=PATIENCE):
            for acceptor, (to_request, to_ballot, answer) in mail.items():
                if (to_request, to_ballot) == (request, ballot):
                    if answer is None:
                        return None
                    answers[acceptor] = answer
            if 2 * len(answers) > len(acceptors):
                return list(answers.values())
