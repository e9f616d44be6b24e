"""What the functions' arguments can be."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Union

if TYPE_CHECKING:
    from numpy.typing import ArrayLike as ArrayLike  # noqa: PLC0414
    from numpy.typing import NDArray as NDArray  # noqa: PLC0414

    from ._records import Records
else:
    # numpy is imported late, so that the program starts fast.
    ArrayLike, NDArray = Any, Sequence

Path = Union[str, os.PathLike[str]]
Json = dict[str, Any]
Columns = dict[str, NDArray[Any]]
# Each array has the shape (N, 4), or is of vector's or awkward's records.
Decays = Mapping[str, Mapping[str, Any]]
Arrays = Union[Decays, "Records"]
Events = Union[Path, Arrays]
Texts = Union[str, Iterable[str]]
Target = Union[str, Sequence[str]]
# As it is typed, or a density matrix.
State = Union[str, ArrayLike]
Spins = Union[Texts, Mapping[Any, State]]
States = Union[Texts, State, Mapping[str, State]]
NamedTexts = Union[Texts, Mapping[str, str]]
Templates = Union[Texts, Mapping[str, Events]]
# As in "mass:400:inf", or {"mass": (400, None), "channel": "gg"}.
Ranges = Union[Texts, Mapping[str, Any]]
# As in "mass:0,400,inf", or {"mass": [0, 400, np.inf], "channel": None}.
Edges = Union[Texts, Mapping[str, Any]]
Weights = Union[Texts, ArrayLike]
