"""The page that `check` writes, in Chromium."""

import pytest

import runtime
from actors import RoundLimitError
from runtime.replay import recording
from runtime.replay.ending import Verdict, VerdictStep
from tests.runtime.replay.test_replay_browser import MARKUP


async def hasty(vertex):
    """It enters after two answers, though any request is granted. Later it leaves."""
    vertex.broadcast("request")
    for _ in range(2 * vertex.degree):
        for sender, message in (await vertex.receive()).items():
            if message == "request":
                vertex.send(sender, "yes")
    vertex.show(inside=True)
    await vertex.receive(timeout=5)
    vertex.show(inside=False)


def one_inside(graph, state):
    assert sum(shown.get("inside", False) for shown in state.values()) <= 1, MARKUP[2]


def test_it_states_the_failure_lists_the_steps_and_opens_on_the_last(page):
    found = runtime.check(hasty, None, ["clique:3"], always=one_inside, model="async", report=page.path)
    steps = found.counterexample.steps
    page.open()
    assert (page["#title"].text, page.browser.title) == (
        "Counterexample to hasty",
        "Counterexample to hasty · heatsweep",
    )
    assert page["#failure"].text == f"This run fails: {found.counterexample.reason}"
    assert (MARKUP[2] in page["#failure"].text, page.texts("img")) == (True, [])
    assert page.texts("#step-list li") == list(steps)
    assert page.texts("#step-list [aria-current]") == [steps[-1]]
    # The run goes on until all have left, but the page opens while they are inside.
    assert page.texts("#state-rows code").count("True") > 1
    assert page.texts(".row.now") == page.texts(".row.failing") != page.texts(".row")[-1:]

    deliveries = [(place, step) for place, step in enumerate(steps) if " gets " in step]
    assert len(deliveries) >= 8
    for place, step in deliveries:
        page.browser.execute_script("document.querySelectorAll('#step-list li')[arguments[0]].click()", place)
        told = page["#caption"].text.replace(" · vertex", ":").replace("receives", "gets")
        assert told.partition(";")[0] == step.partition(",")[0]


def test_a_run_that_raises_is_a_counterexample_too(page):
    async def divide(vertex):
        vertex.broadcast(None)
        return 1 / len(await vertex.next_round())

    found = runtime.check(divide, None, ["clique:2"], crashes=1, report=page.path).counterexample
    page.open()
    assert page["#title"].text == "Counterexample to divide"
    assert "ZeroDivisionError" in page["#failure"].text
    assert page.texts("#step-list li") == list(found.steps)
    assert (page.round, page.texts(".cell.now .note")) == (1, ["fails"])
    page.click("#step-list li")
    assert (page.round, page.texts(".cell.now .note")[-1]) == (0, "crashes")


async def gather(vertex):
    vertex.output = None
    vertex.broadcast(vertex.input)
    seen = [vertex.input]
    while len(seen) < vertex.n:
        seen += (await vertex.receive()).values()
    return min(seen)


def captions_of_steps(page):
    """Each step, with the number and the caption of the event that a click on it shows."""
    return page.run("""
    return [...document.querySelectorAll("#step-list li")].map((step) => {
      step.click();
      const [round, caption] = ["round", "caption"].map((id) => document.getElementById(id).textContent);
      return [step.textContent, Number(round.split(" ")[1]), caption];
    });""")


def test_two_steps_of_one_event_both_lead_to_it(page):
    runtime.check(
        gather, "agreement", ["clique:3"], model="async", inputs=[0, 1], restarts=1, report=page.path
    )
    page.open()
    steps = captions_of_steps(page)
    [place] = [place for place, (text, _, _) in enumerate(steps) if text.endswith("restarts")]
    restart, output, delivery = steps[place : place + 3]
    assert output[0].endswith("outputs None")
    assert (output[1:], "restarts" in output[2]) == (restart[1:], True)
    assert (delivery[1], "receives" in delivery[2]) == (restart[1] + 1, True)


def test_steps_come_in_the_diagrams_order_with_whole_numbers_and_a_marked_cycle(page, monkeypatch):
    async def ping(vertex):
        for number in (1, 2) if vertex.id == 0 else ():
            vertex.send(1, number)
        while True:
            [(sender, number)] = (await vertex.receive()).items()
            vertex.send(sender, number + 10)

    steps = [
        *[VerdictStep(0, "starts", 0)] * 1000,
        VerdictStep(1, "gets 1", 1, ("receive", 0)),
        VerdictStep(1, "gets 2", 1, ("receive", 1), repeats=True),
        VerdictStep(1, "loses 11", 1, ("lose", 0)),
        VerdictStep(2, "gets 12", 0, ("receive", 0), repeats=True),
        VerdictStep(2, "and so on"),
    ]
    verdict = Verdict("ping", "it never ends", steps)
    monkeypatch.setattr("runtime.replay.recording", lambda *given, **_: recording(*given, verdict=verdict))
    lose = {"model": "async", "adversary": lambda *sent: None if sent[3] == 11 else 0}
    with pytest.raises(RoundLimitError):
        runtime.simulate("path:2", ping, max_rounds=4, report=page.path, **lose)
    page.open()
    assert page["#failure"].text == "This run fails: it never ends"
    assert page.texts("#step-list li")[-5:] == ["gets 1", "loses 11", "gets 2", "gets 12", "and so on"]
    assert page.texts("#step-list .repeats") == ["gets 2", "gets 12"]
    assert page.texts(".row.repeats code") == ["2", "12"]
    assert ("repeats for ever" in page["#signs"].text, page.texts(".note.fails")) == (True, [])
    room, wanted = page.run("""
    const list = document.getElementById("step-list");
    const pen = document.createElement("canvas").getContext("2d");
    pen.font = `13px ${getComputedStyle(list).fontFamily}`;
    return [list.firstChild.offsetLeft, pen.measureText("1001. ").width];""")
    assert room >= wanted
