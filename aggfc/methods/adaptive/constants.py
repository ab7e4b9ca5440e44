"""The tuned numbers of `adaptive`. One set serves every series; symbols are docs/adaptive.md's.

Each says how it was chosen:

- *Form*: a round number, fixed with the form of the model on five real series and checked on
  three others. It was not searched over.
- *Calibrated*: set for coverage, with all eight series and the paper's simulation in view.
- *Long run*: set for the loss on months, quarters and years in six markets over 2012 to 2023, and
  checked on six other markets and the other years. The loss is flat around each. The drifts and
  the limits of departures were then set for coverage, with all markets in view.
- *Quotes*, *Drivers*: the same, on the markets that have them.
- *Cost*: bounds the work, or keeps an estimate from resting on too little.
"""

# The transform
SCALE_PER_TYPICAL_PRICE = 0.5
"""The asinh's scale c over the median absolute value. Form."""
SCALE_PER_OPPOSITE_SIGN = 20
"""What c gains per unit of the mean value on the rarer side of zero. Form."""
LINEAR_MARGIN = 0.8
"""How far beyond the most extreme past week the inverse turns linear. Long run."""
MOST_OPPOSITE_SHARE = 0.1
"""A series keeps its sign if the values of the other sign sum to less than this share. Form."""
OPPOSITE_WEEKS = 4
"""Only so many weeks ahead may a week's mean of such a series have the other sign. Form."""
LOWEST_KNEE = 0.15
"""A centre whose |y| is less, at under a twelfth of the typical price, may fall by this. Form."""
FREE_DEPARTURE, FURTHER_DEPARTURE = 1.0, 1.2
"""A week's departure in y counts fully up to the first, and levels off within the second beyond.
So a week lies between about a tenth and nine times its centre, before spikes. Long run."""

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
DEGREES_OF_FREEDOM = 10.0
"""Of Student's t in the likelihood, and the most that a forecast has. Calibrated."""
FAR_TAIL_POWER = 0.5
"""Student's factor stands for doubt about today's volatility. Far ahead, where crises make the
tail, lasting departures get only this power of it. Long run."""
LEVEL_INFLATION = 1.27
"""Of the standard deviation of the state and of the lasting shocks, which is where a wrong model
errs. The short-run shocks are well measured, and get none. Calibrated."""

# Volatility
VOLATILITY_WEEKLY_DISCOUNT = 0.88
"""Of past errors, in the current volatility. Calibrated."""
VOLATILITY_PRIOR_WEEKS, DAY_IN_WEEKS = 2.0, 0.5
"""What the usual volatility and one day's error count for, in weekly errors. Form."""
VOLATILITY_REVERSION_DAYS = 180
"""The time constant with which the current volatility returns to the usual. Form."""
LARGEST_SURPRISE = 5
"""The most that one error counts for, as a multiple of the volatility before it. Form."""

# The long run. Sizes are in units of y, which for prices are close to logarithms.
RETURN_PROBABILITY, RETURN_DAYS = 0.5, 500
"""The share of paths that return to the history's median, and their time constant. Long run."""
COMMON_DRIFT, MOST_OWN_DRIFT = 0.37, 0.23
"""The random walk's yearly standard deviation has a part that all markets share, and one of its
own that levels off at the second. Long run."""
CALMING_DAYS, WAKING_DAYS = 30, 55
"""The time constants with which a wilder and a calmer walk are drawn to that. Long run."""
SKEW = 0.18
"""By this share lasting departures grow upward and shrink downward. Long run."""
CRISES_PER_YEAR, CRISIS_SIZE = 0.15, 0.8
"""How often a crisis starts, and the mean of its exponential height. Long run."""
STEADY_DRIFT, LIVELY_DRIFT = 0.08, 0.22
"""The usual yearly drift up to which the common drift, skew and crises do not apply, and from which
they apply in full. Loads lie under the first, and most prices over the second. Form."""

