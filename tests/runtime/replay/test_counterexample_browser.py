"""The page that `check` writes, in Chromium."""

import runtime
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
