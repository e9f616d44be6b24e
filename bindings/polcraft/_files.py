"""The functions that look at whole event files."""

from __future__ import annotations

from collections.abc import Iterable

from ._call import Call, public
from ._keywords import listed, path, whole
from ._types import (
    Json,
    Path,
)


@public
def inspect(
    events: Path,
    *,
    salvage: bool = False,
    pair_by_mass: bool = False,
    normalisation: str | None = None,
    threads: int | None = None,
) -> Json:
    """Shows what a file holds: its beams, cross section, decay chains and provenance.

    Example::

        polcraft.inspect("events.lhe.gz")["weights"]["cross_section"]
    """
    return Call(locals()).run("inspect", events=path).result


@public
def split(
    file: Path,
    output: Path,
    *,
    events: int | None = None,
    parts: int | None = None,
    salvage: bool = False,
    normalisation: str | None = None,
    level: int | None = None,
    report: Path | None = None,
    threads: int | None = None,
) -> Json:
    """Cuts a file into `parts`, or into parts of so many `events`.

    Example::

        polcraft.split("events.lhe.gz", "part_{}.lhe.gz", events=10000)
    """
    return Call(locals()).run("split", file=path, events=whole, parts=whole).result


@public
def merge(
    events: Path | Iterable[Path],
    output: Path,
    *,
    salvage: bool = False,
    normalisation: str | None = None,
    level: int | None = None,
    threads: int | None = None,
) -> Json:
    """Joins the outputs of several jobs on one process.

    Example::

        polcraft.merge(["part_0.lhe.gz", "part_1.lhe.gz"], "all.lhe.gz")
    """
    call = Call(locals())
    call.keywords["inputs"] = [path(one) for one in listed(call.keywords.pop("events"))]
    return call.run("merge").result
