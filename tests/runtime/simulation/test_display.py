from html.parser import HTMLParser

from runtime import Neighbor, simulate

MARKUP = "<img src=x> $1$ &amp;"


class Shown(HTMLParser):
    """The `tags` of a display, the cells of each of its table `rows`, and all its `text`."""

    def __init__(self, value):
        super().__init__()
        self.tags, self.rows, self.text, self._in_cell = set(), [], "", False
        self.feed(value._repr_html_())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self._in_cell = tag in ("td", "th")
        if tag == "tr":
            self.rows.append([])
        elif self._in_cell:
            self.rows[-1].append("")

    def handle_data(self, data):
        self.text += data
        if self._in_cell:
            self.rows[-1][-1] += data


async def listen(vertex):
    if vertex.input is None:
        await vertex.receive()
    return vertex.input


def test_each_vertex_has_its_output_or_the_reason_why_it_has_none():
    faults = {"crash": {"b": 0}, "byzantine": {"d": listen}}
    shown = Shown(
        simulate([("a", "b"), ("b", "c"), ("c", "d")], listen, inputs={"a": Neighbor("b")}, **faults)
    )
    assert shown.rows[:5] == [
        ["vertex", "id", "input", "output"],
        ["a", "0", "Neighbor('b')", "1"],
        ["b", "1", "", "(crashed)"],
        ["c", "2", "", "(still waiting)"],
        ["d", "3", "", "(Byzantine)"],
    ]
    assert shown.rows[-2:] == [["faults", "crashed"], ["", "1"]]
    assert shown.text.startswith("listen: 1 of 4 vertices have an output, after 0 rounds and 0 messages")


def test_a_large_run_has_a_small_display_with_its_true_totals():
    async def phases(vertex):
        for number in range(9):
            with vertex.phase(f"phase {number}"):
                vertex.broadcast(1)
                await vertex.next_round()
        return list(range(1000))

    result = simulate("cycle:500", phases)
    rows = Shown(result).rows
    assert [row[0] for row in rows[:12]] == ["vertex", *map(str, range(10)), "and 490 more"]
    # Each round has 1,000 messages of one byte.
    assert rows[-3:] == [
        ["phase 5", "1", "1,000", "8,000", "8"],
        ["and 3 more"],
        ["total", "9", "9,000", "72,000", "8"],
    ]
    assert len(result._repr_html_()) < 8000


def test_the_text_of_users_stays_text():
    async def named(vertex):
        with vertex.phase(MARKUP if vertex.input else "other"):
            vertex.broadcast(None)
        await vertex.next_round()
        return await listen(vertex)

    named.__name__ = named.__qualname__ = MARKUP
    shown = Shown(simulate([(MARKUP, f"{MARKUP}!")], named, inputs={MARKUP: MARKUP}))
    assert shown.tags <= {"div", "p", "b", "table", "thead", "tbody", "tr", "th", "td"}
    assert shown.rows[1] == [MARKUP, "0", repr(MARKUP), repr(MARKUP)]
    assert shown.text.count(MARKUP) >= 7  # Also in the title, the other label, the phase and a note.
