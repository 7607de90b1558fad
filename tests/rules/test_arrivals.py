"""Parts that are added on a date open with their initial values."""

import numpy as np
import pytest
from tiny import VALLEY, lake, simulate, town

import acrefoot

pytestmark = pytest.mark.filterwarnings("error:.*initial_")


def change(*lines, start="2001-10-02", until=None):
    span = f"start = {start}\n" * bool(start) + f"until = {until}\n" * bool(until)
    return f"[[changes]]\n{span}" + "".join(f"set.{line}\n" for line in lines)


@pytest.mark.parametrize("written", [{}, {"quarry": lake(0, 0)}], ids=["absent", "with no capacity"])
def test_a_reservoir_opens_with_its_storage_once(written):
    added = change("reservoirs.quarry = { capacity = 100, initial_storage = 30, minimum_release = 10 }")
    raised = change("reservoirs.quarry.capacity = 200", start="2001-10-05")
    run = simulate(5, scenario=added + raised, reservoirs={"lake": lake(), **written})
    assert run("reservoir_storage", "quarry") == pytest.approx([0, 20, 10, 0, 0])
    assert run("reservoir_release", "quarry") == pytest.approx([0, 10, 10, 10, 0])


@pytest.mark.parametrize("start", [None, "2001-10-02"])
def test_one_that_was_out_of_service_comes_back_empty(start):
    drained = change("reservoirs.lake.capacity = 0", start=start, until="2001-10-03")
    assert simulate(3, scenario=drained, reservoirs={"lake": lake()})("reservoir_storage", "lake")[2] == 0


def test_a_bank_and_a_later_member_open_with_their_balances():
    bank = change("banks.fan = { members.a = { share = 0.5, initial_balance = 7 } }")
    member = change("banks.fan.members.b = { share = 0.5, initial_balance = 4 }", start="2001-10-03")
    districts = {"a": town(0), "b": town(0)}
    run = simulate(4, scenario=bank + member, reservoirs={"lake": lake()}, districts=districts)
    assert run("bank_balance", "fan") == pytest.approx([0, 7, 11, 11])


def test_a_district_opens_with_the_initial_moisture_in_its_soil():
    parts = {
        "reservoirs": {"lake": lake()},
        "land": {"water_use": {"grass": 0}},
        "soils": {
            "loam": {"saturation": 0.5, "field_capacity": 0.3, "wilting_point": 0.1, "conductivity": 9}
        },
        "root_zone": {"soil": "loam", "initial_moisture": 0.25},
        "districts": {"old": {"crops": {"grass": 1000}}},
    }
    water = simulate(2, scenario=change("districts.new.crops.grass = 2000"), **parts)("district_soil_water")
    assert water[0, 0] > 0
    assert water[:, 1] == pytest.approx([0, 2 * water[0, 0]])


def test_a_salt_line_starts_from_its_initial_place():
    line = "initial = 80, constant = 10, persistence = 0.5, slope = 1, least_outflow = 1"
    salinity = f"delta.salinity = {{ {line}, target = 99, most_outflow = 0 }}"
    run = simulate(
        3, scenario=change(salinity), reservoirs={"lake": lake(river="delta")}, delta={"name": "bay"}
    )
    assert run("delta_x2")[1:] == pytest.approx([50, 35])


@pytest.mark.parametrize("days", [1, 2, 3])
def test_a_checkpoint_before_on_or_after_the_date_goes_on_as_the_run_does(days, tmp_path):
    added = "reservoirs.quarry = { capacity = 100, initial_storage = 30, minimum_release = 100 }"
    (scenario := tmp_path / "quarry.toml").write_text(change(added, start="2004-10-03"))
    options = {"forcing": VALLEY / "forcing.csv", "start": "2004-10-01", "end": "2004-10-06"}
    model = acrefoot.Model(VALLEY, scenario, **options)
    model.step(days)
    model.checkpoint(tmp_path / "saved.h5")
    model = acrefoot.Model.restore(tmp_path / "saved.h5")
    model.run_to()
    storage = model.results()["reservoir_storage"].sel(reservoir="quarry")
    assert np.allclose(storage, [0, 0, 21.36, 12.72, 4.08, 0][days:])
