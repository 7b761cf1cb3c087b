"""The page in Chromium, driven by pointer and keys."""

import re
import subprocess
import sys

import pytest

import runtime
from actors import VertexError
from runtime.replay import diagram, drawn_graph, message_log
from runtime.replay.recorder import write_page

try:
    from selenium.webdriver import Keys
    from selenium.webdriver.support.ui import Select
except ImportError:  # The `browser` fixture then skips or fails each test.
    pass

RED, GREEN = (0xE0, 0x48, 0x3C), (0x3F, 0xA8, 0x60)
MARK, CUT, RESTART = (0x39, 0x46, 0x5A), (0xD1, 0x37, 0x2A), (0x12, 0x93, 0x6A)


async def flood(vertex):
    if not vertex.initiator:
        await vertex.receive()
    vertex.broadcast(vertex.round)
    return vertex.round


async def chatter(vertex, rounds: int):
    for _ in range(rounds):
        vertex.broadcast(vertex.round)
        await vertex.next_round()


def test_play_advances_pause_holds_and_the_end_stops(page):
    runtime.simulate("path:2", chatter, params={"rounds": 500}, report=page.path)
    page.open()
    page.click("#play")
    page.wait(lambda: page.round > 0)
    assert page["#play"].text == "Pause"
    page.click("#play")
    paused = page.round
    Select(page["#speed"]).select_by_value("5000")
    for _ in range(5):
        page.picture()  # Each waits for a frame, in which a running replay would move on.
    assert (page["#play"].text, page.round) == ("Play", paused)
    page.click("#title")
    page.press(" ")
    page.wait(lambda: page.round == 500)
    assert (page["#play"].text, page["#caption"].text) == ("Play", "the end")


def test_keys_buttons_slider_and_chart_move_the_round(page):
    runtime.simulate("path:30", flood, start=0, report=page.path)
    page.open()
    assert page.press(Keys.LEFT) == 0
    assert page.press(Keys.RIGHT, Keys.RIGHT, Keys.RIGHT, Keys.LEFT) == 2
    assert page["#caption"].text == "2 messages sent · main"
    page.act().key_down(Keys.SHIFT).send_keys(Keys.RIGHT).key_up(Keys.SHIFT).perform()
    assert page.round == 12
    assert [page.press(Keys.END), page.press(Keys.RIGHT), page.press(Keys.HOME)] == [30, 30, 0]
    for button in ("#forward", "#forward", "#back"):
        page.click(button)
    assert page.round == 1
    page.click("#slider")
    assert page.round == 15
    assert page.press(Keys.RIGHT) == 16  # One step, though the slider has the focus.
    page.act().click_and_hold(page["#slider"]).move_by_offset(
        page["#slider"].size["width"] // 2, 0
    ).release().perform()
    assert page.round == 30
    page.click("#traffic", dx=18)  # The middle of the bars, which have the axis on their left.
    assert page.round == 15


def test_a_message_is_drawn_on_its_edge_and_idle_rounds_can_be_skipped(page):
    async def one_then_the_other(vertex):
        turn = 20 * vertex.id
        while vertex.round < turn:
            await vertex.receive(until=turn)
        if vertex.degree == 1:
            vertex.broadcast(0)

    runtime.simulate("path:3", one_then_the_other, report=page.path)
    page.open()
    first = page.messages_at()
    assert (page.press(Keys.RIGHT), page.messages_at(), page["#caption"].text) == (1, None, "no messages")
    assert page.press("]") == 40
    assert first * page.messages_at() < 0  # The two ends lie on either side of the middle.
    assert page.press("[") == 0


def test_a_click_on_a_vertex_shows_its_mail(page):
    runtime.simulate([("a", "hub"), ("hub", "z")], flood, start="a", report=page.path)
    page.open()
    page.click("#canvas")
    assert page["#name"].text == "hub"
    assert "output" not in page["#facts"].text
    assert page.texts("#mail td") == [
        *("0", "from a", "0", "8"),
        *("1", "to a", "1not read", "8"),
        *("1", "to z", "1", "8"),
        *("2", "from z", "2not read", "8"),  # Each vertex returns once it has sent.
    ]
    page.click("#mail tr:nth-child(2)")
    assert (page.round, len(page.texts("#mail .now"))) == (1, 2)
    assert "output 1" in page["#facts"].text
    page.press(Keys.ESCAPE)
    assert not page["#vertex"].is_displayed()
    page["#find"].send_keys("Z")
    assert page["#name"].text == "z"


