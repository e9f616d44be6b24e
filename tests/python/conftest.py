"""The installed wheel, as an analyst uses it. Needs the tools of .ci/tools."""

import gzip
import os
from functools import cache
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "data"
TOPS = DATA / "ttbar_sm.lhe.gz"


@pytest.fixture
def corpus():
    folder = ROOT.parent / "shared" / "corpus" / "showered"
    if not folder.is_dir():
        assert "POLCRAFT_REQUIRE_SHARED" not in os.environ, "../shared is missing"
        pytest.skip("../shared is absent")
    return folder


@cache
def records(path):
    with gzip.open(path, "rt") as file:
        events = [text.split("\n", 1)[1].splitlines() for text in file.read().split("<event")[1:]]
    return [np.loadtxt(lines[1 : 1 + int(lines[0].split()[0])]) for lines in events]


def lines(path, *ids):
    return np.array([next(p for p in r if p[1] == 1 and p[0] in ids) for r in records(path)])


def momenta(path, *ids):
    return lines(path, *ids)[:, 6:10]


def partons(path):
    incoming = np.array([record[:2] for record in records(path)])
    return {
        f"parton{side + 1}": {"momentum": incoming[:, side, 6:10], "id": incoming[:, side, 0]}
        for side in [0, 1]
    }


def top(path, sign):
    ids = {"b": [5], "analyser": [-11, -13], "partner": [12, 14]}
    return {role: momenta(path, *(sign * code for code in ids[role])) for role in ids}


def top_pairs(copies=1, dtype=np.float64):
    return {
        name: {role: np.tile(p, (copies, 1)).astype(dtype) for role, p in top(TOPS, sign).items()}
        for name, sign in [("t", 1), ("tbar", -1)]
    }


def mass_squared(p):
    p = p.astype(float)
    return p[:, 3] ** 2 - (p[:, :3] ** 2).sum(axis=1)


def boost(p, of):
    beta, gamma = of[:, :3] / of[:, 3:], of[:, 3:] / np.sqrt(mass_squared(of))[:, None]
    along = (beta * p[:, :3]).sum(axis=1, keepdims=True)
    shift = gamma**2 / (1 + gamma) * along - gamma * p[:, 3:]
    return np.hstack([p[:, :3] + shift * beta, gamma * (p[:, 3:] - along)])


def unit(p):
    return p[:, :3] / np.linalg.norm(p[:, :3], axis=1, keepdims=True)


def opening_cosine(decays):
    tops = [sum(decays[name].values()) for name in ["t", "tbar"]]
    a, b = (
        unit(boost(boost(decays[name]["analyser"], sum(tops)), boost(parent, sum(tops))))
        for name, parent in zip(["t", "tbar"], tops)
    )
    return (a * b).sum(axis=1)


def assert_mean(values, expected):
    assert abs(values.mean() - expected) < 4.5 * values.std() / np.sqrt(len(values))
