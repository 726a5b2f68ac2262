"""Limits the memory that servers and the kernel's cache have, by a process that holds the rest."""

import mmap
import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import Refusal, RunFailed

LEAST_AVAILABLE_MB = 2048
_STEP_BYTES = 2**26


def _meminfo_mb(field: str) -> int:
    found = re.search(rf"^{field}: *(\d+) kB", Path("/proc/meminfo").read_text(), re.MULTILINE)
    return int(found[1]) // 1024 if found else 0


def check_limit(megabytes: int) -> None:
    available = _meminfo_mb("MemAvailable")
    if not LEAST_AVAILABLE_MB <= megabytes <= available:
        raise Refusal(f"MEMORY must be between {LEAST_AVAILABLE_MB}MB and the {available}MB that "
                      "this machine has available.")
    if _meminfo_mb("SwapTotal") > 0:
        raise Refusal("the spare memory could be swapped out, which would lift the limit. "
                      "Turn swap off for the experiment memory.")


@contextmanager
def memory_limited_to(megabytes: int) -> Iterator[Callable[[], None]]:
    """Yields a function that fails if the limit has been lifted since."""
    # The holder ends when its input does, and so also if we are killed.
    with subprocess.Popen([sys.executable, "-B", "-m", __name__, str(megabytes)],
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          start_new_session=True) as holder:
        def check() -> None:
            if holder.poll() is not None:
                raise RunFailed("the process that held the spare memory was killed. "
                                "The machine, or its container, ran out of memory.")

        try:
            if holder.stdout and not holder.stdout.readline():
                holder.wait()
            check()
            yield check
        finally:
            holder.kill()


def _hold_all_but(megabytes: int) -> None:
    Path("/proc/self/oom_score_adj").write_text("1000")
    held = []
    while (_meminfo_mb("MemAvailable") - megabytes) * 2**20 >= _STEP_BYTES:
        held.append(mmap.mmap(-1, _STEP_BYTES, mmap.MAP_PRIVATE | mmap.MAP_POPULATE))
    print("holding", flush=True)
    sys.stdin.read()


if __name__ == "__main__":
    _hold_all_but(int(sys.argv[1]))
