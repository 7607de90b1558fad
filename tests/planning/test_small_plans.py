"""Plans whose answers can be worked out by hand, in Mm3, hectares and euros."""

import numpy as np
import pytest
from farm import yearly
from tiny import VALLEY, canal

import acrefoot
from acrefoot import InputError, SolverError
from acrefoot.planning import program


def test_scarce_water_is_all_used_and_is_priced_at_what_the_last_hectare_earns(plan):
    found = plan()
    assert found.irrigated_area_kha == pytest.approx(0.6, rel=2e-3)
    assert found.net_benefit_meur == pytest.approx(0.6 * 1.4, rel=2e-3)
    assert found["gauge_value"][0].item() == pytest.approx(0.08, rel=5e-3)


def test_the_environment_competes_by_its_weight(plan):
    valued = {"plan.gauges.g.benefit": [0.15e6, 0]}
    assert plan(valued).irrigated_area_kha == pytest.approx(0.25, rel=2e-3)
    assert plan(valued | {"plan.environment_weight": 0}).irrigated_area_kha == pytest.approx(0.6, rel=2e-3)


def test_a_stock_is_spent_so_that_its_value_rises_at_the_discount_rate(plan):
    stock = {"reservoirs.lake.capacity": 99, "reservoirs.lake.initial_storage": 6, "plan.discount_rate": 0.1}
    found = plan(stock, years=3)
    values = found["reservoir_value"].values[[0, 400, 800], 0]
    assert values[1:] / values[:-1] == pytest.approx(1.1, rel=1e-3)
    assert yearly(found["district_delivery"]).sum() == pytest.approx(24, rel=1e-3)
    assert plan(stock | {"plan.keep_stocks": True}, years=3)["reservoir_storage"][-1] == pytest.approx(6)


def test_a_town_takes_water_until_it_is_worth_its_cost(plan):
    town = {"price": 1, "elasticity": -0.5, "cost": 1.4, "growth": 0.1}
    settings = {"districts.farm": {"crops.hay": 0, "municipal": 2}, "plan.districts.farm.town": town}
    assert yearly(plan(settings, years=2)["district_delivery"]) == pytest.approx([1.6, 1.76], rel=1e-4)


def test_losses_return_downstream_and_canals_limit_what_a_reservoir_can_send(plan):
    canals = {"canals.main": canal("lake", farm=4), "canals.weir.capacity": 0}
    found = plan(canals | {"districts.farm.spill": 0.25, "districts.farm.returns.g": 0.5})
    assert found.irrigated_area_kha == pytest.approx(0.3, rel=2e-3)
    assert yearly(found["gauge_flow"]) == pytest.approx(2.5, rel=2e-3)


def test_an_orchard_that_a_drought_takes_does_not_come_back(plan, tmp_path):
    days = np.arange("2001-01-01", "2003-01-01", dtype="datetime64[D]")
    (tmp_path / "q.csv").write_text(
        "date,q\n" + "".join(f"{day},{3 if n < 365 else 9}\n" for n, day in enumerate(days))
    )
    hay, trees = (
        plan({"crops.hay.perennial": own, "farming.replanting": 0}, forcing=tmp_path / "q.csv")["crop_area"][
            -1
        ]
        for own in (False, True)
    )
    assert [hay.item(), trees.item()] == pytest.approx([900, 300], rel=2e-3)


def test_a_dated_price_is_against_the_base_year_and_must_hold_throughout(plan, tmp_path):
    (tmp_path / "tax.toml").write_text("[[changes]]\nstart = 1997-01-01\nset.farming.water_price = 0.1")
    assert plan(scenario=tmp_path / "tax.toml").irrigated_area_kha == pytest.approx(0.5, rel=1e-3)
    with pytest.raises(InputError, match="must hold for all of it"):
        plan(scenario=tmp_path / "tax.toml", start="1996-01-01", years=2)


def test_a_river_with_travel_time_lags_as_muskingum_says(plan):
    pulse = {"series.q.normal": [1, 1] + [5] * 10, "plan.step": "month", "gauges.g.travel_days": 31}
    flow = plan(pulse | {"plan.gauges.g.benefit": [9e6, 0]})["gauge_flow"].sel(time="1997-03-15").item()
    assert 365.25 * flow == pytest.approx((5 + 1 - 0.2 * 5) / 1.8, rel=1e-3)


def test_an_infeasible_plan_names_the_limits_in_conflict(plan, command):
    settings = {"gauges.g.minimum_flow": 5, "districts.farm.municipal": 2}
    with pytest.raises(InputError, match=r"no plan can keep .*short by up to 0\.\d+ Mm3, in 1997") as refusal:
        plan(settings)
    assert "the minimum flow at g" in str(refusal.value)
    assert "the least supply to farm" in str(refusal.value)
    assert "land" not in str(refusal.value)


def test_a_solve_that_does_not_converge_gives_no_result(plan, tmp_path, monkeypatch, command):
    monkeypatch.setattr(program, "MOST_ITERATIONS", 2)
    with pytest.raises(SolverError, match="Maximum_Iterations_Exceeded"):
        plan(out=tmp_path / "plan.h5")
    assert command("plan", "--system", tmp_path / "tiny.toml", "--json")[:2] == (1, "")
    assert not (tmp_path / "plan.h5").exists()


def test_a_simulated_basin_can_be_planned_from_its_own_files():
    values = {
        "crops.almond": {"harvest": 2, "price": 4000},
        "farming": {"planting_day": "03-01", "well_cost": 0.2},
    }
    found = acrefoot.plan(VALLEY, settings=values, forcing=VALLEY / "forcing.csv", years=2)
    simulated = acrefoot.run(VALLEY, forcing=VALLEY / "forcing.csv", years=2)
    assert found["reservoir_inflow"].sum() == pytest.approx(simulated["reservoir_inflow"].sum().item())
    assert found["district_demand"].sum() == pytest.approx(
        simulated["district_demand"].sum().item(), rel=0.01
    )
    assert found["district_pumping"].sum() <= simulated["district_pumping"].sum()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"system": "california"}, "delta: is beyond the planner"),
        ({"system": VALLEY}, "series.river: has no `normal`"),
        ({"system": VALLEY, "forcing": VALLEY / "forcing.csv", "years": 1}, "nothing has a value"),
        ({"system": "jucar", "start": "2000-02-01"}, "is not whole water years"),
        (
            {"system": "jucar", "settings": {"plan.gauges.sea.benefit": [1, 0]}},
            "sea is not one of the gauges",
        ),
        ({"system": "jucar", "front": 1}, "from 2 to 200"),
    ],
)
def test_what_cannot_be_planned_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        acrefoot.plan(**options)


@pytest.mark.parametrize(
    ("key", "named"),
    [("minimum_release", "the minimum release of lake"), ("diversion", "the diversion from lake")],
)
def test_a_lake_that_would_run_dry_names_what_drains_it(key, named):
    settings = {"crops.almond.harvest": 2, "crops.almond.price": 4000, f"reservoirs.lake.{key}": 30}
    with pytest.raises(acrefoot.InputError, match=named) as error:
        acrefoot.plan(VALLEY, forcing=VALLEY / "forcing.csv", years=1, settings=settings)
    assert "orchards" not in str(error.value)
