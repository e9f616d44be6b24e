"""Pythia 8 showers crafted files."""

import gzip
import json
import re
import statistics
import subprocess
import sys
from pathlib import Path

import pytest

SHOWERS_ONLY = ["PartonLevel:MPI = off", "HadronLevel:all = off"]
NO_SHOWER = ["PartonLevel:all = off"]


def shower(path, settings):
    command = [sys.executable, Path(__file__).with_name("shower.py"), path, *settings]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    result = json.loads(re.search(r"RESULT (.*)", output)[1])
    result["errors"] = set(re.findall(r"PYTHIA ((?:Error|Abort) .*\S)", output))
    return result


def unpacked(path, folder):
    plain = folder / "in.lhe"
    plain.write_bytes(gzip.decompress(path.read_bytes()))
    return plain


@pytest.mark.parametrize(
    ("sample", "flags"),
    [
        ("ttbar_jet_semileptonic", "--spin t,tbar=singlet"),
        ("single_top", "--spin t=R"),
        ("zh_h4l", "--spin Z.e,Z.mu=singlet --spin Z.nu=0"),
        ("wz_sm", "--spin W=0 --spin Z=L"),
    ],
)
def test_showers_without_new_errors(sample, flags, craft, data, tmp_path):
    source = unpacked(data / f"{sample}.lhe.gz", tmp_path)
    before = shower(source, SHOWERS_ONLY)
    after = shower(craft(source, flags)[0], SHOWERS_ONLY)
    assert after["errors"] <= before["errors"]
    assert after["events"] == before["events"] > 0


@pytest.mark.parametrize(
    "name", ["powheg_ttbar_gluon_in_top_decay_negw", "pythia6_ttbar_alldecays"]
)
def test_showers_other_generators_without_new_errors(name, craft, shared, tmp_path):
    source = unpacked(shared / "corpus" / f"{name}.lhe.gz", tmp_path)
    before = shower(source, SHOWERS_ONLY)
    after = shower(craft(source, "--spin top=L")[0], SHOWERS_ONLY)
    assert after["errors"] <= before["errors"]
    assert after["events"] == before["events"] > 0


@pytest.mark.parametrize("idwtup", ["-4", "3"])
@pytest.mark.parametrize("production", ["keep", "lo", "decays"])
def test_cross_section(idwtup, production, craft, data, tmp_path):
    source = unpacked(data / "ttbar_sm.lhe.gz", tmp_path)
    text = source.read_text().replace("247000 -4 1", f"247000 {idwtup} 1")
    source.write_text(text.replace("+2.2712000e+01", "1.0") if idwtup == "3" else text)
    output, report = craft(source, f"--spin top=L --production {production} --copies 2")
    share = report["production"]["share"]["value"] if report["production"] else 1
    result = shower(output, NO_SHOWER)
    assert result["events"] == report["events_written"]
    assert result["picobarn"] == pytest.approx(22.712 * share, rel=1e-3)


@pytest.mark.parametrize(
    ("case", "picobarn"),
    [("sum_idwtup3", 100), ("mean_br_in_weights", 81.1), ("xsecinfo_flags", 100), ("trials", 100)],
)
@pytest.mark.parametrize("production", ["keep", "decays"])
def test_each_convention_through_ranges_and_a_merge(case, picobarn, production, craft, tmp_path):
    if (case, production) == ("trials", "keep"):
        pytest.skip("Pythia does not read trials, in the input either")
    source = unpacked(Path(__file__).parents[1] / "cases" / f"{case}.lhe.gz", tmp_path)
    flags = f"--spin Z=0 --production {production} --copies 2"
    parts = [craft(source, f"{flags} {cut} 30", name=cut[2:]) for cut in ["--take", "--skip"]]
    merged = tmp_path / "merged.lhe"
    subprocess.run(["polcraft", "merge", parts[0][0], parts[1][0], "-o", merged], check=True)
    share = parts[0][1]["production"]["share"]["value"] if production == "decays" else 1
    result = shower(merged, [*NO_SHOWER, "Check:event = off"])
    assert result["picobarn"] == pytest.approx(picobarn * share, rel=1e-3)


def test_pions_follow_the_tau_helicities(craft, data, tmp_path):
    source = unpacked(data / "wz_sm.lhe.gz", tmp_path)
    source.write_text("".join(with_taus(source.read_text())))
    output, _ = craft(source, "--spin Z=R --copies 6")
    settings = [
        "TauDecays:externalMode = 0",
        "15:onMode = off",
        "15:onIfMatch = 16 -211",
        "PartonLevel:ISR = off",
        "PartonLevel:FSR = off",
        "PartonLevel:MPI = off",
        "PartonLevel:Remnants = off",
        "HadronLevel:Hadronize = off",
        "Check:event = off",
    ]
    pions = [dict(event) for event in shower(output, settings)["pions"]]
    lines = [line.split() for line in output.read_text().splitlines()]
    for tau, sign in [(15, 1), (-15, -1)]:
        written = [float(line[12]) for line in lines if len(line) == 13 and line[0] == str(tau)]
        assert len(written) == len(pions) == 6000
        for helicity in [-1, 1]:
            shares = [event[tau] for event, spin in zip(pions, written) if spin == helicity]
            # The spectrum is 1 + P (2x - 1), with P the helicity of a tau- and minus that of a tau+.
            mean, expected = statistics.mean(shares), 0.5 + sign * helicity / 6
            print(f"tau {tau}, helicity {helicity}: {mean:.3f}, expected {expected:.3f}")
            assert abs(mean - expected) < 4.5 * statistics.stdev(shares) / len(shares) ** 0.5


def with_taus(text):
    """Puts taus, back to back along the Z's flight, in the place of its electrons."""
    mass = 1.77682
    for line in text.splitlines(keepends=True):
        fields = line.split()
        if len(fields) == 13 and fields[0] == "23":
            *flight, energy, z_mass = map(float, fields[6:11])
        elif len(fields) == 13 and fields[0] in ("11", "-11"):
            side = int(fields[0]) // 11
            speed = side * (1 - 4 * mass**2 / z_mass**2) ** 0.5
            size = sum(component**2 for component in flight) ** 0.5
            along = (size + speed * energy) / 2
            momentum = [*(c * along / size for c in flight), (energy + speed * size) / 2, mass]
            fields[0], fields[6:11] = str(15 * side), [f"{value:.10e}" for value in momentum]
            line = " ".join(fields) + "\n"
        yield line


@pytest.mark.parametrize(
    ("sample", "channels", "picobarn"),
    [
        ("ttbar_undecayed_large", "had", 505.254 * 0.6742**2),
        ("ttbar_undecayed_large", "lep,had --line-shape", 505.254 * 2 * 0.3258 * 0.6742),
        ("four_tops_undecayed", "e+mu,e+mu,had,had", 8.858914e-3 * 6 * (0.2172 * 0.6742) ** 2),
    ],
)
def test_hadronises_decayed_tops(sample, channels, picobarn, craft, shared):
    source = shared / "samples" / f"{sample}.lhe.gz"
    plain, _ = craft(source, f"--spin top=U --take 300 --decay top={channels}")
    result = shower(plain, ["PartonLevel:MPI = off"])
    assert result["errors"] == {"Abort from Pythia::next: reached end of Les Houches Events File"}
    assert result["events"] == 300
    assert result["picobarn"] == pytest.approx(picobarn, rel=1e-4)
