import sys

import pytest

from benchmarks.speed.ranks_memory import greatest_usage

HOLD = "import time; held = b'x' * 150_000_000; time.sleep(0.5)"


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_the_memory_of_a_grandchild_is_found():
    launcher = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {HOLD!r}])"
    assert 150 < greatest_usage([sys.executable, "-c", launcher]).megabytes < 180
