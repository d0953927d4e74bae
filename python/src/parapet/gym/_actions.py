"""How an environment's actions stand for a shield's controls."""

import contextlib
import itertools
import math
from typing import Any

import numpy as np
from gymnasium import Space, spaces
from numpy.typing import ArrayLike, NDArray

from .._arrays import Controls, Floats, Rows, floats
from .._shield import Shield


class BoxActions:
    """An action is the controls themselves."""

    def __init__(self, space: spaces.Box, shield: Shield) -> None:
        if math.prod(space.shape) != len(shield.controls) or space.dtype.kind != "f":
            raise ValueError(f"the actions {space} are not a real number for each control of {shield!r}")
        for control, low, high in zip(shield.controls, space.low.flat, space.high.flat):
            if space.dtype.type(control.range[0]) < low or space.dtype.type(control.range[1]) > high:
                raise ValueError(f"the shield may output {control.name} in {list(control.range)}, and the environment "
                                 f"takes only [{low}, {high}]; give the problem the environment's range")
        self.shield, self._shape = shield, space.shape
        if space.dtype == np.float32:
            # Without a float32 form the action stays a float64, as a cast could make it unsafe.
            with contextlib.suppress(ValueError):
                self.shield = shield.float32()

    def control(self, action: Any) -> Floats:
        return floats(action, "the action").ravel()

    def action(self, control: Controls, proposed: Any) -> Controls:
        return control.reshape(self._shape)


class ListedActions:
    """An action picks a row from a table of controls: by one number, or by a number for each control."""

    def __init__(self, space: Space, shield: Shield, table: ArrayLike | None) -> None:
        values = [control.values or () for control in shield.controls]
        if not all(values):
            raise ValueError(f"the actions {space} are discrete, and the shield may output any control in a range; "
                             "give each control of the problem its `values`")
        self.shield, self._space = shield, space
        self._sizes = _sizes(space)
        self._first = np.ravel(getattr(space, "start", 0))
        combinations = list(itertools.product(*values))
        if table is None and self._sizes not in ((len(combinations),), tuple(map(len, values))):
            raise ValueError(f"the actions {space} do not match the values {values} of the shield's controls; "
                             "give the control of each action as `controls`")
        self.table = Rows(shield.controls).many(combinations if table is None else table, "controls").copy()
        if len(self.table) != math.prod(self._sizes):
            raise ValueError(f"controls has {len(self.table)} rows; give one for each of the actions {space}")
        self._rows = {tuple(control): row for row, control in enumerate(self.table.tolist())}
        for combination in combinations:
            if combination not in self._rows:
                raise ValueError(f"the shield may output {list(combination)}, and no action stands for that; "
                                 "give the problem's controls only the values that the actions have")

    def control(self, action: Any) -> Floats:
        control: Floats = self.table[self._row(action)]
        return control

    def action(self, control: Controls, proposed: Any) -> Any:
        """Returns the action of a control: the proposed one, if several have it."""
        row = self._row(proposed)
        if not np.array_equal(self.table[row], control):
            row = self.row_of(control)
        action = (self._first + np.unravel_index(row, self._sizes)).astype(self._space.dtype)
        return action.reshape(self._space.shape)[()]

    def row_of(self, control: Controls) -> int:
        return self._rows[tuple(control.tolist())]

    def masks(self, permitted: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Turns a flag for each row into one for each choice of each number of an action, laid end to end."""
        grid, parts = permitted.reshape(self._sizes), range(len(self._sizes))
        return np.concatenate([grid.any(axis=tuple(d for d in parts if d != part)) for part in parts])

    def _row(self, action: Any) -> int:
        places = np.ravel(action) - self._first
        if places.shape != (len(self._sizes),) or not all(x in range(n) for x, n in zip(places.tolist(), self._sizes)):
            raise ValueError(f"{action!r} is not one of the actions {self._space}")
        return int(np.ravel_multi_index(tuple(places.astype(np.intp)), self._sizes))


Actions = BoxActions | ListedActions


def _sizes(space: Space) -> tuple[int, ...]:
    """Returns how many choices each number of an action has."""
    if isinstance(space, spaces.Discrete):
        return (int(space.n),)
    if isinstance(space, spaces.MultiDiscrete):
        return tuple(map(int, space.nvec.flat))
    return (2,) * int(math.prod(space.shape))


def actions_for(space: Space, shield: Shield, table: ArrayLike | None) -> Actions:
    if isinstance(space, (spaces.Discrete, spaces.MultiDiscrete, spaces.MultiBinary)):
        return ListedActions(space, shield, table)
    if not isinstance(space, spaces.Box):
        raise TypeError(f"the actions {space} are not supported; give Box, Discrete, MultiDiscrete or MultiBinary")
    if table is not None:
        raise ValueError("`controls` is for discrete actions; a Box action is the controls themselves")
    return BoxActions(space, shield)
