"""From a real NanoAOD file to weights, in one piece and on a local dask cluster."""

import re
import subprocess
import sys

import numpy as np
import pytest
from conftest import ROOT


def run(script, *arguments):
    command = [sys.executable, ROOT / "examples" / "nanoaod" / script, *arguments]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


def test_the_weights_turn_the_correlation_off(corpus):
    found = re.findall(r"D = (\S+) \+- (\S+)", run("reweight.py", corpus / "nano_tt_v12.root"))
    (nominal, _), (off, error) = np.array(found, dtype=float)
    assert nominal < off - 0.1
    assert abs(off) < 3 * error


def test_results_do_not_depend_on_the_partitioning(corpus, tmp_path):
    for partitions in ["1", "37"]:
        run("with_dask.py", corpus / "nano_tt_v12.root", partitions, tmp_path / partitions)
    one, many = (np.load(tmp_path / name) for name in ["1.npz", "37.npz"])
    for key in ["off", "left", "longitudinal", "right"]:
        assert np.array_equal(one[key], many[key])
        assert one[key].mean() == pytest.approx(1, abs=4 * one[key].std() / 200**0.5)
