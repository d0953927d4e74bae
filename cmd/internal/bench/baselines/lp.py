"""Solve the barrier's linear program with HiGHS, through SciPy.

The system is x' = gain * x + Gaussian noise on a square, with no control. The
inner maximum over a cell's transition intervals is replaced by its dual, which
makes Theorem 2 one linear program. Only the solver's own time is counted.
"""

import argparse
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import linprog
from scipy.special import ndtr

from stages import figure, stage

Floats = NDArray[np.float64]

# HiGHS ignores smaller coefficients; leaving them out spares it their variables.
NEGLIGIBLE = 1e-9


@dataclass
class Intervals:
    """Bounds on the chances of one step. The outside is the last target."""

    lower: Floats  # [cell][target]
    upper: Floats


def mass(left: Floats, right: Floats, mean: Floats, sd: float) -> Floats:
    return ndtr((right - mean) / sd) - ndtr((left - mean) / sd)


def landing(edges: Floats, targets: Floats, gain: float, sd: float) -> tuple[Floats, Floats]:
    """Bound the chance of moving from each cell of one axis to each target."""
    lo, hi = gain * edges[:-1, None], gain * edges[1:, None]
    left, right = targets[None, :-1], targets[None, 1:]
    nearest = np.clip((left + right) / 2, lo, hi)
    least = np.minimum(mass(left, right, lo, sd), mass(left, right, hi, sd))
    return least, mass(left, right, nearest, sd)


def intervals(edges: Floats, gain: float, sd: float) -> Intervals:
    lower, upper = landing(edges, edges, gain, sd)
    least_inside, most_inside = landing(edges, edges[[0, -1]], gain, sd)
    return Intervals(
        np.hstack([np.kron(lower, lower), 1 - np.kron(most_inside, most_inside)]),
        np.hstack([np.kron(upper, upper), 1 - np.kron(least_inside, least_inside)]),
    )


def program(p: Intervals, initial: NDArray[np.intp], horizon: int) -> tuple[Floats, sparse.spmatrix, Floats]:
    """Return c, A and h of: minimise c.x subject to A x <= h and x >= 0.

    x holds b, lambda, mu, eta and beta. With v = b, and 1 outside, the worst
    expectation from a cell is the least lower.v + (1 - sum(lower)) lambda +
    (upper - lower).mu, over mu >= v - lambda.
    """
    cells = len(p.lower)
    source, target = np.nonzero(p.upper - p.lower > NEGLIGIBLE)
    mus = len(source)
    one = sparse.eye(cells, format="csr")
    width = sparse.csr_matrix(((p.upper - p.lower)[source, target], (source, np.arange(mus))), shape=(cells, mus))
    value = sparse.eye(cells + 1, cells, format="csr")[target]
    lower, spare = sparse.csr_matrix(p.lower[:, :-1]), sparse.diags(1 - p.lower.sum(axis=1))
    matrix = sparse.bmat(
        [
            [lower - one, spare, width, None, -np.ones((cells, 1))],
            [value, -one[source], -sparse.eye(mus), None, None],
            [one[initial], None, None, -np.ones((len(initial), 1)), None],
        ],
        format="csc",
    )
    bound = np.concatenate([-p.lower[:, -1], np.where(target == cells, -1.0, 0.0), np.zeros(len(initial))])
    cost = np.zeros(matrix.shape[1])
    cost[-2:] = 1, horizon
    return cost, matrix, bound


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gain", type=float, required=True, help="above 0")
    parser.add_argument("--axis", type=float, nargs=3, required=True, metavar=("MIN", "MAX", "CELLS"))
    parser.add_argument("--sd", type=float, required=True)
    parser.add_argument("--initial", type=float, nargs=2, required=True, metavar=("MIN", "MAX"))
    parser.add_argument("--horizon", type=int, required=True)
    args = parser.parse_args()

    edges = np.linspace(args.axis[0], args.axis[1], int(args.axis[2]) + 1)
    starts = (edges[1:] > args.initial[0]) & (edges[:-1] <= args.initial[1])
    initial = np.flatnonzero(np.outer(starts, starts))
    cost, matrix, bound = program(intervals(edges, args.gain, args.sd), initial, args.horizon)
    with stage("barrier"):
        solution = linprog(cost, A_ub=matrix, b_ub=bound, method="highs")
    if not solution.success:
        raise SystemExit(f"HiGHS failed: {solution.message}")
    figure(solution.fun)


if __name__ == "__main__":
    main()
