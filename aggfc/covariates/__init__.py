"""Times and weather in; the columns that a regression sees, past and future, out.

Read `calendar` (the local clock alone), `weather` (averaging and screening), `anomalies`
(departures from the season), `price_like` (columns that are no weather), `past` (all that, once per
origin), then `terms` (the paper's design).
"""
