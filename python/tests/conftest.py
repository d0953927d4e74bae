"""The tests run against the installed wheel; see `make test-python`."""

import subprocess
import sys

import numpy as np
import pytest

import parapet


def command(*arguments, feed=""):
    program = [sys.executable, "-m", "parapet"]
    return subprocess.run([*program, *map(str, arguments)], input=feed, capture_output=True, text=True, timeout=120)


def line_problem(control=None, **changes):
    """A point on a line, which drifts away from the middle."""
    return {
        "states": [{"name": "x", "range": [-1, 1], "cells": 100, "noise": 0.005}],
        "controls": [{"name": "u", **(control or {"range": [-0.3, 0.3], "cells": 12})}],
        "horizon": 100, "risk": 1e-4, "dynamics": {"x": "1.05*x + u"}, **changes,
    }


YARD = {
    "states": [{"name": name, "range": [0, 1], "cells": 30, "noise": 0.003} for name in ("x", "y")],
    "controls": [{"name": "u", "range": [-0.2, 0.2], "cells": 7}, {"name": "v", "values": [-0.1, 0, 0.1]}],
    "avoid": [{"x": [0.6, 0.8], "y": [0.2, 0.5]}], "goal": [{"x": [0, 0.1], "y": [0.9, 1]}],
    "between_steps": True, "horizon": 50, "risk": 1e-3, "dynamics": {"x": "x + u + 0.04", "y": "y + v"},
}

CART = {
    "method": "predictive", "period": "50ms",
    "states": [
        {"name": "position", "range": [-np.inf, 1], "noise": 1e-4}, {"name": "speed", "range": [-1, 1], "noise": 1e-3}],
    "controls": [{"name": "push", "range": [-1, 1], "delay": 1}],
    "horizon": 200, "risk": 1e-3, "ode": {"position": "speed", "speed": "push"},
}


def build(problem, output=None):
    return parapet.compile(problem, output, progress=False, effort=0.1)


@pytest.fixture(scope="session")
def yard(tmp_path_factory):
    """A shield with no memory."""
    return build(YARD, tmp_path_factory.mktemp("yard") / "yard.shield")


@pytest.fixture(scope="session")
def cart(tmp_path_factory):
    """A shield with memory."""
    return build(CART, tmp_path_factory.mktemp("cart") / "cart.shield")


@pytest.fixture(scope="session")
def rows():
    """States and proposals for the yard: on cell edges, outside it and not finite too."""
    rng = np.random.default_rng(1)
    table = np.hstack([rng.uniform(-0.05, 1.05, (3000, 2)), rng.uniform(-0.25, 0.25, (3000, 1)),
                       rng.choice([-0.1, 0, 0.1, 0.03], (3000, 1))])
    table[:500, :2] = rng.integers(0, 31, (500, 2)) / 30
    table[rng.integers(0, 3000, 60), rng.integers(0, 4, 60)] = rng.choice([np.nan, np.inf], 60)
    return table[:, :2], table[:, 2:]


def answers_of_go(shield, states, proposed):
    """Returns the controls and the names of the statuses that `parapet filter` gives."""
    feed = "".join(",".join(map(repr, row)) + "\n" for row in np.hstack([states, proposed]).tolist())
    done = command("filter", shield.summary["shield"], feed=feed)
    lines = [line.split(",") for line in done.stdout.splitlines()]
    assert len(lines) == len(states), done.stderr
    return np.array([line[:-1] for line in lines], dtype=float), [line[-1] for line in lines]
