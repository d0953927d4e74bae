import copy
import pickle

import numpy as np
import pytest
from conftest import answers_of_go

from parapet import Status


def drive(loop, steps, state=(0.0, 0.0, 0.0)):
    """Pushes the cart at the wall. A state is the position, the speed and the push that is on its way."""
    states, controls, statuses = [], [], []
    for _ in range(steps):
        position, speed, push = state
        control, status = loop.step([position, speed], 1)
        states.append(state), controls.append(control), statuses.append(status)
        state = (position + 0.05 * speed + 0.00125 * push, speed + 0.05 * push, control[0])
    return np.array(states), np.array(controls), statuses


def test_a_run_is_safe_and_has_the_bits_of_go(cart):
    loop = cart.loop()
    for _ in range(2):
        states, controls, statuses = drive(loop, 200)
        assert 0.8 < states[:, 0].max() <= 1 and Status.PROJECTED in statuses and not loop.doubted()
        want, names = answers_of_go(cart, states[:, :2], np.ones((200, 1)))
        assert controls.tobytes() == want.tobytes() and list(map(str, statuses)) == names
        loop.reset()


def test_preview_and_mask_foretell_the_step(cart):
    states, controls, statuses = drive(cart.loop(), 60)
    loop = cart.loop()
    for state, control, status in zip(states[:, :2], controls, statuses):
        assert loop.mask(state, [1.0])[0] == (control[0] == 1)
        assert loop.preview(state, 1) == loop.step(state, 1) == (control, status)


def test_observing_fills_the_history_and_can_raise_doubt(cart):
    loop = cart.loop()
    assert loop.preview([0, 0], 0)[1] == Status.STARTING
    for _ in range(5):
        loop.observe([0, 0], 0)
    assert loop.preview([0, 0], 0)[1] == Status.PASSED and not loop.doubted()
    for step in range(20):
        loop.observe([0.5 * (step % 2), 0], 0)
    assert loop.doubted()


def test_a_copy_goes_on_from_the_same_point(cart):
    states, controls, _ = drive(cart.loop(), 60)
    loop = cart.loop()
    drive(loop, 30)
    for each in (copy.copy(loop), copy.deepcopy(loop), loop):
        assert np.array_equal(drive(each, 30, states[30])[1], controls[30:])


def test_a_pickle_cannot_lose_a_history_unnoticed(cart):
    loop = pickle.loads(pickle.dumps(cart.loop()))
    drive(loop, 3)
    moved = pickle.loads(pickle.dumps(loop))
    with pytest.raises(RuntimeError, match=r"call reset\(\)"):
        drive(moved, 1)
    moved.reset()
    assert drive(moved, 1)[2] == [Status.STARTING]


def test_a_shield_with_memory_needs_its_loop(cart):
    with pytest.raises(ValueError, match=r"loop\(\)"):
        cart.filter([0, 0], 0)
