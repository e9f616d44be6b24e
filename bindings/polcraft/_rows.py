"""Arrays as the Rust code takes them. numpy is imported late, so that the program starts fast."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

from ._errors import RequestError, at_row
from ._types import NDArray

ID_ROLES = ("analyser_id", "id")
PER_GEV = {None: 1.0, "GeV": 1.0, "MeV": 1000.0}
ENERGIES = ("E", "e", "energy", "t")
MASSES = ("mass", "m", "M", "tau")


class Group(NamedTuple):
    name: str
    momenta: list[tuple[str, NDArray[Any]]]
    ids: NDArray[Any] | None


@dataclass
class ShowerColumns:
    offsets: NDArray[Any]
    ids: NDArray[Any]
    statuses: NDArray[Any]
    momenta: NDArray[Any]
    # The mothers, or with `ends` the vertices.
    starts: NDArray[Any]
    ends: NDArray[Any] | None


class Rows(NamedTuple):
    name: str
    groups: list[Group]
    records: ShowerColumns | None
    weights: NDArray[Any] | None
    first_row: int
    named_weights: list[tuple[str, NDArray[Any]]]


def fields_of(values: Any) -> list[str]:
    """Those of a dict, of awkward's records or of numpy's, as vector has them."""
    if isinstance(values, Mapping):
        return list(values)
    names = getattr(getattr(values, "dtype", None), "names", None)
    return list(names or getattr(values, "fields", []))


def as_dict(values: Any, expected: str) -> dict[str, Any]:
    if not isinstance(values, Mapping) and not fields_of(values):
        raise RequestError(f"{expected}, and got {type(values).__name__}")
    return {name: values[name] for name in fields_of(values)}


def as_array(values: Any, what: str, dtype: str, row_shape: tuple[int, ...]) -> NDArray[Any]:
    import numpy as np

    try:
        # awkward's missing values come out masked.
        array = np.asanyarray(values.to_numpy() if hasattr(values, "layout") else values)
    except (TypeError, ValueError) as cause:
        raise RequestError(f"{what} is no array of numbers: {cause}") from None
    if isinstance(array, np.ma.MaskedArray) and np.ma.is_masked(array):
        raise at_row(int(np.ma.getmaskarray(array).nonzero()[0][0]), f"{what} is masked or missing")
    if array.dtype.kind not in "iuf" or array.ndim == 0 or array.shape[1:] != row_shape:
        needed = "(N, 4), as px, py, pz, E" if row_shape else "(N,)"
        found = f"{array.dtype} of the shape {array.shape}"
        raise RequestError(f"{what} must be numbers of the shape {needed}, but is {found}")
    return np.require(np.asarray(array), dtype, ["C", "A"])


def from_records(records: Any, what: str) -> NDArray[Any]:
    """From px, py and pz, or pt, eta and phi; with an energy or a mass."""
    import numpy as np

    fields = fields_of(records)

    def column(*names: str) -> Any:
        name = next((name for name in names if name in fields), None)
        return name and as_array(records[name], what, "float64", ())

    x, y, z, pt, phi, eta, theta = (
        column(*names)
        for names in [
            ["px", "x"],
            ["py", "y"],
            ["pz", "z"],
            ["pt", "rho"],
            ["phi"],
            ["eta"],
            ["theta"],
        ]
    )
    if x is None and pt is not None and phi is not None:
        x, y = pt * np.cos(phi), pt * np.sin(phi)
    if z is None and x is not None and y is not None and not (eta is None and theta is None):
        z = np.hypot(x, y) * (np.sinh(eta) if theta is None else 1 / np.tan(theta))
    energy, mass = column(*ENERGIES), column(*MASSES)
    if x is None or y is None or z is None or energy is None and mass is None:
        needed = "px, py, pz or pt, eta, phi, and E or mass"
        raise RequestError(f"{what} must have the fields {needed}, but has {', '.join(fields)}")
    if energy is None:
        energy = np.sqrt(x * x + y * y + z * z + np.maximum(mass, 0) ** 2)
    return np.stack([x, y, z, energy], axis=1)


def as_momenta(values: object, what: str, units: str | None) -> NDArray[Any]:
    """In GeV."""
    if units not in PER_GEV:
        raise RequestError(f'`units` is "GeV" or "MeV", not {units!r}')
    momenta = (
        from_records(values, what) if fields_of(values) else as_array(values, what, "float64", (4,))
    )
    return momenta if PER_GEV[units] == 1 else momenta / PER_GEV[units]


def as_group(name: str, arrays: object, units: str | None) -> Group:
    momenta, ids = [], None
    expected = f'`{name}` must be a dict, as in {{"analyser": ..., "partner": ...}}'
    for role, values in as_dict(arrays, expected).items():
        if role in ID_ROLES:
            ids = as_array(values, f"the {role} of `{name}`", "int32", ())
        else:
            momenta.append((role, as_momenta(values, f"the {role} of `{name}`", units)))
    return Group(name, momenta, ids)


def as_rows(decays: object, name: str, units: str | None, weight: object, first_row: int) -> Rows:
    if first_row < 0:
        raise RequestError("first_row must not be negative")
    if hasattr(decays, "as_rows"):
        if units not in (None, "GeV"):
            raise RequestError("Records know their units; give `units` where they are made")
        return cast(Rows, decays.as_rows(name, weight, first_row))
    given = as_dict(decays, "expected a dict of decays, or Records")
    groups = [as_group(own, arrays, units) for own, arrays in given.items()]
    return with_weights(Rows(name, groups, None, None, first_row, []), weight)


def with_weights(rows: Rows, weight: object) -> Rows:
    """`weight` is the nominal weights, or a dict of others."""
    if isinstance(weight, Mapping):
        named = [
            (own, as_array(weight[own], f"the weight `{own}`", "float64", ())) for own in weight
        ]
        return rows._replace(named_weights=named)
    weights = None if weight is None else as_array(weight, "the weight", "float64", ())
    return rows._replace(weights=weights)
