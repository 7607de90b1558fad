import numpy as np
from marsh import simulate
from pytest import approx

GRAIN = {"cultivated.rotations.grain": 1}
CLEARING = {"month": 9, "expected_yield": 2, "plenty": 1.2, "regrowth": 2}
#: So little that nothing is stressed.
MILD = {"sun": 1}


def year_ends(run, name):
    return run[name].values[11::12]


def test_food_is_bought_only_when_the_store_is_empty(tmp_path):
    people = {"food": 15, "incomes": {"grant": 20}, "markup": 1.5}
    run = simulate(tmp_path, GRAIN | {"cultivated.area": 5}, people=people, **MILD)
    assert run["community_food_bought"].values == approx([0, 5, 10, 0, 0] + [10] * 7)
    assert run["community_spending"].values == approx(150 * run["community_food_bought"].values)
    assert run["community_food_security"][-1] == approx(1)
    assert run["community_food_sufficiency"][-1] == approx(20 / 120)


def test_people_go_short_of_what_they_cannot_pay_for(tmp_path):
    people = {"incomes": {"grant": 8}, "basic_spending": 4}
    food_first = simulate(tmp_path, people=people).isel(time=-1)
    assert (food_first["community_food_security"], food_first["community_shortfall"]) == approx((0.8, 400))
    half = simulate(tmp_path, people=people | {"priority": 0.5}).isel(time=-1)
    assert (half["community_food_security"], half["community_shortfall"]) == approx((0.6, 200))


def test_cash_crops_are_sold_and_staples_are_not(tmp_path):
    fen = {"cultivated.area": 10, "cultivated.rotations": {"grain+bean": 0.5}}
    people = {"food": 1000, "cash": 1000, "household": 4, "basic_spending": 1, "tourism": 7}
    run = simulate(tmp_path, fen, people=people, **MILD)
    assert run["community_income"].values - 7 == approx([0] * 5 + [-150, 2500] + [0] * 5)
    assert run["wetland_cultivated_value"].sum() == approx(20 * 100 + 2500 - 150)
    last = run.isel(time=-1)
    assert last["wetland_cultivated_productivity"] == approx(435)
    assert last["community_household_income"] == approx((2350 + 84) / 25)
    assert last["community_cash_sufficiency"] == approx((2350 + 84) / 1200)
    assert last["community_cash"] == approx(1000 + 2350 + 84 - 1200)


def test_the_population_and_its_need_grow(tmp_path):
    run = simulate(tmp_path, people={"growth": 0.01}, months=24)
    assert run["community_population"][-1] == approx(100 * 1.01**24)
    assert run["community_food_need"][-1] == approx(10 * 1.01**23)


def test_hunger_clears_land_and_plenty_lets_it_grow_back(tmp_path):
    run = simulate(tmp_path, GRAIN, people={"clearing": CLEARING, "plot": 0.5}, months=60, **MILD)
    # 120 t lack in the first year, and 30 before the second's harvest. The third has 156 t to spare.
    assert year_ends(run, "wetland_cultivated_area") == approx([60, 75, 0, 0, 0])
    assert year_ends(run, "wetland_fallow_area") == approx([0, 0, 75, 75, 0])
    assert year_ends(run, "wetland_natural_area") == approx([40, 25, 25, 25, 100])
    assert year_ends(run, "community_farmers") == approx([120, 150, 150, 150, 0])


def test_fallow_is_farmed_again_before_more_is_cleared(tmp_path):
    people = {"clearing": CLEARING | {"regrowth": 9, "expected_yield": 1}, "food": 30}
    run = simulate(tmp_path, GRAIN | {"cultivated.area": 50}, people=people, months=24, **MILD)
    # 200 t is 56 more than plenty, so all is left. The store then lacks 10 t in the second year.
    assert year_ends(run, "wetland_cultivated_area") == approx([0, 10])
    assert run["wetland_cleared"].sum() == 0


def test_a_protected_share_is_not_cleared(tmp_path):
    for share, left in ((0.7, 70), (1, 90)):
        people = {"clearing": CLEARING | {"protected": share}}
        assert simulate(tmp_path, {"cultivated.area": 10}, people=people)["wetland_natural_area"][-1] == left


def test_cleared_land_takes_its_water_along(tmp_path):
    fen = {"natural.water_table": 5, "cultivated.area": 20}
    run = simulate(tmp_path, fen, people={"clearing": CLEARING})
    assert run["strip_water_table"].sel(strip="fen:cultivated:(bare)")[-1] == approx((20 * 2 + 60 * 5) / 80)


def test_wild_plants_grow_along_a_logistic_curve(tmp_path):
    run = simulate(tmp_path, {"natural.biomass": 20})
    assert run["wetland_biomass"].values == approx(60 / (1 + 2 * np.exp(-0.3 * np.arange(1, 13))))


def test_plenty_draws_cutters_and_scarcity_turns_them_away(tmp_path):
    plants = {"reed": {"cover": 0.3, "price": 10, "sold": 0.5}, "sedge": {"cover": 0.1, "price": 50}}
    people = {"cutting": {"month": 10, "households": 0.2, "most": 1, "attraction": 0.5}}
    for biomass, cut, cutters in ((2, 20, 30), (0.5, 10, 10), (50, 20, 100)):
        natural = {"biomass": biomass, "growth": 0, "usable": 0.5, "plants": plants}
        first = simulate(tmp_path, {"natural": natural}, people=people).isel(time=0)
        assert (first["wetland_plants_cut"], first["community_cutters"]) == approx((cut, cutters))
        assert first["wetland_biomass"] == approx(biomass - cut / 100)
        assert (first["wetland_natural_value"], first["community_receipts"]) == approx((20 * cut, 3.75 * cut))