def test_the_command_line_writes_a_cluster_page_whose_layers_all_draw(page):
    command = ["cluster", "lesmis", "--seed", "Marius", "--report", str(page.path)]
    subprocess.run([sys.executable, "-m", "runtime.main", *command], check=True, capture_output=True)
    found = runtime.local_cluster("lesmis", "Marius")
    page.open()
    assert page["#title"].text == "The cluster around Marius"
    assert page.texts("#chips button") == found.members
    assert f"{found.cost.messages:,}" in page.texts("#totals dd")
    assert found.alternatives
    assert set(page.texts("#profile .mark text")) == {"chosen", *found.alternatives}
    assert f"chosen cut has {found.size} vertices, {found.cut} edges" in page["#prefix"].text
    pictures = [page.picture()]
    page.act().move_to_element(page[f"#profile .{next(iter(found.alternatives))} circle"]).perform()
    assert f"The {next(iter(found.alternatives))} cut" in page["#prefix"].text
    pictures.append(page.picture())
    for control in ("#layer-marks", "#layer-members", "#layer-color", "#layer-labels", "#zoom-in"):
        page.click(control)
        pictures.append(page.picture())
    assert len(set(pictures)) == 7


def test_a_pagerank_on_a_large_graph_opens_near_its_seed(page):
    runtime.heat_kernel_pagerank("planted:12x50", 7, report=page.path)
    page.open("#round=4&vertex=7")
    assert (page.round, page["#name"].text) == (4, "7")
    assert page["#key strong"].text == "80 of 600 vertices"
    assert "drawn" in page["#caption"].text
    Select(page["#scope"]).select_by_index(1)
    page.wait(lambda: page["#stage"].get_attribute("aria-busy") == "false")
    assert "drawn" not in page["#caption"].text


MARKUP = ["</script><b>a</b>", "<!--<script>", "<img src=x onerror=alert(1)>", "$data &amp; ${x}"]


def test_labels_phases_values_and_outputs_stay_text(page):
    hub, *leaves = MARKUP

    async def echo(vertex):
        with vertex.phase(MARKUP[vertex.id]):
            vertex.broadcast(MARKUP[vertex.id])
        return MARKUP[vertex.id]

    result = runtime.simulate([(hub, leaf) for leaf in leaves], echo, bandwidth="unlimited", report=page.path)
    page.open()
    page["#find"].send_keys(hub)
    assert page["#name"].text == hub
    assert repr(result.outputs[hub]) in page["#facts"].text
    assert set(page.texts("#mail bdi")) == set(leaves)
    assert set(page.texts("#mail code")) == set(map(repr, MARKUP))
    assert page.texts("#phases bdi") == MARKUP
    assert (page.texts("b, img"), len(page.texts("script"))) == ([], 2)


def test_a_failure_opens_at_its_vertex_and_round(page):
    async def fail(vertex):
        await chatter(vertex, 2)
        vertex.broadcast(None)
        raise ValueError(MARKUP[2])

    with pytest.raises(VertexError):
        runtime.simulate([(MARKUP[0], "b")], fail, report=page.path)
    page.open()
    assert page["#failure"].text.startswith(f"Vertex {MARKUP[0]}, round 2: ValueError: {MARKUP[2]} (test_")
    assert (page.round, page["#name"].text, page.texts("b, img")) == (2, MARKUP[0], [])
    assert page["#caption"].text == "the run fails · 2 messages never left · main"


def test_a_subset_and_faults_are_stated_beside_true_totals(page, monkeypatch):
    monkeypatch.setattr(drawn_graph, "MAX_WATCHED", 15)
    monkeypatch.setattr(message_log, "BUDGET", 1010)
    cost = runtime.simulate("clique:20", chatter, params={"rounds": 30}, loss=0.5, report=page.path).cost
    page.open()
    about = page["#about"].text
    assert "the first 15 of the 20 vertices" in about
    assert "1,000 of the 11,400 messages" in about
    assert "rounds 5 to 24 are counted but not recorded" in about
    assert f"Faults: {cost.faults.lost:,} lost" in about
    assert page.texts("#phases li") == ["main11,400"]
    assert re.fullmatch(r"380 messages sent, 100 drawn, \d\d lost · main", page["#caption"].text)
    page.click("#slider")
    assert page["#caption"].text == "not recorded"


