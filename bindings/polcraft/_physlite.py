"""ATLAS's truth containers, joined by their barcodes into one record for each event."""

from __future__ import annotations

from typing import Any

from ._errors import RequestError
from ._jagged import flat
from ._rows import as_array, fields_of
from ._types import NDArray

# How a link names a container.
KEYS = {"TruthTop": 660928181, "TruthBoson": 614719239, "TruthTaus": 375408000}
# These link their particles by vertices.
WITH_VERTICES = (
    "HardScatterParticles",
    "TruthBosonsWithDecayParticles",
    "TruthTausWithDecayParticles",
)
# Links pass over the particles that were not stored, so only these are to a particle's own mother.
MOTHERS = {
    "TruthTop": ("TruthTop", "TruthBoson"),
    "TruthBoson": ("TruthTop", "TruthBoson"),
    "TruthBottom": ("TruthTop",),
    "TruthTaus": ("TruthTaus",),
    "TruthNeutrinos": ("TruthTaus",),
    "TruthElectrons": ("TruthTaus",),
    "TruthMuons": ("TruthTaus",),
}
# Of the others, only the particles with such a mother matter.
WHOLE = ("TruthTop", "TruthBoson", "TruthTaus", *WITH_VERTICES)
# The classifier's type of a tau that comes from no hadron.
ISOLATED_TAU = 10
NO_LINK = 0xFFFFFFFF
NO_MOTHER = -1


class Container:
    """One container's particles, event after event."""

    def __init__(self, branches: Any, name: str) -> None:
        import numpy as np

        self.branches, self.name = branches, name
        barcodes, self.counts = flat(self.branch("barcode", "uid"), name)
        self.events = np.repeat(np.arange(len(self.counts)), self.counts)
        self.starts = np.cumsum(self.counts) - self.counts
        # The same in every container that holds the particle.
        self.keys = self.events << 32 | as_array(barcodes, name, "int64", ()) & NO_LINK

    def has(self, part: str) -> bool:
        return f"{self.name}AuxDyn.{part}" in fields_of(self.branches)

    def branch(self, *spellings: str) -> Any:
        for part in filter(self.has, spellings):
            return self.branches[f"{self.name}AuxDyn.{part}"]
        raise RequestError(f"the branch {self.name}AuxDyn.{spellings[0]} is missing")

    def column(self, part: str, dtype: str = "int64") -> NDArray[Any]:
        return as_array(flat(self.branch(part), self.name)[0], self.name, dtype, ())

    def vertices(self, link: str) -> NDArray[Any]:
        if self.has(f"{link}.m_persIndex"):
            index = self.column(f"{link}.m_persIndex")
        else:
            links, _ = flat(self.branch(link), link)
            index = as_array(links["m_persIndex"], link, "int64", ())
        vertices: NDArray[Any] = self.events << 32 | index
        return vertices

    def mothers_by_vertices(self) -> NDArray[Any]:
        import numpy as np

        starts = self.vertices("prodVtxLink")
        ends, first = np.unique(self.vertices("decayVtxLink"), return_index=True)
        at = np.searchsorted(ends, starts).clip(max=len(ends) - 1)
        is_linked = (ends[at] == starts) & (starts & NO_LINK != NO_LINK)
        return np.where(is_linked, self.keys[first[at]], NO_MOTHER)

    def mothers_by_links(self, containers: dict[str, Container]) -> NDArray[Any]:
        import numpy as np

        mothers = np.full(len(self.keys), NO_MOTHER)
        links, counts = flat(flat(self.branch("parentLinks"), self.name)[0], self.name)
        if not counts.any():
            return mothers
        owners = np.repeat(np.arange(len(counts)), counts)
        key, index = (as_array(links[x], x, "int64", ()) for x in ["m_persKey", "m_persIndex"])
        for other in (containers[name] for name in MOTHERS[self.name] if name in containers):
            events = self.events[owners]
            is_to = (key == KEYS[other.name]) & (index < other.counts[events])
            mothers[owners[is_to]] = other.keys[(other.starts[events] + index)[is_to]]
        return mothers

    def particles(self, containers: dict[str, Container]) -> list[NDArray[Any]]:
        """Those that can matter: their keys, their mothers' keys, codes, statuses and momenta."""
        import numpy as np

        by_vertices = self.name in WITH_VERTICES
        mothers = self.mothers_by_vertices() if by_vertices else self.mothers_by_links(containers)
        is_kept = (mothers != NO_MOTHER) | (self.name in WHOLE)
        if self.name == "TruthTaus" and self.has("classifierParticleType"):
            is_kept &= self.column("classifierParticleType") == ISOLATED_TAU
        momenta = np.stack([self.column(x, "float64") for x in ["px", "py", "pz", "e"]], axis=1)
        found = [self.keys, mothers, self.column("pdgId"), self.column("status"), momenta]
        return [column[is_kept] for column in found]


def columns(branches: Any) -> dict[str, Any]:
    import numpy as np

    # A later one knows a particle's mother better.
    names = [WITH_VERTICES[0], *MOTHERS, *WITH_VERTICES[1:]]
    present = [name for name in names if f"{name}AuxDyn.pdgId" in fields_of(branches)]
    if not present:
        needed = '["Truth*AuxDyn.*", "HardScatterParticlesAuxDyn.*"]'
        raise RequestError(f"there is no truth container; read them with filter_name={needed}")
    containers = {name: Container(branches, name) for name in present}
    parts = [container.particles(containers) for container in containers.values()]
    all_keys, mother_keys, ids, status, momenta = map(np.concatenate, zip(*parts))
    keys, first, places = np.unique(all_keys, return_index=True, return_inverse=True)
    counts = np.bincount(keys >> 32, minlength=len(containers[present[0]].counts))

    mothers = np.full(len(keys), NO_MOTHER)
    at = np.searchsorted(keys, mother_keys).clip(max=len(keys) - 1)
    is_known = keys[at] == mother_keys
    mothers[places[is_known]] = (at - (np.cumsum(counts) - counts)[all_keys >> 32])[is_known]
    return {
        "pdg_id": ids[first],
        "status": status[first],
        "mother": mothers,
        "momentum": momenta[first],
        "counts": counts,
    }
