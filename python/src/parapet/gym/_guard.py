"""What the wrappers do for one environment."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from gymnasium import Space, error
from numpy.typing import ArrayLike, NDArray

from .._arrays import Floats, floats
from .._types import Status
from ._actions import Actions, ListedActions

# How an observation gives the state: a function, the place or key of each state in it, or None if it is the state.
StateOf = Callable[[Any], ArrayLike] | Sequence[int | str] | None


class Guard:
    """A shield's loop, and the latest state of its environment."""

    def __init__(self, observations: Space, actions: Actions, state: StateOf, smooth: bool) -> None:
        states = actions.shield.states
        if state is None and (observations.shape is None or np.prod(observations.shape) != len(states)):
            raise ValueError(f"the observations {observations} are not the states of {actions.shield!r}; give `state`, "
                             "as a function of an observation or as the place of each state in it")
        self.loop = actions.shield.loop(smooth=smooth)
        self._actions, self._state_of = actions, state
        self._state: Floats | None = None

    def begin(self, observation: Any) -> None:
        """Starts an episode."""
        self.loop.reset()
        self.see(observation)

    def see(self, observation: Any) -> None:
        if callable(self._state_of):
            observation = self._state_of(observation)
        elif self._state_of is not None:
            observation = np.concatenate([np.ravel(observation[place]) for place in self._state_of])
        self._state = floats(observation, "the state").flatten()  # a copy, as an environment may reuse its array

    def filter(self, action: Any) -> tuple[Any, Status]:
        """Returns the action to take in place of a proposed one."""
        control, status = self.loop.step(self._latest(), self._actions.control(action))
        return self._actions.action(control, action), status

    def masks(self) -> NDArray[np.bool_]:
        actions = self._actions
        if not isinstance(actions, ListedActions):
            raise TypeError("action_masks needs discrete actions, and these are a Box")
        permitted = self.loop.mask(self._latest(), actions.table)
        if not permitted.any():  # a learner must be left a choice, so it gets the one that the shield will make
            control, _ = self.loop.preview(self._latest(), [control.fallback for control in actions.shield.controls])
            permitted[actions.row_of(control)] = True
        return actions.masks(permitted)

    def _latest(self) -> Floats:
        if self._state is None:
            raise error.ResetNeeded("the shield has seen no observation yet; call reset() first")
        return self._state
