"""The commands as functions, the wheel's program, and exported tables in pandas and pyarrow."""

import json
import re
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from conftest import DATA, ROOT, TOPS

import polcraft


def test_the_functions_do_what_the_program_does(tmp_path):
    report = polcraft.craft(TOPS, tmp_path / "a.lhe.xz", spin=["t=-k", "tbar=+k"], seed=3, take=500)
    flags = "--spin t=-k --spin tbar=+k --seed 3 --take 500 --report -"
    command = ["polcraft", "craft", TOPS, "-o", tmp_path / "b.lhe.xz", *flags.split()]
    assert json.loads(subprocess.run(command, capture_output=True, check=True).stdout) == report
    assert (tmp_path / "a.lhe.xz").read_bytes() == (tmp_path / "b.lhe.xz").read_bytes()


def test_every_command_is_a_function(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    parts = polcraft.split(DATA / "single_top.lhe.gz", "part{}", parts=2)["parts"]
    assert polcraft.merge([part["file"] for part in parts], "all")["events"] == 500
    for state in "LR":
        polcraft.craft("all", state, spin={"t": state}, copies=5, seed=ord(state))
    fit = polcraft.fit("all", target="t", template={"L": "L", "R": "R"}, bins=5, plot="fit.png")
    assert fit["fractions"]["L"]["value"] > 0.8
    assert polcraft.inspect("L")["events"] == polcraft.export("L", "L.csv", target="t")["rows"]
    with pytest.warns(polcraft.PolcraftWarning, match="too few") as caught:
        assert polcraft.learn(["all"], "model.json", target="t")["events"] == 500
    assert caught[0].filename == __file__
    with pytest.raises(FileNotFoundError):
        polcraft.measure("absent.lhe", target="t")
    assert capfd.readouterr() == ("", "")


def test_pandas_and_pyarrow_read_the_tables(tmp_path):
    polcraft.craft(TOPS, tmp_path / "in.lhe", spin="t,tbar=sm", copies=15)
    expected = pd.DataFrame(polcraft.angles(tmp_path / "in.lhe", target="t,tbar"))
    for name in ["a.parquet", "a.csv.gz"]:
        polcraft.export(tmp_path / "in.lhe", tmp_path / name, target="t,tbar")
    from_csv = pd.read_csv(tmp_path / "a.csv.gz")
    for table in [from_csv, pd.read_parquet(tmp_path / "a.parquet")]:
        pd.testing.assert_frame_equal(table, expected, check_exact=True)
    file = pq.ParquetFile(tmp_path / "a.parquet")
    assert file.num_row_groups > 1
    assert json.loads(file.metadata.metadata[b"polcraft"])["frame"] == "t,tbar"
    assert np.array_equal(file.read()["event"], np.arange(60000))


@pytest.mark.parametrize("caller", ["program", "function"])
def test_ctrl_c_stops_a_run_and_leaves_no_file(caller, tmp_path):
    call = "import polcraft; polcraft.craft('-', 'out.lhe', spin='t=L')"
    command = {
        "program": ["polcraft", "craft", "-", "-o", "out.lhe", "--spin", "t=L"],
        "function": [sys.executable, "-c", call],
    }[caller]
    text = subprocess.run(["gzip", "-dc", TOPS], capture_output=True, check=True).stdout
    events = text[text.index(b"<event>") : text.index(b"</LesHouches")]
    process = subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        bufsize=0,
        cwd=tmp_path,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # noqa: PLW1509
    )
    process.stdin.write(text[: text.index(b"</LesHouches")])
    process.send_signal(signal.SIGINT)
    with pytest.raises(BrokenPipeError):
        for _ in range(5000):
            process.stdin.write(events)
    assert process.wait() == -signal.SIGINT
    assert not list(tmp_path.iterdir())


def test_the_manuals_python_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data").symlink_to(DATA)
    pages = [ROOT / "README.md", ROOT / "docs" / "python.md"]
    blocks = [re.findall("```python\n(.*?)```", page.read_text(), re.DOTALL) for page in pages]
    assert all(blocks)
    for page in blocks:
        subprocess.run([sys.executable, "-W", "error", "-c", "\n".join(page)], check=True)
