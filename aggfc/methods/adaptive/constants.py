"""The tuned numbers of `adaptive`. One set serves every series; symbols are docs/adaptive.md's.

Each says how it was chosen:

- *Form*: a round number, fixed with the form of the model on five real series and checked on
  three others. It was not searched over.
- *Calibrated*: set for coverage, with all eight series and the paper's simulation in view.
- *Cost*: bounds the work, or keeps an estimate from resting on too little.
"""

# The transform
SCALE_PER_TYPICAL_PRICE = 0.5
"""The asinh's scale c over the median absolute value. Form."""
SCALE_PER_OPPOSITE_SIGN = 20
"""What c gains per unit of the mean value on the rarer side of zero. Form."""
LINEAR_MARGIN = 0.8
"""How far beyond the most extreme past week the inverse turns linear. Form."""
MONTH_WINDOW = 29
"""Days in the centred window that parts day-to-day moves from slow ones. Form."""

# The calendar and the pattern within the day
WEEKDAY_HALF_LIFE = 17
"""Weeks after which a week counts half in the weekday effects. Form."""
WEEKDAY_SHRINKAGE = 1.5
"""The multiple of their sampling variance by which those effects shrink (James-Stein). Form."""
INTRADAY_WEEKS = 156
"""Weeks of patterns that are kept. Cost."""
INTRADAY_HALF_LIFE = 4
"""Weeks after which a week counts half in the recent pattern. Form."""
INTRADAY_RECENT_SHARE, INTRADAY_WEEKLY_FADE = 0.7, 0.88
"""The recent pattern's share against last year's in the first week, and its decay. Form."""
REPLAY_HALF_LIFE = 26
"""Weeks after which a replayed error of the pattern counts half. Form."""
FEWEST_REPLAYS = 8
"""With fewer, replays wrap around. Also the most degrees of freedom of their errors. Cost."""

# Weather
FEWEST_WEATHER_DAYS = 56
"""Days that prices and weather must share. Cost."""
NORMAL_DAYS = 4 * 364
"""Days behind the seasonal normals, however short the prices. Cost."""
MOST_FEATURES = 1500
"""Columns that reach the LASSO, screened by their correlation with the price. Cost."""
WEATHER_HALF_LIFE = 365
"""Days after which a day counts half in the LASSO. Form."""
GAIN_DAYS, GAIN_RANGE = 91, (0.3, 3)
"""The window and the bounds of the weather effect's time-varying coefficient. Calibrated."""
WEATHER_INFLATION = 1.33
"""Of the effect's standard deviation, for errors in coefficients and normals. Calibrated."""

# The level: the ranges that the candidates fill. Variances are relative to the short-run one.
CANDIDATES = 128
"""Parameter vectors that are filtered and averaged. Cost."""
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
"""Of the yearly cycle. Form."""
SINGLE_DAYS, ALL_SINGLE_UP_TO, WEEKLY_DAYS = 28, 56, 392
"""The filter sees the last days singly (all of a short history), then weeks, then fortnights.
Form."""
FEWEST_BLOCKS = 8
"""Prediction errors without which no candidate can be weighted. Cost."""
LIKELIHOOD_TEMPERING = 0.7
"""Below 1, because no candidate is the truth and the best should not take all the weight. Form."""
DEGREES_OF_FREEDOM = 10
"""Of Student's t in the likelihood, and the most that a forecast has. Calibrated."""
LEVEL_INFLATION = 1.27
"""Of the standard deviation of the state and of the lasting shocks, which is where a wrong model
errs. The short-run shocks are well measured, and get none. Calibrated."""

# Volatility
VOLATILITY_HARMONICS, VOLATILITY_RIDGE_DAYS = 2, 50
"""Of the seasonal volatility, and its ridge penalty. Form."""
VOLATILITY_RECENT_DAYS = 91
"""The last days, which the seasonal volatility is not fitted to. Form."""
VOLATILITY_WEEKLY_DISCOUNT = 0.88
"""Of past errors, in the current volatility. Calibrated."""
VOLATILITY_PRIOR_WEEKS, DAY_IN_WEEKS = 2.0, 0.5
"""What the usual volatility and one day's error count for, in weekly errors. Form."""
VOLATILITY_REVERSION_DAYS = 180
"""The time constant with which the current volatility returns to the usual. Form."""
LARGEST_SURPRISE = 5
"""The most that one error counts for, as a multiple of the volatility before it. Form."""

# Outliers
OUTLIER_DEVIATIONS = 4
"""Mean absolute deviations from its week's median beyond which a day is a spike. Form."""
SHIFT_DEVIATIONS, SHIFT_LONGEST_RUN, SHIFT_BASE_DAYS = 8, 21, 91
"""A level shift is a run of last days this many mean absolute deviations from those before it;
the longest such run, and the days it is compared with. Form."""

FREE_DEPARTURE, FURTHER_DEPARTURE = 1.5, 1.0
LOWEST_KNEE = 0.02
MOST_OPPOSITE_SHARE = 0.1
SPIKE_RUN_WEEKS = 4
SPIKE_WINDOW = 57
SPIKE_DEVIATIONS = 3
SPIKE_HALF_LIFE = 52
REPEATED_SPIKES = 0.95
SPIKE_SEASON = 0.3
SPIKE_SPREAD = 0.7
SHIFT_LASTING_STEP = 2
RETURN_FROM_ABOVE = 0.5
RETURN_FROM_BELOW = 0.75
RETURN_DAYS = 430
LEAST_DRIFT = 0.2
MOST_DRIFT = 0.55
CALMING_DAYS = 50
SKEW = 0.12
CRISES_PER_YEAR = 0.15
CRISIS_SIZE = 0.7
LIVELY_MOVE = 0.1
SMOOTH_DECADES = 2.0
DRIVER_CHANGE_WEEKS = 8
DRIVER_HALF_LIFE = 104
FEWEST_DRIVER_WEEKS = 26
DRIVER_STOPPED_DAYS = 91
DRIVER_RULE = "min"
QUOTE_WEIGHT = 0.8
QUOTE_WEIGHT_SPREAD = 0.2
QUOTE_FADE_DAYS = 430
QUOTED_WIDTH = 0.9
QUOTED_CENTRES = 0.5
QUOTE_VOLATILITY_WEIGHT = 0.4
QUOTE_VOLATILITY_INFLATION = 1.5
QUOTE_HALF_LIFE = 45
QUOTE_CONVEXITY = 1.0
