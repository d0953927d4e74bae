"""Report measurements as the bench program reads them: one JSON object a line."""

import json
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def peak_memory() -> int:
    """Return the most bytes resident since the last call, or 0 off Linux."""
    try:
        found = re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text())
        Path("/proc/self/clear_refs").write_text("5")
    except OSError:
        return 0
    return int(found[1]) * 1024 if found else 0


@contextmanager
def stage(name: str) -> Iterator[None]:
    """Measure the body of a with statement."""
    peak_memory()
    wall, cpu = time.perf_counter(), time.process_time()
    yield
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    print(json.dumps({"stage": name, "wall": wall, "cpu": cpu, "peak": peak_memory()}), flush=True)


def figure(value: float) -> None:
    """Report the one number that shows that the work was done."""
    print(json.dumps({"figure": float(value)}), flush=True)
