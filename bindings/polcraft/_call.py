"""From keyword arguments to a command's words, and from its outcome to Python's objects."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, Union

from . import _native
from ._errors import DataError, PolcraftWarning, RequestError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from ._rows import Rows

Path = Union[str, "os.PathLike[str]"]
Value = Union[Path, int, float]
Flag = Union[Value, bool, None, Iterable[Value], Mapping[str, Value]]
Json = dict[str, Any]


class Outcome(NamedTuple):
    result: Json
    columns: dict[str, NDArray[np.float64]]


def is_path(events: object) -> bool:
    return isinstance(events, (str, os.PathLike))


def spelt(value: object) -> str:
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)


def words_of(keyword: str, value: Flag) -> Iterator[str]:
    # `from` cannot be a keyword argument.
    flag = "--" + ("from" if keyword == "source" else keyword.replace("_", "-"))
    if value is True:
        yield flag
    elif value is False and keyword == "cp_mirror":
        yield "--no-cp-mirror"
    elif isinstance(value, Mapping):
        yield from (f"{flag}={name}={spelt(entry)}" for name, entry in value.items())
    elif isinstance(value, Iterable) and not is_path(value):
        yield from (f"{flag}={spelt(entry)}" for entry in value)
    elif value is not None and value is not False:
        yield f"{flag}={spelt(value)}"


def call(
    command: str,
    inputs: Path | Iterable[Path],
    flags: Mapping[str, Flag],
    rows: Rows | None = None,
    returns_columns: bool = False,
) -> Outcome:
    """For the public functions alone, since warnings point at the line that called those."""
    paths = inputs if isinstance(inputs, Iterable) and not is_path(inputs) else [inputs]
    words = [word for keyword, value in flags.items() for word in words_of(keyword, value)]
    words = ["polcraft", command, *words, "--", *map(spelt, paths)]
    try:
        text, columns, doubts = _native.call(words, rows, returns_columns)
    except _native.Fault as fault:
        raise exception_for(*fault.args) from None
    for doubt in doubts:
        warnings.warn(doubt, PolcraftWarning, stacklevel=3)
    return Outcome(json.loads(text or "{}"), dict(columns))


def exception_for(whose: str, message: str, row: int | None, errno: int | None) -> Exception:
    if whose == "io":
        return OSError(message) if errno is None else OSError(errno, message)
    error = RequestError(message) if whose == "request" else DataError(message)
    error.row = row
    return error
