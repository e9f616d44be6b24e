"""Turns the spin correlation of simulated dileptonic top pairs off, by a weight for each event.

Usage: reweight.py FILE.root
"""

from __future__ import annotations

import sys
from typing import Any

import awkward as ak
import numpy as np
import uproot
from numpy.typing import NDArray

import polcraft

Arrays = dict[str, dict[str, NDArray[Any]]]


def read_truth(path: str, start: int = 0, stop: int | None = None) -> tuple[Arrays, NDArray[Any]]:
    """The decays of a range of entries, and their nominal weights."""
    with uproot.open(path) as file:
        branches = file["Events"].arrays(entry_start=start, entry_stop=stop)

    def branch(name: str) -> Any:
        return branches[f"LHEPart_{name}"]

    def outgoing(*ids: int) -> NDArray[Any]:
        is_wanted = (branch("status") == 1) & (sum(branch("pdgId") == code for code in ids) > 0)
        pt, eta, phi, mass = (
            ak.to_numpy(branch(name)[is_wanted][:, 0]) for name in ["pt", "eta", "phi", "mass"]
        )
        energy = np.hypot(pt * np.cosh(eta), mass)
        return np.stack([pt * np.cos(phi), pt * np.sin(phi), pt * np.sinh(eta), energy], axis=1)

    def incoming(index: int) -> dict[str, NDArray[Any]]:
        pz = ak.to_numpy(branch("incomingpz")[:, index])
        momentum = np.stack([0 * pz, 0 * pz, pz, np.abs(pz)], axis=1)
        return {"momentum": momentum, "id": ak.to_numpy(branch("pdgId")[:, index])}

    decays = {
        "t": {
            "b": outgoing(5),
            "analyser": outgoing(-11, -13, -15),
            "partner": outgoing(12, 14, 16),
        },
        "tbar": {
            "b": outgoing(-5),
            "analyser": outgoing(11, 13, 15),
            "partner": outgoing(-12, -14, -16),
        },
        # The state sm depends on whether gluons or quarks made the pair.
        "parton1": incoming(0),
        "parton2": incoming(1),
    }
    return decays, ak.to_numpy(branches["genWeight"])


def main() -> None:
    decays, nominal = read_truth(sys.argv[1])
    ratio = polcraft.weights(decays, target="t,tbar", source="sm", to="U", weight=nominal)
    for name, weight in [("nominal", nominal), ("off", nominal * ratio)]:
        found = polcraft.measure(decays, target="t,tbar", weight=weight)["D"]
        print(f"{name}: D = {found['value']:+.3f} +- {found['error']:.3f}")


if __name__ == "__main__":
    main()
