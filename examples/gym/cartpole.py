"""A random agent on Gymnasium's CartPole-v1. Alone, it drops the pole after about 22 steps."""

from pathlib import Path

import gymnasium

import parapet

shield = parapet.compile(Path(__file__).with_name("cartpole.yaml"))
env = parapet.gym.ShieldWrapper(gymnasium.make("CartPole-v1"), shield)
env.action_space.seed(1)

lasted = steps = passed = 0
for episode in range(200):
    env.reset(seed=episode)
    fell = out_of_time = False
    while not (fell or out_of_time):
        _, _, fell, out_of_time, info = env.step(env.action_space.sample())
        steps += 1
        passed += info["shield_status"] == parapet.Status.PASSED
    lasted += not fell

print(f"{lasted} of 200 episodes lasted all 500 steps, and {passed / steps:.0%} of the actions passed unchanged")
