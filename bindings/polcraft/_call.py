"""From a function's arguments to a request, and from its outcome to Python's objects."""

from __future__ import annotations

import functools
import json
import warnings
from collections.abc import Mapping
from typing import Any, Callable, NamedTuple, TypeVar, cast

from . import _native
from ._errors import DataError, PolcraftWarning, RequestError, UnknownKeywordError
from ._keywords import Plain, is_path, path, plain
from ._rows import Rows, as_rows
from ._types import Columns, Json

Function = TypeVar("Function", bound=Callable[..., Any])

# Rows have no header and no cross section, and there are as many after as before.
FOR_FILES = (
    "branching copies decay line_shape normalisation pair_by_mass production salvage skip take"
)


class Outcome(NamedTuple):
    result: Json
    columns: Columns


def public(function: Function) -> Function:
    """Lets a function take the program's other spellings too, and those that change nothing here."""
    code = function.__code__
    known = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]

    @functools.wraps(function)
    def with_other_spellings(*arguments: Any, **given: Any) -> Any:
        renamed = {"normalization": "normalisation", "from": "source"}
        keywords = {renamed.get(name, name.replace("-", "_")): given[name] for name in given}
        if keywords.pop("no_cp_mirror", False):
            keywords["cp_mirror"] = False
        for name in keywords.keys() - known:
            value = keywords.pop(name)
            if name not in ("quiet", "json") and value is not None and value is not False:
                takes = ", ".join(known)
                raise UnknownKeywordError(f"{function.__name__} has no `{name}`; it takes {takes}")
        return function(*arguments, **keywords)

    return cast(Function, with_other_spellings)


class Call:
    """The keywords of one call, and the arrays that they refer to."""

    def __init__(self, arguments: Mapping[str, Any]) -> None:
        self.keywords = dict(arguments)
        self.units = self.keywords.pop("units", None)
        self.first_row = self.keywords.pop("first_row", 0)
        self.rows: list[Rows] = []

    def events(self, events: object, name: str, weight: object = None) -> list[int] | int:
        """A file's path, or the place of arrays among this call's."""
        if is_path(events):
            return path(events)
        for keyword in FOR_FILES.split():
            if keyword == "pair_by_mass" and hasattr(events, "as_rows"):
                continue
            if self.keywords.get(keyword) not in (None, False):
                reason = "arrays keep their rows, and have no header and no cross section"
                raise RequestError(f"`{keyword}` is for event files: {reason}")
        self.rows.append(as_rows(events, name, self.units, weight, self.first_row))
        return len(self.rows) - 1

    def on(self, events_keyword: str) -> Call:
        """Takes the input. With arrays, `weight` holds their nominal weights."""
        events = self.keywords.pop(events_keyword)
        weight = None if is_path(events) else self.keywords.pop("weight", None)
        self.keywords["input"] = self.events(events, "the arrays", weight)
        return self

    def run(self, command: str, **own: Plain) -> Outcome:
        """For the public functions alone, since warnings point at the line that called those."""
        made = dict.fromkeys(["input", "inputs"], lambda value: value)
        request = json.dumps(plain(self.keywords, {**made, **own}))
        if not self.rows and self.units not in (None, "GeV"):
            raise RequestError("`units` is for arrays: an event file is in GeV")
        try:
            result, columns, doubts = _native.call(command, request, self.rows)
        except _native.Fault as fault:
            raise exception_for(*fault.args) from None
        for doubt in doubts:
            warnings.warn(doubt, PolcraftWarning, stacklevel=4)
        return Outcome(json.loads(result), dict(columns))


def exception_for(whose: str, message: str, row: int | None, errno: int | None) -> Exception:
    if whose == "io":
        return OSError(message) if errno is None else OSError(errno, message)
    error = RequestError(message) if whose == "request" else DataError(message)
    error.row = row
    return error
