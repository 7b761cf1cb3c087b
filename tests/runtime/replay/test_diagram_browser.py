"""The space-time diagram in Chromium."""

from contextlib import suppress

import pytest

import runtime
from actors import RoundLimitError, VertexError
from tests.reference.cases import erratic, random_case
from tests.runtime.replay.test_replay_browser import MARKUP

with suppress(ImportError):  # The `browser` fixture then skips or fails each test.
    from selenium.webdriver import Keys

# The two ends of each arrow of one kind, as the nearest line's label and the row that each lies in.
ENDS = """
const origin = document.querySelector("#sheet svg").getBoundingClientRect();
const boxes = (selector) => [...document.querySelectorAll(selector)].map((n) => n.getBoundingClientRect());
const lanes = [...document.querySelectorAll("#lanes bdi")].map((node) => {
  const { left, right } = node.getBoundingClientRect();
  return { label: node.textContent, x: (left + right) / 2 - origin.left };
});
const place = ({ x, y }) => [
  lanes.find((lane) => Math.abs(lane.x - x) < 8)?.label ?? null,
  boxes(".row").findIndex(({ top, bottom }) => top - 1 <= y + origin.top && y + origin.top <= bottom + 1),
];
return [...document.querySelectorAll(`${arguments[0]} .shaft`)].map((path) =>
  [0, path.getTotalLength()].flatMap((length) => place(path.getPointAtLength(length))),
);
"""


def ends(page, selector):
    return sorted(map(tuple, page.browser.execute_script(ENDS, selector)), key=str)


def notes(page):
    script = "return [...document.querySelectorAll('.cell')].map((cell) => [...cell.children])"
    return page.browser.execute_script(f"{script}.map((own) => own.map((note) => note.textContent))")


async def stop_and_wait(vertex):
    """The receiver takes a copy for a new item."""
    if vertex.id == 1:
        items = ()
        while True:
            vertex.output = items = (*items, *(await vertex.receive()).values())
            vertex.send(0, "ack")
    vertex.send(1, "x")
    while not await vertex.receive(timeout=50):
        vertex.send(1, "x")
    return "sent"


def lose_then_duplicate(round, sender, receiver, message):
    return 2 if message == "ack" else (3, 20) if round else None


def test_a_loss_a_timeout_a_copy_and_outputs_are_marked_and_stepped_through(page):
    runtime.simulate(
        [("a", "b")], stop_and_wait, model="async", adversary=lose_then_duplicate, report=page.path
    )
    page.open()
    assert notes(page) == [
        ["starts"],
        ["'x' (lost)"],
        ["timeout"],
        ["'x'", "output ('x',)"],
        ["'ack'", "returns 'sent'"],
        ["'x' (a copy)", "output ('x', 'x')"],
        ["'ack' (not read)"],
    ]
    assert page.texts(".row .clock") == ["0", "", "50", "54", "57", "71", "74"]
    assert ends(page, ".arrow.lost") == [("a", 0, None, 1)]
    assert ends(page, ".arrow:not(.lost)") == [
        *(("a", 2, "b", 3), ("a", 2, "b", 5), ("b", 3, "a", 4), ("b", 5, "a", 6))
    ]
    line, note = page["#lanes bdi"].rect, page[".row:nth-child(5) .note"].rect
    assert 0 < line["x"] - note["x"] - note["width"] < 20  # Beside its dot, away from the arrow.
    assert page["#round"].text == "Event 1 of 7"
    outputs = []
    for _ in range(7):
        outputs.append(page.texts("#state-rows tr:last-child code")[0])
        page.press(Keys.RIGHT)
    assert outputs == [""] * 3 + ["('x',)"] * 2 + ["('x', 'x')"] * 2
    page.open("#round=60")
    assert page["#caption"].text == "tick 57 · vertex a receives 'ack' from b; returns 'sent'"
    page.click("#views [value=graph]")
    assert (page["#diagram"].is_displayed(), page.press(Keys.LEFT)) == (False, 4)
    assert page.messages_at() is not None


