"""Least absolute deviations by the Frisch-Newton interior point (Portnoy and Koenker 1997)."""

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.regression.design import Design, LinearFit

_RELATIVE_GAP = 1e-7
_ROUGH_ABOVE = 1e-5
_MOST_ITERATIONS = 200


def fit_lad(design: Design, response: FloatArray) -> LinearFit:
    """Minimise Σ wᵢ |yᵢ - a - xᵢ'b|."""
    weights = design.weights / design.weights.max()
    first = int(np.argmax(weights > 1e-12))
    weights, response = weights[first:], response[first:]
    level = float(np.median(response))
    spread = float(np.abs(response - level).mean())
    if spread == 0:
        return design.in_own_units(level, np.zeros(design.width))
    # Uncorrelated columns have full rank, and keep the Newton systems well conditioned.
    matrix = design.whitened[first:]
    solution = spread * _interior_point(matrix, (response - level) / spread, weights)
    return design.in_own_units(level + solution[0], design.whitener @ solution[1:])


def _interior_point(matrix: FloatArray, response: FloatArray, weights: FloatArray) -> FloatArray:
    """Mehrotra's predictor-corrector on the dual: maximise y'd with X'd = 0 and |d| ≤ w.

    The residual is `over - under`; `room_up` and `room_down` are w - d and w + d.
    """
    solution = (weights * response) @ matrix / weights.sum()
    residual = response - matrix @ solution
    cushion = 0.5 * np.abs(residual) @ weights / weights.sum() + 1e-9
    over, under = np.maximum(residual, 0) + cushion, np.maximum(-residual, 0) + cushion
    room_up, room_down = weights.copy(), weights.copy()
    single = matrix.astype(np.float32)
    for _ in range(_MOST_ITERATIONS):
        gap = over @ room_up + under @ room_down
        relative_gap = gap / (weights @ (over + under) + 1e-4 * weights.sum())
        if relative_gap < _RELATIVE_GAP:
            return solution
        ease = 1 / (over / room_up + under / room_down)
        # Far from the optimum, a rough Newton matrix does as well and takes half the time.
        rough = relative_gap > _ROUGH_ABOVE and weights[0] > 0.01
        normal = normal_matrix(single if rough else matrix, ease)
        normal[np.diag_indices_from(normal)] += 1e-13 * normal.diagonal().max()
        aim_over = aim_under = np.zeros_like(over)
        for corrected in (False, True):
            pull = over - under - aim_over / room_up + aim_under / room_down
            drift = (room_down - room_up) / 2
            move = np.linalg.solve(normal, (ease * pull + drift) @ matrix)
            dual = ease * (pull - matrix @ move)
            move_over = (aim_over + over * dual) / room_up - over
            move_under = (aim_under - under * dual) / room_down - under
            dual_step = _longest_step((room_up, -dual), (room_down, dual))
            step = _longest_step((over, move_over), (under, move_under))
            if not corrected:
                reached = (over + step * move_over) @ (room_up - dual_step * dual)
                reached += (under + step * move_under) @ (room_down + dual_step * dual)
                centring = (reached / gap) ** 3 * gap / (2 * len(over))
                aim_over, aim_under = centring + move_over * dual, centring - move_under * dual
        solution = solution + step * move
        over, under = over + step * move_over, under + step * move_under
        room_up, room_down = room_up - dual_step * dual, room_down + dual_step * dual
    raise ArithmeticError("least absolute deviations did not converge")


def normal_matrix(matrix: np.ndarray, ease: FloatArray) -> FloatArray:
    """X' diag(ease) X, in pieces that stay in the processor's cache."""
    normal, root = np.zeros((matrix.shape[1],) * 2), np.sqrt(ease).astype(matrix.dtype)
    for first in range(0, len(matrix), 1024):
        scaled = matrix[first : first + 1024] * root[first : first + 1024, None]
        normal += scaled.T @ scaled
    return normal


def _longest_step(*pairs: tuple[FloatArray, FloatArray]) -> float:
    """The longest step, up to 1, that keeps each (value, move) positive."""
    fastest = max(float((-move / value).max()) for value, move in pairs)
    return 0.99995 / max(fastest, 0.99995)
