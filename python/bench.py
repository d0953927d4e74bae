"""Measures calls a second of processor time: python3 python/bench.py PROBLEM"""

import sys
import time
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

import parapet

ROWS, CALLS, REPEATS = 2_000_000, 100_000, 5


def uniform(rng: np.random.Generator, axes: Sequence[parapet.Axis]) -> NDArray[np.float64]:
    low, high = np.transpose([axis.range for axis in axes])
    return rng.uniform(low, high, (ROWS, len(axes)))


def report(name: str, count: int, work: Callable[[], object]) -> None:
    seconds = []
    for _ in range(REPEATS):
        start = time.process_time()
        work()
        seconds.append(time.process_time() - start)
    print(f"{name:<24}{count / np.median(seconds):>14,.0f} a second")


def main(problem: str) -> None:
    shield, rng = parapet.compile(problem, progress=False), np.random.default_rng(1)
    states, proposed = uniform(rng, shield.states), uniform(rng, shield.controls)
    arrays = list(zip(states[:CALLS], proposed))
    lists = [(state.tolist(), control.tolist()) for state, control in arrays]

    def each(call: Callable[..., object], arguments: Sequence[tuple[object, object]]) -> None:
        for state, control in arguments:
            call(state, control)

    report("filter, rows of a table", ROWS, lambda: shield.filter(states, proposed))
    report("filter, one array", CALLS, lambda: each(shield.filter, arrays))
    report("filter, one list", CALLS, lambda: each(shield.filter, lists))
    report("step, one array", CALLS, lambda: each(shield.loop().step, arrays))


if __name__ == "__main__":
    main(*sys.argv[1:])
