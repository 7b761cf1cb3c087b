"""Small textbook protocols for `check`. Each is right, unless it is given the name of a classic `slip`."""

from typing import Any

from heatsweep import Simulation, Vertex

ACCEPTORS, MAJORITY = 3, 2


async def next_message(vertex: Vertex) -> tuple[int, Any]:
    [(sender, message)] = (await vertex.receive()).items()
    return sender, message


async def paxos(vertex: Vertex, slip: str = "") -> int | None:
    """The lowest ids are acceptors. Each other vertex proposes its id, in one ballot of that number."""
    disk = vertex.storage
    if vertex.id >= ACCEPTORS:
        if disk:  # It has restarted, and may not use its ballot again.
            return None
        disk["proposed"] = True
        return await _propose(vertex, vertex.id, slip)
    if slip == "forgets its promise":
        disk.pop("promised", None)
    vertex.output = None
    while True:
        proposer, (request, ballot, value) = await next_message(vertex)
        if ballot >= disk.get("promised", 0):
            disk["promised"] = ballot
            if request == "accept":
                disk["accepted"] = ballot, value
            vertex.send(proposer, (request, *disk.get("accepted", (0, 0))))


async def _propose(vertex: Vertex, ballot: int, slip: str) -> int:
    vertex.output = None
    vertex.broadcast(("prepare", ballot, 0))
    highest, value = 0, ballot
    for _ in range(MAJORITY):
        _, (_, their_ballot, their_value) = await next_message(vertex)
        if their_ballot > highest and slip != "ignores what was accepted":
            highest, value = their_ballot, their_value
    vertex.broadcast(("accept", ballot, value))
    votes = 0
    while votes < MAJORITY:
        _, (request, _, _) = await next_message(vertex)
        if request == "accept":
            votes += 1
    return value


def one_value(graph: Any, result: Simulation) -> bool:
    return len({value for value in result.outputs.values() if value is not None}) <= 1


async def lock(vertex: Vertex, slip: str = "") -> bool:
    """Ricart and Agrawala's lock on a clique. Each vertex enters once, and the lower id goes first."""
    vertex.broadcast("request")
    missing, deferred, wants = vertex.degree, list[int](), True
    while True:
        inside = wants and not missing
        vertex.show(inside=inside)
        if not (mail := await vertex.receive(timeout=5 if inside else None)):
            wants, vertex.output = False, True
            vertex.send_each(deferred, ["reply"] * len(deferred))
        for sender, message in mail.items():
            goes_first = wants and vertex.id < sender and slip != "defers only when inside"
            if message == "reply":
                missing -= 1
            elif inside or goes_first:
                deferred.append(sender)
            else:
                vertex.send(sender, "reply")


def one_inside(graph: Any, state: dict[Any, dict[str, Any]]) -> bool:
    return len([shown for shown in state.values() if shown.get("inside")]) <= 1


async def alternating_bit(vertex: Vertex) -> Any:
    """0 sends three letters to 1, each up to twice. It is right only if messages keep their order."""
    if vertex.id == 1:
        vertex.output = ""
        while True:
            _, (bit, letter) = await next_message(vertex)
            if bit == len(vertex.output) % 2:
                vertex.output += letter
            vertex.send(0, bit)
    for place, letter in enumerate("abc"):
        if not (
            await _is_acknowledged(vertex, place % 2, letter)
            or await _is_acknowledged(vertex, place % 2, letter)
        ):
            return False
    return True


async def _is_acknowledged(vertex: Vertex, bit: int, letter: str) -> bool:
    vertex.send(1, (bit, letter))
    while mail := await vertex.receive(timeout=20):
        if mail[1] == bit:
            return True
    return False


def in_order(graph: Any, result: Simulation) -> bool:
    sent_all, received = result.outputs[0], result.outputs[1]
    return bool(received == "abc" if sent_all else "abc".startswith(received))


async def bracha(vertex: Vertex) -> None:
    """Bracha's reliable broadcast of 1 from vertex 0, on a clique of which less than a third are traitors."""
    traitors = (vertex.n - 1) // 3
    voters = {(kind, value): set[int]() for kind in ("echo", "ready") for value in (0, 1)}
    said = set[str]()

    def say(kind: str, value: int) -> None:
        if kind not in said:
            said.add(kind)
            voters[kind, value].add(vertex.id)
            vertex.broadcast((kind, value))

    if vertex.id == 0:
        vertex.broadcast(("initial", 1))
        say("echo", 1)
    while True:
        sender, (kind, value) = await next_message(vertex)
        if kind != "initial":
            voters[kind, value].add(sender)
        elif sender == 0:
            say("echo", value)
        if 2 * len(voters["echo", value]) > vertex.n + traitors or len(voters["ready", value]) > traitors:
            say("echo", value)
            say("ready", value)
        if len(voters["ready", value]) > 2 * traitors:
            vertex.output = value


async def two_phase_commit(vertex: Vertex, slip: str = "") -> bool:
    """On a star, 0 commits if every input is true. The others wait for its word, however long that takes."""
    if vertex.id > 0:
        vertex.send(0, vertex.input)
        if not vertex.input:
            return False
        mail = await vertex.receive(timeout=20 if slip == "aborts on a timeout" else None)
        return bool(mail.get(0))
    commit = bool(vertex.input)
    for _ in vertex.neighbors:
        commit = commit and any((await vertex.receive(timeout=10)).values())
    vertex.broadcast(commit)
    return commit


def atomic(graph: Any, result: Simulation) -> bool:
    return len(set(result.outputs.values())) <= 1
