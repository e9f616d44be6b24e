"""Showered events in arrays, against files, and the experiments' own records."""

import warnings
from collections import Counter

import awkward as ak
import numpy as np
import pyhepmc
import pytest
import uproot
from conftest import DATA, TOPS

import polcraft

SHOWERED = DATA / "ttbar_showered.hepmc.xz"
OFF = {"target": "t,tbar", "source": "sm", "to": "U", "check": False}
pytestmark = pytest.mark.filterwarnings("error::polcraft.PolcraftWarning")


@pytest.fixture(scope="module")
def columns():
    """With one mother for each particle, as lists of lists."""
    with pyhepmc.open(SHOWERED) as file:
        events = [
            [
                (p.pid, p.status, min((q.id - 1 for q in p.parents), default=-1), list(p.momentum))
                for p in event.particles
            ]
            for event in file
        ]
    names = ["pdg_id", "status", "mother", "momentum"]
    return {name: [[p[at] for p in event] for event in events] for at, name in enumerate(names)}


def nano(corpus, name, pattern="GenPart_*"):
    return uproot.open(corpus / f"{name}.root")["Events"].arrays(filter_name=pattern)


def physlite(corpus, name):
    tree = uproot.open(corpus / f"{name}.root")["CollectionTree"]
    return polcraft.Records.from_physlite(
        tree.arrays(filter_name=["Truth*AuxDyn.*", "HardScatterParticlesAuxDyn.*"])
    )


def angles(records, target):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*do not match in full")
        return polcraft.angles(records, target=target, unmatched="keep")


def test_every_form_gives_the_weights_of_the_unshowered_file(columns, tmp_path):
    asked = {"target": "t,tbar", "source": "sm", "to": {"off": "U"}, "take": 150}
    with pytest.warns(polcraft.PolcraftWarning, match="too few events"):
        polcraft.weigh(TOPS, tmp_path / "out.lhe", **asked)
    table = polcraft.angles(tmp_path / "out.lhe", target="t", weight="off")
    jagged = {name: ak.Array(column) for name, column in columns.items()}
    flat = {name: np.concatenate(column) for name, column in columns.items()}
    counts = [len(event) for event in columns["status"]]
    vectors = ak.zip({x: jagged["momentum"][..., at] for at, x in enumerate("xyzt")})
    for records in [
        polcraft.Records(**columns),
        polcraft.Records(**jagged),
        polcraft.Records(**{**jagged, "momentum": vectors}),
        polcraft.Records(
            **{**flat, "momentum": flat["momentum"] * 1e3}, counts=counts, units="MeV"
        ),
        polcraft.Records.from_hepmc(SHOWERED),
        polcraft.Records.from_hepmc(pyhepmc.open(SHOWERED)),
    ]:
        assert len(records) == 150
        ratios = polcraft.weights(records, **OFF)
        assert ratios == pytest.approx(table["off"] / table["weight"], abs=1e-3)
    assert polcraft.measure(records, target="W+") == polcraft.measure(SHOWERED, target="W+")


def test_faults_name_their_row(columns):
    def changed(name, value, particle=20):
        event = [*columns[name][7]]
        event[particle : particle + 1] = value
        return {**columns, name: [*columns[name][:7], event, *columns[name][8:]]}

    top = columns["pdg_id"][7].index(6)
    for given, words in [
        (changed("mother", [9999]), "row 7, particle 20: its mother is 9999"),
        (changed("mother", [-3]), "none is -1"),
        (changed("status", []), "row 7.*`status` has"),
        (changed("momentum", [[np.nan] * 4], top), f"row 7, particle {top}: .*not finite"),
    ]:
        with pytest.raises(polcraft.DataError, match=words):
            polcraft.weights(polcraft.Records(**given), **OFF)
    in_mev = polcraft.Records(**{**columns, "momentum": ak.Array(columns["momentum"]) * 1e3})
    with pytest.raises(polcraft.DataError, match="MeV"):
        polcraft.measure(in_mev, target="t")
    with pytest.raises(polcraft.DataError, match="before the shower"):
        polcraft.craft(polcraft.Records(**columns), spin="t=L")
    empty = polcraft.Records(**{name: ak.Array(column)[:0] for name, column in columns.items()})
    assert len(polcraft.weights(empty, **OFF)) == 0


