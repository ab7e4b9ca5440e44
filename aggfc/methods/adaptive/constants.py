"""The tuned numbers of `adaptive`. One set serves every series; docs/formulas.md has the symbols.

Each has one job, and says how it was chosen:

- *Form*: a round number, fixed with the form of the model on five real series and checked on
  three others. It was not searched over.
- *Calibrated*: set for coverage, with all eight series and the paper's simulation in view.
- *Long run*: set for the loss on months, quarters and years in six markets over 2012 to 2023, and
  checked on six other markets and the other years. The loss is flat around each. The drifts and
  the limits of departures were then set for coverage, with all markets in view.
- *Quotes*, *Drivers*: the same, on the markets that have them.
- *Cost*: bounds the work, or keeps an estimate from resting on too little.

Two numbers that are the ends of a ramp stand for a threshold that must not make the forecast jump.
The numbers of the weather and the seasonal volatility, which a load shares, are in `aggfc.stats`.
"""

# The side of zero, and the transform
OPPOSITE_SHARE = (0.1, 0.4)
"""The ramp from a price to a spread, in the sum of the values on the rarer side of zero over that
of the others. Form."""
QUARTER_DAYS, OPPOSITE_QUARTER = 91, (0, 0.2)
"""The same ramp in how far a quarter's mean went to that side, over the mean size. Form."""
SCALE_PER_TYPICAL_PRICE = 0.5
"""The asinh's scale c over the median absolute value. Form."""
SCALE_PER_OPPOSITE_SIGN = 20
"""What c gains per unit of the mean value on the rarer side of zero. Form."""
LINEAR_MARGIN = 0.8
"""How far beyond the most extreme past week the inverse turns linear. Long run."""
LOWEST_KNEE = 0.15
"""A centre whose |y| is less, at under a twelfth of the typical price, may fall by this. Form."""

# The calendar
WEEKDAY_HALF_LIFE = 17
"""Weeks after which a week counts half in the weekday effects. Form."""
WEEKDAY_SHRINKAGE = 1.5
"""The multiple of their sampling variance by which those effects shrink (James-Stein). Form."""
WEEKDAY_CLIP = 6
"""Median sizes beyond which a day's departure counts no further in those effects. Form."""
HOLIDAY_WINDOW, MOST_HOLIDAY_STRENGTH = 15, 2
"""Days in the median that a holiday is compared with, and the most Sundays it counts for. Form."""
DATE_CLIP, DATE_WINDOW = 6, 3
"""Robust standard deviations at which a date's departure is cut, and days in its mean. Form."""
DATE_PRIOR_YEARS = 0.5
"""Years without an effect that are added to those seen, so one year is trusted less. Form."""

# The pattern within the day
INTRADAY_WEEKS = 156
"""Weeks of patterns that are kept. Cost."""
INTRADAY_HALF_LIFE = 4
"""Weeks after which a week counts half in the recent pattern. Form."""
INTRADAY_SEASON_WEEKS = 7
"""The weeks around the same week of an earlier year that make the season's pattern. Form."""
INTRADAY_RECENT_SHARE, INTRADAY_WEEKLY_FADE = 0.7, 0.88
"""The recent pattern's share against last year's in the first week, and its decay. Form."""
DRIFT_PRIOR_WEEKS, DRIFT_YEARS = 10, 2
"""The pattern's yearly drift is shrunk as if so many more weeks had shown none, and goes on for so
many years at most. Set for solar power's capture rate in Germany and Spain."""
REPLAY_HALF_LIFE = 26
"""Weeks after which a replayed error of the pattern counts half. Form."""
FEWEST_REPLAYS = 8
"""With fewer whole replays, they wrap around to the start of the history. Cost."""
REPLAY_DEGREES = (2, 8)
"""The bounds of those errors' degrees of freedom, which are otherwise their number. Form."""

# The level: the ranges that the candidates fill. Variances are relative to the short-run one.
CANDIDATES, LEAST_WEIGHT = 128, 1e-4
"""Parameter vectors that are filtered, and the share of the best weight that keeps one. Cost."""
MOST_SHORT_RUN_PERSISTENCE = 0.85
"""φ₁ lies between 0 and this. Form."""
LONG_RUN_DAYS = (7, 90)
"""The range of -1 / log φ₂, spread on a log scale. Form."""
LOG_LONG_RUN_VARIANCE = (-2, 2.7)
"""The least log₁₀ of the long-run component's variance, and the decades above it. Form."""
LOG_WALK_VARIANCE = (-4.5, 3.8)
"""The same for q₃, the random walk's daily variance. Form."""
LOG_CYCLE_VARIANCE = (-1.5, 3)
"""The same for the prior variance of the yearly cycle's coefficients β. Form."""
CYCLE_HARMONICS = 6
"""Harmonics of the yearly cycle. Form."""
SINGLE_DAYS, ALL_SINGLE_UP_TO, WEEKLY_DAYS = 28, 56, 392
"""The filter sees the last days singly (all of a short history), then weeks, then fortnights.
Form."""
FEWEST_BLOCKS = 8
"""Prediction errors without which no candidate can be weighted. Cost."""
WHOLLY_PASSING = 0.1
"""A recent day's spike and outlier, in y, from which it does not move the walk at all. Form."""
LIKELIHOOD_DEGREES = 10.0
"""Degrees of freedom of Student's t in the likelihood, so that no one error decides. Form."""
LIKELIHOOD_TEMPERING = 0.7
"""Below 1, because no candidate is the truth and the best should not take all the weight. Form."""
MOST_DEGREES = 10.0
"""The degrees of freedom that a forecast would have if its volatility were known. Calibrated."""
LEVEL_INFLATION = 1.27
"""The factor on the standard deviation of the state and of the lasting shocks, which is where a
wrong model errs. The short-run shocks are well measured, and get none. Calibrated."""
RESIDUAL_WINDOW = 57
"""Days in the mean from which the residuals that `fit` describes depart. No forecast uses it."""

