"""Failures that the user can mend. Each message gives the cause, then the remedy."""


class AggfcError(Exception):
    """The base of every error that aggfc raises on purpose."""

    exit_code = 1


class DataError(AggfcError):
    """Bad data, or a file that cannot be read or written."""


class UsageError(AggfcError):
    """A bad option or config file."""

    exit_code = 2


class StaleDataError(AggfcError):
    """The newest price is older than `max_age`."""

    exit_code = 3
