"""Give top quarks, W and Z bosons a chosen spin state, reweight them, and measure it.

`craft`, `weights`, `measure` and `angles` work on arrays of truth four-vectors. These have the
shape (N, 4), as px, py, pz, E in GeV, and are grouped by decay::

    decays = {"t": {"b": b, "analyser": positron, "partner": neutrino}, "tbar": {...}}
    new = polcraft.craft(decays, spin="t,tbar=singlet", seed=1)
    polcraft.measure(new, target="t,tbar")["D"]["value"]

The analyser is a W's charged lepton or down-type quark, and a Z's fermion; a boson has no "b". A
decay can have an "analyser_id" too, an array of PDG codes. The groups "parton1" and "parton2" for
the incoming partons, and any whose names start with "jet" or "other", have a "momentum" and an "id".

Each command of the program is a function on files too. Keyword arguments are its flags, with _ for
-, and results are its JSON. A list repeats a flag, and a dict gives it NAME=VALUE for each entry.
"""

from ._commands import export, fit, inspect, learn, merge, split, weigh
from ._errors import DataError, Error, PolcraftWarning, RequestError
from ._native import VERSION as __version__
from ._spin import angles, craft, measure, weights

__all__ = [
    "DataError",
    "Error",
    "PolcraftWarning",
    "RequestError",
    "__version__",
    "angles",
    "craft",
    "export",
    "fit",
    "inspect",
    "learn",
    "measure",
    "merge",
    "split",
    "weigh",
    "weights",
]
