"""A safety shield for control loops.

    shield = parapet.compile("cart.yaml", "cart.shield")    # or parapet.load("cart.shield")
    loop = shield.loop()
    control, status = loop.step(measured, proposed)         # every step; apply control

`parapet.gym` wraps Gymnasium environments. docs/reference/python.md is the manual.
"""

import importlib
from types import ModuleType

from ._compile import FindingWarning, Log, ProblemError, Refusal, compile
from ._loop import Loop
from ._shield import Permitted, Shield, load
from ._types import Axis, Control, Guarantee, State, Status

__all__ = [
    "Axis", "Control", "FindingWarning", "Guarantee", "Log", "Loop", "Permitted", "ProblemError", "Refusal",
    "Shield", "State", "Status", "compile", "load",
]


def __getattr__(name: str) -> ModuleType:
    if name == "gym":  # imported on first use, as it needs Gymnasium
        return importlib.import_module(".gym", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
