"""An average of small neural networks, and the choice of the lags that feed it."""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_toeplitz

from aggfc.core.arrays import FloatArray
from aggfc.stats.smoothing import lagged_products

NETWORKS = 20
_ITERATIONS = 100
_LEAST_ROW_WEIGHT = 1e-3
_MOST_ROWS = 10_000


@dataclass(frozen=True)
class Network:
    """bias + Σ output_weights · tanh(hidden_weights @ inputs + hidden_biases).

    A logistic node is a shifted and scaled tanh, and the mean of several networks is one wide one.
    """

    hidden_weights: FloatArray
    """A row per node and a column per input."""
    hidden_biases: FloatArray
    output_weights: FloatArray
    bias: float

    def __call__(self, rows: FloatArray) -> FloatArray:
        pieces = np.array_split(rows, len(rows) // 1000 + 1)
        nodes = (np.tanh(piece @ self.hidden_weights.T + self.hidden_biases) for piece in pieces)
        return self.bias + np.concatenate([each @ self.output_weights for each in nodes])


def hidden_nodes(inputs: int) -> int:
    """(inputs + 1) / 2, rounded up."""
    return inputs // 2 + 1


def choose_lags(values: FloatArray) -> int:
    """The order of least AIC among Yule-Walker autoregressions, up to 10 log10(n) as in R's `ar`.

    At least 1, and at most a quarter of the values.
    """
    count, centred = len(values), values - values.mean()
    most = max(min(int(10 * np.log10(count)), count // 4), 1)
    products = lagged_products(centred, most)
    if products[0] == 0:
        return 1
    orders = np.arange(1, most + 1)
    explained = [
        solve_toeplitz(products[:order], products[1 : order + 1]) @ products[1 : order + 1]
        for order in orders
    ]
    return int(orders[np.argmin(count * np.log(products[0] - explained) + 2 * orders)])


def train(
    rows: FloatArray, targets: FloatArray, weights: FloatArray, rng: np.random.Generator
) -> Network:
    """Weighted least squares from `NETWORKS` random starts, each cut short as in R's `nnet`."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPRegressor

    # Training magnifies rounding errors, such as those of a change of unit. This removes them.
    rows, targets = rows.round(5) + 0.0, targets.round(5) + 0.0
    weighty = np.flatnonzero(weights >= _LEAST_ROW_WEIGHT * weights.max())
    networks = []
    for seed in rng.integers(2**32, size=NETWORKS):
        used = rng.permutation(weighty)[:_MOST_ROWS]
        network = MLPRegressor(
            hidden_layer_sizes=(hidden_nodes(rows.shape[1]),),
            activation="logistic",
            solver="lbfgs",
            alpha=0,
            max_iter=_ITERATIONS,
            random_state=seed,
        )
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            networks.append(network.fit(rows[used], targets[used], sample_weight=weights[used]))
    outputs = np.concatenate([each.coefs_[1][:, 0] for each in networks]) / (2 * NETWORKS)
    return Network(
        hidden_weights=np.vstack([each.coefs_[0].T for each in networks]) / 2,
        hidden_biases=np.concatenate([each.intercepts_[0] for each in networks]) / 2,
        output_weights=outputs,
        bias=float(np.mean([each.intercepts_[1] for each in networks]) + outputs.sum()),
    )
