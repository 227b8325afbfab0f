"""Times an installed Epilever, from the command to the window and to the first answer in it.

Run it on a screen, or under `xvfb-run`: python benchmarks/frozen.py [COMMAND...]
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time


def start(command: list[str], cache: str) -> list[float]:
    """The self-test prints one line when the window is painted, and another when an example's answer is."""
    environment = os.environ | {"NUMBA_CACHE_DIR": cache, "XDG_CACHE_HOME": cache}
    started = time.perf_counter()
    with subprocess.Popen([*command, "self-test", "--only", "window"], stdout=subprocess.PIPE, env=environment) as test:
        lines = [(time.perf_counter() - started, line) for line in test.stdout]
    assert test.returncode == 0, lines
    return [seconds for seconds, _ in lines[:2]]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as empty:
        first, *later = (start(sys.argv[1:] or ["epilever"], empty) for _ in range(4))
    windows, answers = zip(*later, strict=True)
    print(f"window, very first start        {first[0]:5.1f} s  (target 2 s)")
    print(f"window, later starts            {statistics.median(windows):5.1f} s  (target 2 s)")
    print(f"first answer, very first start  {first[1]:5.1f} s  (target 15 s)")
    print(f"first answer, later starts      {statistics.median(answers):5.1f} s  (target 3 s)")