def test_a_click_shows_the_state_after_that_message_and_not_after_its_tick(page):
    async def add(vertex):
        for number in (1, 10, 100) if vertex.id == 0 else ():
            vertex.send(1, number)
        total = 0
        while True:
            total += sum((await vertex.receive()).values())
            vertex.show(total=total)

    runtime.simulate("path:2", add, model="async", adversary=lambda *_: 0, report=page.path)
    page.open()
    page.click(".row:nth-child(3) .note")
    assert page.texts("#event-acts li") == ["receives 10 from 0", "shows total = 11"]
    assert (page["#states-title"].text, page.texts("#state-rows .changed")) == ("State after event 3", ["11"])
    assert ends(page, ".arrow.now") == [("0", 0, "1", 2)]
    assert page["#name"].text == "1"


def test_overtaking_arrows_cross_and_each_restart_is_an_event(page):
    async def two(vertex):
        for delay in (9, 1) if vertex.id == 0 else ():
            vertex.send(1, delay)
        while True:
            vertex.show(last=await vertex.receive())

    faults = {"fifo": False, "adversary": lambda *sent: sent[3], "restart": {1: [4, 6]}}
    runtime.simulate("path:2", two, model="async", report=page.path, **faults)
    page.open("#event=3")
    assert "may overtake" in page["#subtitle"].text
    assert notes(page) == [
        ["starts"],
        ["1", "last = {0: 1}"],
        ["restarts"],
        ["restarts"],
        ["9", "last = {0: 9}"],
    ]
    assert page.texts("#state-rows code") == ["", ""]


def test_with_rounds_a_traitor_a_crash_in_a_step_and_a_neighbor_input_are_marked(page):
    async def vote(vertex):
        vertex.broadcast(1)
        return sum((await vertex.next_round()).values())

    async def two_faced(vertex):
        vertex.send_each(vertex.neighbors, [0, 0, 5])

    graph = [(u, v) for u in "abcd" for v in "abcd" if u < v]
    faults = {"byzantine": {"a": two_faced}, "crash": {"b": (0, ["c"])}}
    runtime.simulate(graph, vote, inputs={"d": runtime.Neighbor("c")}, report=page.path, **faults)
    page.open()
    assert page.texts("#lanes div") == ["a Byzantine", "b", "c", "dinput Neighbor('c')"]
    assert notes(page) == [
        *(["0 to b, c", "5 to d", "returns"], ["1 to c", "crashes"], ["1"], ["1"]),
        *([], [], ["returns 2"], ["returns 6"]),
    ]
    assert ends(page, ".arrow:not(.unread)") == [(u, 0, v, 1) for u, v in ("ac", "ad", "bc", "cd", "dc")]
    page.click(".row:nth-child(2) .cell:last-child")
    assert page.texts("#event-acts li") == ["receives 5 from a", "receives 1 from c", "returns 6"]
    assert "input Neighbor('c') · which it sees as 2" in page["#facts"].text
    page.click("#views [value=graph]")
    assert page.has((0xA2, 0x1C, 0xAF))


def test_a_quiet_run_in_rounds_opens_on_the_graph_and_its_diagram_skips_idle_rounds(page):
    async def wait(vertex):
        vertex.broadcast(None)
        await vertex.next_round()
        await vertex.receive(timeout=30)

    runtime.simulate("path:2", wait, report=page.path)
    page.open()
    assert not page["#diagram"].is_displayed()
    page.click("#views [value=diagram]")
    assert [page.press(Keys.RIGHT), page.press(Keys.RIGHT), page.press(Keys.LEFT)] == [1, 31, 1]
    assert notes(page)[-1] == ["timeout", "returns None"]


def test_text_stays_text_and_a_narrow_window_follows_the_events(page):
    async def relay(vertex):
        for _ in range(20):
            vertex.broadcast(text := MARKUP[vertex.id])
            vertex.show(**{text: text})
            vertex.output = text
            await vertex.receive()
        raise ValueError(MARKUP[2])

    relay.__name__ = relay.__qualname__ = "</title><b>x</b>"
    options = {"model": "async", "bandwidth": "unlimited", "inputs": dict.fromkeys(MARKUP[:2], MARKUP[2])}
    with pytest.raises(VertexError):
        runtime.simulate([MARKUP[:2]], relay, report=page.path, **options)
    with page.narrow():
        page.open()
        assert (page.texts("b:not(#lanes b), img"), sorted(page.texts("#lanes bdi"))) == (
            [],
            sorted(MARKUP[:2]),
        )
        assert notes(page)[-1 - len(page.texts(".row.pending"))][-1] == "fails"
        assert page.browser.execute_script("return document.documentElement.scrollWidth") <= 380
        box, row = page["#diagram"].rect, page[".row.now"].rect
        assert box["y"] < row["y"] < box["y"] + box["height"]
    runtime.simulate([MARKUP[:2]], relay, report=page.path, stop_after=3, **options)
    page.open()
    assert page["#title"].text == "A run of </title><b>x</b>"
    assert page.browser.title == "A run of </title><b>x</b> · heatsweep"


