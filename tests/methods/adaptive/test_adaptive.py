import numpy as np
import pandas as pd
import pytest
from scipy import stats

import aggfc
from aggfc.methods.adaptive.level.kalman import run_filter
from aggfc.methods.adaptive.transform import fit_transform
from tests.support import BOUNDS, autoregression, make_market, series

pytestmark = pytest.mark.filterwarnings("ignore::aggfc.AggfcWarning")
PAST, AHEAD = 728, 56


def stationary(rng):
    return 50 + 6 * autoregression(rng, PAST + AHEAD, 0.7)


def random_walk(rng):
    return 200 + np.cumsum(rng.normal(0, 1.5, PAST + AHEAD)) + rng.normal(0, 4, PAST + AHEAD)


def volatility_jump(rng):
    size = np.where(np.arange(PAST + AHEAD) < PAST - 84, 3, 9)
    return 100 + size * autoregression(rng, PAST + AHEAD, 0.7)


# Two years cannot rule out a drift, so the stationary series is covered too well at 8 weeks.
# Twelve weeks after volatility triples, its estimate still lags. A fixed one would cover 42%.
@pytest.mark.parametrize(
    ("process", "lag"), [(stationary, 0), (random_walk, 0), (volatility_jump, 6)]
)
def test_coverage_where_the_truth_is_known(process, lag):
    rng = np.random.default_rng(0)
    paths = pd.DataFrame({f"s{n}": series(process(rng), step="D") for n in range(250)})
    origin = str(paths.index[PAST].date())
    # All series share their random numbers, so the noise of a few draws would not average out.
    options = {"horizon": "1w,8w", "level": "60,90", "draws": 10_000, "all_columns": True}
    table = aggfc.backtest(paths, start=origin, end=origin, **options)
    coverage = 100 * table.groupby(["level", "horizon"]).covered.mean()
    assert coverage[90].between(85 - lag, 98).all() and coverage[60].between(52 - lag, 75).all()


def test_width_is_near_the_best_possible_for_an_autoregression():
    prices = series(100 + 6 * autoregression(np.random.default_rng(1), 1456, 0.6), step="D")
    table = aggfc.backtest(prices, start="2026-01-05", every="8w", horizon="1w", level=90)
    carried = (1 - 0.6 ** np.arange(1, 8)) / 0.4
    best = 2 * stats.norm.ppf(0.95) * 6 * 0.8 * np.linalg.norm(carried) / 7
    assert 1 < (table.upper - table.lower).mean() / best < 1.35


def test_the_filter_equals_gaussian_conditioning():
    rng, lengths = np.random.default_rng(2), np.array([14, 7, 7, 1, 1, 1])
    phi, shock, prior = (
        np.array([0.4, 0.95, 1]),
        np.array([1, 0.2, 0.05]),
        np.array([2, 1, 50, 3.0]),
    )
    means, cycle, factors = rng.normal(size=6), rng.normal(size=(6, 1)), rng.uniform(0.5, 2, 6)
    means[2], means[0] = np.nan, 0
    run = run_filter(
        means, lengths, cycle, factors, phi[:, None], shock[:, None], prior[:, None], np.zeros(6)
    )

    day, block = np.arange(31), np.repeat(np.arange(6), lengths)
    daily = np.zeros((31, 31))
    for p, q, start in zip(phi, shock, prior, strict=False):
        response = np.tril(p ** np.abs(day[:, None] - day))
        daily += q * (response * factors[block]) @ response.T + start * np.outer(
            p ** (day + 1), p ** (day + 1)
        )
    average = (block == np.arange(6)[:, None]) / lengths[:, None]
    seen = ~np.isnan(means)
    root = np.linalg.cholesky(
        (average @ daily @ average.T + prior[3] * cycle @ cycle.T)[seen][:, seen]
    )
    np.testing.assert_allclose(run.variances[seen, 0], root.diagonal() ** 2)
    np.testing.assert_allclose(
        run.errors[seen, 0], np.linalg.solve(root, means[seen]) * root.diagonal()
    )


