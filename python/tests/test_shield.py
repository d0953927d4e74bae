import copy
import pickle
from pathlib import Path

import numpy as np
import pytest
from conftest import answers_of_go

import parapet
from parapet import Status


def test_batches_and_single_calls_have_the_bits_of_go(yard, rows):
    want, names = answers_of_go(yard, *rows)
    assert {"invalid", "passed", "projected", "replaced", "outside", "released"} <= set(names)
    controls, statuses = yard.filter(*rows)
    assert controls.tobytes() == want.tobytes()
    assert [str(Status(status)) for status in statuses] == names
    for call in (yard.filter, yard.loop().step):
        singles = [call(state, proposed) for state, proposed in zip(*rows)]
        assert np.array([control for control, _ in singles]).tobytes() == want.tobytes()
        assert [f"{status}" for _, status in singles] == names


def test_arrays_of_any_layout_give_the_same(yard, rows):
    states, proposed = (np.nan_to_num(table[:50], posinf=0).astype(np.float32) for table in rows)
    want, _ = yard.filter(states.astype(float), proposed.astype(float))
    unaligned = np.frombuffer(b"\0" + states.astype(float).tobytes(), offset=1).reshape(-1, 2)
    for form in (states, states.tolist(), np.asfortranarray(states), states.astype(">f8"), unaligned):
        assert np.array_equal(yard.filter(form, proposed)[0], want)
        assert np.array_equal(yard.filter(form[7], proposed[7])[0], want[7])
    assert np.array_equal(yard.filter(states, proposed[3])[0][3], want[3])
    assert yard.filter(np.empty((0, 2)), np.empty((0, 2)))[0].shape == (0, 2)


def test_masks_sets_boxes_and_risk_agree_with_filter(yard, rows):
    candidates = rows[1][:200]
    for state in rows[0][480:560]:
        kept = (yard.filter(np.tile(state, (200, 1)), candidates)[0] == candidates).all(axis=1)
        boxes, status = yard.permitted(state)
        assert np.array_equal(yard.mask(state, candidates), kept & (status != Status.INVALID))
        within = (boxes[:, None, :, 0] <= candidates) & (candidates <= boxes[:, None, :, 1])
        assert np.array_equal(within.all(axis=2).any(axis=0) & (candidates[:, 1] != 0.03), yard.mask(state, candidates))
        assert np.array_equal(yard.filter_box(state, state, candidates[0])[0], yard.filter(state, candidates[0])[0])
    assert yard.filter_box([0.3, 0.5], [1.1, 0.5], [0, 0])[1] in (Status.OUTSIDE, Status.CONFLICT)
    assert yard.risk([0.3, 0.7], 50) <= yard.guarantee.risk <= 1e-3
    assert yard.risk([0.7, 0.3], np.int64(1)) == 1


def test_float32_outputs_stay_permitted_where_a_cast_would_not(yard):
    states = np.random.default_rng(2).uniform(0, 1, (500, 2))
    discrete = np.array([-0.1, 0, 0.1])

    def forbidden(controls):
        controls = controls.astype(float)
        controls[:, 1] = discrete[np.abs(controls[:, 1:] - discrete).argmin(axis=1)]
        return sum(not yard.mask(state, [control])[0] for state, control in zip(states, controls))

    assert forbidden(yard.filter(states, [1, 0])[0].astype(np.float32)) > 0
    singles, _ = yard.float32().filter(states, [1, 0])
    assert singles.dtype == yard.float32().loop().step(states[0], [1, 0])[0].dtype == np.float32
    assert forbidden(singles) == 0


def test_a_shield_describes_itself(yard, cart):
    assert yard.name == "yard" and not yard.needs_loop and cart.needs_loop
    assert yard.controls[1] == parapet.Control("v", (-0.1, 0.1), 3, False, (-0.1, 0, 0.1), 1, 0, 0, None)
    assert cart.states[0] == parapet.State("position", (-np.inf, 1), 0, False, None, "unsafe", "unsafe", 0)
    assert (cart.controls[0].delay, cart.guarantee.period, cart.guarantee.horizon) == (1, 0.05, 200)
    yard.expect(["x", "y"], ["u", "v"])


def test_a_shield_loads_from_a_path_from_bytes_and_from_a_pickle(yard, rows):
    path, pickled = Path(yard.summary["shield"]), pickle.dumps(yard)
    for twin in (parapet.load(path), parapet.load(path.read_bytes()), pickle.loads(pickled), copy.copy(yard)):
        assert np.array_equal(twin.filter(*rows)[0], yard.filter(*rows)[0])


@pytest.mark.parametrize("call, error, phrase", [
    (lambda s: s.filter([0.5], [0, 0]), ValueError, r"shape \(1,\); give \(2,\), for x, y"),
    (lambda s: s.filter([0.5, 0.5], 0), ValueError, "for u, v"),
    (lambda s: s.filter(np.zeros((3, 3)), [0, 0]), ValueError, r"give \(rows, 2\)"),
    (lambda s: s.filter(np.zeros((3, 2)), np.zeros((2, 2))), ValueError, "3 states have 2 proposals"),
    (lambda s: s.filter([None, 0.5], [0, 0]), TypeError, "real numbers"),
    (lambda s: s.filter(["0.5", "0.5"], [0, 0]), TypeError, "real numbers"),
    (lambda s: s.filter([0.5j, 0.5], [0, 0]), TypeError, "real numbers"),
    (lambda s: s.mask([0.5, 0.5], [0, 0, 0]), ValueError, "candidates"),
    (lambda s: s.risk([0.5, 0.5], -1), ValueError, "steps"),
    (lambda s: s.risk([0.5, 0.5], 1.5), TypeError, "integer"),
    (lambda s: s.loop().step([[0.5, 0.5]], [0, 0]), ValueError, "measured"),
    (lambda s: s.expect(["y", "x"], ["u", "v"]), ValueError, "does not have"),
    (lambda s: parapet.load("absent.shield"), FileNotFoundError, "absent"),
    (lambda s: parapet.load(s.summary["certificate"]), ValueError, "yard.cert: "),
    (lambda s: parapet.load(s.summary["shield"], memory_limit=1000), ValueError, "memory_limit"),
])
def test_mistakes_raise_ordinary_exceptions(yard, call, error, phrase):
    with pytest.raises(error, match=phrase):
        call(yard)


def test_no_damage_to_a_file_goes_unnoticed(yard):
    data, rng = Path(yard.summary["shield"]).read_bytes(), np.random.default_rng(3)
    for at in [0, *rng.integers(0, len(data), 100)]:
        for damaged in (data[:at], data[:at] + bytes([data[at] ^ 0x80]) + data[at + 1:]):
            with pytest.raises(ValueError):
                parapet.load(damaged)
