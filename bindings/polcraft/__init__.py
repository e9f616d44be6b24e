"""Give top quarks, W and Z bosons a chosen spin state, reweight them, and measure it.

`craft`, `weights`, `measure`, `angles`, `learn` and `fit` take arrays of truth four-vectors. These have
the shape (N, 4), as px, py, pz, E in GeV, and are grouped by decay::

    decays = {"t": {"b": b, "analyser": positron, "partner": neutrino}, "tbar": {...}}
    new = polcraft.craft(decays, spin="t,tbar=singlet", seed=1)
    polcraft.measure(new, target="t,tbar")["D"]["value"]

Records of `vector` or `awkward` do as well, and units="MeV" reads MeV. The analyser is a W's charged
lepton or down-type quark, and a Z's fermion; a boson has no "b". A decay can have an "analyser_id"
too, an array of PDG codes. The groups "parton1" and "parton2" for the incoming partons, and any
whose names start with "jet" or "other", have a "momentum" and an "id".

`Records` hold showered events, from NanoAOD, PHYSLITE or HepMC. All of these but `craft` take them.

Each command of the program is a function on files too, and returns the command's JSON.
"""

from ._analyses import angles, export, fit, learn, measure
from ._errors import DataError, Error, PolcraftWarning, RequestError
from ._files import inspect, merge, split
from ._native import VERSION as __version__
from ._records import Records
from ._spin import craft, weigh, weights

__all__ = [
    "DataError",
    "Error",
    "PolcraftWarning",
    "Records",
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
