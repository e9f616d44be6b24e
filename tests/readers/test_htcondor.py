"""HTCondor's own parser expands the submit file, and the jobs that it describes are run here."""

import shutil
import subprocess
from pathlib import Path

import htcondor2

SUBMIT = Path(__file__).resolve().parents[2] / "examples" / "htcondor" / "craft.sub"


def test_the_jobs_together_equal_a_single_run(craft, data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(data / "ttbar_sm.lhe.gz", "events.lhe.gz")
    split = next(line for line in SUBMIT.read_text().splitlines() if "polcraft split" in line)
    subprocess.run(split.lstrip("#").split(), check=True)
    description = htcondor2.Submit(SUBMIT.read_text())
    assert description["should_transfer_files"] == "YES"
    parts = []
    for job, item in enumerate(list(description.itemdata())):
        description["part"] = item["part"] if isinstance(item, dict) else item
        sandbox = tmp_path / f"job{job}"
        sandbox.mkdir()
        shutil.copy(description.expand("transfer_input_files"), sandbox)
        command = [description.expand("executable"), *description.expand("arguments").split()]
        subprocess.run(command, cwd=sandbox, check=True)
        parts.append(sandbox / description.expand("transfer_output_files"))
    subprocess.run(["polcraft", "merge", *parts, "-o", tmp_path / "merged.lhe"], check=True)
    single, _ = craft(data / "ttbar_sm.lhe.gz", description["spins"])
    events = [path.read_text().split("</header>")[1] for path in [tmp_path / "merged.lhe", single]]
    assert len(parts) == 4
    assert events[0] == events[1]
