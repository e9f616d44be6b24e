"""Showered events as the generator recorded them."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable
from typing import Any

from . import _hepmc, _nanoaod, _physlite
from ._errors import RequestError, at_row
from ._jagged import flattened
from ._rows import Rows, ShowerColumns, as_array, as_momenta, with_weights
from ._types import ArrayLike, NDArray, Path


class Records:
    """Every particle of many showered events, from which polcraft takes each hard process.

    `weights`, `measure`, `angles`, `learn` and `fit` take them. The columns are jagged, with a list for
    each event, or flat with `counts` particles for each. `mother` is a particle's place in its event,
    counted from 0, or -1 for none. `momentum` is px, py, pz, E, or records of `vector` or `awkward`.
    `weight` holds the nominal weights, for the functions that are given none.

    Example::

        records = polcraft.Records(pdg_id=ids, status=status, mother=mother, momentum=momentum)
        polcraft.measure(records, target="W")["F0"]
    """

    def __init__(
        self,
        *,
        pdg_id: Any,
        status: Any,
        mother: Any,
        momentum: Any,
        counts: ArrayLike | None = None,
        units: str = "GeV",
        weight: ArrayLike | None = None,
    ) -> None:
        import numpy as np

        given = {"pdg_id": pdg_id, "status": status, "mother": mother, "momentum": momentum}
        columns, lengths = flattened(given, counts)
        offsets = np.concatenate([[0], np.cumsum(lengths)]).astype("uint64")
        ids, statuses, mothers = (
            as_array(columns[name], f"`{name}`", "int32", ()) for name in list(given)[:3]
        )
        momenta = as_momenta(columns["momentum"], "`momentum`", units)
        for name, column in zip(given, [ids, statuses, mothers, momenta]):
            if len(column) != offsets[-1]:
                found = f"`{name}` has {len(column)} particles"
                raise RequestError(f"{found}, and the counts sum to {offsets[-1]}")
        if len(mothers) and mothers.min() < -1:
            row = int(np.searchsorted(offsets, np.argmin(mothers), side="right")) - 1
            raise at_row(row, f"a mother is {mothers.min()}, and none is -1")
        self._columns = ShowerColumns(offsets, ids, statuses, momenta, mothers, None)
        self.weight: NDArray[Any] | None = (
            None if weight is None else as_array(weight, "the weight", "float64", ())
        )

    def __len__(self) -> int:
        return len(self._columns.offsets) - 1

    def __repr__(self) -> str:
        return f"<polcraft.Records of {len(self)} events>"

    def as_rows(self, name: str, weight: object, first_row: int) -> Rows:
        """For the package's own use."""
        rows = Rows(name, [], self._columns, None, first_row, [])
        return with_weights(rows, self.weight if weight is None else weight)

    @classmethod
    def from_nanoaod(cls, branches: Any) -> Records:
        """From the GenPart branches of CMS's NanoAOD, or from coffea's events or their `GenPart`.

        A branch `genWeight` among them gives the nominal weights.

        Example::

            records = polcraft.Records.from_nanoaod(tree.arrays(filter_name="GenPart_*"))
        """
        return cls(**_nanoaod.columns(branches))

    @classmethod
    def from_physlite(cls, branches: Any) -> Records:
        """From the truth branches of ATLAS's PHYSLITE.

        Example::

            branches = tree.arrays(filter_name=["Truth*AuxDyn.*", "HardScatterParticlesAuxDyn.*"])
            records = polcraft.Records.from_physlite(branches)
        """
        return cls(**_physlite.columns(branches), units="MeV")

    @classmethod
    def from_hepmc(
        cls,
        events: Path | Iterable[Any],
        *,
        skip: int | None = None,
        take: int | None = None,
        salvage: bool = False,
        threads: int | None = None,
    ) -> Records:
        """From a HepMC file, or from pyhepmc's events, with their nominal weights.

        All particles are kept in memory, with about 50 bytes for each.

        Example::

            records = polcraft.Records.from_hepmc("showered.hepmc.gz", take=10_000)
        """
        found = _hepmc.columns(events, skip, take, salvage, threads)
        ends = as_array(found.pop("end"), "the vertices", "int32", ())
        records = cls(mother=found.pop("start"), **found)
        records._columns = dataclasses.replace(records._columns, ends=ends)
        return records
