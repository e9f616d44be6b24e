"""The steps for CMS and ATLAS, each on a stand-in for its framework."""

import gzip
import runpy
import shutil
import subprocess
import tarfile
from pathlib import Path
from types import SimpleNamespace

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
SPINS = "--spin t=-k --spin tbar=+k"


def run_gridpack(folder, data, flags):
    script = shutil.copy(EXAMPLES / "cms" / "craft_gridpack", folder)
    (folder / "polcraft").symlink_to(shutil.which("polcraft"))
    line = next(line for line in Path(script).read_text().splitlines() if "$LHEWORKDIR" in line)
    generate = f"LHEWORKDIR=$PWD rnum=$2; gzip -dc {data}/ttbar_sm.lhe.gz > cmsgrid_final.lhe"
    runcmsgrid = f"{generate}\n{line.lstrip('# ').replace(SPINS, flags)}\nexit 0"
    command = ["bash", "-c", runcmsgrid, "runcmsgrid.sh", "4000", "17", "1"]
    return subprocess.run(command, cwd=folder, check=False).returncode


def test_a_gridpack_ends_with_the_crafted_file(craft, data, tmp_path):
    assert run_gridpack(tmp_path, data, SPINS) == 0
    expected, _ = craft(data / "ttbar_sm.lhe.gz", f"{SPINS} --seed 17")
    assert (tmp_path / "cmsgrid_final.lhe").read_bytes() == expected.read_bytes()


def test_a_failed_gridpack_leaves_no_file_to_go_on_with(data, tmp_path):
    for number, flags in enumerate(["--spin Z=0", f"{SPINS} --production lo"]):
        folder = tmp_path / str(number)
        folder.mkdir()
        assert run_gridpack(folder, data, flags) == 1
        assert not (folder / "cmsgrid_final.lhe").exists()


def body(path):
    text = path.read_text()
    return text[text.index("<event>") : text.rindex("</LesHouchesEvents>")]


def test_job_options_hand_the_transform_crafted_inputs(craft, data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sources, expected = [], ""
    for number, sample in enumerate(["ttbar_helicity_LL", "ttbar_helicity_LR"]):
        events = Path(f"TXT.1234._00000{number}.events")
        events.write_bytes(gzip.decompress((data / f"{sample}.lhe.gz").read_bytes()))
        with tarfile.open(f"{events.stem}.tar.gz.1", "w:gz", compresslevel=1) as archive:
            archive.add(events)
        sources.append(archive.name)
        expected += body(craft(events, f"{SPINS} --seed 5")[0])
    run_args = SimpleNamespace(inputGeneratorFile=",".join(sources), randomSeed=5)
    craft_inputs = runpy.run_path(str(EXAMPLES / "atlas" / "craft_inputs.py"))["craft_inputs"]
    craft_inputs(run_args, "polcraft", *SPINS.split())

    stem = run_args.inputGeneratorFile.split(".tar.")[0]
    assert stem == "TXT.1234._000000"
    # Releases of Athena differ in how much of the stem they look for.
    for start in [stem, stem.split("._")[0]]:
        (found,) = Path().glob(f"*{start}.*ev*ts")
        assert body(found) == expected
    assert sum("/event" in line for line in found.read_text().splitlines()) == 3000
