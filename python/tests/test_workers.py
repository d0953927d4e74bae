import multiprocessing
import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import parapet
from parapet import Status

pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")  # of Go's threads, from Python 3.12
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="forked workers are supported on Linux alone")


def in_a_fork(work):
    """Returns whether work returns something true in a forked process, in good time."""
    if (child := os.fork()) == 0:
        try:
            signal.alarm(60)
            os._exit(0 if work() else 1)
        finally:
            os._exit(2)
    return os.waitpid(child, 0)[1] == 0


def test_threads_share_a_shield_and_even_a_loop(yard, cart, rows):
    want, loop = yard.filter(*rows)[0], cart.loop()

    def work(_):
        pushes = [loop.step([0, 0], 2)[0][0] for _ in range(200)]
        singles = [yard.filter(state, proposed)[0] for state, proposed in zip(rows[0][:300], rows[1])]
        return np.array_equal(yard.filter(*rows)[0], want) and np.array_equal(singles, want[:300]) and max(pushes) <= 1

    with ThreadPoolExecutor(8) as pool:
        assert all(pool.map(work, range(16)))


@pytest.mark.parametrize("method", ["spawn", pytest.param("fork", marks=on_linux)])
def test_a_pool_of_processes(yard, rows, method):
    with multiprocessing.get_context(method).Pool(2) as pool:
        answers = pool.starmap_async(yard.filter, [rows] * 4).get(timeout=120)
    assert all(np.array_equal(controls, yard.filter(*rows)[0]) for controls, _ in answers)


@on_linux
def test_forks_of_forks_while_go_is_busy(yard, rows):
    want, stop = yard.filter(*rows)[0], threading.Event()

    def churn():  # enough garbage for Go to collect it, which needs the threads that a fork loses
        for _ in range(300):
            parapet.load(yard.summary["shield"])
        return np.array_equal(yard.filter(*rows)[0], want)

    def keep_busy():
        while not stop.is_set():
            churn()

    busy = threading.Thread(target=keep_busy)
    busy.start()
    try:
        for _ in range(2):
            assert in_a_fork(lambda: churn() and in_a_fork(lambda: churn() and in_a_fork(churn)) and churn())
    finally:
        stop.set()
        busy.join()


@on_linux
def test_a_loop_that_is_forked_within_a_run_asks_for_a_reset(yard, cart):
    plain, running = yard.loop(), cart.loop()
    plain.step([0.3, 0.7], [0, 0]), running.step([0, 0], 0)

    def work():
        with pytest.raises(RuntimeError, match=r"call reset\(\)"):
            running.step([0, 0], 0)
        running.reset()
        return (running.step([0, 0], 0)[1], plain.step([0.3, 0.7], [0, 0])[1]) == (Status.STARTING, Status.PASSED)

    assert in_a_fork(work)
    assert running.step([0, 0], 0)[1] == Status.PASSED


@on_linux
def test_where_a_fork_cannot_work_it_says_so(yard):
    def work():
        sys.platform = "darwin"
        with pytest.raises(RuntimeError, match="spawn"):
            yard.filter([0.3, 0.7], [0, 0])
        return True

    assert in_a_fork(work)
