"""A name, or an unambiguous piece of one, stands for an id."""

import pytest

import acrefoot
from acrefoot import InputError
from acrefoot.inputs.loading import load_timeline
from acrefoot.results.naming import full_name, parts_named

KINDS = ("reservoir", "district", "bank", "reach")


@pytest.fixture(scope="module")
def named():
    system = load_timeline().system
    labels = {kind: list(getattr(system, f"{kind}s")) for kind in KINDS[:3]} | {"reach": ["CAA:WSL"]}
    return lambda text, kinds=KINDS: parts_named(system, labels, text, kinds, "run.h5")


@pytest.mark.parametrize(
    "text", ["WSL", "wsl", "Westlands", "westl", "Westlands Water District", "Westlands Water District (WSL)"]
)
def test_a_district_is_found_by_its_id_its_name_or_a_piece_of_that(text, named):
    assert named(text) == [("district", "WSL")]


def test_an_id_or_a_whole_name_wins_over_a_piece_of_another_name(named):
    assert named("Kaweah") == [("reservoir", "KWH")]
    assert named("SMI") == [("district", "SMI"), ("bank", "SMI")]
    assert named("banks.SMI") == [("bank", "SMI")]
    assert named("Aqueduct to Westlands") == named("Westlands", ["reach"]) == [("reach", "CAA:WSL")]


@pytest.mark.parametrize(
    ("text", "part"),
    [
        ("Shasta", ("reservoir", "SHA")),
        ("Pine Flat", ("reservoir", "PFT")),
        ("shasta", ("powerhouse", "shasta")),
        ("Powerhouses.Shasta", ("powerhouse", "shasta")),
        ("Gianelli", ("powerhouse", "gianelli")),
    ],
)
def test_a_name_that_a_plant_shares_means_the_reservoir(text, part):
    system = load_timeline().system
    labels = {"powerhouse": list(system.powerhouses), "reservoir": list(system.reservoirs)}
    assert parts_named(system, labels, text, list(labels), "run.h5") == [part]


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """Two ensembles' scenarios and two runs, of a valley whose parts have names."""
    folder = tmp_path_factory.mktemp("named")
    settings = {"districts.orchards.name": "Almond Growers", "districts.orchards.water_price": 0.05}
    scenarios = {"present": {}, "dear": {"districts.orchards.loss_factor": 0.6}}
    samples = {"climate.volume": [0.6, 1.0]}
    options = {"settings": settings, "years": 3}
    acrefoot.ensemble("valley", scenarios, samples=samples, members=1, out=folder / "study", **options)
    for name, scenario in scenarios.items():
        acrefoot.run("valley", scenario, out=folder / f"{name}.h5", **options).close()
    return folder


def test_stress_tests_finances_and_exports_take_a_name(runs):
    by_id, by_name = (acrefoot.stress_test(runs / "study", ids=own) for own in ("orchards", "almond"))
    assert by_name.ids == ["orchards"]
    assert by_name.outcomes.equals(by_id.outcomes)
    for given in (runs / "study", runs / "present.h5"):
        assert acrefoot.finances(given, id="Growers")["district_name"].values.tolist() == ["Almond Growers"]
    # The town has no name, and its account's id holds its own.
    assert acrefoot.export(runs / "present.h5", ids="tow").equals(
        acrefoot.export(runs / "present.h5", ids="town")
    )


@pytest.mark.parametrize(
    ("arguments", "times"),
    [
        (("compare", "study", "--id=almond"), 4),
        (("compare", "present.h5", "dear.h5"), 3),
        (("finances", "study"), 2),
        (("finances", "present.h5", "--id=almond"), 1),
    ],
)
def test_each_table_has_full_names(arguments, times, runs, command, monkeypatch):
    monkeypatch.chdir(runs)
    status, said, _ = command(*arguments)
    assert (status, said.count("Almond Growers (orchards)"), said.count("orchards")) == (0, times, times)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Fresno", r"run.h5: Fresno could be City of Fresno \(COF\); Fresno Irrigation District \(FRS\)"),
        ("Milerton", "has no part Milerton; did you mean Millerton"),
        ("", "has no part"),
    ],
)
def test_a_name_that_fits_several_parts_or_none_is_refused(text, message, named):
    with pytest.raises(InputError, match=message):
        named(text)


def test_a_reach_is_named_for_its_canal_and_its_end():
    name = full_name(load_timeline().system, "reach", "CAA:WSL")
    assert name == "California Aqueduct to Westlands Water District"
