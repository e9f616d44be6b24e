"""A HepMC file, or pyhepmc's events, as the columns of Records."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from typing import Any

from ._call import Call
from ._errors import DataError, RequestError
from ._keywords import is_path, path

NOMINAL_NAMES = ("weight", "default", "nominal", "0", "")


def columns(
    events: Any, skip: int | None, take: int | None, salvage: bool, threads: int | None
) -> dict[str, Any]:
    if is_path(events):
        call = Call({"events": events, "skip": skip, "take": take, "salvage": salvage})
        call.keywords["threads"] = threads
        found: dict[str, Any] = call.run("records", events=path).columns
    else:
        end = None if take is None else (skip or 0) + take
        try:
            found = of_events(itertools.islice(events, skip, end))
        except (AttributeError, TypeError) as cause:
            raise RequestError(f"expected a file's path, or pyhepmc's events: {cause}") from None
    return {**found, "momentum": found["momentum"].reshape(-1, 4)}


def of_events(events: Iterable[Any]) -> dict[str, Any]:
    import numpy as np

    rows: list[list[float]] = []
    counts: list[int] = []
    weights: list[float] = []
    for event in events:
        if event is None:
            raise DataError(f"pyhepmc could not read event {len(counts) + 1}")
        per_gev = 1000.0 if "MEV" in str(event.momentum_unit) else 1.0
        rows += [row(particle, per_gev) for particle in event.particles]
        counts.append(len(event.particles))
        weights.append(nominal_weight(event))
    table = np.array(rows, dtype="float64").reshape(-1, 8)
    integers = dict(zip(["pdg_id", "status", "start", "end"], table.T))
    return {**integers, "momentum": table[:, 4:], "counts": counts, "weight": weights}


def row(particle: Any, per_gev: float) -> list[float]:
    # Vertices are numbered from -1 down, and the beams come from vertex 0.
    start, end = (
        -1 - (own.id if own else 0) for own in [particle.production_vertex, particle.end_vertex]
    )
    x, y, z, written = (part / per_gev for part in particle.momentum)
    # A fast particle's rounded energy says little of its mass.
    energy = (x * x + y * y + z * z + (particle.generated_mass / per_gev) ** 2) ** 0.5
    energy = energy if abs(energy - written) < 1e-5 * written else written
    return [particle.pid, particle.status, start, end, x, y, z, energy]


def nominal_weight(event: Any) -> float:
    names = event.run_info.weight_names if event.run_info else []
    places = (at for at, name in enumerate(names) if name.strip().lower() in NOMINAL_NAMES)
    return float(event.weights[next(places, 0)]) if len(event.weights) else 1.0
