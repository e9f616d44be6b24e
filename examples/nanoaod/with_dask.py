"""Spin-off weights and W helicity templates for a NanoAOD file, on a local dask cluster.

Usage: with_dask.py FILE.root PARTITIONS OUT.npz
"""

import sys
from typing import Any

import numpy as np
import uproot
from distributed import Client, LocalCluster

import polcraft

HELICITIES = {"left": "L", "longitudinal": "0", "right": "R"}


def weigh(start: int, stop: int, path: str, check: bool = False) -> dict[str, Any]:
    with uproot.open(path) as file:
        branches = file["Events"].arrays(
            filter_name=["GenPart_*", "genWeight"], entry_start=start, entry_stop=stop
        )
    records = polcraft.Records.from_nanoaod(branches)
    common: dict[str, Any] = {"source": "sm", "check": check, "threads": 1}
    return {
        **polcraft.weights(records, target="t,tbar", to={"off": "U"}, **common),
        **polcraft.weights(records, target="W+", to=HELICITIES, **common),
    }


def main() -> None:
    path, partitions, output = sys.argv[1:]
    # One partition can have too few events to test the state, so that is done once.
    weigh(0, 100_000, path, check=True)

    with uproot.open(path) as file:
        entries = file["Events"].num_entries
    edges = [entries * part // int(partitions) for part in range(int(partitions) + 1)]
    cluster = LocalCluster(n_workers=2, threads_per_worker=2, dashboard_address=None)
    with cluster, Client(cluster) as client:
        parts = client.gather(client.map(weigh, edges[:-1], edges[1:], path=path))
    joined: dict[str, Any] = {
        key: np.concatenate([part[key] for part in parts]) for key in parts[0]
    }
    np.savez(output, **joined)


if __name__ == "__main__":
    main()
