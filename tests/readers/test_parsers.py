"""pylhe and HepMC3 read our output wherever they read the input."""

import gzip
import subprocess

import pylhe
import pytest


@pytest.fixture(params=["pylhe", "HepMC3"])
def count_events(request):
    def with_pylhe(path):
        try:
            return sum(1 for _ in pylhe.LHEFile.fromfile(path).events)
        except Exception:  # noqa: BLE001 - any failure means that it does not read the file
            return 0

    def with_hepmc3(path):
        program = request.getfixturevalue("hepmc3_reader")
        result = subprocess.run([program, path], capture_output=True, check=False)
        return 0 if result.returncode else len(result.stdout.split())

    return with_pylhe if request.param == "pylhe" else with_hepmc3


@pytest.mark.filterwarnings("ignore")
def test_crafted_and_merged_corpus_files(count_events, craft, shared, tmp_path):
    compared = 0
    for packed in sorted((shared / "corpus").glob("*.lhe.gz")):
        source = tmp_path / "in.lhe"
        source.write_bytes(gzip.decompress(packed.read_bytes()))
        count = count_events(source)
        for target in ["top", "W", "Z"] if count else []:
            flags = f"--spin {target}=L --unmatched keep --copies 2"
            crafted = craft(source, flags, name="a<b&.lhe", may_fail=True)
            if crafted:
                merged = tmp_path / "merged.lhe"
                subprocess.run(["polcraft", "merge", crafted[0], "-o", merged], check=True)
                assert count_events(crafted[0]) == count_events(merged) == 2 * count, packed.name
                compared += 1
    print(compared, "files compared")
    assert compared >= 15


def test_pylhe_reads_our_gzip_with_its_weights(craft, data):
    flags = "--spin top=L --production decays"
    output, report = craft(data / "ttbar_sm.lhe.gz", flags, name="out.lhe.gz")
    weights = [event.eventinfo.weight for event in pylhe.LHEFile.fromfile(output).events]
    assert sum(weights) / 4000 == pytest.approx(report["production"]["cross_section"])
