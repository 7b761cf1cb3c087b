"""The replay page: one offline HTML file that plays a run back. docs/replay.md describes it.

The recorder watches a run. `page/` has the HTML, the style and the scripts, which `document.py` joins with no
build step. A clustering is drawn from the names `heat`, `edges`, `member` and `attempt` that its protocols
show. The graph is laid out by d3-force (https://d3js.org/d3-force/), started from pivot MDS. `vendor/` has
the unchanged `dist/*.min.js` of d3-force 3.0.1, d3-quadtree 3.0.2, d3-dispatch 3.0.2 and d3-timer 3.0.2, with
the ISC licence that they share and that every page carries.

The tests named `*_browser.py` need the `browser` extra, and `chromium` and `chromedriver` on the path.
"""

from runtime.replay.recorder import recording

__all__ = ["recording"]
