"""The paper's covariates: a recipe that makes design rows for any steps, past or future."""

from dataclasses import dataclass, replace

import numpy as np

from aggfc.core import clock
from aggfc.core.arrays import BoolArray, FloatArray, IntArray
from aggfc.core.dataset import Dataset
from aggfc.core.messages import note, warn
from aggfc.core.spans import DAY, YEAR, in_words, listed
from aggfc.covariates import calendar
from aggfc.covariates.past import PastWeather
from aggfc.covariates.weather import check_known, in_order, slot_of_year, values_at, variable_of

_LARGEST_WHOLE_MATRIX = 30_000_000


@dataclass(frozen=True)
class WeatherTerms:
    names: tuple[str, ...]
    terms: tuple[str, ...]
    """The term that each series is summed into; its own name if it stands alone."""
    low: FloatArray
    high: FloatArray
    normals: FloatArray
    step: int
    step_zone: str

    def matrix(self, instants: IntArray, known: Dataset | None) -> FloatArray:
        """Known and plausible values, and the year-over-year mean for all others."""
        values = values_at(known, self.names, instants)
        normal = self.normals[slot_of_year(instants, self.step, self.step_zone)]
        return self._summed(np.where((values >= self.low) & (values <= self.high), values, normal))

    def yearly_mean(self) -> FloatArray:
        return self._summed(self.normals.mean(axis=0))

    def _summed(self, values: FloatArray) -> FloatArray:
        if self.terms == self.names:
            return values
        return values @ (np.array(self.terms)[:, None] == np.array(list(dict.fromkeys(self.terms))))

    def only(self, keep: BoolArray) -> "WeatherTerms":
        return replace(
            self,
            names=tuple(name for name, kept in zip(self.names, keep, strict=True) if kept),
            terms=tuple(term for term, kept in zip(self.terms, keep, strict=True) if kept),
            low=self.low[keep],
            high=self.high[keep],
            normals=self.normals[:, keep],
        )


@dataclass(frozen=True)
class Terms:
    """Columns, in order: weekly Fourier terms, Saturday and Sunday, holidays, weather."""

    zone: str
    harmonics: int = 0
    weekend: bool = False
    holidays: str | None = None
    weather: WeatherTerms | None = None

    @property
    def weather_names(self) -> list[str]:
        return list(dict.fromkeys(self.weather.terms)) if self.weather else []

    @property
    def series(self) -> tuple[str, ...]:
        """The weather series, before any are summed."""
        return self.weather.names if self.weather else ()

    @property
    def names(self) -> list[str]:
        return [
            *calendar.weekly_names(self.harmonics),
            *(calendar.WEEKEND_NAMES if self.weekend else ()),
            *(["public holiday"] if self.holidays else ()),
            *self.weather_names,
        ]

    def matrix(self, instants: IntArray, known: Dataset | None) -> FloatArray:
        wall = clock.to_wall(instants, self.zone)
        parts = [calendar.weekly_terms(wall, self.harmonics)]
        if self.weekend:
            parts.append(calendar.weekend_terms(wall))
        if self.holidays:
            parts.append(calendar.is_holiday(wall, self.holidays)[:, None].astype(float))
        if self.weather:
            parts.append(self.weather.matrix(instants, known))
        return np.hstack(parts)

    def rows(self, instants: IntArray, known: Dataset | None) -> "FloatArray | _RowsOnDemand":
        """The matrix, or if that would be large, an object that makes its rows when asked."""
        lazy = _RowsOnDemand(self, instants, known, (len(instants), len(self.names)))
        return lazy if lazy.shape[0] * lazy.shape[1] > _LARGEST_WHOLE_MATRIX else lazy[:]

    def future_rows(
        self, instants: IntArray, known: Dataset | None
    ) -> "FloatArray | _RowsOnDemand":
        if known and (weather := self.weather):
            given = known.rows(*(known.timeline.containing(instants[[0, -1]]) + np.array([0, 1])))
            values = in_order(given.values, known.names, weather.names)
            check_known(values, weather.names, weather.low, weather.high)
        return self.rows(instants, known)

    def without_unused_weather(self, coefficients: FloatArray) -> tuple["Terms", FloatArray]:
        if not self.weather:
            return self, coefficients
        first = len(coefficients) - len(self.weather_names)
        used = (coefficients != 0) | (np.arange(len(coefficients)) < first)
        keep = np.isin(self.weather.terms, np.array(self.weather_names)[used[first:]])
        weather = self.weather.only(keep) if keep.any() else None
        return replace(self, weather=weather), coefficients[used]


@dataclass(frozen=True)
class _RowsOnDemand:
    terms: Terms
    instants: IntArray
    known: Dataset | None
    shape: tuple[int, int]

    def __getitem__(self, rows: slice) -> FloatArray:
        return self.terms.matrix(self.instants[rows], self.known)


def weather_terms(
    past: PastWeather | None, instants: IntArray, summed: bool
) -> WeatherTerms | None:
    """The series that vary, and have readings for at least half of the instants to be fitted."""
    if past is None:
        return None
    data = past.data
    # A sample settles this, and an odd stride still visits every time of day.
    values = values_at(data, data.names, instants[:: len(instants) // 2000 | 1])
    usable = (~np.isnan(values)).mean(axis=0) >= 0.5
    usable &= np.fmax.reduce(values, axis=0) > np.fmin.reduce(values, axis=0)
    if not usable.any():
        warn(
            "no weather series varies and covers half of the history, so weather is left out. "
            "Supply more weather, or shorten --history."
        )
        return None
    if not usable.all():
        names = [name for name, kept in zip(data.names, usable, strict=True) if not kept]
        note(f"Weather left out as constant or mostly missing: {listed(names, 3)}.")
    if data.end - data.timeline.start < YEAR - DAY:
        warn(
            f"there are only {in_words(data.end - data.timeline.start)} of weather. Times of year "
            "that it lacks get its overall mean; a year or more gives better forecasts."
        )
    terms = tuple(f"sum of {variable_of(name)}" for name in data.names) if summed else data.names
    step, step_zone = data.timeline.step, data.timeline.step_zone
    whole = WeatherTerms(data.names, terms, *past.plausible, past.normals, step, step_zone)
    return whole.only(usable)
