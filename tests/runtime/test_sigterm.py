"""SIGTERM cleans up as Ctrl-C does."""

import signal
import subprocess
import sys

import pytest

from runtime.main import main

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows ends a process without a signal")


async def terminated(vertex):
    signal.raise_signal(signal.SIGTERM)
    while True:
        await vertex.next_round()


@pytest.mark.parametrize("ctrl_c", [signal.default_int_handler, signal.SIG_IGN])
def test_a_command_ends_with_its_status_even_as_a_background_job(ctrl_c, capsys):
    before = signal.signal(signal.SIGINT, ctrl_c)
    try:
        assert main(["run", f"{__file__}:terminated", "path:2"]) == 143
    finally:
        signal.signal(signal.SIGINT, before)
    assert "interrupted" in capsys.readouterr().err
    assert signal.getsignal(signal.SIGTERM) is signal.SIG_DFL


def test_a_script_still_dies_of_it_but_leaves_no_draft(tmp_path):
    (kept := tmp_path / "kept").write_text("earlier")
    script = (
        "import signal, sys\nfrom runtime.atomic import replacing\n"
        "with replacing(sys.argv[1]):\n    signal.raise_signal(signal.SIGTERM)"
    )
    done = subprocess.run([sys.executable, "-c", script, kept], capture_output=True)
    assert (done.returncode, done.stderr) == (-signal.SIGTERM, b"")
    assert (list(tmp_path.iterdir()), kept.read_text()) == ([kept], "earlier")
