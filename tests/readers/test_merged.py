"""Pythia 8 starts the showers of merged samples where it did before."""

import gzip
import lzma
import re
import subprocess

import pytest
from conftest import ROOT
from test_pythia import NO_SHOWER, SHOWERS_ONLY, shower
from test_weights import weigh

FROM_FILE = "Beams:setProductionScalesFromLHEF = on"


def case(name):
    return gzip.decompress((ROOT / "tests" / "cases" / f"{name}.lhe.gz").read_bytes()).decode()


def in_first_version(text):
    def listed(tag):
        return "# " + " ".join(re.findall('"(.*?)"', tag[0]))

    return re.sub("<scales.*", listed, text).replace('version="3.0"', 'version="1.0"')


@pytest.mark.parametrize("spelt", [str, in_first_version])
@pytest.mark.parametrize("name", ["mlm_scales", "fxfx_no_jet"])
def test_scales_stay_through_decay_and_weigh(name, spelt, craft, tmp_path):
    source = tmp_path / "in.lhe"
    source.write_text(spelt(case(name)))
    decayed, _ = craft(source, "--decay top=mu,had --spin all=sm")
    weighed = weigh(decayed, "--target t,tbar --to off=U")
    before, *after = (shower(path, [*NO_SHOWER, FROM_FILE]) for path in [source, decayed, weighed])
    assert before["events"] == 20
    for result in after:
        assert result["errors"] <= before["errors"]
    # The first version has no place for a decayed top's scale, so it takes the event's.
    assert [[own[0], *own[3:]] for own in after[0]["scales"]] == [
        [own[0], *own[3:]] for own in before["scales"]
    ]
    source.write_text(case(name))
    assert after[1]["scales"] == shower(source, [*NO_SHOWER, FROM_FILE])["scales"]


def test_a_packed_merged_file_is_decayed_in_one_command(craft, tmp_path):
    jets, no_jets = case("mlm_scales"), case("fxfx_no_jet")
    merged = no_jets.replace("</LesHouchesEvents>\n", jets[jets.index("<event>") :])
    source = tmp_path / "cmsgrid_final.lhe.xz"
    source.write_bytes(lzma.compress(merged.encode()))
    output, report = craft(source, "--decay all=lep --spin all=sm --seed 7 --threads 1")
    subprocess.run(["xmllint", "--stream", "--noout", output], check=True)
    result = shower(output, [*SHOWERS_ONLY, FROM_FILE])
    errors = [error for error in result["errors"] if "reached end" not in error]
    assert (result["events"], errors, report["warnings"]) == (40, [], [])
    assert result["picobarn"] == pytest.approx(100 * (3 * 0.1086) ** 2, rel=1e-6)
