"""A compiled shield."""

import ctypes
import functools
import operator
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Controls, Floats, Rows, floats
from ._loop import Loop
from ._native import Handle, checked
from ._types import STATUSES, Control, Guarantee, State, Status, read_control, read_guarantee, read_state

MEMORY_LIMIT = 1 << 30


class Permitted(NamedTuple):
    """The controls that a shield can output in one state: a union of closed boxes."""

    boxes: Floats  # (boxes, controls, 2): the lowest and the highest value
    status: Status  # that a control within them gets


def load(source: str | os.PathLike[str] | bytes, *, memory_limit: int = MEMORY_LIMIT) -> "Shield":
    """Reads a shield from its file, or from the file's contents.

    Raises OSError if the file cannot be read, and ValueError if it is no shield, is damaged, or needs more than
    memory_limit bytes.
    """
    if isinstance(source, (bytes, bytearray, memoryview)):
        return Shield(bytes(source), memory_limit)
    with open(os.fspath(source), "rb") as file:
        size = os.fstat(file.fileno()).st_size or MEMORY_LIMIT  # a pipe has no size
        if size > max(memory_limit, MEMORY_LIMIT):
            raise ValueError(f"{os.fspath(source)}: the file is larger than memory_limit; is it a shield?")
        data = file.read(size)
    try:
        return Shield(data, memory_limit)
    except ValueError as error:
        raise ValueError(f"{os.fspath(source)}: {error}") from None


