"""The examples, and the code in the README and docs/.

A page's `python` blocks run in order, in one namespace, in a folder that holds a copy of examples/. A block
with `>>>` prompts is a doctest. In a `console` block, each command must print the lines
shown under it, in that order; `...` stands for any text. A block is skipped if the line before it is
`<!-- not run: REASON -->`.

What a run with tokens prints depends on numpy's binomial sampler. The line before such a block names the
sampler, as in `<!-- sampler: numpy 2.4 -->`. Under another one the block must run, but may print anything.
"""

import ast
import doctest
import inspect
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import networkx as nx
import pytest

import heatsweep
from runtime import simulate
from runtime.main import main
from tests.releases.record import sampler

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
EXAMPLES = sorted(ROOT.glob("examples/*.py"))
FENCE = re.compile(
    r"^(?: *<!-- (?P<mark>not run|sampler): (?P<detail>.+) -->\n+)?"
    r" *```(?P<language>\w*).*\n(?P<code>(?s:.*?))^ *```$",
    re.MULTILINE,
)
SAMPLER = sampler()


def blocks(text, language):
    """Each block that should run: the number of lines before it, its code, and whether its output holds."""
    return [
        (
            text.count("\n", 0, found.start("code")),
            textwrap.dedent(found["code"]),
            found["mark"] != "sampler" or found["detail"] == SAMPLER,
        )
        for found in FENCE.finditer(text)
        if found["language"] == language and found["mark"] != "not run"
    ]


def run_page(text, name):
    namespace = {"__name__": "__main__"}
    for offset, code, output_holds in blocks(text, "python"):
        if code.startswith(">>>") and output_holds:
            test = doctest.DocTestParser().get_doctest(code, namespace, name, name, offset)
            runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
            assert not runner.run(test, clear_globs=False).failed
            namespace = test.globs
        else:
            source = doctest.script_from_examples(code) if code.startswith(">>>") else code
            exec(compile("\n" * offset + source, name, "exec"), namespace)


def read(path):
    return path.read_text(encoding="utf-8")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path[:])
    monkeypatch.setenv("COLUMNS", "120")


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(read(p), "python")], ids=lambda page: page.name)
def test_the_python_of_a_page_runs(page):
    run_page(read(page), str(page))


def test_blocks_share_names_and_fail_unless_they_are_marked():
    page = "```python\nx = 0\n```\n```python\n>>> x\n0\n```\n{}```python\n1 / x\n```\n"
    run_page(page.format("<!-- not run: it divides by zero -->\n"), "page")
    with pytest.raises(ZeroDivisionError):
        run_page(page.format(""), "page")
    with pytest.raises(AssertionError):
        run_page("```python\n>>> 1\n2\n```\n", "page")


def test_the_output_of_a_block_is_compared_only_under_the_sampler_that_it_names():
    page = "<!-- sampler: {} -->\n```python\n>>> {}\n2\n```\n"
    run_page(page.format("another", "1"), "page")
    with pytest.raises(ZeroDivisionError):
        run_page(page.format("another", "1 / 0"), "page")
    with pytest.raises(AssertionError):
        run_page(page.format(SAMPLER, "1"), "page")


@pytest.mark.parametrize(
    ("session", "output_holds"),
    [
        pytest.param(session, output_holds, id=session.splitlines()[0])
        for page in PAGES
        for _, code, output_holds in blocks(read(page), "console")
        for session in re.split(r"(?m)^\$ ", code)[1:]
    ],
)
def test_a_command_of_a_page_prints_what_is_shown(session, output_holds, capsys):
    command, *shown = session.splitlines()
    status = main(shlex.split(command.replace("python -m runtime.main", "heatsweep"))[1:])
    out, err = capsys.readouterr()
    assert (status != 0) == any(line.lower().startswith(("error:", "counterexample")) for line in shown), err
    if not output_holds:
        return
    printed = (" ".join(line.split()) for line in (err + out).splitlines())
    for line in shown:
        pattern = ".*".join(map(re.escape, " ".join(line.split()).split("...")))
        assert any(re.fullmatch(pattern, found) for found in printed), f"{line!r} is not in\n{err}{out}"


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_an_example_runs_as_its_docstring_says(example, capsys):
    commands = ast.get_docstring(ast.parse(read(example))).rpartition("\n\n")[2].splitlines()
    assert commands
    for program, *arguments in map(shlex.split, commands):
        if program == "heatsweep":
            assert main(arguments) == 0
            assert re.search("vertices (returned|have an output)|was exhaustive", capsys.readouterr().out)
        elif program == "python":
            runpy.run_path(arguments[0], run_name="__main__")
            assert capsys.readouterr().out
        else:
            done = subprocess.run([sys.executable, "-m", program, *arguments], capture_output=True, text=True)
            assert done.returncode == 0, done.stdout


def test_the_tutorial_shows_the_functions_of_its_file():
    _, *functions = read(ROOT / "examples/tutorial.py").split("\n\n\n")
    assert [function in read(ROOT / "docs/tutorial.md") for function in functions] == [True, True]


@pytest.mark.parametrize("graph", [nx.cycle_graph(8), nx.cycle_graph(9), nx.les_miserables_graph()], ids=str)
def test_the_examples_agree_with_networkx(graph):
    first = next(iter(graph))
    distances = nx.shortest_path_length(graph, first)
    assert simulate(graph, "examples/hops.py:hops", start=first).outputs == distances
    assert simulate(graph, "examples/rumour.py:rumour", start=first).outputs == distances
    verdicts = simulate(graph, "examples/bipartite.py:bipartite").outputs
    assert verdicts == dict.fromkeys(graph, nx.is_bipartite(graph))
    near = {v: len(nx.ego_graph(graph, v, 2)) - 1 for v in graph}
    assert simulate(graph, "examples/two_hops.py:at_once", bandwidth="unlimited").outputs == near
    assert simulate(graph, "examples/two_hops.py:streamed").outputs == near


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_of_a_page_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", FENCE.sub("", read(page))):
        path = page.parent / target if target else page
        assert path.exists(), target
        titles = re.findall(r"(?m)^#+ (.*)", read(path)) if anchor else [""]
        assert anchor in {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def test_the_reference_has_every_public_name_and_keyword():
    reference = read(ROOT / "docs/api.md")
    for name in heatsweep.__all__:
        assert re.search(rf"`{name}[`(]", reference), name
    of_every_run = {"rng", "bandwidth", "engine", "machines", "trace", "report", "progress", "options"}
    for name, listed in re.findall(r"(?m)^\| `(\w+)\(([^`]*)\)`", reference):
        keywords, listed = inspect.signature(getattr(heatsweep, name)).parameters, re.findall(r"\w+", listed)
        assert set(listed) <= keywords.keys() <= {*listed, *of_every_run}, name
