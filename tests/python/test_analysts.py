"""What analysts hold, and what they get wrong."""

import inspect

import awkward as ak
import numpy as np
import pytest
import vector
from conftest import DATA, TOPS, assert_mean, opening_cosine, partons, top, top_pairs

import polcraft

SINGLET = np.outer([0, 1, -1, 0], [0, 1, -1, 0]) / 2


def changed(decays, change):
    return {name: {role: change(p) for role, p in own.items()} for name, own in decays.items()}


def polar(p):
    pt = np.hypot(p[:, 0], p[:, 1])
    return {
        "pt": pt,
        "eta": np.arcsinh(p[:, 2] / pt),
        "phi": np.arctan2(p[:, 1], p[:, 0]),
        "E": p[:, 3],
    }


def d_of(decays, **keywords):
    return polcraft.measure(decays, target=("t", "tbar"), **keywords)["D"]["value"]


def test_every_function_names_its_arguments_and_has_an_example():
    functions = [getattr(polcraft, name) for name in polcraft.__all__]
    for function in filter(inspect.isfunction, functions):
        parameters = inspect.signature(function).parameters
        assert "threads" in parameters and "Example::" in function.__doc__
        assert all(p.kind != p.VAR_KEYWORD and p.annotation != p.empty for p in parameters.values())


@pytest.mark.parametrize(
    "held",
    [
        lambda p: vector.array(dict(zip(["px", "py", "pz", "E"], p.T))),
        lambda p: vector.zip(polar(p)),
        lambda p: ak.zip(polar(p)),
        ak.Array,
    ],
)
def test_records_give_what_plain_arrays_do(held):
    assert d_of(changed(top_pairs(), held)) == pytest.approx(d_of(top_pairs()), abs=1e-7)


def test_a_matrix_is_a_state():
    decays = top_pairs(5)
    assert_mean(opening_cosine(polcraft.craft(decays, spin={("t", "tbar"): SINGLET})), 1 / 3)
    flat = polcraft.craft(decays, spin="t,tbar=U")
    ratios = [
        polcraft.weights(flat, target="t,tbar", source=np.eye(4) / 4, to=state)
        for state in [SINGLET, "singlet"]
    ]
    np.testing.assert_allclose(*ratios, atol=1e-12)
    with pytest.raises(polcraft.RequestError, match="trace"):
        polcraft.craft(decays, spin={"t": np.eye(2)})


def test_dicts_of_edges_and_mev_give_what_texts_and_gev_do():
    expected = polcraft.measure(
        top_pairs(), target="t,tbar", by="mass:0,400,inf", where="a_pt:50:inf"
    )
    found = polcraft.measure(
        changed(top_pairs(), lambda p: 1000 * p),
        target="t,tbar",
        by={"mass": np.array([0, 400, np.inf])},
        where={"a_pt": (50, None)},
        units="MeV",
    )
    for own, other in zip(found["bins"], expected["bins"]):
        assert own["events"] == other["events"] and own["D"]["value"] == pytest.approx(
            other["D"]["value"]
        )
    new = polcraft.craft(changed(top_pairs(), lambda p: 1000 * p), spin="t=L", units="MeV")
    np.testing.assert_allclose(
        sum(new["t"].values()), 1000 * sum(top_pairs()["t"].values()), atol=1e-3
    )


def padded(p):
    return np.where(np.arange(len(p))[:, None] % 10 == 7, 0, p)


@pytest.mark.parametrize(
    ("change", "units", "cause"),
    [
        (lambda p: np.stack(list(polar(p).values()), axis=1), "GeV", "row .*px, py, pz, E"),
        (padded, "GeV", "row 7.*padding"),
        (lambda p: 1000 * p, "GeV", 'row 0.*units="MeV"'),
        (lambda p: p, "MeV", "row 0.*units"),
        (lambda p: ak.mask(ak.zip(polar(p)), np.arange(len(p)) != 3), "GeV", "row 3.*missing"),
    ],
)
def test_rows_that_cannot_be_the_particles_are_refused(change, units, cause):
    with pytest.raises(polcraft.DataError, match=cause):
        d_of(changed(top_pairs(), change), units=units)


def test_messages_name_keywords(tmp_path):
    for keywords, cause in [
        ({"to": {"off": "U"}}, "`source` names"),
        ({"to": "U", "source": "sm"}, "`to`: expected"),
        ({"parts": "k", "basis": "helicty"}, "`basis`.*helicity"),
        ({"parts": "k", "take": 0}, "`take`"),
        ({"parts": "k", "sorce": "sm"}, "no `sorce`"),
    ]:
        with pytest.raises(polcraft.RequestError, match=cause) as caught:
            polcraft.weigh(TOPS, tmp_path / "out.lhe", target="t,tbar", **keywords)
        assert "--" not in str(caught.value)
    assert polcraft.inspect(TOPS, quiet=True, json=True, normalization="mean")["events"] == 4000


@pytest.mark.filterwarnings("ignore:.*too few")
def test_learn_on_arrays_equals_learn_on_their_file(tmp_path):
    nlo = DATA / "ttbar_nlo.lhe.gz"
    model, given = tmp_path / "model.json", {**top_pairs(), **partons(TOPS)}
    found, expected = (polcraft.learn(events, model, target="t,tbar") for events in [TOPS, given])
    for own, other in zip(found["parts"], expected["parts"]):
        # The folds go by the records' digests, so the two models are different draws.
        error = own["share"]["moments"]["error"]
        assert own["share"]["model"] == pytest.approx(other["share"]["model"], abs=error)
        assert own["share"]["moments"] == pytest.approx(other["share"]["moments"], rel=1e-4)
    without_jets = {"t": top(nlo, 1), "tbar": top(nlo, -1), **partons(nlo)}
    with pytest.warns(polcraft.PolcraftWarning) as caught:
        polcraft.weights(without_jets, target="t,tbar", source=f"@{model}", to="U", check=False)
    assert any("recoils" in str(warning.message) for warning in caught)


def test_fit_takes_arrays_as_samples_and_as_weights():
    decays = top_pairs(10)
    data = polcraft.craft(decays, spin="t=P3:0.4", seed=1)
    samples = {name: polcraft.craft(decays, spin=f"t={name}", seed=ord(name)) for name in "LR"}
    flat = polcraft.craft(decays, spin="t=U", seed=2)
    ratios = polcraft.weights(flat, target="t", source="U", to={"L": "L", "R": "R"})
    for templates in [{"template": samples}, {"templates": flat, "weight": ratios}]:
        found = polcraft.fit(data, target="t", min_pt=20, **templates)["fractions"]["R"]
        assert abs(found["value"] - 0.7) < 4.5 * found["error"] < 0.1
