from xml.etree import ElementTree

import networkx as nx
import pytest

import heatsweep
from runtime.clustering.picture import HEIGHT, MOST_INSIDE, WIDTH

SVG = "{http://www.w3.org/2000/svg}"


def parsed(result):
    return ElementTree.fromstring(result._repr_html_())


def drawn(root):
    return [title.text for title in root.iter(f"{SVG}title")]


def test_a_cluster_is_drawn_with_its_neighbours_and_listed_with_its_cut():
    root = parsed(heatsweep.local_cluster("barbell:5", 0, size=5, phi=0.1, engine="direct"))
    assert sorted(drawn(root)) == list("012345")
    leaving, inner = (path.get("d") for path in list(root.iter(f"{SVG}path"))[:2])
    assert (leaving.count("M"), inner.count("M")) == (1, 10)
    # One edge leaves a volume of 21.
    assert [cell.text for cell in root.iter("td")][:4] == ["chosen", "5", "1", "0.0476"]


def test_labels_stay_text():
    labels = ["</svg><script>", '"><img src=x>', "a &amp; $b$", "\x00\udc80"]
    graph = nx.relabel_nodes(nx.complete_graph(4), dict(enumerate(labels)))
    root = parsed(heatsweep.heat_kernel_pagerank(graph, labels[1], engine="direct"))
    assert set(drawn(root)) == {*labels[:3], r"\x00\udc80"}
    assert not [node for node in root.iter() if node.tag.endswith(("script", "img"))]


def test_of_a_large_result_the_first_are_drawn_and_it_says_so():
    found = heatsweep.local_cluster("planted:4x100", 7, size=100, phi=0.2, engine="direct")
    root = parsed(found)
    assert set(drawn(root)) == set(map(str, found.members[:MOST_INSIDE]))
    assert f"The first {MOST_INSIDE} of {found.size} members" in "".join(root.itertext())
    assert len(found._repr_html_()) < 30_000


@pytest.mark.parametrize(
    ("graph", "seed", "time"), [("path:2", 0, 1), ("path:9", 4, 1e-9), ("path:60", [0, 59], 1)]
)
def test_one_vertex_a_line_and_separate_pieces_lie_within_the_picture(graph, seed, time):
    result = heatsweep.heat_kernel_pagerank(graph, seed, time, engine="direct")
    root = parsed(result)
    assert set(drawn(root)) == set(map(str, result.scores))
    assert all(
        0 < int(dot.get("cx")) < WIDTH and 0 < int(dot.get("cy")) < HEIGHT
        for dot in root.iter(f"{SVG}circle")
    )
