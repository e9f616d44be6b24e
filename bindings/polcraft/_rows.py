"""Arrays as the Rust code takes them. numpy is imported late, so that the program starts fast."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from ._errors import DataError, RequestError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

Decays = Mapping[str, Mapping[str, "ArrayLike"]]

ID_ROLES = ("analyser_id", "id")
# Rows have no header, no cross section and no other weights, and there are as many after as before.
FOR_FILES = (
    "branching copies decay level line_shape normalisation output pair_by_mass production report "
    "salvage skip take"
)


class Group(NamedTuple):
    name: str
    momenta: list[tuple[str, NDArray[Any]]]
    ids: NDArray[Any] | None


class Rows(NamedTuple):
    groups: list[Group]
    weights: NDArray[Any] | None
    first_row: int
    tests_source: bool


def as_array(values: object, what: str, dtype: str, row_shape: tuple[int, ...]) -> NDArray[Any]:
    import numpy as np

    if isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):
        row = int(np.ma.getmaskarray(values).nonzero()[0][0])
        error = DataError(f"row {row}: {what} is masked")
        error.row = row
        raise error
    try:
        array = np.asarray(values)
    except (TypeError, ValueError) as cause:
        raise RequestError(f"{what} is no array of numbers: {cause}") from None
    if array.dtype.kind not in "iuf" or array.ndim == 0 or array.shape[1:] != row_shape:
        needed = "(N, 4), as px, py, pz, E" if row_shape else "(N,)"
        found = f"{array.dtype} of the shape {array.shape}"
        raise RequestError(f"{what} must be numbers of the shape {needed}, but is {found}")
    return np.require(array, dtype, ["C", "A"])


def as_momenta(values: object, what: str) -> NDArray[Any]:
    """Refuses the usual mix-ups, E first or pT, eta, phi and mass, by what the first rows show."""
    momenta = as_array(values, what, "float64", (4,))
    first = momenta[:100]
    is_far_off = first[:, 3] < 0.9 * (first[:, :3] ** 2).sum(axis=1) ** 0.5
    if len(first) > 1 and is_far_off.mean() > 0.5:
        raise RequestError(f"{what} must have the columns px, py, pz, E, but its last is no energy")
    return momenta


def as_group(name: str, arrays: Mapping[str, ArrayLike]) -> Group:
    if not isinstance(arrays, Mapping):
        raise RequestError(f'`{name}` must be a dict, as in {{"analyser": ..., "partner": ...}}')
    momenta, ids = [], None
    for role, values in arrays.items():
        if role in ID_ROLES:
            ids = as_array(values, f"the {role} of `{name}`", "int32", ())
        else:
            momenta.append((role, as_momenta(values, f"the {role} of `{name}`")))
    return Group(name, momenta, ids)


def as_rows(
    decays: object,
    keywords: Iterable[str],
    weight: object = None,
    first_row: int = 0,
    tests_source: bool = True,
) -> Rows:
    if not isinstance(decays, Mapping):
        raise RequestError(f"expected a dict of decays, and got {type(decays).__name__}")
    for keyword in keywords:
        if keyword in FOR_FILES.split():
            reason = "arrays keep their rows, and have no header and no cross section"
            raise RequestError(f"`{keyword}` is for event files: {reason}")
    if first_row < 0:
        raise RequestError("first_row must not be negative")
    groups = [as_group(name, arrays) for name, arrays in decays.items()]
    weights = None if weight is None else as_array(weight, "the weight", "float64", ())
    return Rows(groups, weights, first_row, bool(tests_source))
