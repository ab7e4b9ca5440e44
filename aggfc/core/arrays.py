"""Names for the kinds of array that the numerical code passes around, and their layout."""

from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]


def in_row_order(value: Any) -> Any:
    """The value with every array in it laid out row by row, as a model file returns it.

    Indexing by column leaves an array laid out by column. BLAS then adds up its products in
    another order, so a fresh fit and its stored copy would differ in the last digit.
    """
    if isinstance(value, np.ndarray):
        return np.asarray(value, order="C")
    if isinstance(value, tuple):
        return tuple(map(in_row_order, value))
    if is_dataclass(value) and not isinstance(value, type):
        parts = {field.name: in_row_order(getattr(value, field.name)) for field in fields(value)}
        return replace(value, **parts)
    return value
