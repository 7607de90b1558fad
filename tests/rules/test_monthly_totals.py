"""A monthly total stays in its month. 12 inches on 1,000 acres is 1 TAF."""

import numpy as np
import pytest
from tiny import lake, simulate

#: From January, with a month of nothing on each side of the largest.
INCHES = [3, 6, 0, 0, 1, 0, 12, 0, 2, 0, 0, 5]
SOIL = {"saturation": 0.5, "field_capacity": 0.3, "wilting_point": 0.1, "conductivity": 9}
FARM = {"crops": {"bean": 12000}, "loss_factor": 1}
YEARS = pytest.mark.parametrize("year", [2003, 2004], ids=["common", "leap"])


def by_month(variable, year, **parts):
    run = simulate(365 + (year == 2004), start=f"{year}-01-01", reservoirs={"lake": lake()}, **parts)
    return run.dataset[variable].sel(district="a").resample(time="MS").sum().values


@YEARS
@pytest.mark.parametrize("first_month", [10, 2])
@pytest.mark.parametrize(
    "district",
    [FARM, FARM | {"seepage": 0}, {"municipal": sum(INCHES), "municipal_profile": INCHES}],
    ids=["crops", "plots", "town"],
)
def test_each_month_has_its_own_demand(district, first_month, year):
    parts = {"land": {"water_use": {"bean": {"default": INCHES}}}, "districts": {"a": district}}
    demand = by_month("district_demand", year, first_month=first_month, **parts)
    assert demand == pytest.approx(INCHES, abs=1e-12)


@YEARS
def test_rain_is_taken_from_the_use_of_its_own_month(year):
    land = {"water_use": {"bean": {"default": INCHES}}, "rain": {"default": [2] * 12}, "effective_rain": 1}
    demand = by_month("district_demand", year, land=land, districts={"a": FARM})
    assert demand == pytest.approx(np.maximum(np.subtract(INCHES, 2), 0), abs=1e-12)


@YEARS
@pytest.mark.parametrize("storm_days", [1, 7, 30])
def test_a_months_storms_add_up_to_its_rain(storm_days, year):
    parts = {
        "land": {"water_use": {"bean": 0}, "rain": {"default": INCHES}},
        "soils": {"loam": SOIL},
        "root_zone": {"soil": "loam", "storm_days": storm_days},
    }
    assert by_month("district_rain", year, districts={"a": FARM}, **parts) == pytest.approx(INCHES)


@YEARS
def test_a_crop_that_never_lacks_water_uses_each_months_depth(year):
    parts = {
        "land": {"water_use": {"bean": {"default": INCHES}}},
        "soils": {"loam": SOIL},
        "crops": {"bean": {"allowed_depletion": 0}},
        "root_zone": {"soil": "loam", "initial_moisture": 1},
    }
    used = by_month("district_evapotranspiration", year, districts={"a": FARM}, **parts)
    assert used == pytest.approx(INCHES)
