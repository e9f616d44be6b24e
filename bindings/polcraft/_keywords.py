"""From the values that Python code holds to the plain ones that fill a request."""

from __future__ import annotations

import operator
import os
from collections.abc import Iterable, Mapping
from typing import Any, Callable

from ._errors import Error, RequestError


def is_path(value: object) -> bool:
    return isinstance(value, (str, os.PathLike))


def text(value: object) -> str:
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)


def listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not is_path(value) else [value]


def texts(value: object) -> list[str]:
    return [text(entry) for entry in listed(value)]


def joined(value: object) -> str:
    return ",".join(texts(value))


def path(value: Any) -> list[int]:
    return list(os.fsencode(value))


def whole(value: Any) -> int:
    is_spelt = isinstance(value, str) or isinstance(value, float) and value.is_integer()
    return int(value) if is_spelt else operator.index(value)


def named(value: Any) -> list[tuple[str, Any]]:
    """From a dict, or from texts of the form NAME=VALUE."""
    if isinstance(value, Mapping):
        return [(joined(name), entry) for name, entry in value.items()]
    entries = [entry.partition("=") for entry in texts(value)]
    if not all(name and equals for name, equals, _ in entries):
        raise ValueError("expected a dict, or texts of the form NAME=VALUE")
    return [(name, entry) for name, _, entry in entries]


def is_matrix(value: object) -> bool:
    if not isinstance(value, Iterable) or is_path(value) or isinstance(value, Mapping):
        return False
    rows = value if hasattr(value, "__len__") else []
    return any(isinstance(row, Iterable) and not is_path(row) for row in rows)


def state(value: object, prefix: str = "") -> dict[str, Any]:
    if not is_matrix(value):
        return {"text": prefix + joined(value)}
    import numpy as np

    matrix = np.asarray(value, dtype=complex)
    if not np.isfinite(matrix).all():
        raise ValueError("the matrix is not finite")
    return {"text": prefix + "matrix", "matrix": np.stack([matrix.real, matrix.imag], -1).tolist()}


def spins(value: Any) -> list[dict[str, Any]]:
    if is_matrix(value):
        raise ValueError('a matrix needs its target, as in {"t,tbar": rho}')
    if isinstance(value, Mapping):
        return [state(entry, f"{target}=") for target, entry in named(value)]
    return [state(entry) for entry in texts(value)]


def states(value: object) -> list[tuple[str, dict[str, Any]]]:
    return [(name, state(entry)) for name, entry in named(value)]


def decays(value: object) -> list[str]:
    if isinstance(value, Mapping):
        return [f"{target}={joined(channels)}" for target, channels in named(value)]
    return texts(value)


def couplings(value: object) -> str:
    if isinstance(value, Mapping):
        return ",".join(f"{name}:{str(number).strip('()')}" for name, number in value.items())
    return joined(value)


def vertices(value: object) -> list[tuple[str, str]]:
    return [(name, couplings(entry)) for name, entry in named(value)]


def with_edges(value: object, separator: str) -> list[str]:
    """None is an open edge."""
    if not isinstance(value, Mapping):
        return texts(value)
    spelt = []
    for variable, given in value.items():
        edges = [] if given is None else listed(given)
        ends = ["-inf", *["inf"] * len(edges)]
        edges = [end if edge is None else text(edge) for edge, end in zip(edges, ends)]
        spelt.append(f"{variable}:{separator.join(edges)}" if edges else variable)
    return spelt


Plain = Callable[[Any], Any]

PLAIN: dict[str, Plain] = {
    **dict.fromkeys(["output", "report", "plot", "state_out"], path),
    **dict.fromkeys(["seed", "copies", "skip", "take", "level", "threads", "bins"], whole),
    **dict.fromkeys(["target", "frame", "beam_pol"], joined),
    **dict.fromkeys(["line_shape", "cp_mirror", "pair_by_mass", "salvage"], bool),
    **dict.fromkeys(["allow_cuts", "check"], bool),
    **dict.fromkeys(["source", "of"], state),
    **dict.fromkeys(["to", "part"], states),
    **dict.fromkeys(["parts", "axis"], texts),
    "spin": spins,
    "decay": decays,
    "wtb": vertices,
    "where": lambda value: with_edges(value, ":"),
    "by": lambda value: with_edges(value, ","),
}


def plain(keywords: Mapping[str, Any], own: Mapping[str, Plain]) -> dict[str, Any]:
    """`own` is for keywords that mean something else in this function than in the others."""
    made = {}
    for keyword, value in keywords.items():
        if value is None or value is False and keyword not in ("cp_mirror", "check"):
            continue
        try:
            made[keyword] = own.get(keyword, PLAIN.get(keyword, text))(value)
        except Error:
            raise
        except (TypeError, ValueError) as cause:
            raise RequestError(f"`{keyword}`: {cause}") from None
    return made
