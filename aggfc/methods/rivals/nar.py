"""Neural autoregression on the prices less their weekly pattern.

The network moves in blocks: single steps, or hours where steps are shorter. Blocks are counted
from the end of the last price.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from aggfc.core.arrays import FloatArray
from aggfc.core.messages import note, warn
from aggfc.core.spans import HOUR, counted
from aggfc.errors import DataError
from aggfc.methods.base import Future, History, MethodOptions, Prediction
from aggfc.methods.rivals.inputs import Inputs, choose_inputs
from aggfc.methods.rivals.network import NETWORKS, Network, choose_lags, hidden_nodes, train
from aggfc.methods.rivals.week import adjust, seasonal_path
from aggfc.regression.rows import exponential_weights

_PATHS_AT_ONCE = 256
"""So few that their hidden nodes stay in the processor's cache."""
_BLOCKS_AT_ONCE = 256
_LEAST_ROWS = 4
_ROWS_PER_WEIGHT = 3


@dataclass(frozen=True)
class NarFit:
    """Prices less the pattern are `centre + spread` times the values that the network sees."""

    pattern: FloatArray
    centre: float
    spread: float
    inputs: Inputs
    network: Network
    """It takes the lagged blocks, oldest first, and then the inputs."""
    last_blocks: FloatArray
    shocks: FloatArray
    """The one-block errors, centred."""
    ripples: FloatArray
    """For each shock, how the steps of its block departed from their mean."""
    lowest: float
    highest: float
    """Paths are held between these two."""
    gap: int
    """Steps between the last price and the origin."""

    def predict(self, future: Future, rng: np.random.Generator) -> Prediction:
        size = self.ripples.shape[1]
        spare = -(self.gap + future.steps) % size
        covariates = np.pad(self.inputs.ahead(future, self.gap), ((0, spare), (0, 0)), "edge")
        covariates = _block_means(covariates, size)
        weights = np.pad(future.weights, ((0, 0), (self.gap, spare)))
        means = np.zeros((future.draws, len(weights)))
        held = np.zeros(future.draws, bool)
        for first in range(0, future.draws, _PATHS_AT_ONCE):
            paths = slice(first, first + _PATHS_AT_ONCE)
            done = 0
            # A stream for each batch keeps its paths the same whatever the horizon.
            stream = np.random.default_rng(rng.integers(2**63))
            for blocks, picks in self._simulate(covariates, len(held[paths]), stream):
                steps = (blocks.T[:, :, None] + self.ripples[picks.T]).reshape(blocks.shape[1], -1)
                means[paths] += steps @ weights[:, done : done + steps.shape[1]].T
                held[paths] |= ~((blocks > self.lowest) & (blocks < self.highest)).all(axis=0)
                done += steps.shape[1]
        if held.any():
            warn(
                f"{held.sum():,} of nar's {future.draws:,} paths ran far outside the range of past "
                "prices and were held back. Lengthen --history, or use another --method."
            )
        season = future.weights @ seasonal_path(self.pattern, future)
        draws = self.centre + self.spread * means + season
        return Prediction.from_draws(draws, future, {"season": season})

    def _simulate(
        self, covariates: FloatArray, paths: int, rng: np.random.Generator
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Stretches of paths, a row per block, each with the numbers of the shocks drawn."""
        network, lags = self.network, len(self.last_blocks)
        # Single precision is twice as quick. The last column is the bias, and meets a row of ones.
        hidden = np.pad(network.hidden_weights[:, :lags], ((0, 0), (0, 1))).astype(np.float32)
        output = network.output_weights.astype(np.float32)
        nodes = np.empty((len(output), paths), np.float32)
        values = np.repeat(self.last_blocks[:, None], paths, axis=1).astype(np.float32)
        for first in range(0, len(covariates), _BLOCKS_AT_ONCE):
            rows = covariates[first : first + _BLOCKS_AT_ONCE]
            biases = rows @ network.hidden_weights[:, lags:].T + network.hidden_biases
            picks = rng.integers(len(self.shocks), size=(len(rows), paths))
            shocks = network.bias + self.shocks[picks]
            values = np.vstack([values[-lags:], np.ones(picks.shape, np.float32)])
            for block in range(len(rows)):
                hidden[:, -1] = biases[block]
                np.tanh(np.matmul(hidden, values[block : block + lags + 1], out=nodes), out=nodes)
                new = output @ nodes + shocks[block]
                values[block + lags] = new.clip(self.lowest, self.highest)
            yield values[lags:], picks

    @property
    def covariates(self) -> tuple[str, ...]:
        return self.inputs.terms.series

    def describe(self) -> dict[str, str]:
        lags, nodes = len(self.last_blocks), len(self.network.output_weights) // NETWORKS
        return {
            "model": f"mean of {NETWORKS} networks with {counted(lags, 'lag')} and "
            f"{counted(nodes, 'hidden node')}, and a weekly pattern",
            "covariates": ", ".join(self.inputs.terms.names) or "none",
            "one-step error": f"standard deviation {self.spread * self.shocks.std():.4g}",
        }


FIT = NarFit


def fit(history: History, options: MethodOptions, rng: np.random.Generator) -> NarFit:
    """Train the networks on the lags and covariates of the prices, less their weekly pattern."""
    adjusted = adjust(history, "nar")
    inputs, covariates = choose_inputs(history, adjusted, options)
    size = max(HOUR // history.timeline.step, 1)
    whole = slice(len(adjusted.values) % size, None)
    steps = adjusted.values[whole].reshape(-1, size)
    blocks = steps.mean(axis=1)
    lags = choose_lags(blocks)
    mostly_scored = adjusted.scored[whole].reshape(-1, size).mean(axis=1) >= 0.5
    used = lags + np.flatnonzero(mostly_scored[lags:])
    if len(used) < _LEAST_ROWS:
        raise DataError(
            "nar finds too few unbroken runs of prices to learn from. "
            "Supply prices with fewer gaps, or lengthen --history."
        )
    lagged = sliding_window_view(blocks, lags)[used - lags]
    rows = np.hstack([lagged, _block_means(covariates[whole], size)[used]])
    ages = (used[-1] - used) * size * history.timeline.step / options.decay_per
    network = train(rows, blocks[used], exponential_weights(ages, options.nar_decay), rng)
    shocks = _errors(network, rows, blocks[used])
    reach = max(np.ptp(blocks), 1)
    return NarFit(
        pattern=adjusted.pattern,
        centre=adjusted.centre,
        spread=adjusted.spread,
        inputs=inputs,
        network=network,
        last_blocks=blocks[-lags:],
        shocks=shocks - shocks.mean(),
        ripples=(steps - blocks[:, None])[used],
        lowest=float(np.floor(blocks.min() - reach)),
        highest=float(np.ceil(blocks.max() + reach)),
        gap=adjusted.gap,
    )


def _errors(network: Network, rows: FloatArray, targets: FloatArray) -> FloatArray:
    """The network's residuals, or a linear fit's where the network can learn the rows by heart."""
    count, width = rows.shape
    if count >= _ROWS_PER_WEIGHT * ((width + 2) * hidden_nodes(width) + 1):
        return targets - network(rows)
    note("nar has few prices for the size of its networks, so its shocks come from a linear fit.")
    design = np.column_stack([np.ones(count), rows])
    coefficients, _, rank, _ = np.linalg.lstsq(design, targets, rcond=1e-8)
    if count <= rank:
        return targets
    return (targets - design @ coefficients) * np.sqrt(count / (count - rank))


def _block_means(rows: FloatArray, size: int) -> FloatArray:
    return rows.reshape(len(rows) // size, size, rows.shape[1]).mean(axis=1)
