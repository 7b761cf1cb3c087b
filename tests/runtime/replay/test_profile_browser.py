"""Picking any prefix on the sweep's profile, and copying its members."""

import networkx as nx

import runtime
from runtime.replay import ending
from runtime.replay.recorder import write_page
from tests.runtime.replay.test_replay import data_of

CONTROL, ENTER, RELEASE = "\ue009", "\ue007", "\ue000"  # WebDriver's codes for keys.


def pasted(page):
    """What the clipboard gives to a text box."""
    box = page.browser.execute_script("return document.body.appendChild(document.createElement('textarea'))")
    box.send_keys(CONTROL, "v")
    return box.get_property("value").split("\n")


def copy(page):
    page["#copy"].click()
    page.wait(lambda: page["#copy"].text.startswith("Copied"))
    return pasted(page)


def type_size(page, size):
    page["#size"].send_keys(CONTROL, "a", RELEASE, str(size), ENTER)
    page.wait(lambda: page["#stage"].get_attribute("aria-busy") == "false")


def test_a_drag_picks_and_redraws_each_prefix_and_the_last_stays(page):
    found = runtime.local_cluster("lesmis", "Myriel", engine="direct", report=page.path)
    page.open()
    sizes, pictures = [found.size], [page.picture()]
    page.act().move_to_element(page["#profile .chosen circle"]).click_and_hold().perform()
    for _ in range(2):
        page.act().move_by_offset(40, 0).perform()
        sizes.append(int(page["#size"].get_property("value")))
        pictures.append(page.picture())
    page.act().release().move_to_element(page["h1"]).perform()
    assert sizes[0] < sizes[1] < sizes[2]
    assert len(set(pictures)) == 3

    picked = found.prefix(sizes[-1])
    assert page.texts("#chips button") == picked.members
    assert page.texts("#totals dd") == [str(picked.size), f"{picked.conductance:.3g}"]
    assert f"This prefix has {picked.size} vertices, {picked.cut} edges" in page["#prefix"].text
    assert copy(page) == picked.members
    page.click("#scales [value=chosen]")
    assert page["#copy"].text == f"Copy {found.size} members"


def test_a_typed_size_gets_a_drawing_that_holds_it_and_whole_labels_are_copied(page):
    graph = nx.relabel_nodes(nx.ring_of_cliques(40, 8), lambda v: f"<b>{'long ' * 20}{v}")
    found = runtime.local_cluster(graph, next(iter(graph)), engine="direct", report=page.path)
    page.open()
    page.browser.execute_script("navigator.clipboard.writeText = () => Promise.reject()")  # As in a frame.
    type_size(page, 9999)
    assert copy(page) == found.prefix(len(found.profile)).members


def test_a_prefix_beyond_the_drawing_is_drawn_anew_and_one_beyond_the_labels_is_not_copied(page, monkeypatch):
    monkeypatch.setattr(ending, "MAX_ORDER_BYTES", 1000)
    write_page(page.path, runtime.local_cluster("planted:20x30", 0, engine="direct"))
    page.open()
    for size in (200, 400):
        type_size(page, size)
        assert len(page.texts("#chips button")) == min(size, 300)
        assert page["#scope option:checked"].text.endswith("around the picked set")
    assert sum("picked" in name for name in page.texts("#scope option")) == 1
    assert not page["#copy"].is_enabled()


def test_membership_follows_the_picked_size(page, cluster_page):
    page.show(cluster_page, "#vertex=Eponine")
    assert "· not a member ·" in page["#facts"].text
    type_size(page, 40)
    assert ("Eponine" in page.texts("#chips button"), "· member ·" in page["#facts"].text) == (True, True)
    assert page["#drawn-share"].text == ""
    page.open("#vertex=Gavroche&size=3")
    assert "· only in the chosen set ·" in page["#facts"].text


def test_the_longest_drawn_prefix_has_neighbours_and_says_how_much_of_its_cut_is_drawn(page, monkeypatch):
    monkeypatch.setattr(ending, "MAX_SWEPT", 100)
    monkeypatch.setattr(ending, "MAX_NEARBY", 20)
    graph = nx.planted_partition_graph(20, 20, 0.6, 0.01, seed=1)
    found = runtime.local_cluster(graph, 0, engine="direct", report=page.path)
    page.open()
    type_size(page, 100)
    inside = set(found.prefix(100).members)
    ties = {v: len(inside & set(graph[v])) for v in nx.node_boundary(graph, inside)}
    held = sorted(ties.get(int(label), 0) for label in data_of(page.path)["labels"])
    assert held[-20:] == sorted(ties.values())[-20:]
    # A part has the 60 closest neighbours that the page holds.
    told = f"The drawing has only {sum(held[-60:])} of the {sum(ties.values())} edges that leave."
    assert page["#drawn-share"].text == told
    type_size(page, 200)
    assert " of the 200 members and " in page["#drawn-share"].text


def test_a_seed_tells_its_share_of_the_heat(page):
    runtime.local_cluster("barbell:6", {3: 1, 1: 3}, engine="direct", report=page.path)
    page.open("#vertex=3")
    assert "seed with 25% of the heat" in page["#facts"].text
