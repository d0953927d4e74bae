"""Shields for Gymnasium's environments.

    env = parapet.gym.ShieldWrapper(gymnasium.make("CartPole-v1"), shield)
"""

try:
    from ._single import ShieldWrapper
    from ._vector import VectorShieldWrapper
except ModuleNotFoundError as error:
    if error.name != "gymnasium":
        raise
    raise ModuleNotFoundError("parapet.gym needs Gymnasium; run `pip install gymnasium`", name=error.name) from None

__all__ = ["ShieldWrapper", "VectorShieldWrapper"]

# An environment's spec records where its wrappers can be imported from.
ShieldWrapper.__module__ = VectorShieldWrapper.__module__ = __name__