@pytest.mark.parametrize("share", [0.3, 1])
def test_a_passing_block_leaves_the_walk_and_keeps_the_covariance_true(share):
    rng, lengths = np.random.default_rng(2), np.array([7, 7, 1, 1])
    model = [np.array(v)[:, None] for v in ([0.4, 0.95, 1], [1, 0.2, 0.05], [2, 1, 50, 3.0])]
    means, cycle = rng.normal(size=4), rng.normal(size=(4, 1))
    full, passing, unseen = (
        run_filter(values, lengths, cycle, np.ones(4), *model, np.array([0, 0, 0, withheld]))
        for values, withheld in ((means, 0), (means, share), (np.append(means[:3], np.nan), 0))
    )
    # What is withheld from the best estimate is an error that is unrelated to that estimate's own.
    withheld = share * np.array([[0], [0], [1], [1]]) * (full.state - unseen.state)
    np.testing.assert_allclose(passing.state, full.state - withheld)
    per_error = withheld[:, 0] / full.errors[3, 0]
    added = full.variances[3, 0] * np.outer(per_error, per_error)
    np.testing.assert_allclose(passing.covariance[..., 0], full.covariance[..., 0] + added)


@pytest.mark.parametrize("level", [-40, 0, 40])
def test_the_transform_returns_to_the_prices(level):
    daily = level + np.tile(np.random.default_rng(3).normal(0, 5, 7), 4)
    transform, scaled, _ = fit_transform(daily, daily, 0)
    weekly = np.repeat(scaled.reshape(-1, 7).mean(axis=1), 7)
    price, slope = transform.price_at(weekly)
    np.testing.assert_allclose(price + slope * (scaled - weekly), daily, atol=0.05)


def test_the_forecast_follows_a_level_that_moved(market):
    moved = market.prices + 30 * (market.prices.index >= "2025-01-06")
    assert aggfc.interval(moved, horizon="1w").point[0] == pytest.approx(84, abs=7)


def test_two_weeks_are_enough_with_a_warning_and_so_is_a_day_or_a_year_ahead(market):
    with pytest.warns(aggfc.AggfcWarning, match="is long for 2 weeks of history"):
        table = aggfc.interval(market.prices[:336], horizon="1d,1y", level=90)
    assert ((table.lower < 54) & (table.upper > 54)).all() and (table.upper < 300).all()


def test_a_cold_spell_is_not_taken_for_a_new_level():
    market = make_market(weeks=60, seed=4)
    calm = 5.0 * (market.prices.index >= "2025-02-14")
    prices, weather = market.prices + 3 * calm, market.weather - np.outer(calm, [1, 1, 0])
    usual = aggfc.interval(market.prices, market.weather, period="W+3").point[0]
    assert aggfc.interval(prices, weather, period="W+3").point[0] == pytest.approx(usual, abs=1.5)


def test_known_weather_moves_the_point_and_narrows_the_interval(market):
    options = {"as_of": "2025-02-10", "horizon": "10d", "level": 90}
    blind = aggfc.interval(market.prices, market.weather, **options).iloc[0]
    seen, windy = (
        aggfc.interval(market.prices, market.weather, future_weather=known, **options).iloc[0]
        for known in (market.weather, market.weather + np.array([1, 1, 0]))
    )
    assert seen.upper - seen.lower < 0.6 * (blind.upper - blind.lower)
    assert seen.lower < market.prices["2025-02-10":"2025-02-19"].mean() < seen.upper
    assert windy.point - seen.point == pytest.approx(-3, abs=0.6)


def impossible_readings(weather, rng):
    return weather.mask(rng.random(weather.shape) < 0.001, 1e6)


def a_station_dies(weather, rng):
    return weather.assign(south_wind=weather.south_wind[:"2024-12-01"])


def a_station_appears(weather, rng):
    return weather.assign(new_wind=3 * weather.north_wind["2025-01-20":] + 9)


def near_duplicates(weather, rng):
    copies = weather.north_wind.to_numpy()[:, None] + rng.normal(0, 0.1, (len(weather), 500))
    return weather.join(pd.DataFrame(copies, weather.index).add_prefix("wind"))


@pytest.mark.parametrize(
    "spoil", [impossible_readings, a_station_dies, a_station_appears, near_duplicates]
)
def test_spoilt_weather_does_not_move_the_result_far(market, spoil):
    spoilt = spoil(market.weather, np.random.default_rng(5))
    plain, other = (
        aggfc.interval(market.prices, w, horizon="1w,8w") for w in (market.weather, spoilt)
    )
    assert (
        abs(other[BOUNDS] - plain[BOUNDS]).max(axis=1) < 0.15 * (plain.upper - plain.lower)
    ).all()


def test_weather_that_predicts_nothing_is_left_out(market):
    unrelated = make_market(weeks=60, seed=9).weather
    assert (
        "left out" in aggfc.fit(market.prices, unrelated).describe()["adaptive on price"]["Weather"]
    )
    pd.testing.assert_frame_equal(
        aggfc.interval(market.prices, unrelated), aggfc.interval(market.prices)
    )


