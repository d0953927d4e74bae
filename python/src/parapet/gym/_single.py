"""The wrapper for one environment."""

from typing import Any, SupportsFloat

import gymnasium
import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._loop import Loop
from .._shield import Shield
from ._actions import actions_for
from ._guard import Guard, StateOf
from ._vector import VectorShieldWrapper


class ShieldWrapper(gymnasium.Wrapper, gymnasium.utils.RecordConstructorArgs):
    """Filters every action through a shield, and starts a new run of it with every episode.

    state says how an observation gives the shield's states: a function, or the place or key of each state in it. By
    default the observation is the states.

    A Box action is the controls. Discrete actions stand for the values of the controls in ascending order, the last
    control varying fastest, unless controls has a row for each action.

    Each step adds to info the shield's Status as "shield_status", and the action that was taken as "shield_action".
    Given a vector environment, this makes a VectorShieldWrapper.
    """

    def __new__(cls, env: Any = None, *args: Any, **kwargs: Any) -> Any:
        if isinstance(env, gymnasium.vector.VectorEnv):
            return VectorShieldWrapper(env, *args, **kwargs)
        return super().__new__(cls)

    def __init__(
        self, env: gymnasium.Env | gymnasium.vector.VectorEnv, shield: Shield,
        *, state: StateOf = None, controls: ArrayLike | None = None, smooth: bool = False,
    ) -> None:
        gymnasium.utils.RecordConstructorArgs.__init__(
            self, shield=shield, state=state, controls=controls, smooth=smooth, _disable_deepcopy=True)
        gymnasium.Wrapper.__init__(self, env)
        self._guard = Guard(env.observation_space, actions_for(env.action_space, shield, controls), state, smooth)

    @property
    def loop(self) -> Loop:
        """The shield's loop, for `doubted`."""
        return self._guard.loop

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Any, dict[str, Any]]:
        observation, info = self.env.reset(seed=seed, options=options)
        self._guard.begin(observation)
        return observation, info

    def step(self, action: Any) -> tuple[Any, SupportsFloat, bool, bool, dict[str, Any]]:
        taken, status = self._guard.filter(action)
        observation, reward, terminated, truncated, info = self.env.step(taken)
        self._guard.see(observation)
        return observation, reward, terminated, truncated, {**info, "shield_status": status, "shield_action": taken}

    def action_masks(self) -> NDArray[np.bool_]:
        """Returns which actions the next step would leave as they are, in the form of sb3-contrib. One always is."""
        return self._guard.masks()
