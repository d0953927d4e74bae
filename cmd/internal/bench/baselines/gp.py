"""Learn dynamics with scikit-learn's exact Gaussian process, on OpenBLAS.

For each state: tune the linear plus squared-exponential kernel on the first
rows of a table of transitions, fit to every row, and predict the mean and the
deviation at the vertices of the grid. The figure is the greatest deviation.
"""

import argparse
import warnings

import numpy as np
from numpy.typing import NDArray
from sklearn.exceptions import ConvergenceWarning
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel, DotProduct, Kernel

from stages import figure, stage

Floats = NDArray[np.float64]

TUNING_ROWS = 400
BATCH = 2048  # vertices in one prediction; all at once would take gigabytes


def tune(inputs: Floats, target: Floats, sd: float) -> Kernel:
    kernel = ConstantKernel() * RBF(np.ones(inputs.shape[1])) + ConstantKernel() * DotProduct(1, "fixed")
    with warnings.catch_warnings():
        # An input that a state ignores drives its length scale to the bound.
        warnings.simplefilter("ignore", ConvergenceWarning)
        return GaussianProcessRegressor(kernel, alpha=sd**2).fit(inputs[:TUNING_ROWS], target[:TUNING_ROWS]).kernel_


def greatest_deviation(model: GaussianProcessRegressor, vertices: Floats) -> float:
    batches = (vertices[k : k + BATCH] for k in range(0, len(vertices), BATCH))
    return max(model.predict(batch, return_std=True)[1].max() for batch in batches)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("log", help="a CSV table: the states, the controls, then the next states")
    parser.add_argument("--axis", type=float, nargs=3, action="append", required=True, metavar=("MIN", "MAX", "CELLS"))
    parser.add_argument("--sd", type=float, action="append", required=True, help="of each state's noise")
    args = parser.parse_args()

    table = np.loadtxt(args.log, delimiter=",", skiprows=1)
    low, high, cells = np.array(args.axis).T
    middle, states = (low + high) / 2, len(args.sd)
    inputs = (table[:, : len(cells)] - middle) / (high - middle)
    targets = (table[:, len(cells) :] - middle[:states]).T
    lines = [np.linspace(-1, 1, int(n) + 1) for n in cells]
    vertices = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, len(cells))

    with stage("learning"):
        kernels = [tune(inputs, target, sd) for target, sd in zip(targets, args.sd)]
        models = [
            GaussianProcessRegressor(kernel, alpha=sd**2, optimizer=None).fit(inputs, target)
            for kernel, target, sd in zip(kernels, targets, args.sd)
        ]
    with stage("bounding"):
        deviation = max(greatest_deviation(model, vertices) for model in models)
    figure(deviation)


if __name__ == "__main__":
    main()