def test_nanoaod_gives_the_angles_of_its_own_lhe_particles(corpus):
    found = polcraft.angles(polcraft.Records.from_nanoaod(nano(corpus, "nano_tt_v15")), target="t")
    lhe = nano(corpus, "nano_tt_v15", "LHEPart_*")
    particles = ak.zip({name: lhe[f"LHEPart_{name}"] for name in ["pt", "eta", "phi", "mass"]})
    ids, mothers = lhe["LHEPart_pdgId"], lhe["LHEPart_firstMotherIdx"]

    def top(sign):
        of_w = (mothers >= 0) & (ids[mothers] == 24 * sign)
        masks = [of_w & (ids % 2 == 1), of_w & (ids % 2 == 0), (ids == 5 * sign) & ~of_w]
        is_out = lhe["LHEPart_status"] == 1
        roles = zip(["analyser", "partner", "b"], masks)
        return {role: particles[mask & is_out][:, -1] for role, mask in roles}

    expected = polcraft.angles({"t": top(1), "tbar": top(-1)}, target="t")
    differences = [np.abs(found[f"a_{axis}"] - expected[f"a_{axis}"]) for axis in "xyz"]
    print(f"NanoAOD differs from LHEPart by {np.median(differences):.4f} in the median")
    assert np.median(differences) < 0.005


def test_nanoaod_gives_every_top_pair_boson_and_tau(corpus):
    for name in ["nano_tt_v15", "nano_tt_v12"]:
        records = polcraft.Records.from_nanoaod(nano(corpus, name))
        ratios = polcraft.weights(records, **OFF)
        assert ratios.shape == (200,)
        assert ratios.mean() == pytest.approx(1, abs=4 * ratios.std() / 200**0.5)
        assert polcraft.measure(records, target="W", frame="lab", cp_mirror=True)["events"] == 200
    taus = angles(records, "tau.W")
    assert (len(taus["event"]), Counter(taus["a_mode"])["other"]) == (79, 10)
    shown = taus["a_power"] > 0
    helicities = 3 * (taus["a_z"] * np.sign(taus["a_id"]))[shown] / taus["a_power"][shown]
    assert helicities.mean() == pytest.approx(-1, abs=3 * helicities.std() / 69**0.5)

    records = polcraft.Records.from_nanoaod(nano(corpus, "nano_dy"))
    assert len(polcraft.angles(records, target="Z")["event"]) == 40
    assert len(angles(records, "tau-,tau+")["phi_cp"]) == 18
    with pytest.warns(polcraft.PolcraftWarning) as caught:
        ratios = polcraft.weights(records, **{**OFF, "target": "tau-,tau+"}, unmatched="keep")
    assert any("22 events were not weighed" in str(warning.message) for warning in caught)
    assert np.isfinite(ratios).all()


def test_physlite_gives_its_tops_and_bosons(corpus):
    records = physlite(corpus, "physlite_r21_ttbar")
    ratios = polcraft.weights(records, **OFF)
    assert ratios.mean() == pytest.approx(1, abs=4 * ratios.std() / 40**0.5)
    assert len(polcraft.angles(records, target="W")["event"]) == 80
    with pytest.warns(polcraft.PolcraftWarning, match="do not match|lacks some of its") as caught:
        assert set(polcraft.angles(records, target="tau")["a_mode"]) == {"e", "mu"}
    assert len(caught) == 2
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*could be jets")
        assert (
            len(polcraft.angles(physlite(corpus, "PHYSLITE_example"), target="Z.e")["event"]) == 100
        )


def test_hepmc_in_arrays_equals_the_file_for_any_generator(corpus):
    for name, target in [("sherpa1_ww.hepmc2", "W+,W-"), ("pythia8_ttbar.hepmc3", "tau.W")]:
        records, path = polcraft.Records.from_hepmc(corpus / f"{name}.gz"), corpus / f"{name}.gz"
        assert np.array_equal(angles(records, target)["a_x"], angles(path, target)["a_x"])
