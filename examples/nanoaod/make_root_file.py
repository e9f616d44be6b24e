"""Writes the truth branches of a NanoAOD-like ROOT file from an LHE file of decayed events.

Usage: make_root_file.py IN.lhe.gz OUT.root
"""

import gzip
import sys

import awkward as ak
import numpy as np
import uproot


def main() -> None:
    source, output = sys.argv[1:]
    with gzip.open(source, "rt") as file:
        events = [text.splitlines() for text in file.read().split("<event>\n")[1:]]
    weights = np.array([lines[0].split()[2] for lines in events], dtype=np.float32)
    records = [np.loadtxt(lines[1 : 1 + int(lines[0].split()[0])]) for lines in events]
    # As in NanoAOD, resonances are left out, and an incoming parton has only its pz.
    records = [record[np.abs(record[:, 1]) == 1] for record in records]
    pdg_id, status, px, py, pz, mass = np.concatenate(records)[:, [0, 1, 6, 7, 8, 10]].T
    pt, is_incoming = np.hypot(px, py), status < 0
    fields = {
        "pt": pt,
        "eta": np.arcsinh(pz / np.where(is_incoming, np.inf, pt)),
        "phi": np.arctan2(py, px),
        "mass": mass,
        "incomingpz": np.where(is_incoming, pz, 0),
    }
    columns = {name: values.astype(np.float32) for name, values in fields.items()}
    columns.update(pdgId=pdg_id.astype(np.int32), status=status.astype(np.int32))
    particles = ak.unflatten(ak.zip(columns), [len(record) for record in records])
    with uproot.recreate(output) as root_file:
        tree = root_file.mktree("Events", {"LHEPart": particles.type, "genWeight": np.float32})
        tree.extend({"LHEPart": particles, "genWeight": weights})


if __name__ == "__main__":
    main()
