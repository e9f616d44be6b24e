"""Columns with a list for each event, from awkward, numpy or plain lists."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ._errors import RequestError, at_row
from ._rows import as_array, fields_of
from ._types import NDArray


def flat(column: Any, what: str) -> tuple[Any, NDArray[Any]]:
    """Its entries one after another, and how many each event has."""
    import numpy as np

    try:
        if hasattr(column, "layout"):
            # Whoever has such an array has awkward.
            import awkward as ak

            return ak.flatten(column, axis=1), np.asarray(ak.num(column, axis=1))
        if isinstance(column, Mapping):
            parts = {name: flat(own, what) for name, own in column.items()}
            return {name: own for name, (own, _) in parts.items()}, next(iter(parts.values()))[1]
        lengths = np.array([len(own) for own in column], dtype="int64")
        filled = [np.asarray(own) for own in column if len(own)]
        return np.concatenate(filled) if filled else np.zeros(0), lengths
    except (TypeError, ValueError, StopIteration) as cause:
        needed = "a list for each event, or be flat with `counts`"
        raise RequestError(f"{what} must have {needed}: {cause}") from None


def flattened(columns: Mapping[str, Any], counts: Any) -> tuple[dict[str, Any], NDArray[Any]]:
    """With `counts` they are flat already."""
    if counts is not None:
        lengths = as_array(counts, "`counts`", "int64", ())
        if len(lengths) and lengths.min() < 0:
            raise at_row(int(lengths.argmin()), "the count is negative")
        return dict(columns), lengths
    parts = {name: flat(column, f"`{name}`") for name, column in columns.items()}
    first, (_, lengths) = next(iter(parts.items()))
    for name, (_, own) in parts.items():
        if len(own) != len(lengths):
            raise RequestError(f"`{name}` has {len(own)} events, and `{first}` has {len(lengths)}")
        if (own != lengths).any():
            row = int((own != lengths).argmax())
            raise at_row(row, f"`{name}` has {own[row]} particles, and `{first}` {lengths[row]}")
    values = {name: own for name, (own, _) in parts.items()}
    if "momentum" in values and not lengths.any() and not fields_of(values["momentum"]):
        values["momentum"] = lengths[:0].reshape(0, 4)
    return values, lengths