# Volatility
VOLATILITY_WEEKLY_DISCOUNT = 0.88
"""The weekly discount of past errors in the current volatility. Calibrated."""
VOLATILITY_PRIOR_WEEKS, DAY_IN_WEEKS = 2.0, 0.5
"""What the usual volatility and one day's error count for, in weekly errors. Form."""
VOLATILITY_REVERSION_DAYS = 180
"""The time constant with which the current volatility returns to the usual. Form."""
LARGEST_SURPRISE = 5
"""The most that one error counts for, as a multiple of the volatility before it. Form."""
LARGEST_USUAL_ERROR = 10
"""The most that one error counts for in the usual volatility, in typical errors. Form."""
LEAST_TYPICAL_ERROR = 0.1
"""The typical error is the median, but at least this share of the mean, as most may be 0. Form."""
LARGEST_TAIL_ERROR, TAIL_PRIOR_ERRORS = 10, 5
"""In measuring the tails: the most that an error counts for, in volatilities, and the number of
light-tailed errors that are added to those seen. Form."""

# The long run, which a fit stores as `LongRun`. Sizes are in y, for prices close to logarithms.
RETURN_PROBABILITY, RETURN_DAYS = 0.5, 500
"""The share of paths that return to the history's median, and their time constant. Long run."""
COMMON_DRIFT, MOST_OWN_DRIFT = 0.37, 0.23
"""The random walk's yearly standard deviation has a part that all markets share, and one of its
own that levels off at the second. Long run."""
CALMING_DAYS, WAKING_DAYS = 30, 55
"""The time constants with which a wilder and a calmer walk are drawn to that. Long run."""
SKEW = 0.18
"""Far ahead, lasting departures grow by this share upward and shrink by it downward. Long run."""
FAR_TAIL_POWER = 0.5
"""Student's factor stands for doubt about today's volatility. Far ahead, where crises make the
tail, lasting departures get only this power of it. Long run."""
FAR_DAYS = 180
"""The time constant with which tails turn from their near shape to that far one. Form."""
CRISES_PER_YEAR, CRISIS_SIZE, CRISIS_PEAK_DAYS = 0.15, 0.8, 365.25
"""How often a crisis starts, the mean of its exponential height, and when it peaks. Long run."""
FREE_DEPARTURE, FURTHER_DEPARTURE = 1.0, 1.2
"""A week's departure in y counts fully up to the first, and levels off within the second beyond.
So a week lies between about a tenth and nine times its centre, before spikes. Long run."""
OPPOSITE_WEEKS = 4
"""Only so many weeks ahead may a week's mean price lie on the other side of zero. Form."""
STEADY_DRIFT, PRICE_LIKE_DRIFT = 0.08, 0.22
"""The ramp in the usual yearly drift over which the common drift, skew and crises come to apply.
Loads lie under the first, and most prices over the second. Form."""

# Spikes
SPIKE_WINDOW = 57
"""Days in the centred median that a spike stands out from, so a storm may last four weeks. Form."""
SPIKE_DEVIATIONS, SPIKE_LEAST_RISE = 3, 1.0
"""A spike is what exceeds that median by so many mean absolute deviations, and by this share of
it. A mere cold spell then stays with the weather and the volatility. Calibrated."""
SPIKE_SIZE_CAP = 4
"""The most that a day counts for in that mean deviation, in median deviations. Form."""
SPIKE_RUN_WEEKS = 4
"""Spikes are replayed in runs of this length. Form."""
SPIKE_HALF_LIFE = 52
"""Weeks after which a run counts half. Long run."""
SPIKE_SEASON = 0.3
"""κ: a run from the same season is exp(2κ) times as likely as one from the opposite. Long run."""
SPIKE_SPREAD = 0.7
"""The standard deviation of the log of a path's factor on its spikes. Long run."""

