"""Programs that read our output. Needs polcraft on the path and the tools of .ci/tools."""

import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def data():
    return ROOT / "data"


@pytest.fixture
def shared():
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        assert "POLCRAFT_REQUIRE_SHARED" not in os.environ, "../shared is missing"
        pytest.skip("../shared is absent")
    return folder


@pytest.fixture(scope="session")
def hepmc3_reader(tmp_path_factory):
    program = tmp_path_factory.mktemp("hepmc3") / "read_events"
    source = Path(__file__).with_name("read_events.cc")
    subprocess.run(["g++", "-O1", source, "-o", program], check=True)
    return program


@pytest.fixture
def craft(tmp_path):
    """Returns the output and the report; with may_fail, None for a refusal."""

    def run(source, flags, name="out.lhe", may_fail=False):
        output = tmp_path / name
        command = ["polcraft", "craft", source, "-o", output, "--report", "-", *flags.split()]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        if result.returncode != 0:
            assert may_fail, result.stderr
            return None
        return output, json.loads(result.stdout)

    return run
