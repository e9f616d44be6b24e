"""Prints the seconds that one thread takes for showered top pairs, in one of four ways.

Usage: showered.py weigh|hepmc3|records|lhe FILE
"""

import sys
import time

import pyhepmc

import polcraft

REPEATS = {"weigh": 5, "hepmc3": 1, "records": 10, "lhe": 10}


def copy_with_hepmc3(path: str) -> None:
    with pyhepmc.io.ReaderAscii(path) as reader, pyhepmc.io.WriterAscii("out.hepmc") as writer:
        # As many digits as the input has.
        writer.precision = 6
        for event in reader:
            writer.write(event)


def main() -> None:
    way, path = sys.argv[1:]
    records = polcraft.Records.from_hepmc(path) if way == "records" else None
    start = time.perf_counter()
    for repeat in range(REPEATS[way]):
        if way == "hepmc3":
            copy_with_hepmc3(path)
        elif records:
            polcraft.weights(records, target="t,tbar", source="sm", to="U", threads=1)
        else:
            polcraft.weigh(path, f"out{repeat}", target="t,tbar", source="sm", to="a=U", threads=1)
    print((time.perf_counter() - start) / REPEATS[way])


if __name__ == "__main__":
    main()
