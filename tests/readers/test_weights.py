"""Other programs give our weights back by name."""

import gzip
import re
import subprocess

import pylhe
import pytest
from test_pythia import NO_SHOWER, shower

DECLARED = "<initrwgt>\n<weight id='1'> scale </weight>\n</initrwgt>\n</header>"
FORMS = {
    "neither": lambda text: text,
    "rwgt": lambda text: text.replace("</header>", DECLARED).replace(
        "</event>", "<rwgt>\n<wgt id='1'> 3.0 </wgt>\n</rwgt>\n</event>"
    ),
    "weights": lambda text: text.replace("</header>", DECLARED).replace(
        "</event>", "<weights> 3.0 </weights>\n</event>"
    ),
    "version 1": lambda text: re.sub(
        "<generator.*\n", "", text.replace('version="3.0"', 'version="1.0"')
    ),
}


def weigh(source, flags):
    output = source.with_name("weighed.lhe")
    command = ["polcraft", "weigh", source, "-o", output, *flags.split()]
    return output if subprocess.run(command, check=False).returncode == 0 else None


@pytest.mark.parametrize("form", FORMS)
def test_weights_come_back_by_name(form, data, hepmc3_reader, tmp_path):
    source = tmp_path / "in.lhe"
    source.write_text(
        FORMS[form](gzip.decompress((data / "ttbar_sm.lhe.gz").read_bytes()).decode())
    )
    output = weigh(source, "--target t,tbar --from sm --to off=U --parts k --take 200")
    subprocess.run(["xmllint", "--noout", output], check=True)
    with_pylhe = [event.weights for event in pylhe.LHEFile.fromfile(output).events]
    with_pythia = shower(output, NO_SHOWER)["weights"]
    for name in ["off", "k_LR", "k_interference"]:
        written = [
            float(value) for value in re.findall(f'<wgt id="{name}">(.*?)<', output.read_text())
        ]
        assert len(written) == 200
        assert [weights[name] for weights in with_pylhe] == written
        assert [weights[name] for weights in with_pythia] == pytest.approx(written)
        with_hepmc3 = subprocess.run([hepmc3_reader, output, name], capture_output=True, check=True)
        assert list(map(float, with_hepmc3.stdout.split())) == pytest.approx(written)


def test_xmllint_passes_wherever_it_passed_the_input(shared, tmp_path):
    def is_xml(path):
        return (
            subprocess.run(
                ["xmllint", "--noout", "--huge", path], capture_output=True, check=False
            ).returncode
            == 0
        )

    compared = 0
    for packed in sorted((shared / "corpus").rglob("*.lhe.gz")):
        source = tmp_path / "in.lhe"
        source.write_bytes(gzip.decompress(packed.read_bytes()))
        for target in ["t", "W+", "Z.1"] if is_xml(source) else []:
            output = weigh(
                source, f"--target {target} --from U --parts k --unmatched keep --take 20"
            )
            assert output is None or is_xml(output), packed.name
            compared += output is not None
    assert compared >= 15