@pytest.mark.parametrize("crash", [{}, {0: 0, 1: 0}])
def test_a_run_with_no_messages_has_a_page(page, crash):
    runtime.simulate("path:2", chatter, params={"rounds": 0}, crash=crash, report=page.path)
    page.open()
    assert page.press(" ", Keys.RIGHT, "]") == 0
    assert page.texts("#totals dd") == ["0", "0", "0"]


def test_a_narrow_window_needs_no_sideways_scrolling(page):
    runtime.local_cluster([("a" * 200, "b"), ("b", "c"), ("c", "d")], "a" * 200, report=page.path)
    with page.narrow():
        page.open("#vertex=b")
        assert page.browser.execute_script("return document.documentElement.scrollWidth") <= 380


def test_named_colours_marks_and_values_come_in_their_round(page):
    async def ripen(vertex):
        vertex.show(colour="green", note=MARKUP[0])
        await vertex.next_round()
        if vertex.input == "ripe":
            vertex.show(colour="red", edges=vertex.neighbors)
        await vertex.next_round()
        return vertex.round

    runtime.simulate([("a", "b")], ripen, inputs={"a": "ripe"}, ids={"a": 2**60, "b": 5}, report=page.path)
    page.open()
    assert [page.has(color) for color in (GREEN, RED, MARK)] == [True, False, False]
    assert page.texts("#state-names th") == ["vertex", "id", "input", "colour", "note", "output"]
    assert page.texts("#state-rows td")[:6] == ["a", str(2**60), "'ripe'", "'green'", repr(MARKUP[0]), ""]
    page.press(Keys.RIGHT)
    assert [page.has(color) for color in (GREEN, RED, MARK)] == [True, True, True]
    assert page.texts("#state-rows .changed") == ["'red'"]
    page.press(Keys.RIGHT)
    assert page.texts("#state-rows .changed") == ["2", "2"]
    Select(page["#coloring"]).select_by_visible_text("input")
    assert (page.has(RED), page.texts("#colors > span"), page.texts("b")) == (False, ["input:", "'ripe'"], [])


@pytest.mark.parametrize(
    ("step", "key"),
    [(1, ["colour:", "0", "1", "2"]), (0.25, ["colour: 00.5"]), ("x", ["colour:", "''", "'x'", "'xx'"])],
)
def test_whole_numbers_and_strings_are_categories_and_fractions_a_scale(page, step, key):
    async def paint(vertex):
        vertex.show(colour=vertex.id * step)

    runtime.simulate("path:3", paint, report=page.path)
    page.open()
    assert page.texts("#colors > span") == key


def test_boruvkas_fragments_merge_and_its_weights_are_written(page):
    runtime.simulate("grid:4x4", "mst", weight=True, report=page.path)
    page.open()
    assert page.texts("#colors > span") == ["colour:", "16 values"]
    page.press(Keys.END)
    assert len(page.texts("#colors .swatch")) == 1
    pictures = [page.picture()]
    for control in ("#layer-weights", "#layer-marks"):
        page.click(control)
        pictures.append(page.picture())
    assert len(set(pictures)) == 3


def test_each_fate_looks_so_in_its_round(page):
    async def count(vertex):
        for round in range(9):
            if vertex.id == 0 and round in (0, 1, 5):
                vertex.broadcast(round)
            await vertex.next_round()

    fates = {0: None, 1: 2, 5: (0, 1)}
    faults = {"adversary": lambda round, *_: fates[round], "crash": {1: 7}, "restart": {1: 8}}
    runtime.simulate("path:2", count, report=page.path, **faults)
    page.open("#vertex=0&view=graph")
    assert page.texts("#mail small") == [
        "lost",
        "late: arrives in 4",
        "duplicated: arrives in 6, 7 (not read)",
    ]
    page.press(Keys.ESCAPE)
    page.click("#layer-values")
    seen = []
    for _ in range(9):
        seen.append((page["#caption"].text.removesuffix(" · main"), page.has(CUT), page.has(RESTART)))
        page.press(Keys.RIGHT)
    assert seen == [
        ("1 message sent, 1 lost", True, False),
        ("1 message sent, 1 late", False, False),
        *[("1 under way from before", False, False)] * 2,
        ("no messages", False, False),
        ("1 message sent, 1 duplicated", False, False),
        ("1 under way from before", False, False),
        ("vertex 1 crashes · no messages", False, False),
        ("vertex 1 restarts · no messages", False, True),
    ]


