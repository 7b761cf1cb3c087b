"""The page keeps what it shows in its address, in Chromium."""

import runtime
from tests.runtime.replay.test_profile_browser import type_size


def address(page):
    return page.run("return location.hash")


def test_a_reload_keeps_the_event_the_vertex_and_the_view_and_the_history_stays_short(page, paxos_page):
    page.show(paxos_page)
    entries = page.run("return history.length")
    assert address(page) == ""
    page.click(".row:nth-child(6) .note")
    page.click("#views [value=graph]")
    assert (address(page), page.run("return history.length")) == ("#event=6&vertex=1&view=graph", entries)
    page.reload()
    assert (page.round, page["#name"].text, page["#diagram"].is_displayed()) == (6, "1", False)
    page.open("#tick=28")
    assert page["#caption"].text.startswith("tick 28 · ")


def test_a_burst_of_steps_is_written_seldom_and_its_last_is_kept(page, tree_page):
    page.show(tree_page)
    page.run("""
    const replace = history.replaceState.bind(history);
    window.rewrites = 0;
    history.replaceState = (...given) => (rewrites++, replace(...given));
    return (async () => { for (let i = 0; i < 40; i++) await document.getElementById("forward").click(); })();
    """)
    page.wait(lambda: address(page) == "#round=40&view=graph")
    assert page.run("return rewrites") <= 10


def test_a_reload_keeps_the_picked_size_and_the_round(page, cluster_page):
    page.show(cluster_page)
    type_size(page, 40)
    page.click("#back")
    round = page.round
    assert address(page) == f"#round={round}&size=40"
    page.reload()
    assert (page.round, page["#size"].get_property("value"), page.texts("#totals dd")[0]) == (
        round,
        "40",
        "40",
    )
    page.click("#scales [value=tighter]")
    assert address(page).endswith("&scale=tighter")


def test_labels_that_are_cut_alike_or_hold_signs_of_an_address_are_told_apart(page):
    first, second = (f"a&b=#%+ {'long ' * 20}{end}" for end in "12")
    runtime.simulate([(first, second), (second, "z")], "flood", start="z", report=page.path)
    page.open()
    for row in (1, 2):
        page.click(f"#state-rows tr:nth-child({row})")
        facts = page["#facts"].text
        page.reload()
        assert page["#facts"].text == facts
