import pickle
import runpy
from pathlib import Path

import numpy as np
import pytest
from conftest import YARD, build, line_problem

import parapet
from parapet import Status

gymnasium = pytest.importorskip("gymnasium", reason="Gymnasium is optional, and is not installed")
spaces = gymnasium.spaces

# The checker warns that it is given a wrapper, and Python of a fork beside Go's threads.
pytestmark = pytest.mark.filterwarnings("ignore:.*unwrapped version:UserWarning", "ignore:.*fork.*:DeprecationWarning")

PUSHES = [-0.25, 0, 0.25]
BOX = spaces.Box(-0.3, 0.3, (1,), np.float32)


class Line(gymnasium.Env):
    """The machine of line_problem. An episode ends if it leaves the line, or after a random number of steps."""

    def __init__(self, action_space=BOX, push=lambda action: action[0]):
        self.action_space, self.observation_space, self.push = action_space, spaces.Box(-2, 2, (1,), np.float64), push

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.x, self.steps_left = self.np_random.uniform(-0.2, 0.2), self.np_random.integers(10, 30)
        return np.array([self.x]), {}

    def step(self, action):
        assert self.action_space.contains(action)
        self.x, self.steps_left = 1.05 * self.x + float(self.push(action)), self.steps_left - 1
        return np.array([self.x]), 1.0, bool(abs(self.x) > 1), bool(self.steps_left == 0), {}


def listed_line(start=0, pushes=PUSHES):
    return Line(spaces.Discrete(3, start=start), lambda action: pushes[action - start])


@pytest.fixture(scope="module")
def smooth():
    return build(line_problem())


@pytest.fixture(scope="module")
def listed():
    return build(line_problem({"values": PUSHES}))


@pytest.fixture(scope="module")
def remembering():
    return build(line_problem({"values": PUSHES, "max_step": 0.25}))


def crashes(env, action):
    """Returns how many of five episodes leave the line under one action."""
    count = 0
    for seed in range(5):
        env.reset(seed=seed)
        terminated = truncated = False
        while not (terminated or truncated):
            _, _, terminated, truncated, _ = env.step(action)
        count += terminated
    return count


def test_every_form_of_action_is_kept_safe(smooth, listed):
    backwards = PUSHES[::-1]
    for env, shield, action, arguments in [
        (Line(), smooth, np.float32([0.3]), {}),
        (listed_line(), listed, 2, {}),
        (listed_line(start=-1), listed, -1, {}),
        (listed_line(pushes=backwards), listed, 2, {"controls": backwards}),
        (Line(spaces.MultiDiscrete([3]), lambda a: PUSHES[a[0]]), listed, np.array([0]), {}),
        (Line(spaces.MultiBinary(2), lambda a: 0.25 * (a[1] - a[0])), listed, np.int8([0, 1]),
         {"controls": [0, 0.25, -0.25, 0]}),
    ]:
        assert crashes(env, action) == 5
        assert crashes(parapet.gym.ShieldWrapper(env, shield, **arguments), action) == 0


def test_masks_and_info_tell_what_the_step_does(remembering):
    env, rng, seen = parapet.gym.ShieldWrapper(listed_line(), remembering), np.random.default_rng(1), set()
    for seed in range(20):
        env.reset(seed=seed)
        for step in range(10):
            mask, action = env.action_masks(), min(rng.integers(5), 2)
            info = env.step(action)[4]
            assert mask.dtype == bool and mask[info["shield_action"]]
            assert mask[action] == (info["shield_action"] == action)
            assert (info["shield_status"] == Status.STARTING) == (step == 0)
            seen.add(info["shield_status"])
    assert {Status.PASSED, Status.PROJECTED} <= seen


def test_masks_of_several_controls_lie_end_to_end():
    controls = [{"name": "u", "values": [-0.2, 0.1]}, YARD["controls"][1]]
    shield = build({**YARD, "controls": controls, "avoid": []})
    env = parapet.gym.ShieldWrapper(Line(spaces.MultiDiscrete([2, 3])), shield, state=lambda _: [0.95, 0.05])
    env.reset()
    assert env.action_masks().tolist() == [True, False, False, True, True]