# Spikes
SPIKE_WINDOW = 57
"""Days in the centred median that a spike stands out from, so a storm may last four weeks. Form."""
SPIKE_DEVIATIONS, SPIKE_LEAST_RISE = 3, 1.0
"""A spike is what exceeds that median by so many mean absolute deviations, and by this share of
it. A mere cold spell then stays with the weather and the volatility. Calibrated."""
SPIKE_RUN_WEEKS = 4
"""Spikes are replayed in runs of this length. Form."""
SPIKE_HALF_LIFE = 52
"""Weeks after which a run counts half. Long run."""
REPEATED_SPIKES = 0.95
"""Runs above this quantile, about two storms in four years, gain nothing by being recent. Form."""
SPIKE_SEASON = 0.3
"""κ: a run from the same season is exp(2κ) times as likely as one from the opposite. Long run."""
SPIKE_SPREAD = 0.7
"""The standard deviation of the log of a path's factor on its spikes. Long run."""

# Outliers and shifts
OUTLIER_DEVIATIONS = 4
"""Mean absolute deviations from its week's median beyond which a day is an outlier. Form."""
SHIFT_DEVIATIONS, SHIFT_LONGEST_RUN, SHIFT_BASE_DAYS = 8, 21, 91
"""A level shift is a run of last days this many mean absolute deviations from those before it;
the longest such run, and the days it is compared with. Form."""
SHIFT_LASTING_STEP = 2
"""A step in y well below this may last for years, and one well above it for days. Form."""

# Drivers
FEWEST_DRIVER_WEEKS, DRIVER_SILENT_DAYS = 26, 14
"""The weeks that a driver must share with the prices, and the days by which its end may be late
beyond two of its own steps. Cost."""
DRIVER_CHANGE_WEEKS = 8
"""The span over which a move counts as lasting. Form."""
DRIVER_HALF_LIFE = 104
"""Weeks after which a change counts half in the LASSO. Form."""
DRIVER_TOLERANCE = 0.1
"""The share of held-out loss that is given up for fewer drivers. Without it, coal enters beside
gas with the wrong sign. Drivers."""
DRIVER_SEASONS_FROM = 78
"""Weeks of changes from which the yearly cycle is taken out of them first. Cost."""
DRIVER_COVARIANCE_HALF_LIFE = 26
"""Weeks after which a move counts half in the drivers' shares of the risk. Form."""
SMOOTH_DECADES = 2.0
"""How much further the range of q₃ reaches for the drivers' index. Form."""

# Forward quotes
QUOTE_WEIGHT, QUOTE_WEIGHT_SPREAD = 0.75, 0.25
"""The curve's mean weight against the prices, and how far a path's own lies from it. Quotes."""
QUOTED_WIDTH_NEAR, QUOTED_WIDTH_FAR = 0.8, 0.95
"""What a quote leaves of the lasting departures, at once and far ahead. Quotes."""
QUOTE_NEAR_DAYS = 120
"""The time constant from near to far, with which the quotes' volatility also fades. Quotes."""
QUOTE_VOLATILITY_WEIGHT, QUOTE_VOLATILITY_INFLATION = 0.6, 1.9
"""The weight in logs of that volatility against the model's, and its factor for what it leaves
out: the weather of the delivery, and changes in volatility. Quotes."""
QUOTE_REACH = 3
"""Quotes affect the days around them for this many times the days that they cover. Form."""
QUOTE_HALF_LIFE = 21
"""Days after which a quote's move counts half in it. Quotes."""
FEWEST_QUOTE_DAYS = 15
"""Days with moves that it needs. Cost."""
TENOR_POWER, TENOR_OFFSET_DAYS = 0.4, 60
"""A quote's volatility goes as (days to delivery + offset) to minus this power. Form."""
MOST_QUOTE_FACTOR = 4
"""Bounds each ratio that the quotes bring, so that one bad number cannot undo the model. Form."""
