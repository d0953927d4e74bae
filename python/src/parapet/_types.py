"""What a shield says of itself, and of a step."""

import enum
from dataclasses import dataclass
from typing import Any


class Status(enum.IntEnum):
    """What the shield did with a proposal. Whatever the status, the output is the control to apply."""

    INVALID = 0  # the state is NaN or infinite; the output is the fallback
    PASSED = 1  # the output is the proposal
    PROJECTED = 2  # the output is the nearest permitted control, or that of a plan or a hold
    REPLACED = 3  # the proposal is NaN or infinite; the output is a permitted control
    RECOVERING = 4  # the state is safe, but not certified
    OUTSIDE = 5  # the state is outside the safe set
    CONFLICT = 6  # the states of a box have no control in common
    STARTING = 7  # the loop's history is not yet full, and the guarantee has not begun
    RELEASED = 8  # the state is in a goal or beyond an exit

    def __str__(self) -> str:
        return self.name.lower()

    def __format__(self, spec: str) -> str:
        return format(int(self) if spec.endswith("d") else str(self), spec)


STATUSES = tuple(Status)  # quicker than Status(number)


@dataclass(frozen=True)
class Axis:
    """A state or a control, as the problem file gives it."""

    name: str
    range: tuple[float, float]
    cells: int  # 0 where there is no grid
    periodic: bool
    values: tuple[float, ...] | None  # ascending; None unless the axis is discrete


@dataclass(frozen=True)
class State(Axis):
    low: str  # what that end of the range is: "unsafe", "stop" or "exit"
    high: str
    sensor: float


@dataclass(frozen=True)
class Control(Axis):
    weight: float
    fallback: float
    delay: int
    max_step: float | None


@dataclass(frozen=True)
class Guarantee:
    """A run that starts where it is certified leaves the safe set within `horizon` steps with chance at most `risk`."""

    horizon: int
    risk: float
    confidence: float | None  # of the bound on the learning error, if the model is learned
    period: float | None  # seconds per step, if known
    expires: bool  # the shield promises nothing beyond the horizon


# These read the JSON of python/native/describe.go.

def _axis_fields(axis: dict[str, Any]) -> tuple[str, tuple[float, float], int, bool, tuple[float, ...] | None]:
    values = tuple(map(float, axis["Values"])) if axis["Values"] else None
    return axis["Name"], (float(axis["Min"]), float(axis["Max"])), axis["Cells"], axis["Periodic"], values


def read_state(axis: dict[str, Any]) -> State:
    return State(*_axis_fields(axis), axis["Low"], axis["High"], float(axis["Sensor"]))


def read_control(control: dict[str, Any]) -> Control:
    return Control(
        *_axis_fields(control["Axis"]),
        float(control["Weight"]), float(control["Fallback"]), control["Delay"], float(control["MaxStep"]) or None,
    )


def read_guarantee(guarantee: dict[str, Any]) -> Guarantee:
    return Guarantee(
        guarantee["Horizon"], float(guarantee["Risk"]),
        float(guarantee["Confidence"]) or None, float(guarantee["Period"]) or None, guarantee["Expires"],
    )
