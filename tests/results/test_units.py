"""UDUNITS itself says how large each unit is."""

import shutil
from itertools import product
from typing import get_args

import h5py
import pytest
from cf_units import Unit
from tiny import VALLEY, valley

import acrefoot
from acrefoot import InputError
from acrefoot.bmi import AcrefootBmi
from acrefoot.coupling.settable import LASTING
from acrefoot.engine.variables import VARIABLES
from acrefoot.inputs.schema.base import FlowUnit, Units, VolumeUnit
from acrefoot.results.units import udunits

FOOT, DAY = 0.3048, 86400
ACRE_FOOT, MILLION_GALLONS = 43560 * FOOT**3, 231e6 * 0.0254**3
VOLUMES = {"AF": ACRE_FOOT, "TAF": 1e3 * ACRE_FOOT, "MAF": 1e6 * ACRE_FOOT, "MG": MILLION_GALLONS}
VOLUMES |= {"m3": 1, "l": 1e-3, "ML": 1e3, "GL": 1e6, "Mm3": 1e6, "hm3": 1e6}
#: Each word that people read, in base units. Money and harvests are pure numbers.
SIZES = {
    **{word: (size, "m3") for word, size in VOLUMES.items()},
    **{"cfs": (FOOT**3, "m3/s"), "kcfs": (1e3 * FOOT**3, "m3/s"), "MGD": (MILLION_GALLONS / DAY, "m3/s")},
    **{"ft": (FOOT, "m"), "inch": (0.0254, "m"), "mm": (1e-3, "m"), "m": (1, "m"), "km": (1e3, "m")},
    **{"acre": (43560 * FOOT**2, "m2"), "ha": (1e4, "m2"), "t": (1e3, "kg"), "GWh": (3.6e12, "J")},
    **{"s": (1, "s"), "day": (DAY, "s"), "year": (365.25 * DAY, "s")},
    **dict.fromkeys(("1", "USD", "ZAR", "harvest"), (1, "1")),
}


def means(written, familiar):
    """UDUNITS's acre and acre-foot are the US survey's, which are larger by up to 6 parts in a million."""
    (size, base), *divisors = (SIZES[word] for word in familiar.split("/"))
    for divisor, own in divisors:
        size, base = size / divisor, f"({base})/({own})"
    return Unit(written).convert(1.0, base) == pytest.approx(size, rel=6e-6 if "acre" in written else 1e-7)


def test_every_unit_has_its_true_size_in_every_system_of_units():
    kinds = {own.unit for own in (*VARIABLES.values(), *LASTING.values())}
    kinds |= {own.total_unit for own in VARIABLES.values()}
    kinds |= {"{flow}", "{depth}", "{volume}/{priced}", "harvest/{priced}"}  # of maps and plans
    systems = [
        Units(volume=volume, flow=flow, area=area, depth=depth)
        for volume, flow in product(get_args(VolumeUnit), get_args(FlowUnit))
        for area, depth in product(("acre", "ha"), ("inch", "mm"))
    ]
    pairs = {(udunits(kind, units), units.spelt(kind)) for kind, units in product(kinds, systems)}
    assert [pair for pair in pairs if not means(*pair)] == []
    assert not means("Mm3", "Mm3")


@pytest.mark.parametrize("currency", ["EUR", "m", "TAF", "k$ of 2020/21", "{volume}", "€"])
def test_money_is_a_pure_number_whatever_it_is_called(currency):
    run = acrefoot.run("ga-mampa", years=1, settings={"units.currency": currency})
    for name, unit, per in (("community_cash", "1", ""), ("community_income", "1/day", "/day")):
        assert Unit(run[name].units) == Unit(unit)
        assert run[name].display_units == currency + per


def test_all_that_is_returned_has_both_spellings(tmp_path):
    model = acrefoot.Model(VALLEY, years=2)
    model.step(300)
    study = acrefoot.ensemble(VALLEY, members=1, years=1)
    returned = [acrefoot.run(years=1), acrefoot.run("ga-mampa", years=1, out=tmp_path / "run.h5")]
    for dataset in (*returned, model.results(), model.outlook(2), study):
        numbers = [own for own in dataset.values() if own.dtype.kind == "f"]
        assert numbers
        assert [own.name for own in numbers if not means(own.units, own.display_units)] == []
    assert study["district_delivery"].display_units == "Mm3"


def test_the_model_interface_has_the_units_of_the_results():
    model = AcrefootBmi()
    model.initialize()
    model.update()
    run = model.model.results()
    assert {name: model.get_var_units(name) for name in run} == {name: run[name].units for name in run}
    assert means(model.get_var_units("reach_capacity"), "TAF/day")


def with_one_spelling(path):
    """As files were first written."""
    with h5py.File(path, "r+") as file:
        for own in (own for own in file.values() if "display_units" in own.attrs):
            own.attrs["units"] = own.attrs.pop("display_units")


def test_a_summary_with_only_the_familiar_spelling_compares_with_one_that_has_both(tmp_path):
    acrefoot.ensemble(VALLEY, ["present", "raised-dam"], members=2, years=8, out=tmp_path / "new").close()
    with_one_spelling(shutil.copytree(tmp_path / "new", tmp_path / "old") / "summary.nc")
    expected = acrefoot.compare(tmp_path / "new")
    assert expected.attrs["unit"] == "Mm3"
    for first, second in (("old", "new"), ("new", "old"), ("old", "old")):
        found = acrefoot.compare(tmp_path / first, tmp_path / second, scenario="raised-dam")
        assert found.equals(expected)
        assert found.attrs["unit"] == "Mm3"


def test_runs_in_different_units_are_converted_or_refused():
    def ga_mampa(**units):
        return acrefoot.run("ga-mampa", years=1, settings={"units": units})

    with pytest.raises(InputError, match="has community_income in EUR, but the ensemble has it in ZAR"):
        acrefoot.compare(ga_mampa(), ga_mampa(currency="EUR"), metric="community_income")

    run = valley(years=1)
    scaled = run.assign(district_captured=run["district_captured"] * 1e6)
    scaled.attrs["system"] = run.system.replace('"volume": "Mm3"', '"volume": "m3"')
    table = acrefoot.compare(run, scaled)
    assert table.attrs["unit"] == "m3"
    assert table["base"].tolist() == pytest.approx(table["scenario"].tolist())
