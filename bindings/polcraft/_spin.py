"""The functions that take arrays."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any, cast, overload

from . import _native
from ._call import Flag, Json, Path, call
from ._errors import RequestError
from ._rows import Decays, as_rows

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

# What stands for the input and the output of a command on arrays.
NO_FILE = os.devnull


@overload
def craft(events: Path, output: Path, *, spin: Flag, **flags: Flag) -> Json: ...
@overload
def craft(
    events: Decays, *, spin: Flag, first_row: int = 0, **flags: Flag
) -> dict[str, dict[str, NDArray[Any]]]: ...
def craft(events: Path | Decays, output: Any = None, **flags: Any) -> Any:
    """Gives decays new angles in the state `spin`, as "t,tbar=singlet" or {"t": "-k", "W-": "0"}.

    For arrays it returns new ones in float64, grouped as they came. They take `seed`, `frame`,
    `basis`, `sin2w`, `cp_mirror`, `wtb`, `where`, `unmatched` and `threads`. `first_row` is the
    position of the first row in the whole sample; with it, angles do not depend on how the sample
    is cut into pieces.

    For an event file it writes `output`, takes every flag of `polcraft craft`, and returns the report.
    """
    if isinstance(events, (str, os.PathLike)):
        return call("craft", events, {"output": output, **flags}).result
    first_row = flags.pop("first_row", 0)
    rows = as_rows(events, [*flags] if output is None else ["output"], first_row=first_row)
    crafted = {name: dict(arrays) for name, arrays in events.items()}
    for key, values in call("craft", NO_FILE, {"output": NO_FILE, **flags}, rows).columns.items():
        name, role = key.rsplit("/", 1)
        crafted[name][role] = values.reshape(-1, 4)
    return crafted


def weights(
    decays: Decays,
    *,
    target: str,
    source: str,
    to: Flag = None,
    part: Flag = None,
    parts: Flag = None,
    wtb: Flag = None,
    weight: ArrayLike | None = None,
    check: bool = True,
    **flags: Flag,
) -> Any:
    """Returns each row's ratio of the weight for a spin hypothesis to its nominal weight.

    `source` is the state that the rows are in. `to` is another state with the same production,
    `part` the part of the cross section in a state, `parts` every part on an axis, and `wtb` another
    decay vertex. For one hypothesis, as in to="U", the result is an array. For several, or with
    names as in to={"off": "U"}, it is a dict of arrays.

    The decays are tested against `source`, with `weight` as their nominal weights, and a DataError
    names what disagrees. Rows that have passed cuts on the decay products need check=False.
    """
    asked = {"to": to, "part": part, "wtb": wtb}
    unnamed = [kind for kind, value in asked.items() if isinstance(value, str) and "=" not in value]
    asked.update({kind: f"{kind}={asked[kind]}" for kind in unnamed})
    rows = as_rows(decays, flags, weight, tests_source=check)
    flags.update(asked, output=NO_FILE, target=target, source=source, parts=parts)
    ratios: dict[str, NDArray[np.float64]] = call("weigh", NO_FILE, flags, rows).columns
    return ratios[unnamed[0]] if len(ratios) == 1 and unnamed else ratios


def measure(
    events: Path | Decays, *, target: str, weight: str | ArrayLike | None = None, **flags: Flag
) -> Json:
    """Measures the spin state of `target`, and returns the JSON of `polcraft measure`.

    Each entry of its "parameters" has a "value" and an "error". `weight` is an array for arrays, and
    the id of a weight for a file. `by`, `where`, `plot` and `state_out` work for both.
    """
    flags.update(target=target, json=True)
    if isinstance(events, (str, os.PathLike)):
        return call("measure", events, {"weight": weight_ids(weight), **flags}).result
    return call("measure", NO_FILE, flags, as_rows(events, flags, weight)).result


def angles(
    events: Path | Decays,
    *,
    target: str,
    weight: str | ArrayLike | None = None,
    first_row: int = 0,
    **flags: Flag,
) -> dict[str, NDArray[Any]]:
    """Returns the columns of `polcraft export`, with a row for each decay or joint target.

    `weight` is an array for arrays. For a file it is the ids of weights, which get a column each.
    The column "event" is the position in the file, or the row plus `first_row`.
    """
    import numpy as np

    named = {"output": NO_FILE, "target": target, **flags}
    if isinstance(events, (str, os.PathLike)):
        outcome = call("export", events, {"weight": weight_ids(weight), **named}, None, True)
    else:
        outcome = call("export", NO_FILE, named, as_rows(events, flags, weight, first_row), True)
    columns: dict[str, NDArray[Any]] = dict(outcome.columns)
    ids = [f"{member}_{name}" for member in "abcd" for name in ["id", "analyser_id"]]
    for name in columns.keys() & {"event", "channel", *ids}:
        columns[name] = columns[name].astype(np.int64)
    columns["channel"] = np.array(_native.CHANNELS)[columns["channel"]]
    return columns


def weight_ids(weight: object) -> Flag:
    if weight is None or isinstance(weight, (str, int, list, tuple)):
        return cast(Flag, weight)
    raise RequestError("the weight of an event file is named by its id")
