"""HepMC3's own reader gives the new weights back by name."""

import csv
import json
import subprocess

import pyhepmc
import pytest

FILES = {
    "showered/ttbar_sm_hadronised.hepmc3.xz": "t,tbar",
    "corpus/showered/pythia8_ttbar.hepmc3.gz": "t,tbar",
    "corpus/showered/pythia8_z_mev.hepmc2.gz": "Z",
    "corpus/showered/sherpa1_ww.hepmc2.gz": "W+,W-",
    "corpus/showered/sherpa1_zjet.hepmc3.gz": "Z",
    "corpus/showered/sherpa2_zjets_weights.hepmc2.gz": "Z",
    "corpus/showered/herwigpp_dy.hepmc2.gz": "Z",
}


def run(*words):
    return subprocess.run(["polcraft", *words], capture_output=True, text=True, check=True).stdout


def read(path):
    with pyhepmc.open(path) as file:
        return list(file)


@pytest.mark.parametrize("name", FILES)
def test_the_new_weights_come_back_by_name(shared, tmp_path, name):
    once, twice, target = tmp_path / "once", tmp_path / "twice", ["--target", FILES[name]]
    run("weigh", shared / name, "-o", once, *target, "--from", "sm", "--to", "off=U")
    flags = ["--from", "sm", "--parts", "helicity", "--report", "-"]
    report = json.loads(run("weigh", once, "-o", twice, *target, *flags))
    table = run("export", twice, "-o", "-", *target, "--weight", "off").splitlines()
    for old, new, row in zip(read(shared / name), read(twice), csv.DictReader(table), strict=True):
        assert new.weight("off") == float(row["off"])
        parts = sum(new.weight(part) for part in report["weights"])
        assert parts == pytest.approx(float(row["weight"]))
        assert list(new.weights)[: len(old.weights)] == list(old.weights)
        assert len(new.particles) == len(old.particles) > 0
    if "hadronised" in name:
        expected = report["weights"]["helicity_LL"]["cross_section"]
        assert new.cross_section.xsec("helicity_LL") == pytest.approx(expected)
