"""Prints the paper's three tables as Markdown, ours beside the published values.

Usage: tables.py FOLDER
"""

import json
import sys
from pathlib import Path
from typing import Any

AXES = "krn"
STATES = ["LL", "LR", "RL", "RR"]

# The paper prints the rows of its first table in this order, under other labels.
PAPER_SM_EFFICIENCY = 0.362
PAPER_EFFICIENCIES = {
    "k": [0.288, 0.347, 0.346, 0.508],
    "r": [0.433, 0.349, 0.350, 0.329],
    "n": [0.367, 0.364, 0.364, 0.368],
}
PAPER_TRUE = {
    "k": [0.164, 0.337, 0.337, 0.161, -0.349],
    "r": [0.244, 0.256, 0.254, 0.245, -0.021],
    "n": [0.168, 0.333, 0.333, 0.169, -0.331],
}
PAPER_FIT = {
    "k": [0.168, 0.333, 0.335, 0.165, -0.334],
    "r": [0.243, 0.259, 0.257, 0.242, -0.031],
    "n": [0.165, 0.333, 0.335, 0.166, -0.336],
}
PAPER_KEPT = {
    "k": [0.176, 0.322, 0.323, 0.179, -0.290],
    "r": [0.255, 0.244, 0.242, 0.259, 0.028],
    "n": [0.167, 0.332, 0.333, 0.168, -0.330],
}


def load(folder: Path, name: str) -> Any:
    return json.loads((folder / f"{name}.json").read_text(encoding="utf-8"))


def with_error(estimate: dict[str, float]) -> str:
    return f"{estimate['value']:.3f} ± {estimate['error']:.3f}"


def table(title: str, head: list[str], rows: list[list[str]]) -> str:
    lines = [head, ["---"] * len(head), *rows]
    return f"### {title}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)


def plain_row(axis: str, label: str, values: list[float]) -> list[str]:
    return [axis.upper(), label, *(f"{value:.3f}" for value in values), ""]


def fit_row(axis: str, label: str, fit: Any) -> list[str]:
    estimates = [*(fit["fractions"][state] for state in STATES), fit["C"]]
    quality = f"{fit['chi2']:.0f} / {fit['ndf']}"
    return [axis.upper(), label, *map(with_error, estimates), quality]


def true_values(folder: Path, axis: str) -> list[float]:
    """Each state's share of the input at leading order, and C."""
    reports = [load(folder, f"fit-{axis}-{state}.report") for state in STATES]
    ll, lr, rl, rr = (report["production"]["share"]["value"] for report in reports)
    return [ll, lr, rl, rr, ll + rr - lr - rl]


def efficiencies(folder: Path) -> str:
    found = {axis: load(folder, f"pseudodata-{axis}")["efficiencies"] for axis in AXES}
    sm = f"{with_error(found['k']['data'])} ({PAPER_SM_EFFICIENCY:.3f})"
    rows = [["SM", sm, "", ""]]
    for index, state in enumerate(STATES):
        cells = (
            f"{with_error(found[axis][state])} ({PAPER_EFFICIENCIES[axis][index]:.3f})"
            for axis in AXES
        )
        rows.append([state, *cells])
    title = "Table I: efficiencies, with the paper's in brackets"
    return table(title, ["sample", "K", "R", "N"], rows)


def fits(folder: Path) -> list[str]:
    polarised, kept = [], []
    for axis in AXES:
        polarised += [
            plain_row(axis, "true", true_values(folder, axis)),
            fit_row(axis, "fit, pseudo-data", load(folder, f"pseudodata-{axis}")),
            fit_row(axis, "fit, generator's decays", load(folder, f"generator-{axis}")),
            plain_row(axis, "paper, true", PAPER_TRUE[axis]),
            plain_row(axis, "paper, fit", PAPER_FIT[axis]),
        ]
        kept += [
            fit_row(axis, "fit, pseudo-data", load(folder, f"biased-{axis}")),
            plain_row(axis, "paper, fit", PAPER_KEPT[axis]),
        ]
    head = ["axis", "", *STATES, "C", "χ² / ndf"]
    return [
        table("Table II: templates with polarised production", head, polarised),
        table("Table III: templates with production kept", head, kept),
    ]


def main() -> None:
    folder = Path(sys.argv[1])
    sys.stdout.buffer.write("\n".join([efficiencies(folder), *fits(folder)]).encode())


if __name__ == "__main__":
    main()
