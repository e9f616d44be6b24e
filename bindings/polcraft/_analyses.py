"""The functions that read decays as they are."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from . import _native
from ._call import Call, public
from ._errors import RequestError
from ._keywords import is_path, listed, named, texts
from ._rows import fields_of
from ._types import (
    ArrayLike,
    Columns,
    Edges,
    Events,
    Json,
    Path,
    Ranges,
    State,
    Target,
    Templates,
    Texts,
    Weights,
)


def weight_ids(weight: object) -> list[str]:
    if not isinstance(weight, (str, int, list, tuple)):
        raise RequestError("the weight of an event file is named by its id")
    return texts(weight)


def weight_id(weight: object) -> str:
    ids = weight_ids(weight)
    if len(ids) != 1:
        raise ValueError("expected one id")
    return ids[0]


@public
def measure(
    events: Events,
    *,
    target: Target,
    weight: Weights | None = None,
    of: State | None = None,
    beam_pol: str | tuple[float, float] | None = None,
    by: Edges | None = None,
    show: Texts | None = None,
    plot: Path | None = None,
    state_out: Path | None = None,
    frame: Target | None = None,
    basis: str | None = None,
    sin2w: float | None = None,
    cp_mirror: bool | None = None,
    unmatched: str | None = None,
    where: Ranges | None = None,
    skip: int | None = None,
    take: int | None = None,
    salvage: bool = False,
    pair_by_mass: bool = False,
    units: str = "GeV",
    threads: int | None = None,
) -> Json:
    """Measures the spin state of `target`, and returns the JSON of `polcraft measure`.

    Each entry of its "parameters" has a "value" and an "error". `weight` is an array for arrays, and
    the id of a weight for a file. `by` gives a result for each bin. With `of` the result is the
    mean of the events' own states, as in of="sm", and not what their decays show. `show`
    chooses what `plot` draws.

    Example::

        found = polcraft.measure("in.lhe", target="t,tbar", by={"mass": [0, 400, None]})
        found["bins"][0]["D"]["value"]
    """
    return Call(locals()).on("events").run("measure", weight=weight_id, show=texts).result


@public
def angles(
    events: Events,
    *,
    target: Target,
    weight: Weights | None = None,
    frame: Target | None = None,
    basis: str | None = None,
    sin2w: float | None = None,
    cp_mirror: bool | None = None,
    unmatched: str | None = None,
    where: Ranges | None = None,
    skip: int | None = None,
    take: int | None = None,
    salvage: bool = False,
    pair_by_mass: bool = False,
    first_row: int = 0,
    units: str = "GeV",
    threads: int | None = None,
) -> Columns:
    """Returns the columns of `export`, with a row for each decay or joint target, in GeV.

    `weight` is an array for arrays. For a file it is the ids of weights, which get a column each.
    The column "event" is the position in the file, or the row plus `first_row`.

    Example::

        cosines = polcraft.angles("in.lhe", target="t", where={"pt": (200, None)})["a_cos"]
    """
    columns = Call(locals()).on("events").run("export", weight=weight_ids).columns
    import numpy as np

    ids = [f"{member}_{name}" for member in "abcd" for name in ["id", "analyser_id"]]
    for name in columns.keys() & {"event", "channel", *ids}:
        columns[name] = columns[name].astype(np.int64)
    columns["channel"] = np.array(_native.CHANNELS)[columns["channel"]]
    for letter in "abcd":
        if f"{letter}_power" in columns:
            modes = columns[f"{letter}_mode"].astype("int64")
            columns[f"{letter}_mode"] = np.array(_native.TAU_MODES)[modes]
    return columns


@public
def export(
    events: Events,
    output: Path,
    *,
    target: Target,
    weight: Weights | None = None,
    frame: Target | None = None,
    basis: str | None = None,
    sin2w: float | None = None,
    cp_mirror: bool | None = None,
    unmatched: str | None = None,
    where: Ranges | None = None,
    skip: int | None = None,
    take: int | None = None,
    salvage: bool = False,
    pair_by_mass: bool = False,
    first_row: int = 0,
    units: str = "GeV",
    threads: int | None = None,
) -> Json:
    """Writes each decay's variables and angles as CSV or Parquet; `angles` returns them instead.

    Example::

        polcraft.export("in.lhe", "angles.parquet", target="t,tbar")
    """
    return Call(locals()).on("events").run("export", weight=weight_ids).result


@public
def learn(
    events: Events | Iterable[Path],
    output: Path,
    *,
    target: Target,
    weight: Weights | None = None,
    seed: int | None = None,
    allow_cuts: bool = False,
    plot: Path | None = None,
    frame: Target | None = None,
    basis: str | None = None,
    sin2w: float | None = None,
    cp_mirror: bool | None = None,
    unmatched: str | None = None,
    where: Ranges | None = None,
    skip: int | None = None,
    take: int | None = None,
    salvage: bool = False,
    pair_by_mass: bool = False,
    units: str = "GeV",
    threads: int | None = None,
) -> Json:
    """Learns the spin state as a function of the production, and writes the model to `output`.

    `events` are files of one process, or arrays that have the incoming partons and all else that
    the hard process makes. `weight` is an array for arrays, and the id of a weight for files.

    Example::

        polcraft.learn(["a.lhe", "b.lhe"], "model.json", target="t,tbar")
        polcraft.craft("a.lhe", "more.lhe", spin="t,tbar=@model.json", copies=10)
    """
    call = Call(locals())
    if fields_of(events):
        call.keywords["inputs"] = [call.on("events").keywords.pop("input")]
    else:
        call.keywords["inputs"] = [
            call.events(one, "the arrays") for one in listed(call.keywords.pop("events"))
        ]
    return call.run("learn", weight=weight_id).result


@public
def fit(
    data: Events,
    *,
    target: Target,
    template: Templates | None = None,
    templates: Events | None = None,
    weight: Texts | Mapping[str, ArrayLike] | None = None,
    data_weight: ArrayLike | None = None,
    axis: Texts | None = None,
    min_pt: float | None = None,
    max_eta: float | None = None,
    bins: int | None = None,
    sm: Events | None = None,
    sm_template: Templates | None = None,
    plot: Path | None = None,
    frame: Target | None = None,
    basis: str | None = None,
    sin2w: float | None = None,
    cp_mirror: bool | None = None,
    unmatched: str | None = None,
    where: Ranges | None = None,
    salvage: bool = False,
    pair_by_mass: bool = False,
    units: str = "GeV",
    threads: int | None = None,
) -> Json:
    """Fits polarisation fractions with templates, and returns the JSON of `polcraft fit`.

    Each sample is a file or arrays. `template` names a polarised sample for each state. `templates`
    is one sample whose weights are templates: `weight` is their ids for a file, and for arrays a
    dict of the weights themselves. `data_weight` is the nominal weights of arrays as `data`.

    Example::

        polcraft.fit("data.lhe", target="t", template={"L": "left.lhe", "R": "right.lhe"})
        parts = polcraft.weights(decays, target="t,tbar", source="sm", parts="k")
        polcraft.fit(data, target="t,tbar", templates=decays, weight=parts)
    """
    call = Call(locals())
    if is_path(data) and data_weight is not None:
        raise RequestError("`data_weight` is for arrays: an event file has its own")
    if templates is not None and is_path(templates) == isinstance(weight, Mapping):
        raise RequestError("`weight` is ids for a file of `templates`, and a dict for arrays")
    call.keywords["input"] = call.events(
        call.keywords.pop("data"), "the data", call.keywords.pop("data_weight")
    )

    def samples(given: object) -> list[tuple[str, list[int] | int]]:
        return [(name, call.events(one, f"the template {name}")) for name, one in named(given)]

    return call.run(
        "fit",
        template=samples,
        sm_template=samples,
        sm=lambda given: call.events(given, "the SM sample"),
        templates=lambda given: call.events(given, "the templates", weight),
        weight=lambda given: [one for ids in texts(given) for one in ids.split(",")],
    ).result
