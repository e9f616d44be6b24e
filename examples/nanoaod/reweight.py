"""Gives each event of a NanoAOD file of top pairs a weight that turns the spin correlation off.

Usage: reweight.py FILE.root
"""

import sys

import uproot

import polcraft

tree = uproot.open(sys.argv[1])["Events"]
records = polcraft.Records.from_nanoaod(tree.arrays(filter_name=["GenPart_*", "genWeight"]))
off = polcraft.weights(records, target="t,tbar", source="sm", to="U")

for name, weight in [("nominal", records.weight), ("off", records.weight * off)]:
    found = polcraft.measure(records, target="t,tbar", weight=weight)["D"]
    print(f"{name}: D = {found['value']:+.3f} +- {found['error']:.3f}")
