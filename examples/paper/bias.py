"""How the bias from templates with production kept depends on the way of fitting.

Refits the histograms of the Makefile's fits, and prints the shift of C from that of templates with
polarised production. Usage: bias.py FOLDER
"""

import sys
from pathlib import Path

from tables import AXES, PAPER_FIT, PAPER_KEPT, STATES, load, table

Vector = list[float]


def solve(matrix: list[Vector], right: Vector) -> Vector:
    """Elimination without pivoting, which is safe for normal equations."""
    rows = [[*row, value] for row, value in zip(matrix, right)]
    for index in range(len(rows)):
        pivot = [entry / rows[index][index] for entry in rows[index]]
        rows = [[a - row[index] * b for a, b in zip(row, pivot)] for row in rows]
        rows[index] = pivot
    return [row[-1] for row in rows]


def correlation(data: Vector, templates: list[Vector], weights: Vector) -> float:
    def product(a: Vector, b: Vector) -> float:
        return sum(w * x * y for w, x, y in zip(weights, a, b))

    normal = [[product(a, b) for b in templates] for a in templates]
    ll, lr, rl, rr = solve(normal, [product(template, data) for template in templates])
    return ll + rr - lr - rl


def shift(folder: Path, axis: str, weighted: bool, own_efficiencies: bool) -> float:
    right, biased = load(folder, f"pseudodata-{axis}"), load(folder, f"biased-{axis}")
    polarised, kept = ([fit["histograms"][state] for state in STATES] for fit in (right, biased))
    if not own_efficiencies:
        kept = [[x * sum(other) / sum(own) for x in own] for own, other in zip(kept, polarised)]
    bins = right["histograms"]["data"]
    data = [value - term for value, term in zip(bins, right["interference"])]
    weights = [1 / value if weighted and value else float(not weighted) for value in bins]
    return correlation(data, kept, weights) - correlation(data, polarised, weights)


def main() -> None:
    folder = Path(sys.argv[1])
    rows = [
        [
            "by their variance" if weighted else "equally",
            "their own" if own else "the polarised ones'",
            *(f"{shift(folder, axis, weighted, own):+.3f}" for axis in AXES),
        ]
        for own in (True, False)
        for weighted in (True, False)
    ]
    rows.append(["the paper", "", *(f"{PAPER_KEPT[a][4] - PAPER_FIT[a][4]:+.3f}" for a in AXES)])
    head = ["bins weighted", "templates' efficiencies", "K", "R", "N"]
    print(table("The shift of C with production kept", head, rows))


if __name__ == "__main__":
    main()