# Outliers and shifts
OUTLIER_DEVIATIONS = 4
"""Mean absolute deviations from its week's median beyond which a day is an outlier. Form."""
OUTLIER_WINDOW, OUTLIER_SIZE_CAP = 57, 5
"""Days in that mean deviation, and the most that one counts for, in median deviations. Form."""
SHIFT_DEVIATIONS = (8, 12)
"""The ramp over which a run of last days becomes a level shift, in mean absolute deviations from
the days before it. Form."""
SHIFT_LONGEST_RUN, SHIFT_LARGEST_SHARE, SHIFT_BASE_DAYS = 21, 1 / 3, 91
"""The longest such run in days and as a share of the history, and the days before it. Form."""
SHIFT_EVEN_ODDS_DAYS = 6
"""So many days after its first, a clear jump is as likely a shift as a spike. Form."""
SHIFT_LASTING_STEP = 2
"""A step in y well below this may last for years, and one well above it for days. Form."""

# Drivers
FEWEST_DRIVER_WEEKS = 26
"""The weeks that a driver must share with the prices. Cost."""
DRIVER_SILENT_DAYS, DRIVER_SILENT_STEPS = 14, 2
"""A driver may end before the prices by so many days plus so many of its own steps. Cost."""
DRIVER_MEAN_WEEKS, DRIVER_CHANGE_WEEKS = 3, 8
"""A lasting move is the change in a mean of so many weeks, over so many weeks. Form."""
DRIVER_HALF_LIFE = 104
"""Weeks after which a change counts half in the LASSO. Form."""
DRIVER_HARMONICS, DRIVER_SEASONS_FROM = 2, (65, 91)
"""The yearly cycle that is taken out of the changes, and the ramp of weeks over which it comes in.
Within one year, a cycle cannot be told from a driver's move. Form."""
DRIVER_FOLDS, DRIVER_PENALTIES = 5, 30
"""Contiguous blocks of weeks that are held out in turn, and the penalties tried on them. Cost."""
DRIVER_EVIDENCE = (0.5, 1.5)
"""The ramp over which the drivers' effect comes in, in standard errors of held-out gain. Form."""
DRIVER_TOLERANCES = (0.05, 0.075, 0.1, 0.125, 0.15)
"""Shares of held-out loss that are given up for fewer drivers; without that, coal enters beside gas
with the wrong sign. The fits are averaged, so that a driver enters step by step. Drivers."""
DRIVER_INTERCEPT_DAYS = 182
"""The last days over which the index has the price's mean. Form."""
DRIVER_COVARIANCE_HALF_LIFE = 26
"""Weeks after which a move counts half in the drivers' shares of the risk. Form."""
SMOOTH_DECADES = 2.0
"""How much further the range of q₃ reaches for the drivers' index. Form."""

# Forward quotes
QUOTE_WEIGHT, QUOTE_WEIGHT_SPREAD = 0.75, 0.25
"""The curve's mean weight against the prices, and how far a path's own lies from it. Quotes."""
QUOTE_REACH, MOST_QUOTE_REACH_DAYS = 3, 500
"""Quotes affect the days around them for this many times the days they cover, or at most. Form."""
NEAR_ZERO_SHARE = 0.1
"""Under this share of the mean size, a week moves less by a factor, more by a sum. Form."""
LEAST_QUOTE_FACTOR, MOST_MEAN_OVER_SHAPE = 0.25, 4
"""Bounds on the two parts of that factor, so that one bad number cannot undo the model. Form."""
QUOTED_WIDTH_NEAR, QUOTED_WIDTH_FAR, QUOTED_WIDTH_DAYS = 0.8, 0.95, 120
"""What a quote leaves of the lasting departures at once and far ahead, and the time constant from
one to the other. Quotes."""

# The quotes' own volatility
QUOTE_VOLATILITY_WEIGHT, QUOTE_VOLATILITY_DAYS = 0.6, 120
"""Its weight in logs against the model's, and the time constant with which that fades. Quotes."""
QUOTE_VOLATILITY_INFLATION = 1.9
"""Its factor for what it leaves out: the delivery's weather, and changes in volatility. Quotes."""
MOST_VOLATILITY_RATIO = 4
"""It counts as at most so many times the model's, and at least one over that. Form."""
QUOTE_HALF_LIFE, QUOTE_HISTORY_DAYS = 21, 126
"""Days after which a quote's move counts half, and after which it is left out. Quotes."""
QUOTE_DAYS_NEEDED = (10, 20)
"""The ramp over which it comes to count, in days on which quotes moved. Cost."""
SHORTEST_CONTRACT_DAYS = 28
"""Shorter contracts follow the weather forecast, and say little of the level. Form."""
LARGEST_MOVE_QUANTILE = 0.99
"""Larger moves are cut to this quantile. Form."""
TENOR_POWER, TENOR_OFFSET_DAYS, LONGEST_TENOR_DAYS = 0.4, 60, 730
"""It goes as (days to delivery + offset) to minus this power, and is flat beyond the last. Form."""