def test_a_public_holiday_is_forecast_like_a_sunday():
    import holidays

    noise = series(np.random.default_rng(6).normal(0, 2, 24 * 470), tz="Europe/Berlin")
    times, free = noise.index, holidays.country_holidays("DE", years=[2024, 2025])
    working = (times.day_of_week < 5) & ~np.isin(times.date, list(free))
    prices = noise + 40 + 20 * working * ((times.hour >= 8) & (times.hour < 20))
    options = {"period": "2025-04-17,2025-04-18", "hours": "08-20", "level": 90}
    np.testing.assert_allclose(
        aggfc.interval(prices, holidays="DE", **options).point, [60, 40], atol=2.5
    )
    assert aggfc.interval(prices, **options).point[1] > 55


def test_a_drifting_gap_between_peak_and_base_is_covered():
    rng, hits = np.random.default_rng(7), []
    for _ in range(60):
        noise = series(rng.normal(0, 2, 168 * 44))
        gap = np.repeat(np.cumsum(rng.normal(0, 2, 44)), 168)
        prices = (
            noise + 80 + gap * np.where((noise.index.hour >= 8) & (noise.index.hour < 20), 1, -1)
        )
        origin = str(prices.index[168 * 40].date())
        options = {"start": origin, "end": origin, "horizon": "4w", "hours": "peak", "draws": 400}
        hits.append(aggfc.backtest(prices, level=90, **options).covered.item())
    assert 0.82 <= np.mean(hits) < 1


@pytest.fixture(scope="module")
def two_causes():
    """Daily prices of 100 + 5 temp + 5 wind, and the next four weeks' index."""
    rng = np.random.default_rng(8)
    weather = pd.DataFrame(
        {n: series(autoregression(rng, 900, 0.8), step="D") for n in ("temp", "wind")}
    )
    prices = (100 + 5 * weather.sum(axis=1) + rng.normal(0, 1, 900)).rename("price")
    return prices, weather, pd.date_range(prices.index[-1], periods=29, freq="D")[1:]


def effect_of_two_more(prices, weather, ahead, column):
    usual, raised = (
        aggfc.interval(
            prices, weather, future_weather=pd.DataFrame({column: value}, ahead), horizon="4w"
        )
        for value in (0.0, 2.0)
    )
    return raised.point[0] - usual.point[0]


def test_weather_known_in_part_has_its_effect_once(two_causes):
    assert effect_of_two_more(*two_causes, "temp") == pytest.approx(10, abs=1.5)


def test_one_known_station_stands_in_for_those_like_it(two_causes):
    prices, weather, ahead = two_causes
    noise = np.random.default_rng(9).normal(0, 0.2, (900, 4))
    stations = pd.DataFrame(weather.temp.to_numpy()[:, None] + noise, weather.index, list("abcd"))
    effect = effect_of_two_more(prices, stations.assign(wind=weather.wind), ahead, "a")
    assert effect == pytest.approx(10, abs=1.5)


@pytest.mark.parametrize("method", ["adaptive", "adj", "arx"])
def test_future_weather_far_outside_the_past_is_not_dropped_silently(two_causes, method):
    prices, weather, ahead = two_causes
    options = {"method": method, "horizon": "4w"}
    with pytest.raises(aggfc.DataError, match=r"temp is far outside.*same unit"):
        aggfc.interval(
            prices, weather, future_weather=pd.DataFrame({"temp": 273.0}, ahead), **options
        )
    known = pd.DataFrame({"temp": np.r_[np.zeros(27), 99]}, ahead)
    with pytest.warns(aggfc.AggfcWarning, match="for temp lies far outside"):
        aggfc.interval(prices, weather, future_weather=known, **options)


@pytest.mark.parametrize("days", [2, 7, 14])
def test_after_a_step_in_the_level_the_interval_holds_the_new_one(days):
    noise = np.random.default_rng(10).standard_normal(800 + days)
    prices = series(noise + np.r_[np.full(800, 50), np.full(days, 100)], step="D")
    with pytest.warns(aggfc.AggfcWarning, match=f"far above their earlier range for {days} days"):
        table = aggfc.interval(prices, horizon="1w,17w", level=90)
    assert (table.upper > 99).all()


def test_a_tariff_is_pointed_to_naive():
    steps = np.repeat(np.random.default_rng(11).uniform(40, 60, 12), 30)
    with pytest.warns(aggfc.AggfcWarning, match="--method naive"):
        aggfc.interval(series(steps, step="D"), horizon="4w")
