"""What polcraft raises and warns of. A failed read or write is a plain OSError."""

from __future__ import annotations


class Error(ValueError):
    """polcraft refused. `row` is the row or event at fault, from 0, or None."""

    row: int | None = None


class RequestError(Error):
    """The call is wrong: an unknown target, an unphysical state, an array of the wrong shape."""


class DataError(Error):
    """The events are damaged, or do not hold what was asked for."""


class PolcraftWarning(UserWarning):
    """The input leaves the result in doubt, or qualifies it."""


class UnknownKeywordError(RequestError, TypeError):
    """A function has no argument of this name."""


def at_row(row: int, message: str) -> DataError:
    error = DataError(f"row {row}: {message}")
    error.row = row
    return error
