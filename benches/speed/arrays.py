"""Prints the seconds that one thread takes to craft the top pairs of an LHE file as arrays.

Usage: arrays.py FILE.lhe COPIES
"""

import sys
import time
from pathlib import Path

import numpy as np

import polcraft

ROLES = {"b": [5], "analyser": [-11, -13], "partner": [12, 14]}


def main() -> None:
    fields = [line.split() for line in Path(sys.argv[1]).read_text().splitlines()]
    lines = np.array([line for line in fields if len(line) == 13 and line[1] == "1"], dtype=float)
    decays = {
        name: {
            role: np.tile(lines[np.isin(sign * lines[:, 0], ids), 6:10], (int(sys.argv[2]), 1))
            for role, ids in ROLES.items()
        }
        for name, sign in [("t", 1), ("tbar", -1)]
    }
    start = time.perf_counter()
    polcraft.craft(decays, spin=["t=-k", "tbar=+k"], threads=1)
    print(time.perf_counter() - start)


if __name__ == "__main__":
    main()
