"""examples/notebook.ipynb under a real kernel. With CI set, a missing kernel is a failure."""

import os
from importlib.util import find_spec
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def test_each_cell_shows_its_result_and_prints_nothing(tmp_path, monkeypatch):
    if not (find_spec("nbclient") and find_spec("ipykernel")):
        (pytest.fail if "CI" in os.environ else pytest.skip)("needs the notebook extra")
    import nbclient
    import nbformat

    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR"):  # The user's own settings and kernels play no part.
        monkeypatch.setenv(name, str(tmp_path / name))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(ROOT / "examples/notebook.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=120)

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert [output.output_type for output in outputs] == ["execute_result"] * 6, outputs
    run, replay, report, failure, figure, cluster = (output.data for output in outputs)
    assert run["text/plain"].startswith("mst: 24 of 24 vertices have an output, after ")
    assert "<table" in run["text/html"]
    assert replay["text/html"].startswith("<iframe")
    assert "A run of mst" in replay["text/html"]
    assert report["text/plain"].startswith("Counterexample to least")
    assert "crashes" in report["text/html"].partition("<table")[2]
    assert "&lt;title&gt;Counterexample to least" in failure["text/html"]
    assert "image/png" in figure
    assert "<svg" in cluster["text/html"]
