import pytest
from pytest import approx
from tiny import canal, contract, forecast, lake, simulate, town

FLOODING = {"lake": lake(1e6, 2e6, flood_curve=1000, flood_drawdown=0.001)}
EAGER = {"banking_rate": 1}


def bank(members, recharge=10, **keys):
    return {"basin": {"recharge": recharge, "volume": recharge}, "members": members, **keys}


def banking(districts, holders, the_bank, days=1, reservoirs=None, terms=None, reach=999, **more):
    return simulate(
        days,
        reservoirs=reservoirs or {"lake": lake()},
        contracts={"c": contract(terms=terms, **holders)},
        districts=districts,
        banks={"bank": the_bank},
        canals={"main": canal("lake", bank=reach, **dict.fromkeys(districts, 999))},
        **more,
    )


def test_owners_fill_their_shares_and_a_share_is_not_credited():
    members = {"a": {"share": 0.7}, "b": {"share": 0.3}}
    run = banking({"a": EAGER, "b": EAGER}, {"a": 100, "b": 900}, bank(members, loss=0.06))
    assert run("stake_balance")[0] == approx([0.94 * 7, 0.94 * 3])


def test_a_member_with_a_loss_of_its_own_recharges_without_credit():
    members = {"a": {"share": 0.7, "loss": 1}, "b": {"share": 0.3}}
    run = banking({"a": EAGER, "b": EAGER}, {"a": 100, "b": 900}, bank(members, loss=0.06))
    assert run("stake_balance")[0] == approx([0, 0.94 * 3])
    assert run("district_recharge")[0] == approx([7, 3])
    assert run("basin_recharge", "bank") == approx([10])


def test_a_member_without_a_share_gets_only_idle_capacity():
    run = banking({"a": EAGER, "b": EAGER}, {"a": 4, "b": 900}, bank({"a": {"share": 1}, "b": {}}))
    assert run("district_recharge")[0] == approx([4, 6])


def test_a_balance_stops_at_its_limit():
    run = banking({"a": EAGER}, {"a": 900}, bank({"a": {"share": 1, "limit": 25}}), days=4)
    assert run("bank_balance", "bank") == approx([10, 20, 25, 25])


def test_crops_come_before_banking_in_a_full_canal():
    run = banking({"a": town(2), "b": EAGER}, {"a": 900, "b": 900}, bank({"b": {"share": 1}}), reach=5)
    assert run("district_delivery", "a") == approx([2])
    assert run("district_recharge", "b") == approx([3])


def test_a_district_banks_a_share_of_supply_above_its_trigger():
    district = town(2, banking_rate=0.01, banking_trigger=0.5)
    run = banking({"a": district}, {"a": 565}, bank({"a": {"share": 1}}))
    assert run("district_recharge", "a") == approx([0.01 * (565 - 0.5 * 730)])


def test_water_that_cannot_be_carried_over_is_banked_just_in_time():
    run = banking(
        {"a": {}}, {"a": 45}, bank({"a": {"share": 1}}), 6, terms={"carryover_limit": 20}, start="2002-09-25"
    )
    assert run("district_recharge", "a") == approx([0, 0, 0, 5, 10, 10])


def test_carryover_is_banked_once_there_is_only_just_time_before_the_lake_fills():
    dam = {"lake": lake(9940, inflow="q", least_flood_offer=1e9)}
    more = {"forcing": {"q": 0}, "series": {"q": forecast(20)}, "start": "2002-09-30"}
    scenario = "[[changes]]\nuntil = 2002-10-01\nset.banks.bank.basin = { recharge = 0, volume = 0 }"
    terms = {"carryover_limit": 34}
    run = banking({"a": {}}, {"a": 34}, bank({"a": {"share": 1}}), 2, dam, terms, scenario=scenario, **more)
    assert run("district_recharge", "a")[1] == approx(34 - 10 * 60 / 20)


def test_infiltration_declines_with_each_month_of_use_and_recovers_with_rest():
    declining = bank({"a": {"share": 1}}) | {"basin": {"recharge": 10, "volume": 10, "decline": [0.9, 0.5]}}
    scenario = "[[changes]]\nstart = 2002-01-01\nuntil = 2002-05-01\nset.canals.main.nodes.bank.turnout = 0"
    run = banking({"a": {}}, {"a": 1}, declining, 220, FLOODING, scenario=scenario)
    days = ("2001-10-15", "2001-11-15", "2001-12-15", "2002-05-05")
    assert [run.on(day, "basin_infiltration", "bank") for day in days] == approx([10, 9, 4.5, 10])


def test_ponded_water_limits_the_next_days_intake():
    deep = bank({"a": {"share": 1}}) | {"basin": {"recharge": 2, "volume": 7}}
    assert banking({"a": {}}, {"a": 1}, deep, 3, FLOODING)("district_recharge", "a") == approx([7, 2, 2])


def test_flood_water_goes_to_contractors_basins_then_their_fields_then_outsiders():
    districts = {"a": town(4), "outsider": town(9)}
    run = banking(districts, {"a": 1e-9}, bank({"a": {"share": 1}}), reservoirs=FLOODING, reach=16)
    assert run("district_recharge", "a") == approx([10])
    assert run("district_delivery")[0] == approx([4, 2])


def test_a_districts_own_basins_earn_no_balance():
    districts = {"a": {"basin": {"recharge": 3, "volume": 3}}}
    run = banking(districts, {"a": 1}, bank({}), reservoirs=FLOODING)
    assert (run("district_recharge", "a"), run("stake_balance", "a:own")) == ([3], [0])


