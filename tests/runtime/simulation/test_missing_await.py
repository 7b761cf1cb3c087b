"""Only what is surely a forgotten `await` is called one, and the caller's own things are left alone."""

import asyncio
import gc
import signal
import sys
import textwrap
import warnings

import pytest

from runtime import ProtocolError, simulate

SOURCE = """
from collections import deque
async def step(vertex, fails=False):
    await vertex.next_round()
    if fails and vertex.id == 1:
        1 / 0
async def in_turn(vertex, steps, *more):
    for one in [*steps, *more]:
        await one
def plan(vertex):
    return [step(vertex, True), step(vertex)]
async def f(vertex):
"""

IN_TURN = [
    "steps = [step(vertex, True), step(vertex)]\nfor one in steps:\n await one",
    "for one in (step(vertex, True), step(vertex)):\n await one",
    "steps = [step(vertex, k == 0) for k in range(3)]\nreturn [await one for one in steps]",
    "steps = []\nfor k in range(3):\n steps.append(step(vertex, k == 0))\nwhile steps:\n await steps.pop(0)",
    "steps = {'a': step(vertex, True), 'b': step(vertex)}\nfor name, one in steps.items():\n await one",
    "steps: list = [step(vertex, True)]\nsteps += [step(vertex)]\nawait steps[0]\nawait steps[1]",
    "steps = deque([step(vertex, True), step(vertex)])\nfor k, one in enumerate(steps):\n await one",
    "first, second = step(vertex, True), step(vertex)\nawait first\nawait second",
    "await in_turn(vertex, [step(vertex, True), step(vertex)], step(vertex))",
    "await in_turn(vertex, steps=plan(vertex))",
]


@pytest.fixture
def run(tmp_path):
    def run(body, **options):
        (tmp_path / "turns.py").write_text(SOURCE + textwrap.indent(body, "    "))
        with warnings.catch_warnings(record=True) as warned:
            warnings.simplefilter("always")
            try:
                ending = simulate("path:3", f"{tmp_path}/turns.py:f", **options)
            except ProtocolError as error:
                ending = str(error)
            gc.collect()
        return ending, [str(warning.message) for warning in warned]

    return run


@pytest.mark.parametrize("body", IN_TURN)
def test_the_real_error_stands(run, body):
    assert run(body)[0] == "vertex 1, round 1: ZeroDivisionError: division by zero"


def test_a_vertex_may_crash_with_steps_still_to_take(run):
    result, warned = run(IN_TURN[0], crash={1: 1})
    assert (result.crashed, list(result.outputs), warned) == ((1,), [0, 2], [])


@pytest.mark.parametrize(
    "body",
    [
        "steps = [step(vertex), step(vertex)]\nawait vertex.next_round()",
        "for one in [step(vertex)]:\n pass",
        "if step(vertex):\n await vertex.next_round()",
        "total = 1 + step(vertex)",
        "answer = step(vertex)\nawait in_turn(vertex, answer.steps)",
        "while vertex.round < 3:\n step(vertex)",
        "return {'a': step(vertex)}",
    ],
)
def test_a_call_that_nothing_awaits_is_named_once(run, body):
    ending, warned = run(body)
    assert ("`await` is missing before step()" in ending, warned) == (True, [])


def test_where_the_source_cannot_tell_pythons_own_warning_stands(run):
    result, warned = run("steps = [step(vertex), step(vertex)]\nawait steps[0]")
    assert (len(result.outputs), warned) == (3, ["coroutine 'step' was never awaited"])


def test_an_error_about_something_else_is_not_replaced(run):
    assert "ZeroDivisionError" in run("later = step(vertex)\nawait vertex.next_round()\n1 / 0")[0]


def test_a_failure_leaves_the_callers_coroutines_alone():
    async def save_results():
        return "saved"

    async def divide(vertex):
        return 1 / 0

    async def caller():
        task = asyncio.create_task(save_results())
        with pytest.raises(ProtocolError, match="ZeroDivisionError"):
            simulate("path:2", divide)
        return await task

    assert asyncio.run(caller()) == "saved"


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="it takes a timer's signal")
def test_an_endless_loop_is_ended_with_no_harm_to_a_debugger_or_an_alarm(run):
    def debugger(*_):
        return None

    tracer, handler = sys.gettrace(), signal.getsignal(signal.SIGALRM)
    timer = signal.setitimer(signal.ITIMER_REAL, 100)
    sys.settrace(debugger)
    try:
        assert run("while True:\n step(vertex)") == (
            "vertex 0, round 0: `await` is missing before step()",
            [],
        )
        assert (sys.gettrace(), signal.getsignal(signal.SIGALRM)) == (debugger, handler)
        assert signal.getitimer(signal.ITIMER_REAL)[0] > 50
    finally:
        sys.settrace(tracer)
        signal.setitimer(signal.ITIMER_REAL, *timer)


@pytest.mark.parametrize("options", [{"ids": "anonymous"}, {"ids": "random"}, {"model": "async"}])
def test_it_is_found_where_a_vertex_has_another_id_or_no_round(run, options):
    assert run("step(vertex)", **options)[0] == "vertex 0, round 0: `await` is missing before step()"
