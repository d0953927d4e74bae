"""The wrapper for a vector environment."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium.vector.utils import iterate
from numpy.typing import ArrayLike, NDArray

from .._loop import Loop
from .._shield import Shield
from ._actions import actions_for
from ._guard import Guard, StateOf


class VectorShieldWrapper(gymnasium.vector.VectorWrapper):
    """Is ShieldWrapper with a loop for each environment, in any of Gymnasium's autoreset modes.

    state is applied to each environment's observation. The entries of info are arrays, each with Gymnasium's mask: an
    environment that spends the step on a reset takes no action, and has no status.
    """

    def __init__(
        self, env: gymnasium.vector.VectorEnv, shield: Shield,
        *, state: StateOf = None, controls: ArrayLike | None = None, smooth: bool = False,
    ) -> None:
        super().__init__(env)
        actions = actions_for(env.single_action_space, shield, controls)
        self._guards = [Guard(env.single_observation_space, actions, state, smooth) for _ in range(env.num_envs)]
        mode = env.metadata.get("autoreset_mode", "NextStep")  # Gymnasium 1.0 has no other
        self._autoreset = getattr(mode, "value", mode)
        self._resetting = np.zeros(env.num_envs, np.bool_)  # in the next step

    @property
    def loops(self) -> list[Loop]:
        """The shield's loop for each environment, for `doubted`."""
        return [guard.loop for guard in self._guards]

    def reset(self, *, seed: Any = None, options: dict[str, Any] | None = None) -> tuple[Any, dict[str, Any]]:
        chosen = (options or {}).get("reset_mask", np.ones(self.num_envs, np.bool_))  # first: the environment pops it
        observations, info = self.env.reset(seed=seed, options=options)
        self._see(observations, chosen)
        self._resetting &= ~chosen
        return observations, info

    def step(self, actions: Any) -> tuple[Any, Any, Any, Any, dict[str, Any]]:
        taken = list(iterate(self.action_space, actions))
        if len(taken) != self.num_envs:
            raise ValueError(f"there are {len(taken)} actions for {self.num_envs} environments; give one for each")
        acting, statuses = ~self._resetting, np.zeros(self.num_envs, np.uint8)
        for i in np.flatnonzero(acting):
            taken[i], statuses[i] = self._guards[i].filter(taken[i])
        batch = np.array(taken)
        observations, rewards, terminated, truncated, info = self.env.step(batch)

        ended = np.logical_or(terminated, truncated)
        self._see(observations, ended if self._autoreset == "SameStep" else self._resetting)
        self._resetting = ended & (self._autoreset == "NextStep")
        ours = {"shield_status": statuses, "_shield_status": acting, "shield_action": batch, "_shield_action": acting}
        return observations, rewards, terminated, truncated, {**info, **ours}

    def action_masks(self) -> NDArray[np.bool_]:
        """Returns a row of ShieldWrapper.action_masks for each environment."""
        return np.stack([guard.masks() for guard in self._guards])

    def _see(self, observations: Any, first: NDArray[np.bool_]) -> None:
        for guard, observation, is_first in zip(self._guards, iterate(self.observation_space, observations), first):
            if is_first:
                guard.begin(observation)
            else:
                guard.see(observation)
