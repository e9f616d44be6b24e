"""CMS's GenPart branches as the columns of Records."""

from __future__ import annotations

from typing import Any

from ._errors import RequestError
from ._jagged import flattened
from ._rows import as_array, fields_of

NAMES = ("pdgId", "status", "genPartIdxMother", "pt", "eta", "phi", "mass")
# Without pT, eta is this much more than the size of pz.
ETA_ALONG_BEAM = 22756.0
# In GeV; NanoAOD stores these as 0.
MASSES = {4: 1.5, 5: 4.8, 13: 0.105658, 15: 1.77686, 111: 0.134977, 211: 0.13957, 321: 0.493677}


def columns(branches: Any) -> dict[str, Any]:
    import numpy as np

    fields = fields_of(branches)
    particles = branches["GenPart"] if "GenPart" in fields else branches
    known = fields_of(particles)
    prefix = "" if "pdgId" in known else "GenPart_"
    missing = [prefix + name for name in NAMES if prefix + name not in known]
    if missing:
        raise RequestError(f'{missing[0]} is missing; read it with filter_name="GenPart_*"')
    given = {name: particles[prefix + name] for name in NAMES}
    is_flat = "nGenPart" in fields and getattr(given["pt"], "dtype", object) != object
    flat, counts = flattened(given, branches["nGenPart"] if is_flat else None)
    ids, status, mother = (as_array(flat[name], name, "int32", ()) for name in NAMES[:3])
    pt, eta, phi, mass = (as_array(flat[name], name, "float64", ()) for name in NAMES[3:])

    is_along_beam = np.abs(eta) > ETA_ALONG_BEAM / 2
    along_beam = np.copysign(np.maximum(np.abs(eta) - ETA_ALONG_BEAM, 0), eta)
    pz = np.where(is_along_beam, along_beam, pt * np.sinh(np.where(is_along_beam, 0, eta)))
    usual = np.zeros(max(MASSES) + 2)
    usual[list(MASSES)] = list(MASSES.values())
    mass = np.where((mass == 0) & (status != 21), usual.take(np.abs(ids), mode="clip"), mass)
    energy = np.sqrt(pt * pt + pz * pz + mass * mass)
    return {
        "pdg_id": ids,
        "status": status,
        "mother": mother,
        "momentum": np.stack([pt * np.cos(phi), pt * np.sin(phi), pz, energy], axis=1),
        "counts": counts,
        "weight": branches["genWeight"] if "genWeight" in fields else None,
    }