def recovering(daily):
    return town(daily, recovery_trigger=1)


def test_recovery_is_limited_by_owned_wells_and_by_the_balance():
    members = {"a": {"share": 0.25, "initial_balance": 9999}, "b": {"share": 0.75, "initial_balance": 365}}
    run = banking({"a": recovering(20), "b": recovering(20), "z": {}}, {"z": 1}, bank(members, wells=8))
    assert run("district_recovery")[0] == approx([2, 1, 0])


def test_a_member_without_wells_uses_those_left_idle():
    members = {"a": {"share": 1, "initial_balance": 365 * 7}, "b": {"initial_balance": 9999}}
    run = banking({"a": recovering(20), "b": recovering(20), "z": {}}, {"z": 1}, bank(members, wells=8))
    assert run("district_recovery")[0] == approx([7, 1, 0])


@pytest.mark.parametrize(("exchangeable", "recovered"), [(True, 2), (False, 0)])
def test_a_district_upstream_of_its_bank_recovers_by_exchange(exchangeable, recovered):
    run = simulate(
        2,
        reservoirs={"lake": lake()},
        contracts={"c": contract(terms={"exchangeable": exchangeable, "pace": 0}, up=0, down=4000)},
        districts={"up": recovering(10), "down": town(5)},
        banks={"bank": bank({"up": {"share": 1, "initial_balance": 9999}}, wells=2)},
        canals={"main": canal("lake", up=99, bank=99, down=99)},
    )
    assert run("district_delivery", "down") == approx([5, 5])
    assert run("canal_flow", "main:bank") == approx([5 - recovered] * 2)
    assert run("district_recovery", "up") == approx([0, recovered])
    assert run("account_supply", "down:c") == approx([3995, 3990])


def hosted(districts, holders, members, days=1, **more):
    return simulate(
        days,
        reservoirs={"lake": lake()},
        contracts={"c": contract(terms={"exchangeable": True}, **holders)},
        districts=districts,
        banks={"bank": {"host": "host", "loss": 0.1, "members": members}},
        canals={"main": canal("lake", **dict.fromkeys(districts, 999))},
        **more,
    )


def test_a_partners_water_replaces_its_hosts_pumping():
    run = hosted({"host": town(10), "city": EAGER}, {"host": 365 * 4, "city": 900}, {"city": {"share": 1}})
    assert run("district_delivery", "host") == approx([10])
    assert run("district_pumping", "host") == approx([0])
    assert run("bank_balance", "bank") == approx([0.9 * 6])


def test_a_host_repays_with_its_own_contract_water():
    members = {"city": {"share": 1, "initial_balance": 9999}}
    run = hosted({"host": {}, "city": recovering(10)}, {"host": 730, "city": 0}, members, 2)
    assert run("bank_balance", "bank")[0] == approx(9999 - 1)  # half of 730, over 365 days
    assert run("account_supply", "host:c")[0] == approx(729)
    assert run("district_recovery", "city")[1] == approx(1)


def test_a_member_who_is_recovering_sells_its_balance_for_contract_water():
    members = {"city": {"share": 1, "initial_balance": 9999}, "farm": {}}
    sale = {"bank": "bank", "seller": "city", "buyers": ["farm"], "contract": "c"}
    run = banking(
        {"city": recovering(10), "farm": {}},
        {"farm": 50},
        bank(members, 0, wells=2),
        balance_sales={"s": sale},
    )
    assert run("stake_balance")[0] == approx([9997, 2])
    assert run("account_supply")[0] == approx([2, 48])


@pytest.mark.parametrize("partners", [("city", "town"), ("town", "city")])
def test_a_host_repays_equal_partners_alike(partners):
    members = {name: {"share": 0.5, "initial_balance": 9999} for name in partners}
    districts = {"host": {}} | {name: recovering(10) for name in partners}
    run = hosted(districts, {"host": 730} | dict.fromkeys(partners, 0), members)
    assert run("stake_balance")[0] == approx([9999 - 0.5] * 2, abs=1e-9)


@pytest.mark.parametrize("buyers", [["big", "small"], ["small", "big"]])
def test_buyers_share_a_sale_by_the_water_that_they_have(buyers):
    members = {"city": {"share": 1, "initial_balance": 9999}, "big": {}, "small": {}}
    run = banking(
        {"city": recovering(10), "big": {}, "small": {}},
        {"big": 75, "small": 25},
        bank(members, 0, wells=2),
        balance_sales={"s": {"bank": "bank", "seller": "city", "buyers": buyers, "contract": "c"}},
    )
    assert run("stake_balance")[0] == approx([9997, 1.5, 0.5])


@pytest.mark.parametrize("balance", [0.1, 0.3, 0.7, 0.9, 1.1])
def test_a_balance_that_is_sold_in_parts_is_not_overdrawn_by_rounding(balance):
    members = {"city": {"share": 1, "initial_balance": balance}, "big": {}, "small": {}}
    sale = {"bank": "bank", "seller": "city", "buyers": ["big", "small"], "contract": "c"}
    run = banking(
        {"city": recovering(10), "big": {}, "small": {}},
        {"big": 70, "small": 20},
        bank(members, 0, wells=2),
        balance_sales={"s": sale},
        start="2002-09-30",  # when a member asks for all that it has
    )
    assert run("stake_balance")[0] == approx([0, balance * 7 / 9, balance * 2 / 9])
    assert run("stake_balance").min() >= 0
