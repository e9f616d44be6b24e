"""The functions that give decays a spin state, or weights for one."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ._call import Call, public
from ._errors import RequestError
from ._keywords import couplings, is_matrix, is_path
from ._rows import PER_GEV, as_dict
from ._types import (
    ArrayLike,
    Arrays,
    Events,
    Json,
    NamedTexts,
    Path,
    Ranges,
    Spins,
    State,
    States,
    Target,
    Texts,
)


@public
def craft(
    events: Events,
    output: Path | None = None,
    *,
    spin: Spins | None = None,
    decay: NamedTexts | None = None,
    branching: str | None = None,
    line_shape: bool = False,
    wtb: str | Mapping[str, complex] | None = None,
    production: str | None = None,
    seed: int | None = None,
    copies: int | None = None,
    beam_pol: str | tuple[float, float] | None = None,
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
    normalisation: str | None = None,
    level: int | None = None,
    report: Path | None = None,
    first_row: int = 0,
    units: str = "GeV",
    threads: int | None = None,
) -> dict[str, Any]:
    """Gives decays new angles in the state `spin`, as "t,tbar=singlet" or {"t": "-k", "W-": rho}.

    For an event file it writes `output`, and returns the report. For arrays it returns new ones of
    the shape (N, 4), grouped as they came and in their `units`. `first_row` is the position of the
    first row in the whole sample; with it, angles do not depend on how the sample is cut up.

    Example::

        polcraft.craft("events.lhe.gz", "out.lhe.gz", spin={"t": "-k", "tbar": "+k"}, seed=1)
        flat = polcraft.craft(decays, spin="t,tbar=U")
    """
    call = Call(locals()).on("events")
    if is_path(events):
        if output is None:
            raise RequestError("`output` is needed for an event file")
        return call.run("craft", wtb=couplings).result
    for keyword in ["output", "level", "report"]:
        if call.keywords[keyword] is not None:
            raise RequestError(f"`{keyword}` is for event files: arrays come back as arrays")
    columns = call.run("craft", wtb=couplings).columns
    crafted = {name: as_dict(arrays, "") for name, arrays in as_dict(events, "").items()}
    for key, values in columns.items():
        name, role = key.rsplit("/", 1)
        if units != "GeV":
            values *= PER_GEV[units]
        crafted[name][role] = values.reshape(-1, 4)
    return crafted


@public
def weigh(
    events: Path,
    output: Path,
    *,
    target: Target,
    source: State | None = None,
    to: States | None = None,
    part: States | None = None,
    parts: Texts | None = None,
    wtb: NamedTexts | None = None,
    weight_group: str | None = None,
    beam_pol: str | tuple[float, float] | None = None,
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
    normalisation: str | None = None,
    level: int | None = None,
    report: Path | None = None,
    threads: int | None = None,
) -> Json:
    """Adds a weight for each spin hypothesis to an event file, and returns the report.

    `source` is the state that the file is in, unless polcraft crafted it. `to` is another state with
    the same production, `part` the part of the cross section in a state, `parts` every part on an
    axis, and `wtb` another decay vertex.

    Example::

        polcraft.weigh("in.lhe", "out.lhe", target="t,tbar", source="sm", to={"off": "U"})
    """
    call = Call(locals())
    if not is_path(events):
        raise RequestError("`events` must be a file; `weights` takes arrays")
    return call.on("events").run("weigh").result


@public
def weights(
    decays: Arrays,
    *,
    target: Target,
    source: State,
    to: States | None = None,
    part: States | None = None,
    parts: Texts | None = None,
    wtb: NamedTexts | None = None,
    weight: ArrayLike | None = None,
    check: bool = True,
    beam_pol: str | tuple[float, float] | None = None,
    frame: Target | None = None,
    basis: str | None = None,
    sin2w: float | None = None,
    cp_mirror: bool | None = None,
    unmatched: str | None = None,
    where: Ranges | None = None,
    pair_by_mass: bool = False,
    units: str = "GeV",
    threads: int | None = None,
) -> Any:
    """Returns each event's ratio of the weight for a spin hypothesis to its nominal weight.

    `source` is the state that the rows are in, and the hypotheses are those of `weigh`. For one
    hypothesis, as in to="U", the result is an array. For several, or with names as in
    to={"off": "U"}, it is a dict of arrays.

    The decays are tested against `source`, with `weight` as their nominal weights, and a DataError
    names what disagrees. Rows that have passed cuts on the decay products need check=False.

    Example::

        ratio = polcraft.weights(decays, target="t,tbar", source="sm", to="U")
    """
    call = Call(locals())
    if is_path(decays):
        raise RequestError("expected a dict of decays, or Records; `weigh` takes an event file")
    asked = {"to": to, "part": part, "wtb": wtb}
    unnamed = [
        kind
        for kind, value in asked.items()
        if is_matrix(value) or isinstance(value, str) and "=" not in value
    ]
    call.keywords.update({kind: {kind: asked[kind]} for kind in unnamed})
    ratios = call.on("decays").run("weigh").columns
    return ratios[unnamed[0]] if len(ratios) == 1 and unnamed else ratios