@pytest.mark.parametrize("seed", range(6))
def test_a_random_run_has_an_arrow_for_each_copy_and_each_loss(page, seed):
    graph, options = random_case(seed)
    with suppress(RoundLimitError):
        cost = runtime.simulate(graph, erratic, report=page.path, **options).cost
        page.open("#view=diagram")
        page.press(Keys.END, Keys.LEFT, "[", "]", Keys.HOME, Keys.RIGHT)
        faults = cost.faults or {}
        assert len(page.texts(".arrow")) == cost.messages + faults.get("duplicated", 0)
        assert len(page.texts(".arrow.lost")) == faults.get("lost", 0)


@pytest.mark.parametrize("width", [1366, 1024, 390])
def test_every_note_is_shown_and_keeps_between_its_line_and_the_next(page, paxos_page, width):
    with page.narrow(width):
        page.show(paxos_page)
        lines = [(box["left"] + box["right"]) / 2 for box in page.boxes("#lanes bdi")]
        assert [box["width"] > 0 for box in page.boxes(".note.change")] == [True] * 7
        for note in page.boxes(".note:not(.lost)"):
            assert not any(note["left"] < x < note["right"] for x in lines)


def test_a_message_is_on_its_edge_until_the_event_that_reads_it(page, paxos_page):
    def written(event):
        page.show(paxos_page, f"#event={event}&view=graph")
        page.run("""
        window.written = [];
        CanvasRenderingContext2D.prototype.fillText = (text) => written.push(text);
        document.getElementById("zoom-fit").click();""")
        page.picture()
        return page.run("return written")

    # Events 11 and 12 share tick 30. In the second, 2 reads its request, and that to 1 is still under way.
    assert [written(event).count("('accept', 7, 3)") for event in (11, 12)] == [2, 1]


@pytest.mark.parametrize("model", ["sync", "async"])
def test_the_mail_marks_what_is_not_read_and_the_key_has_restarts_and_timeouts(page, model):
    async def knock(vertex):
        if vertex.id == 1:
            return await vertex.receive()
        for number in range(4):
            vertex.send(1, number)
            await vertex.receive(timeout=2)

    # They come at 1, 3, 5 and 7. Vertex 1 is down for the first, reads the second, and returns.
    faults = {"crash": {1: 1}, "restart": {1: 3}, "adversary": lambda *_: 0}
    runtime.simulate("path:2", knock, model=model, report=page.path, **faults)
    page.open("#vertex=1&view=diagram")
    assert ["not read" in text for text in page.texts("#mail small")] == [True, False, True, True]
    assert {"restart", "timeout"} <= set(page.texts("#signs > span"))


def test_each_change_of_a_long_value_is_a_note(page):
    async def log(vertex):
        entries = vertex.storage["log"] = [(number, "set x") for number in range(30)]
        for change in (lambda: entries.append("last"), lambda: entries.pop(15), lambda: None):
            vertex.show(seen=entries)
            await vertex.next_round()
            change()
        vertex.show(seen=entries)

    runtime.simulate("path:1", log, report=page.path)
    page.open("#view=diagram&round=2")
    start, appended, cut_in_the_middle, untouched = notes(page)
    assert [note.partition(" = ")[0] for note in start] == ["seen", "stored log"]
    assert [note.endswith("(29, 'set x'), 'last']") for note in appended] == [True, True]
    assert (cut_in_the_middle, untouched) == (appended, ["returns None"])
    assert len(page.texts("#state-rows .changed")) == 2


def test_a_synchronised_run_marks_its_timeouts_and_counts_them_in_rounds(page):
    async def wait(vertex):
        await vertex.receive(timeout=2)

    runtime.simulate("path:2", wait, model="synchronised", report=page.path)
    page.open("#view=diagram")
    assert len(page.texts("#marks .timeout")) == 2
    page.click(".note.timeout")
    assert page.texts("#event-acts li")[0] == "times out after 2 rounds with no mail"
