"""Low-frequency summaries of a series, and their covariance under a family of spectra.

Time is scaled so that the sample is [0, 1] and the window is (1, 1 + r]. X holds the first q cosine
transforms of the sample, and Y is the window's mean less the sample's.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.fft import dct

from aggfc.core.arrays import FloatArray

COSINES = 12
_ORDERS = np.arange(1, COSINES + 1)
_TAIL_START = 32 * np.pi
"""Beyond every pole and branch point of the integrand."""

_Frequencies = NDArray[np.inexact]


class Spectrum(NamedTuple):
    """S(ω) = (ω² + c²)^−d + b²."""

    d: float
    c: float = 0.0
    b: float = 0.0


def cosine_transforms(values: FloatArray) -> FloatArray:
    """X: the history's weighted means with the first cosines as weights."""
    count = len(values)
    return np.sinc(_ORDERS / (2 * count)) * dct(values)[_ORDERS] / (np.sqrt(2) * count)


def covariances(spectra: Sequence[Spectrum], ratio: float) -> FloatArray:
    """Cov(X, Y) = (1/π) ∫ S(ω) Re[G conj(G)'] dω for each spectrum, with Y last.

    G, the Fourier transform of the weights, is a rational function of ω times Σ J exp(iωs), over
    the weights' jumps J at s = 0, 1 and 1 + r.
    """
    d, c, b = np.array(spectra, float).T[:, :, None]
    places = np.array([0, 1, 1 + ratio])
    jumps = np.zeros((COSINES + 1, 3))
    jumps[:-1, 0], jumps[:-1, 1] = np.sqrt(2), -np.sqrt(2) * (-1.0) ** _ORDERS
    jumps[-1] = -1, 1 + 1 / ratio, -1 / ratio
    net_jumps = np.append(jumps[:-1].sum(axis=1), 0)

    omega, widths = _nodes_before_tail(ratio)
    # Near 0 the sum nearly cancels. With the ones taken out it keeps its digits.
    waves = np.expm1(1j * np.outer(omega, places)) @ jumps.T + net_jumps
    transforms = _rational_factors(omega) * waves
    products = (transforms[:, :, None] * transforms[:, None].conj()).real
    total = np.tensordot((omega**2 + c**2) ** -d * widths, products, axes=1)

    # The tail fades slowly and oscillates. Along a line into the upper half-plane it does neither.
    spacing = 0.25
    heights = _TAIL_START * np.exp(np.arange(-32, 140, spacing))
    line = _TAIL_START + 1j * heights
    factors = _rational_factors(line)
    phases = np.exp(1j * line[:, None, None] * np.abs(places[:, None] - places))
    terms = factors[:, :, None] * factors[:, None] * (jumps @ phases @ jumps.T)
    total += np.tensordot((line**2 + c**2) ** -d * 1j * heights * spacing, terms, axes=1).real

    white = np.diag([*np.ones(COSINES), 1 + 1 / ratio])
    return total / np.pi + b[:, :, None] ** 2 * white


def _rational_factors(omega: _Frequencies) -> _Frequencies:
    poles = np.pi * np.append(_ORDERS, 0)
    return omega[:, None] / (omega[:, None] ** 2 - poles**2)


def _nodes_before_tail(ratio: float) -> tuple[FloatArray, FloatArray]:
    """Gauss-Legendre panels that end on the removable poles and shrink towards 0."""
    width = np.pi / np.ceil((1 + ratio) / 2)
    even = width * np.arange(1, round(_TAIL_START / width) + 1)
    edges = np.concatenate([[0], width * 4.0 ** np.arange(-5, 0), even])
    nodes, weights = np.polynomial.legendre.leggauss(10)
    halves = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + halves * (nodes + 1)).ravel(), (halves * weights).ravel()
