"""`simulate` in a script or a notebook."""

import functools
import gc
import traceback
import warnings

import numpy as np
import pytest
import trio

from protocols import elect_leader, idle_until
from runtime import InputError, ModelError, VertexError, simulate, simulate_async

pytestmark = pytest.mark.filterwarnings("error")


async def scaled(vertex, factor=1):
    return vertex.id * factor


class Scaled:
    async def __call__(self, vertex):
        return await scaled(vertex, 2)


@functools.wraps(scaled)
def decorated(vertex):
    return scaled(vertex, 2)


@pytest.mark.parametrize(
    "protocol",
    [functools.partial(scaled, factor=2), lambda v: scaled(v, 2), Scaled(), Scaled().__call__, decorated],
)
def test_whatever_gives_a_coroutine_is_a_protocol(protocol):
    assert simulate("path:3", protocol).outputs == {0: 0, 1: 2, 2: 4}


def test_common_slips_in_the_call_are_named():
    with pytest.raises(InputError, match="do not call it"):
        simulate("path:3", scaled(None))
    with pytest.raises(InputError, match="graph first"):
        simulate(scaled, "path:3")
    with pytest.raises(InputError, match="the class Scaled"):
        simulate("path:3", Scaled)
    with pytest.raises(InputError, match="did you mean 'factor'"):
        simulate("path:3", scaled, params={"factr": 2})
    with pytest.raises(InputError, match="crash is a dict"):
        simulate("path:3", scaled, crash=["1@2"])
    with pytest.raises(VertexError, match="lambda is not async"):
        simulate("path:3", lambda vertex: vertex.id)


def test_numpy_scalars_travel_and_have_a_json_form():
    async def protocol(vertex):
        vertex.send(np.int64(1 - vertex.id), (np.int32(7), np.float32(0.5), np.True_))
        return await vertex.next_round(), np.arange(2)

    assert simulate("path:2", protocol).to_json()["outputs"]["0"] == [{"1": [7, 0.5, True]}, [0, 1]]


async def dividing(vertex):
    await vertex.next_round()
    return 1 / vertex.id


async def shouting(vertex):
    vertex.broadcast("!" * 100)


@pytest.mark.parametrize(
    ("protocol", "kind", "line"),
    [(dividing, VertexError, "return 1 / vertex.id"), (shouting, ModelError, 'vertex.broadcast("!" * 100)')],
)
@pytest.mark.parametrize("call", [simulate, functools.partial(trio.run, simulate_async)])
def test_a_traceback_holds_the_users_lines_and_no_machinery(call, protocol, kind, line):
    with pytest.raises(kind) as caught:
        call([("a", "b")], protocol)
    shown = "".join(traceback.format_exception(caught.value))
    files = [row for row in shown.splitlines() if row.startswith("  File ") and not row.endswith("in run")]
    assert all(__file__ in row for row in files)
    assert line in shown
    assert caught.value.vertex == "a"


async def forgetful(vertex):
    idle_until(vertex, 3)


async def test_overlapping_runs_keep_their_mistakes_apart_and_restore_the_warnings():
    before, results = (warnings.showwarning, warnings.filters[:], gc.callbacks[:]), {}

    async def attempt(protocol):
        try:
            results[protocol] = (await simulate_async("path:9", protocol)).outputs
        except VertexError as error:
            results[protocol] = error.reason

    async with trio.open_nursery() as nursery:
        nursery.start_soon(attempt, elect_leader)
        nursery.start_soon(attempt, forgetful)
    assert results[elect_leader] == dict.fromkeys(range(9), 0)
    assert results[forgetful] == "`await` is missing before idle_until()"
    assert (warnings.showwarning, warnings.filters, gc.callbacks) == before


@pytest.mark.parametrize("body", ["idle_until(vertex, 3)", "x = idle_until(vertex, 3); x.depth"])
def test_a_forgotten_await_is_found_without_source(body):
    names = {"idle_until": idle_until}
    exec(f"async def f(vertex):\n {body}", names)
    with pytest.raises(VertexError, match=r"`await` is missing before idle_until\(\)"):
        simulate("path:3", names["f"])


def test_old_garbage_is_not_blamed_on_a_vertex_and_other_warnings_pass():
    cycle = [scaled(None)]
    cycle.append(cycle)
    holder = [cycle]
    del cycle

    async def protocol(vertex):
        holder.clear()
        gc.collect()
        warnings.warn("mine", stacklevel=1)
        return 1

    with warnings.catch_warnings(record=True) as shown:
        warnings.simplefilter("always")
        assert simulate("path:2", protocol).outputs == {0: 1, 1: 1}
    assert {"mine", "coroutine 'scaled' was never awaited"} <= {str(warning.message) for warning in shown}


def test_a_result_has_the_parameters_of_its_run_with_the_defaults():
    async def scaled(vertex, k, offset=7, scale=1):
        return k

    assert simulate("path:2", scaled, params={"k": 3, "scale": 2}).params == {"k": 3, "offset": 7, "scale": 2}


def test_the_state_of_any_round_is_the_history_until_then():
    async def showing(vertex):
        while vertex.round < 20:
            vertex.show(**{str(name): vertex.round for name in vertex.rng.integers(9, size=vertex.id)})
            await vertex.next_round()

    result = simulate("path:4", showing, record=True, crash={1: 5}, restart={1: 9, 2: [3, 4, 15]})
    for round in reversed(range(23)):
        states = {}
        for event in (event for event in result.history if event.round <= round):
            if event.kind == "show":
                states[event.vertex] = states.get(event.vertex, {}) | event.value
            elif event.kind == "restart":
                states[event.vertex] = {}
        assert result.state(round) == {label: state for label, state in states.items() if state}


def test_the_ports_of_a_hub_are_listed_once(monkeypatch):
    async def degree(vertex):
        return vertex.degree

    result, listings = simulate("star:50", degree, ids="anonymous"), []
    labels_of = result.graph.labels_of
    monkeypatch.setattr(result.graph, "labels_of", lambda ids: listings.append(ids) or labels_of(ids))
    assert sorted(result.label(port, at=0) for port in range(49)) == list(range(1, 50))
    assert len(listings) == 1
