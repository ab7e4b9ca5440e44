"""The law of y = Y/|X| given the direction x = X/|X|, which is free of location and scale."""

from math import comb, gamma
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from aggfc.core.arrays import FloatArray
from aggfc.methods.rivals.rbs.spectra import COSINES, Spectrum

PRIOR = tuple(Spectrum(-0.4 + 0.05 * (cell + 0.5)) for cell in range(28))
"""d uniform on [−0.4, 1], by the midpoint rule."""

CANDIDATES = tuple(
    Spectrum(d, c, noise * ((8 * np.pi) ** 2 + c**2) ** (-d / 2))
    for d in (-0.4, -0.2, 0.0, 0.2, 0.4, 0.6, 0.8, 1.0)
    for c in (0.0, 3.0, 10.0, 30.0)
    for noise in (0.0, 0.5, 2.0)
    if d != 0 or c == noise == 0  # At d = 0 all are white noise.
)
"""The spectra under each of which the robust set must cover."""

_T_CONSTANT = gamma((COSINES + 1) / 2) / gamma(COSINES / 2) / np.sqrt(COSINES * np.pi)
_T_SERIES = [comb(2 * k, k) / 4**k for k in reversed(range(COSINES // 2))]


def t_density(z: FloatArray) -> FloatArray:
    """The density of Student's t with as many degrees of freedom as there are cosines."""
    return _T_CONSTANT * (1 + z * z / COSINES) ** (-(COSINES + 1) / 2)


def t_cdf(z: FloatArray) -> FloatArray:
    """The finite series for even degrees of freedom, which is many times quicker than `stdtr`."""
    spread = COSINES + z * z
    return 0.5 + z / (2 * np.sqrt(spread)) * np.polyval(_T_SERIES, COSINES / spread)


class Predictive(NamedTuple):
    """A column per spectrum and a row per x. Given x, y is `centre + scale` times a t variate."""

    likelihood: FloatArray
    """The density of x, relative to the uniform one."""
    centre: FloatArray
    scale: FloatArray

    @classmethod
    def given(cls, directions: FloatArray, covariances: FloatArray) -> "Predictive":
        """The law of y for each direction x and each spectrum's covariance."""
        likelihood, centre, scale = np.empty((3, len(covariances), len(directions)))
        factors = np.linalg.cholesky(covariances)
        whiteners = np.linalg.inv(factors[:, :-1, :-1])
        for index, (factor, whitener) in enumerate(zip(factors, whiteners, strict=True)):
            white = directions @ whitener.T
            form = np.einsum("ij,ij->i", white, white)
            likelihood[index] = whitener.diagonal().prod() * form ** (-COSINES / 2)
            centre[index] = white @ factor[-1, :-1]
            scale[index] = factor[-1, -1] * np.sqrt(form / COSINES)
        return cls(likelihood.T, centre.T, scale.T)

    def joint_densities(self, y: FloatArray) -> FloatArray:
        """f(x, y) under each spectrum."""
        return self.likelihood * t_density((y[:, None] - self.centre) / self.scale) / self.scale

    def posterior_cdf(self, y: FloatArray) -> FloatArray:
        """P(y or less | x), if the spectra are equally likely beforehand."""
        each = t_cdf((y[:, None] - self.centre) / self.scale)
        return (self.likelihood * each).sum(axis=1) / self.likelihood.sum(axis=1)

    def length_cost(self) -> FloatArray:
        """h(x) times the level's `t_length`: length is weighed against that under a known d."""
        return (self.likelihood / self.scale).mean(axis=1) / np.sqrt(COSINES)


def t_length(levels: FloatArray) -> FloatArray:
    """The length of the central t interval at each level in per cent."""
    return 2 * stdtrit(COSINES, 0.5 + levels / 200)
