"""A name, or an unambiguous piece of one, stands for an id."""

import pytest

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
