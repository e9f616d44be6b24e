"""The commands that work on event files alone. Each takes all of its flags, and returns its JSON."""

from __future__ import annotations

from collections.abc import Iterable

from ._call import Flag, Json, Path, call


def weigh(events: Path, output: Path, *, target: str, **flags: Flag) -> Json:
    """Adds a weight for each hypothesis, as in to={"off": "U"} or parts="k". `source` is --from."""
    return call("weigh", events, {"output": output, "target": target, **flags}).result


def inspect(events: Path, **flags: Flag) -> Json:
    """Shows what a file holds: its beams, cross section, decay chains and provenance."""
    return call("inspect", events, {**flags, "json": True}).result


def learn(events: Path | Iterable[Path], output: Path, *, target: str, **flags: Flag) -> Json:
    """Learns the spin state as a function of the production, and writes the model to `output`."""
    return call("learn", events, {"output": output, "target": target, **flags, "json": True}).result


def fit(data: Path, *, target: str, **flags: Flag) -> Json:
    """Fits polarisation fractions, as with template={"L": "left.lhe", "R": "right.lhe"}."""
    return call("fit", data, {"target": target, **flags, "json": True}).result


def export(events: Path, output: Path, *, target: str, **flags: Flag) -> Json:
    """Writes each decay's variables and angles as CSV or Parquet; `angles` returns them instead."""
    return call("export", events, {"output": output, "target": target, **flags}).result


def split(file: Path, output: Path, **flags: Flag) -> Json:
    """Cuts a file into parts, by events=N or parts=N. `output` has {} where their numbers go."""
    return call("split", file, {"output": output, **flags}).result


def merge(events: Iterable[Path], output: Path, **flags: Flag) -> Json:
    """Joins the outputs of several jobs."""
    return call("merge", events, {"output": output, **flags}).result
