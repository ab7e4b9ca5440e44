"""A stored model forecasts from its own origin: say how old that is, and what it passes over."""

from dataclasses import replace

import numpy as np

from aggfc.core import clock, messages
from aggfc.core.dataset import Dataset
from aggfc.core.spans import WEEK, in_words
from aggfc.errors import AggfcError, DataError
from aggfc.pipeline.inputs import READ_OPTIONS, Frames, last_value_end, load_prices
from aggfc.pipeline.model import Model
from aggfc.settings.config import TYPES, checked_value
from aggfc.settings.options import Settings

_OLD = 2 * WEEK
"""A weekly fit never gets this old, so a job that is kept up stays quiet."""


def check_origin(model: Model, fitted: Dataset, settings: Settings, frames: Frames) -> None:
    """`fitted` holds the model's own prices. An origin set by `--as-of` is old on purpose."""
    origin, on_purpose = clock.show(fitted.end, fitted.timeline.zone), "as_of" in model.options
    if settings.prices and not settings.as_of:
        difference = _difference(model, fitted, settings, frames)
        if difference and not on_purpose:
            raise DataError(
                f"{difference}. Run fit again, or leave out --model. To forecast from {origin} "
                "all the same, leave out PRICES."
            )
        if difference:
            messages.warn(f"{difference}, as it was fitted with --as-of.")
    age = clock.now() - fitted.end
    when = f"{in_words(age)} ago" if age >= 0 else f"{in_words(-age)} from now"
    if age > _OLD and not on_purpose:
        messages.warn(f"the model's origin is {origin}, {when}. For today's forecast, fit again.")
    else:
        messages.note(f"The model's origin is {origin}, {when}.")


def _difference(model: Model, fitted: Dataset, settings: Settings, frames: Frames) -> str:
    """What PRICES hold that the model does not know; empty if nothing."""
    files = ", ".join(settings.prices)
    try:
        with messages.collect():
            given = load_prices(_as_fitted(model, settings), frames)
    except AggfcError as error:
        messages.warn(f"{files} could not be checked for prices newer than the model: {error}")
        return ""
    zone = fitted.timeline.zone
    for column, name in enumerate(fitted.names):
        if name not in given.names:
            return f'{files} lacks the model\'s series "{name}"'
        old, new = fitted.column(column), given.column(given.names.index(name))
        known, end = last_value_end(old) or old.end, last_value_end(new) or 0
        if end > known:
            return (
                f"{files} has prices up to {clock.show(end, zone)}, but those of the model end at "
                f"{clock.show(known, zone)}"
            )
        before, after = old.to_frame()[name].align(new.to_frame()[name], join="inner")
        changed = before.index[np.abs(after - before) > 1e-9 * np.abs(before)]
        if len(changed):
            first = clock.show(int(changed[0].timestamp()), zone)
            return f"{files} has other prices than the model was fitted on, first at {first}"
    return ""


def _as_fitted(model: Model, settings: Settings) -> Settings:
    """With the reading options of the fit, which need not be given again."""
    stored = {
        name: checked_value(name, _parsed(name, text), "the model")
        for name, text in model.options.items()
        if name in READ_OPTIONS
    }
    return replace(settings, **stored)


def _parsed(name: str, text: str) -> bool | str | list[str]:
    if TYPES[name] is bool:
        return True
    return text.split(", ") if isinstance(getattr(Settings, name), tuple) else text
