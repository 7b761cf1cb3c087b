from runtime import check
from tests.runtime.simulation.test_display import MARKUP, Shown


async def own_input(vertex):
    return vertex.input


def test_a_counterexample_shows_its_reason_steps_and_line_as_text():
    report = check(own_input, "agreement", ["clique:2"], inputs=[MARKUP, "b"])
    shown, found = Shown(report), report.counterexample
    assert shown.text.startswith("Counterexample to own_input")
    assert shown.rows[: 1 + len(found.steps)] == [["steps"], *([step] for step in found.steps)]
    assert found.reason in shown.text
    assert MARKUP in found.line in shown.text
    assert "img" not in shown.tags


def test_a_pass_shows_what_was_tried():
    report = check(own_input, "agreement", ["clique:2"], inputs=[0])
    shown = Shown(report)
    assert shown.text.startswith(str(report).splitlines()[0])
    assert [(row[0], row[-1]) for row in shown.rows] == [("vertices", ""), ("2", report.tried[0].extent)]