class Shield:
    """A shield, from `load` or `compile`. It never changes, serves any number of threads, and can be pickled."""

    name: str
    states: tuple[State, ...]  # in the order that every call takes them
    controls: tuple[Control, ...]
    guarantee: Guarantee
    needs_loop: bool  # the shield remembers past steps, so only `loop()` can run it
    summary: Mapping[str, Any]  # what `parapet compile --json` prints; empty unless the shield comes from `compile`

    def __init__(self, data: bytes, memory_limit: int = MEMORY_LIMIT, single: bool = False) -> None:
        self._data, self._memory_limit, self._single = data, min(operator.index(memory_limit), 1 << 62), single
        handle = self._handle = self._open()
        about = handle.runtime.answer(handle.library.parapet_describe(handle.number))
        self.name, self.needs_loop, self.summary = about["Name"], about["NeedsLoop"], {}
        self.states = tuple(map(read_state, about["States"]))
        self.controls = tuple(map(read_control, about["Controls"]))
        self.guarantee = read_guarantee(about["Guarantee"])
        self._states, self._controls = Rows(self.states), Rows(self.controls)

    def __repr__(self) -> str:
        return f"<parapet.Shield {self.name!r}: states {self._states.names}, controls {self._controls.names}>"

    def __reduce__(self) -> tuple[Callable[[], "Shield"], tuple[()], dict[str, Mapping[str, Any]]]:
        return functools.partial(Shield, self._data, self._memory_limit, self._single), (), {"summary": self.summary}

    def __deepcopy__(self, memo: dict[int, object]) -> "Shield":
        return self

    def expect(self, states: Sequence[str], controls: Sequence[str]) -> None:
        """Raises ValueError unless the shield has exactly these axes, in this order."""
        if (list(states), list(controls)) != (self._states.names, self._controls.names):
            raise ValueError(f"{self!r} does not have the states {list(states)} and the controls {list(controls)}")

    def float32(self) -> "Shield":
        """Returns the same shield with float32 outputs, each of which this one permits.

        A plain cast can move an output just outside what is permitted. Raises ValueError if the shield has no such
        form.
        """
        return self if self._single else Shield(self._data, self._memory_limit, single=True)

    def loop(self, *, smooth: bool = False) -> Loop:
        """Returns a loop at the start of a run. With smooth, it prefers outputs near the last one."""
        return Loop(self, smooth)

    def filter(self, states: ArrayLike, proposed: ArrayLike) -> tuple[Controls, Any]:
        """Returns the control to apply, and its status.

        For one state these are a row and a Status. For a table with a state in each row, they are a table and a uint8
        array of statuses; proposed is then a table too, or one row for all.
        """
        handle, states = self._memoryless(), floats(states, "states")
        if states.ndim > 1:
            return self._filter_rows(handle, self._states.many(states, "states"), floats(proposed, "proposed"))
        out = self._controls.buffer()
        status = handle.library.parapet_filter(
            handle.number, self._states.one(states, "the state"), self._controls.one(proposed, "proposed"), out)
        return self._row(out), STATUSES[checked(status)]

    def _filter_rows(self, handle: Handle, states: Floats, proposed: Floats) -> tuple[Controls, NDArray[np.uint8]]:
        rows, width = len(states), self._controls.width
        if proposed.ndim < 2 and proposed.size == width:
            proposed = np.broadcast_to(proposed, (rows, width))
        proposed = self._controls.many(proposed, "proposed")
        if len(proposed) != rows:
            raise ValueError(f"{rows} states have {len(proposed)} proposals; give one for each, or one for all")
        out, statuses = np.empty((rows, width)), np.empty(rows, np.uint8)
        checked(handle.library.parapet_filter_rows(
            handle.number, states.ctypes.data, proposed.ctypes.data, out.ctypes.data, statuses.ctypes.data, rows))
        return out.astype(np.float32) if self._single else out, statuses

    def filter_box(self, low: ArrayLike, high: ArrayLike, proposed: ArrayLike) -> tuple[Controls, Status]:
        """Is `filter` for a state that is only known to lie between two corners."""
        handle, out = self._memoryless(), self._controls.buffer()
        status = handle.library.parapet_filter_box(
            handle.number, self._states.one(low, "low"), self._states.one(high, "high"),
            self._controls.one(proposed, "proposed"), out)
        return self._row(out), STATUSES[checked(status)]

    def mask(self, state: ArrayLike, candidates: ArrayLike) -> NDArray[np.bool_]:
        """Returns, for each row of candidates, whether `filter` would let it through."""
        handle = self._memoryless()
        return self._mask(handle.library.parapet_mask, handle, state, candidates)

    def risk(self, state: ArrayLike, steps: int) -> float:
        """Bounds the chance that a filtered run from a state leaves the safe set within a number of steps."""
        if not 0 <= operator.index(steps) < 1 << 31:
            raise ValueError(f"steps is {steps}; give 0 to {(1 << 31) - 1}")
        handle, risk = self._memoryless(), ctypes.c_double()
        checked(handle.library.parapet_risk(
            handle.number, self._states.one(state, "the state"), int(steps), ctypes.byref(risk)))
        return risk.value

    def permitted(self, state: ArrayLike) -> Permitted:
        """Returns the controls that `filter` can output in a state."""
        handle = self._memoryless()
        answer = handle.runtime.answer(
            handle.library.parapet_permitted(handle.number, self._states.one(state, "the state")))
        boxes = np.array(answer["boxes"], np.float64).reshape(-1, self._controls.width, 2)
        return Permitted(boxes, STATUSES[answer["status"]])

    # What follows also serves Loop.

    def _open(self) -> Handle:
        runtime = _native.runtime()
        answer = runtime.library.parapet_load(self._data, len(self._data), self._memory_limit, self._single)
        return Handle(runtime, answer)

    def _live(self) -> Handle:
        """Returns the shield's handle in this process, which may be a fork of the one that loaded it."""
        if not self._handle.runtime.alive:
            self._handle = self._open()
        return self._handle

    def _memoryless(self) -> Handle:
        if self.needs_loop:
            raise ValueError(f"the shield {self.name!r} remembers past steps; run it through its loop()")
        return self._live()

    def _row(self, buffer: Any) -> Controls:
        row = np.frombuffer(buffer)
        return row.astype(np.float32) if self._single else row

    def _mask(
        self, function: Callable[..., int], handle: Handle, state: ArrayLike, candidates: ArrayLike,
    ) -> NDArray[np.bool_]:
        table = self._controls.many(candidates, "candidates")
        mask = np.zeros(len(table), np.bool_)
        checked(function(
            handle.number, self._states.one(state, "the state"), table.ctypes.data, mask.ctypes.data, len(table)))
        return mask
