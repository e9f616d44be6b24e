"""From a ROOT file to weights, in one piece and on a local dask cluster."""

import re
import subprocess
import sys

import numpy as np
import pytest
from conftest import ROOT, TOPS, partons, top_pairs

import polcraft


def run(script, *arguments):
    command = [sys.executable, ROOT / "examples" / "nanoaod" / script, *arguments]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


@pytest.fixture(scope="module")
def root_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("nanoaod") / "events.root"
    run("make_root_file.py", TOPS, path)
    return path


def test_the_weights_turn_the_correlation_off(root_file):
    found = re.findall(r"D = (\S+) \+- (\S+)", run("reweight.py", root_file))
    (nominal, _), (off, error) = np.array(found, dtype=float)
    assert nominal == pytest.approx(polcraft.measure(TOPS, target="t,tbar")["D"]["value"], abs=1e-3)
    assert abs(off) < 4 * error < abs(nominal)


def test_results_do_not_depend_on_the_partitioning(root_file, tmp_path):
    for partitions in ["1", "37"]:
        run("with_dask.py", root_file, partitions, tmp_path / partitions)
    one, many = (np.load(tmp_path / name) for name in ["1.npz", "37.npz"])
    for key in ["ratio", "positive_lepton"]:
        assert np.array_equal(one[key], many[key])
    exact = polcraft.weights({**top_pairs(), **partons(TOPS)}, target="t,tbar", source="sm", to="U")
    assert np.allclose(many["ratio"], exact, rtol=0.01)
