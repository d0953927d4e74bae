"""A shield in one control loop."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Controls
from ._native import Handle, checked
from ._types import STATUSES, Status

if TYPE_CHECKING:
    from ._shield import Shield


class Loop:
    """Runs any shield, and remembers what it needs of the run so far. Make one for each control loop.

    A copy, by `copy.copy` or `copy.deepcopy`, is at the same point of the run. What a loop remembers stays in its
    process: if it is pickled or forked in the middle of a run, it needs `reset` on the other side.
    """

    shield: "Shield"

    def __init__(self, shield: "Shield", smooth: bool = False, remembers: bool = False) -> None:
        self.shield, self._smooth = shield, smooth
        self._has_memory = shield.needs_loop or smooth
        self._remembers = remembers  # there is a run that a new handle would know nothing of
        self._handle: Handle | None = None

    def __reduce__(self) -> tuple[type["Loop"], tuple["Shield", bool, bool]]:
        return Loop, (self.shield, self._smooth, self._remembers)

    def __copy__(self) -> "Loop":
        handle, twin = self._live(), Loop(self.shield, self._smooth, self._remembers)
        twin._handle = Handle(handle.runtime, handle.library.parapet_copy_loop(handle.number))
        return twin

    def __deepcopy__(self, memo: dict[int, object]) -> "Loop":
        return self.__copy__()

    def step(self, measured: ArrayLike, proposed: ArrayLike) -> tuple[Controls, Status]:
        """Returns the control to apply, and its status. Call it once in every step."""
        shield, handle = self.shield, self._live()
        reading, proposal = shield._states.one(measured, "measured"), shield._controls.one(proposed, "proposed")
        out, self._remembers = shield._controls.buffer(), self._has_memory
        status = handle.library.parapet_step(handle.number, reading, proposal, out)
        return shield._row(out), STATUSES[checked(status)]

    def preview(self, measured: ArrayLike, proposed: ArrayLike) -> tuple[Controls, Status]:
        """Answers as `step` would, and remembers nothing."""
        shield, handle = self.shield, self._live()
        reading, proposal = shield._states.one(measured, "measured"), shield._controls.one(proposed, "proposed")
        out = shield._controls.buffer()
        status = handle.library.parapet_preview(handle.number, reading, proposal, out)
        return shield._row(out), STATUSES[checked(status)]

    def observe(self, measured: ArrayLike, applied: ArrayLike) -> None:
        """Takes the place of `step` while something else is in charge."""
        shield, handle = self.shield, self._live()
        reading, control = shield._states.one(measured, "measured"), shield._controls.one(applied, "applied")
        self._remembers = self._has_memory
        checked(handle.library.parapet_observe(handle.number, reading, control))

    def mask(self, measured: ArrayLike, candidates: ArrayLike) -> NDArray[np.bool_]:
        """Returns, for each row of candidates, whether the next `step` would let it through."""
        handle = self._live()
        return self.shield._mask(handle.library.parapet_mask_step, handle, measured, candidates)

    def reset(self) -> None:
        """Starts a new run."""
        self._remembers = False
        handle = self._live()
        checked(handle.library.parapet_reset(handle.number))

    def doubted(self) -> bool:
        """Returns whether, in this run, the machine has done what the shield's model does not allow."""
        handle = self._live()
        return bool(checked(handle.library.parapet_doubted(handle.number)))

    def _live(self) -> Handle:
        handle = self._handle
        if handle is None or not handle.runtime.alive:
            if self._remembers:
                raise RuntimeError("this loop's run began in another process, or before it was pickled, "
                                   "and its history stayed there; call reset() to start a new run")
            shield = self.shield._live()
            handle = self._handle = Handle(shield.runtime, shield.library.parapet_new_loop(shield.number, self._smooth))
        return handle
