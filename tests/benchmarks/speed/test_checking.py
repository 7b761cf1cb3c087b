import pytest
from click.testing import CliRunner

from benchmarks.speed import checking, spin


def test_each_protocol_has_a_row_and_no_right_one_is_refuted():
    output = CliRunner().invoke(checking.main, ["--states", "200", "--runs", "10", "--no-spin"]).output
    rows = [line.strip("| ").split(" | ") for line in output.splitlines()[2:] if line.startswith("|")]
    assert [row[0] for row in rows] == [*checking.RIGHT, *checking.WRONG]
    assert not any(row[1:3] == ["right", "refuted"] for row in rows)
    assert "sampled in a second" in output


@pytest.mark.skipif(not spin.is_installed(), reason="needs spin and gcc")
def test_spin_finds_a_slip_in_its_model(tmp_path, monkeypatch):
    model = (spin.MODELS / "lock.pml").read_text()
    (tmp_path / "lock.pml").write_text(model.replace("missing == 0 || me < sender", "missing == 0"))
    monkeypatch.setattr(spin, "MODELS", tmp_path)
    assert spin.verify("lock.pml").errors == 1