def test_in_a_large_asynchronous_run_a_message_crosses_its_edge_tick_by_tick(page, monkeypatch):
    async def tell(vertex):
        if vertex.initiator:
            vertex.broadcast(None)

    monkeypatch.setattr(diagram, "MAX_ENTRIES", 0)
    runtime.simulate("path:2", tell, start=0, model="async", adversary=lambda *_: 3, report=page.path)
    page.open()
    page.click("#layer-values")
    assert (page["#round"].text, page["#views"].is_displayed()) == ("Tick 0 of 4", False)
    assert "too large for a diagram" in page["#about"].text
    places = []
    for tick in range(1, 5):
        places.append(page.messages_at())
        page.browser.get(f"{page.path.as_uri()}#round={tick}")
        page.wait(lambda tick=tick: page.round == tick)
    assert sorted(set(places)) in (places, places[::-1])
    assert (page.messages_at(), "late" in page["#key"].text) == (None, False)
    assert [page.press(Keys.LEFT), page.press(Keys.RIGHT)] == [0, 4]  # Nothing happens in between.


def test_a_cluster_is_not_told_before_its_time(page):
    runtime.local_cluster("barbell:6", 0, size=6, phi=0.1, report=page.path)
    page.open("#round=1&vertex=5")
    early = page["#facts"].text
    assert ("heat" in early, "member" in early, "marks" in early) == (True, False, False)
    page.press(Keys.ESCAPE)
    before = page.picture()
    for control in ("#layer-members", "#layer-marks"):
        page.click(control)
    assert page.picture() == before
    page.press(Keys.END)
    before = page.picture()
    page.click("#layer-members")
    assert page.picture() != before


def test_a_page_without_a_run_has_no_player_and_switches_between_scales(page):
    found = runtime.local_cluster("lesmis", "Marius", engine="direct")
    write_page(page.path, found)
    page.open()
    assert not page["#timeline"].is_displayed()
    assert page.texts("#totals dd") == [str(found.size), f"{found.conductance:.3g}"]
    pictures = [page.picture()]
    for name, cut in found.alternatives.items():
        page.click(f"#scales [value={name}]")
        assert page.texts("#chips button") == cut["members"]
        assert f"The {name} cut has {cut['size']} vertices" in page["#prefix"].text
        pictures.append(page.picture())
    assert len(set(pictures)) == len(pictures) > 1


@pytest.mark.parametrize(
    ("find", "title"),
    [
        (lambda: runtime.heat_kernel_pagerank("karate", 0, engine="direct"), "The heat kernel pagerank of 0"),
        (lambda: runtime.sparse_cut("barbell:6", size=6), "A sparse cut from"),
    ],
)
def test_a_pagerank_and_a_sparse_cut_have_a_page_without_a_run(page, find, title):
    write_page(page.path, find())
    page.open("#vertex=0")
    assert page["#title"].text.startswith(title)
    assert "pagerank" in page["#facts"].text


def test_a_vertex_can_be_dragged(page):
    runtime.simulate([("a", "hub"), ("hub", "z")], flood, report=page.path)
    page.open()
    page.act().click_and_hold(page["#canvas"]).move_by_offset(0, 80).release().perform()
    page.click("#canvas")
    assert not page["#vertex"].is_displayed()
    page.act().move_by_offset(0, 80).click().perform()
    assert page["#name"].text == "hub"


def test_the_frame_of_a_resize_is_not_blank(page):
    runtime.simulate("karate", flood, start=0, report=page.path)
    page.open()
    # Observers are called in the order of their making, so this one sees what will be painted.
    inked = """
    const [done, canvas] = [arguments[0], document.getElementById("canvas")];
    new ResizeObserver(() => {
      done(canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean));
    }).observe(canvas);
    canvas.style.width = "500px";
    """
    assert page.browser.execute_async_script(inked)
