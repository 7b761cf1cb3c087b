"""A page inside the HTML that `Replay` gives a notebook."""

import pytest

from actors import InputError
from runtime import simulate
from runtime.replay.notebook import Replay

LABEL = '"></iframe><b>x</b> &quot;'


def test_the_page_plays_in_its_frame_and_cannot_reach_the_notebook(page, tmp_path):
    simulate([(LABEL, "z")], "flood", start="z", model="async", report=(path := tmp_path / "run.html"))
    replay = Replay(path, height=600)
    path.unlink()
    page.path.write_text(f'<meta charset="utf-8">{replay._repr_html_()}', encoding="utf-8")
    page.browser.get(page.path.as_uri())
    assert (page["iframe"].size["height"], page.texts("b")) == (600, [])
    page.browser.switch_to.frame(page["iframe"])
    try:
        page.wait(lambda: page.texts("#lanes bdi") == [LABEL, "z"])
        page["#forward"].click()
        assert page["#caption"].text.count(f"vertex {LABEL} receives") == 1
        assert (
            page.browser.execute_script("try { parent.document } catch (e) { return e.name }")
            == "SecurityError"
        )
    finally:
        page.browser.switch_to.default_content()


def test_a_frame_opens_at_a_moment_and_keeps_its_own_address(page, paxos_page):
    page.path.write_text(Replay(f"{paxos_page}#event=11&vertex=2")._repr_html_(), encoding="utf-8")
    page.browser.get(page.path.as_uri())
    entries = page.run("return history.length")
    page.browser.switch_to.frame(page["iframe"])
    try:
        page.wait(lambda: page.texts("#name") == ["2"])
        page["#forward"].click()
        address = "#event=12&vertex=2&view=diagram"
        assert (page.run("return location.hash"), page.texts("#address")) == (address, [address])
    finally:
        page.browser.switch_to.default_content()
    assert (page.browser.current_url, page.run("return history.length")) == (page.path.as_uri(), entries)


def test_anything_but_a_page_is_refused(tmp_path):
    result = simulate("path:2", "luby", trace=tmp_path / "trace")
    for given, reason in (
        (result, "takes the path"),
        (tmp_path / "x", "only with report="),
        (tmp_path / "trace", "not a page"),
    ):
        with pytest.raises(InputError, match=reason):
            Replay(given)
