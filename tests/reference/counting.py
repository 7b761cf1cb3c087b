"""The result of a reference run, with every count of docs/counts.md worked out from its log."""

import math
from collections import Counter


def result_of(run):
    if run.over_limit:
        return "over the limit"
    outputs = {v: value for v, value in {**run.standing, **run.returned}.items() if v not in run.byzantine}
    return {
        "outputs": dict(sorted(outputs.items())),
        "waiting": sorted(run.awake.keys() - outputs.keys() - run.byzantine.keys()),
        "crashed": sorted(run.crashed),
        "asleep": len(run.graph.nodes - outputs.keys() - run.crashed - run.byzantine.keys()),
        "stopped": run.stopped,
        "history": run.history,
        "cost": cost_of(run),
    }


def cost_of(run):
    log, options = run.log, run.options
    eventful = [number for number, round in enumerate(log) if round.arrived or round.had_output]
    rounds = len(log) - 1 if run.stopped else max(eventful, default=0)

    # A phase is listed where it first sent or took time, or last if it only woke vertices.
    names = dict.fromkeys(name for round in log for name in [*(m.phase for m in round.sent), round.phase])
    phases = [
        {
            "name": name,
            "rounds": [round.phase for round in log[:rounds]].count(name),
            **traffic(log, {name}),
            "vertices_woken": sum(len(log[r + 1].woken) for r in range(len(log) - 1) if log[r].phase == name),
        }
        for name in names
    ]
    busy = [phase for phase in phases if phase["rounds"] or phase["messages"]]
    phases = busy + [phase for phase in phases if phase["vertices_woken"] and phase not in busy]
    phases = phases or [{"name": "main", "rounds": 0, **traffic([], {}), "vertices_woken": 0}]
    phases[0]["vertices_woken"] += len(log[0].woken)

    cost = {"rounds": rounds, **traffic(log, names), "phases": phases}
    cost["vertices_woken"] = sum(len(round.woken) for round in log)
    if run.asynchronous:
        cost["time"], cost["rounds"], ticks = rounds / run.longest, math.ceil(rounds / run.longest), 0
        for phase in phases:
            before, ticks = ticks, ticks + phase["rounds"]
            phase["rounds"] = math.ceil(ticks / run.longest) - math.ceil(before / run.longest)
    if run.crash or run.restart or any(options.get(name) for name in ("loss", "delay", "adversary")):
        counts = run.faults
        cost["faults"] = {"lost": counts["lost"], "delayed": counts["delayed"], "crashed": counts["crash"]}
        if options.get("adversary"):
            cost["faults"]["duplicated"] = counts["duplicated"]
        if run.restart:
            cost["faults"]["restarted"] = counts["restart"]
    return cost


def traffic(log, phases):
    """What was sent and received in some phases."""
    sizes, loads = [], Counter()
    for number, round in enumerate(log):
        sizes += [8 * len(message.packed) for message in round.sent if message.phase in phases]
        loads.update((number, "from", message.sender) for message in round.sent if message.phase in phases)
        loads.update((number, "to", message.receiver) for message in round.arrived if message.phase in phases)
    return {
        "messages": len(sizes),
        "bits": sum(sizes),
        "max_message_bits": max(sizes, default=0),
        "max_vertex_load": max(loads.values(), default=0),
    }
