"""The keyboard, and a phone as Chromium emulates it."""

from contextlib import suppress

import runtime
from tests.runtime.replay.test_counterexample_browser import gather

with suppress(ImportError):  # The `browser` fixture then skips or fails each test.
    from selenium.webdriver import Keys

# The pixels of the canvas that have one colour.
COUNT_COLOR = """
const [color, done] = arguments;
requestAnimationFrame(() => {
  const canvas = document.getElementById("canvas");
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  done(data.filter((_, i) => i % 4 === 0 && [...color, 255].every((part, k) => data[i + k] === part)).length);
});
"""


def tab_to(page, rows):
    for _ in range(20):
        page.act().send_keys(Keys.TAB).perform()
        if page.run("return document.activeElement.matches(arguments[0])", rows):
            return
    raise AssertionError(f"Tab does not reach {rows}")


def test_the_steps_the_mail_and_the_states_are_reached_by_keyboard(page):
    runtime.check(
        gather, "agreement", ["clique:3"], model="async", inputs=[0, 1], restarts=1, report=page.path
    )
    page.open()
    tab_to(page, "#step-list li")
    page.press(Keys.UP, Keys.UP, Keys.DOWN, Keys.ENTER)
    assert page.texts("#step-list [aria-current]") == page.texts("#step-list li")[-2:-1]
    tab_to(page, "#mail tr")
    assert page.press(*[Keys.UP] * 9, Keys.ENTER) == 1  # Its first message comes from the first event.
    tab_to(page, "#state-rows tr")
    page.press(Keys.UP, Keys.UP, Keys.DOWN, Keys.ENTER)
    assert page["#name"].text == "1"


def test_space_plays_after_a_speed_is_chosen(page, tree_page):
    page.show(tree_page)
    page["#speed"].send_keys("200")
    page.press(" ")
    page.wait(lambda: page["#caption"].text == "the end")


def touch(page, selector, dx=0, dy=0):
    """Put a finger on the middle of an element, move it, and lift it. Gives how far the page scrolled."""
    page.run("document.querySelector(arguments[0]).scrollIntoView({ block: 'center' })", selector)
    [box], before = page.boxes(selector), page.run("return scrollY")
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    moves = [("touchMove", [{"x": x + dx * i / 4, "y": y + dy * i / 4}]) for i in range(1, 5) if dx or dy]
    for kind, points in (
        ("touchStart", [{"x": x, "y": y}]),
        *moves,
        ("touchCancel" if dy else "touchEnd", []),
    ):
        page.browser.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    page.picture()
    return page.run("return scrollY") - before


def test_a_swipe_only_scrolls_and_a_tap_or_a_drag_across_picks(page, cluster_page):
    def shown():
        return page.round, int(page["#size"].get_property("value"))

    with page.narrow(390, touch=True):
        page.show(cluster_page, "#round=5")
        before, picture = shown(), page.picture()
        for chart in ("#profile", "#traffic", "#slider", "#canvas"):
            assert touch(page, chart, dx=8, dy=80) < 0
            assert (shown(), page.picture() == picture) == (before, True)
        touch(page, "#traffic")
        assert shown()[0] > 20
        touch(page, "#profile")
        tapped = shown()[1]
        touch(page, "#profile", dx=60)
        assert before[1] < tapped < shown()[1]


def test_on_a_phone_play_is_in_sight_the_key_is_whole_and_weights_leave_the_tree_clear(page, tree_page):
    with page.narrow(390, touch=True):
        page.show(tree_page, "#round=7")
        [play], [key] = page.boxes("#play"), page.boxes("#colors")
        assert 0 < play["top"] < play["bottom"] <= 700
        entries = page.boxes("#colors > span")
        assert len(entries) == 9
        assert all(box["right"] <= key["right"] and box["bottom"] <= key["bottom"] for box in entries)

        page.press(Keys.END)
        assert page.boxes("#colors")[0]["height"] == key["height"]  # So the drawing stays where it is.
        tree = []
        for layer in ("color", "weights"):
            page.run(f"document.getElementById('layer-{layer}').click()")
            tree.append(page.browser.execute_async_script(COUNT_COLOR, (0x39, 0x46, 0x5A)))
        assert tree[0] > 0.95 * tree[1] > 0


def test_switching_views_keeps_the_zoom(page, paxos_page):
    page.show(paxos_page, "#view=graph")
    fitted = page.picture()
    page.click("#zoom-in")
    zoomed = page.picture()
    for view in ("diagram", "graph"):
        page.click(f"#views [value={view}]")
        page.picture()
    assert page.picture() == zoomed != fitted
    page.click("#zoom-fit")
    assert page.picture() == fitted
