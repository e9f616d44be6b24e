"""craft, weights, measure and angles on arrays, against numpy and against the same on files."""

import os
import pickle
import threading
import time

import numpy as np
import pytest
from conftest import (
    DATA,
    TOPS,
    assert_mean,
    boost,
    lines,
    mass_squared,
    momenta,
    opening_cosine,
    partons,
    top,
    top_pairs,
    unit,
)

import polcraft

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_a_singlet_has_d_of_minus_one_and_keeps_its_tops(dtype):
    old = top_pairs(10, dtype)
    new = polcraft.craft(old, spin="t,tbar=singlet", seed=1)
    assert_mean(-3 * opening_cosine(new), -1)
    found = polcraft.measure(new, target="t,tbar")
    assert found["D"]["value"] == pytest.approx(-3 * opening_cosine(new).mean(), abs=1e-9)
    for name, decay in new.items():
        before = {role: p.astype(float) for role, p in old[name].items()}
        assert np.allclose(sum(decay.values()), sum(before.values()), rtol=0, atol=1e-8)
        for role, p in decay.items():
            kept = np.maximum(mass_squared(before[role]), 0)
            assert np.allclose(mass_squared(p), kept, rtol=0, atol=0.01)


def test_momenta_that_miss_their_shell_a_little_work():
    decays = top_pairs(5, np.float32)
    decays["t"]["analyser"][:, 3] *= 1 - 2e-5
    assert_mean(-3 * opening_cosine(polcraft.craft(decays, spin="t,tbar=D:-0.5")), -0.5)


def test_angles_depend_on_seed_and_row_and_not_on_threads_order_or_pieces():
    decays = top_pairs(2)

    def lepton(decays, **flags):
        return polcraft.craft(decays, spin={"t": "-k", "tbar": "+k"}, **flags)["t"]["analyser"]

    whole = lepton(decays, threads=1)
    tail = {name: {role: p[3000:] for role, p in decays[name].items()} for name in ["tbar", "t"]}
    assert np.array_equal(lepton(tail, first_row=3000, threads=3), whole[3000:])
    assert not np.isclose(whole[:4000], whole[4000:]).all(axis=1).any()
    assert not np.isclose(whole, lepton(decays, seed=1)).all(axis=1).any()


def test_weights_are_those_of_the_file(tmp_path):
    weighed = tmp_path / "weighed.lhe"
    asked = {
        "target": "t,tbar",
        "source": "sm",
        "to": {"off": "U"},
        "parts": "k",
        "wtb": "g=gR:0.1",
    }
    polcraft.weigh(TOPS, weighed, **asked)
    ratios = polcraft.weights({**top_pairs(), **partons(TOPS)}, **asked)
    assert list(ratios) == ["off", "k_LL", "k_LR", "k_RL", "k_RR", "k_interference", "g"]
    columns = polcraft.angles(weighed, target="t,tbar", weight=list(ratios))
    for name, ratio in ratios.items():
        assert np.allclose(ratio * columns["weight"], columns[name], rtol=2e-3, atol=1e-4), name


def test_weights_turn_one_state_into_another_and_a_wrong_source_is_refused():
    flat = polcraft.craft(top_pairs(10), spin="t,tbar=U")
    ratio = polcraft.weights(flat, target="t,tbar", source="U", to="singlet")
    assert np.allclose(ratio, 1 + opening_cosine(flat), atol=0.02)
    found = polcraft.measure(flat, target="t,tbar", weight=ratio)["D"]
    assert abs(found["value"] + 1) < 4.5 * found["error"]
    with pytest.raises(polcraft.DataError, match="is off by.*check=False"):
        polcraft.weights(flat, target="t,tbar", source="D:-0.5", to="U")
    assert len(polcraft.weights(flat, target="t,tbar", source="D:-0.5", to="U", check=False))


def test_angles_and_measure_agree_with_the_file():
    path = DATA / "single_top.lhe.gz"
    quarks = lines(path, 1, 2, 3, 4, -1, -2, -3, -4)
    jet = {"momentum": quarks[:, 6:10], "id": quarks[:, 0]}
    decays = {"t": top(path, 1), "jet": jet, **partons(path)}
    for basis in ["helicity", "single-top"]:
        ours, theirs = (polcraft.angles(of, target="t", basis=basis) for of in [decays, path])
        assert list(ours) == list(theirs)
        assert np.array_equal(ours["channel"], theirs["channel"])
        for name in ["event", "a_id", "pt", "a_x", "a_y", "a_cos", "a_theta_star"]:
            assert np.allclose(ours[name], theirs[name], atol=1e-5), name
    ours, theirs = (polcraft.measure(of, target="W+", by="pt:0,60,inf") for of in [decays, path])
    assert ours["bins"][1]["parameters"]["F0"] == pytest.approx(
        theirs["bins"][1]["parameters"]["F0"]
    )
    with pytest.warns(polcraft.PolcraftWarning, match="parton1"):
        polcraft.measure({"t": decays["t"]}, target="t")


