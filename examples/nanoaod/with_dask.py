"""The weights of reweight.py, and new angles, over many partitions on a local dask cluster.

Usage: with_dask.py FILE.root PARTITIONS OUT.npz
"""

import sys
from typing import Any

import numpy as np
import uproot
from distributed import Client, LocalCluster
from numpy.typing import NDArray
from reweight import read_truth

import polcraft


def work_on(start: int, stop: int, path: str) -> dict[str, NDArray[Any]]:
    decays, _ = read_truth(path, start, stop)
    # One partition has too few events to test the state, which main() does.
    ratio = polcraft.weights(decays, target="t,tbar", source="sm", to="U", check=False, threads=1)
    # With its place in the sample, a row gets the same angles in any partition.
    new = polcraft.craft(decays, spin="t,tbar=singlet", seed=1, first_row=start, threads=1)
    return {"ratio": ratio, "positive_lepton": new["t"]["analyser"]}


def main() -> None:
    path, partitions, output = sys.argv[1:]
    decays, nominal = read_truth(path, stop=100_000)
    polcraft.weights(decays, target="t,tbar", source="sm", to="U", weight=nominal)

    with uproot.open(path) as file:
        entries = file["Events"].num_entries
    edges = [entries * part // int(partitions) for part in range(int(partitions) + 1)]
    cluster = LocalCluster(n_workers=2, threads_per_worker=2, dashboard_address=None)
    with cluster, Client(cluster) as client:
        parts = client.gather(client.map(work_on, edges[:-1], edges[1:], path=path))
    joined: dict[str, Any] = {
        key: np.concatenate([part[key] for part in parts]) for key in parts[0]
    }
    np.savez(output, **joined)


if __name__ == "__main__":
    main()