def test_a_mask_is_never_empty(listed):
    env = parapet.gym.ShieldWrapper(listed_line(), listed, state=lambda _: np.nan)
    env.reset()
    assert env.action_masks().tolist() == [False, True, False]


def test_states_are_picked_from_observations(listed):
    for observe, space, state in [
        (lambda x: np.array([9, x[0]]), spaces.Box(-9, 9, (2,), np.float64), [1]),
        (lambda x: {"place": x}, spaces.Dict(place=Line().observation_space), ["place"]),
    ]:
        env = gymnasium.wrappers.TransformObservation(listed_line(), observe, space)
        assert crashes(parapet.gym.ShieldWrapper(env, listed, state=state), 2) == 0
        with pytest.raises(ValueError, match="give `state`"):
            parapet.gym.ShieldWrapper(env, listed)


def test_mismatches_are_refused(smooth, listed):
    for env, shield, arguments, phrase in [
        (Line(spaces.Box(-0.1, 0.1, (1,))), smooth, {}, "environment's range"),
        (Line(spaces.Box(-1, 1, (2,))), smooth, {}, "for each control"),
        (listed_line(), smooth, {}, "its `values`"),
        (Line(spaces.Discrete(4)), listed, {}, "as `controls`"),
        (listed_line(), listed, {"controls": [0, 0.25, 1]}, "no action stands for that"),
    ]:
        with pytest.raises(ValueError, match=phrase):
            parapet.gym.ShieldWrapper(env, shield, **arguments)
    env = parapet.gym.ShieldWrapper(listed_line(), listed)
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(0)
    env.reset()
    with pytest.raises(ValueError, match="not one of the actions"):
        env.step(-1)


def test_gymnasiums_checker_passes(smooth, remembering):
    from gymnasium.utils.env_checker import check_env

    for entry_point, shield in ((Line, smooth), (listed_line, remembering)):
        spec = gymnasium.envs.registration.EnvSpec("Line-v0", entry_point)
        env = parapet.gym.ShieldWrapper(gymnasium.make(spec), shield)
        check_env(env, skip_render_check=True)
        assert isinstance(gymnasium.make(env.spec), parapet.gym.ShieldWrapper)
    assert crashes(pickle.loads(pickle.dumps(parapet.gym.ShieldWrapper(Line(push=np.sum), smooth))), BOX.high) == 0


@pytest.mark.parametrize("mode", ["NextStep", "SameStep", "Disabled"])
def test_a_vector_wrapper_equals_a_wrapper_in_each_environment(remembering, mode):
    def vector(make):
        return gymnasium.vector.SyncVectorEnv([make] * 3, autoreset_mode=mode)

    outer = parapet.gym.ShieldWrapper(vector(listed_line), remembering)
    inner = vector(lambda: parapet.gym.ShieldWrapper(listed_line(), remembering))
    assert isinstance(outer, gymnasium.vector.VectorEnv)
    outer.reset(seed=1), inner.reset(seed=1)
    for actions in np.random.default_rng(1).choice([0, 2, 2], (150, 3)):
        assert np.array_equal(outer.action_masks(), inner.call("action_masks"))
        (observations, _, crashed, ended, info), (want, _, _, _, inner_info) = outer.step(actions), inner.step(actions)
        assert np.array_equal(observations, want) and not crashed.any()
        told = inner_info.get("_shield_status", np.zeros(3, bool))
        assert np.array_equal(info["_shield_status"], told | ended)
        assert not told.any() or info["shield_status"][told].tolist() == inner_info["shield_status"][told].tolist()
        if mode == "Disabled" and ended.any():
            outer.reset(options={"reset_mask": ended}), inner.reset(options={"reset_mask": ended})


def test_wrappers_work_in_worker_processes(remembering):
    envs = gymnasium.vector.AsyncVectorEnv([lambda: parapet.gym.ShieldWrapper(listed_line(), remembering)] * 2)
    envs.reset(seed=1)
    assert not any(envs.step(np.array([2, 0]))[2].any() for _ in range(100))
    envs.close()


def test_the_cartpole_example(capsys):
    runpy.run_path(str(Path(__file__).parents[2] / "examples" / "gym" / "cartpole.py"))
    assert capsys.readouterr().out.startswith("200 of 200 episodes lasted all 500 steps")