def test_bosons_take_their_charge_flavour_and_parent_from_their_names_and_ids():
    path = DATA / "zh_h4l.lhe.gz"

    def z(lepton):
        return {"analyser": momenta(path, lepton), "partner": momenta(path, -lepton)}

    decays = {"Z.higgs.e": z(11), "Z.higgs.mu": z(13)}
    new = polcraft.craft(decays, spin="Z.e,Z.mu=sm", sin2w=0.22225)
    assert polcraft.measure(new, target="Z.e,Z.mu")["frame"] == "parent"
    with pytest.raises(polcraft.DataError, match="row .*falling mass"):
        polcraft.measure({"Z.1": z(11), "Z.2": z(13)}, target="Z.1", frame="lab")

    pairs = top_pairs(3)
    both = {role: np.vstack([pairs[t][role] for t in pairs]) for role in ["analyser", "partner"]}
    ids = np.repeat([-11, 13], 12000)
    left = polcraft.craft({"W": {**both, "analyser_id": ids}}, spin="W=L", frame="lab")["W"]
    w = left["analyser"] + left["partner"]
    cosine = (unit(boost(left["analyser"], w)) * unit(w)).sum(axis=1)
    assert_mean(cosine[ids < 0], -0.5)
    assert_mean(cosine[ids > 0], 0.5)


def test_faults_name_the_row_and_the_particle():
    for column, value, cause in [(0, np.nan, "not finite"), (3, 1e-3, "")]:
        decays = top_pairs()
        decays["tbar"]["partner"][[2345, 3456], column] = value
        with pytest.raises(polcraft.DataError, match=f"^row 2345.*{cause}") as caught:
            polcraft.craft(decays, spin="top=L", threads=3)
        assert pickle.loads(pickle.dumps(caught.value)).row == 2345
        assert "tbar" in str(caught.value)


@pytest.mark.parametrize(
    ("change", "flags", "cause"),
    [
        ({"b": np.zeros((4000, 3))}, {}, "N, 4"),
        ({"b": np.zeros((10, 4))}, {}, "rows"),
        ({"lepton": np.zeros((4000, 4))}, {}, "analyser, partner, b"),
        ({"analyser_id": np.full(4000, 11)}, {}, "row 0.*11 is not"),
        ({"b": np.ma.masked_all((4000, 4))}, {}, "masked"),
        ({}, {"copies": 2}, "for event files"),
        ({}, {"unmatched": "drop"}, "keep their rows"),
        ({}, {"sead": 2}, "seed"),
        ({}, {"spin": "t=P3:2"}, "unphysical"),
        ({}, {"spin": "t,tbar=sm"}, "parton1 and parton2"),
        ({"b": np.roll(top(TOPS, 1)["b"], 1, axis=1)}, {}, "its last is no energy"),
    ],
)
def test_wrong_calls_say_why(change, flags, cause):
    decays = top_pairs()
    decays["t"].update(change)
    with pytest.raises(polcraft.Error, match=cause):
        polcraft.craft(decays, **{"spin": "t=L", **flags})


def test_an_empty_partition_gives_empty_arrays():
    empty = top_pairs(0)
    assert polcraft.craft(empty, spin="t=L")["t"]["b"].shape == (0, 4)
    assert polcraft.weights(empty, target="t", source="U", to="L").shape == (0,)
    assert polcraft.angles(empty, target="t")["a_cos"].shape == (0,)


def test_other_threads_run_during_a_call(tmp_path):
    """The call reads from a pipe that only another thread of this process fills."""
    os.mkfifo(tmp_path / "pipe")

    def fill():
        time.sleep(0.05)
        (tmp_path / "pipe").write_bytes(TOPS.read_bytes())

    threading.Thread(target=fill, daemon=True).start()
    assert polcraft.inspect(tmp_path / "pipe")["events"] == 4000
