"""What must hold in any system, tried on seeded random ones."""

import numpy as np
import pytest
from pytest import approx
from tiny import canal, contract, lake, simulate, town

SEEDS = range(25)
SLACK = 1e-9


def random_canals(random, reservoirs, places, two_way=False):
    """A main canal and branches, some of which rejoin it or reach a place a second time."""
    nodes = {"main": {}}
    for number, place in enumerate(random.permutation(places).tolist() + random.choice(places, 2).tolist()):
        on = str(random.choice(list(nodes)))
        if random.random() < 0.3 and number < len(places):
            branch = f"branch{number}"
            nodes[on][branch] = {"reach": random.uniform(2, 30), "turnout": random.uniform(1, 20)}
            nodes[branch] = {on: {"recovered_turnout": random.uniform(0, 5)}}
            on = branch
        node = {"reach": random.uniform(1, 30), "turnout": random.uniform(1, 15)}
        nodes[on].setdefault(
            place, node | ({"reverse": random.uniform(0, 5)} if two_way and on != "main" else {})
        )
    return {name: canal(*(reservoirs if name == "main" else ()), **listed) for name, listed in nodes.items()}


def random_system(seed, days=800):
    random = np.random.default_rng(seed)
    names = [f"d{n}" for n in range(random.integers(2, 7))]

    def some(most):
        return float(random.uniform(0, most) * (random.random() < 0.8))

    def members():
        shares = random.dirichlet(np.ones(len(names) + 1)) * (random.random(len(names) + 1) < 0.7)
        return {
            name: {"share": share, "initial_balance": some(200), "limit": 200 + some(500)}
            for name, share in zip([*names, "p"], shares, strict=True)
        }

    def habits():
        return {
            "must_serve": random.random() < 0.3,
            "recovery_trigger": some(1.5),
            "banking_rate": some(0.05),
            "substitution": some(1),
        }

    def terms():
        keys = {"rank": int(random.integers(1, 3)), "carryover_limit": some(400), "kept_share": some(0.3)}
        return keys | {"turnback_on": "06-01", "exchangeable": True, "river_right": random.random() < 0.2}

    def dam(name):
        capacity = random.uniform(200, 3000)
        keys = {
            "dead_pool": some(100),
            "minimum_release": some(2),
            "max_release": 3 + some(40),
            "early_release": some(1),
        }
        return lake(
            random.uniform(100, capacity),
            capacity,
            inflow=name,
            flood_curve=0.8 * capacity,
            evaporation_when_full=some(1),
            **keys,
        )

    season = 1 + np.sin(np.arange(days) / 58 + random.uniform(0, 6))
    basin = {"recharge": some(5), "volume": some(8), "decline": [0.9, 0.8]}
    return {
        "days": days,
        "forcing": {name: season * random.lognormal(random.uniform(0, 2), 1, days) - 0.2 for name in "xy"},
        "series": {name: {"normal": [8] * 12} for name in "xy"},
        "reservoirs": {name: dam(name) for name in "xy"},
        "districts": {name: town(some(8), basin=basin, **habits()) for name in names},
        "private_users": {"p": {"hosts": names[:2], "share": 0.3, **habits()}},
        "contracts": {
            f"c{n}": contract("xyx"[n], terms(), **{name: 1 + some(900) for name in names}) for n in range(3)
        },
        "banks": {
            "spread": {"basin": basin, "wells": some(5), "loss": 0.06, "members": members()},
            "hosted": {"host": names[0], "wells": some(5), "loss": 0.1, "members": members()},
        },
        "swaps": {"s": {"districts": names[:1], "partner": names[1], "give": "c0", "take": "c1"}},
        "balance_sales": {"s": {"bank": "hosted", "seller": "p", "buyers": names[:2], "contract": "c2"}},
        "canals": random_canals(random, ["x", "y"], [*names, "spread"], two_way=True),
    }


def enlarge(canals, random):
    for listed in canals.values():
        listed["partners"] = {"d0": random.random(), "p": random.random()}
        for node in listed["nodes"].values():
            if "reach" in node:
                node["enlarged"], node["reach"] = node["reach"], node["reach"] * random.random()


@pytest.fixture(scope="module", params=range(len(SEEDS) + 10))
def case(request):
    system = random_system(request.param)
    if request.param not in SEEDS:
        enlarge(system["canals"], np.random.default_rng(request.param))
    return system, simulate(**system)


def test_water_is_neither_made_nor_lost(case):
    system, run = case
    opening = [dam["initial_storage"] for dam in system["reservoirs"].values()]
    change = np.diff(run("reservoir_storage"), axis=0, prepend=[opening])
    assert change == approx(
        run("reservoir_inflow") - run("reservoir_release") - run("reservoir_evaporation"), abs=SLACK
    )
    used = run("district_delivery") + run("district_recovery") + run("district_pumping")
    assert used == approx(run("district_demand"), abs=SLACK)
    into_canals = run("reservoir_release") - run("reservoir_river_release")
    assert run("account_delivery").sum(axis=1) == approx(into_canals.sum(axis=1), abs=SLACK)
    assert run("balance_error").max() <= 1e-9


def test_no_capacity_is_exceeded(case):
    system, run = case
    assert (np.abs(run("canal_flow")) <= run("canal_capacity") + SLACK).all()
    for name, dam in system["reservoirs"].items():
        storage = run("reservoir_storage", name)
        assert 0 <= storage.min() <= storage.max() <= dam["capacity"] + SLACK
        assert (
            run("reservoir_river_release", name)[storage < dam["capacity"] - SLACK] <= dam["max_release"]
        ).all()
        assert (run("reservoir_release", name)[storage < dam["dead_pool"] - SLACK] == 0).all()
    assert run("basin_infiltration", "spread").max() <= system["banks"]["spread"]["basin"]["recharge"]
    assert -np.diff(run("bank_balance", "spread")).min() <= system["banks"]["spread"]["wells"] + SLACK
    for name, bank in system["banks"].items():
        for member, stake in bank["members"].items():
            assert run("stake_balance", f"{member}:{name}").max() <= stake["limit"] + SLACK
    assert (
        min(run(f"district_{name}").min() for name in ("delivery", "recovery", "pumping", "recharge"))
        >= -SLACK
    )


def test_no_account_is_overdrawn(case):
    """A cut in the allocation can leave a holder in debt, but a delivery or a trade never does."""
    system, run = case
    assert run("stake_balance").min() >= -SLACK
    supply, allocation = run("account_supply"), run("contract_allocation")
    for column, account in enumerate(run.dataset["account"].values):
        row = list(system["contracts"]).index(account.split(":")[1])
        was_cut = np.diff(allocation[:, row]) < 0
        new_year = run.dataset["time"].dt.strftime("%m-%d").values[1:] == "10-01"
        floor = np.minimum(supply[:-1, column], 0) - SLACK
        assert (supply[1:, column] >= floor)[~was_cut & ~new_year].all()


def shared(seed, demands, flood=False, **lower):
    """Deliveries on one day from a lake that has plenty, through canals that do not."""
    canals = random_canals(np.random.default_rng(seed), ["lake"], [*demands, "outsider"])
    districts = {name: town(daily) for name, daily in demands.items()} | {"outsider": town(0)}
    return simulate(
        1,
        reservoirs={"lake": lake(1e6, 1e6, flood_curve=0 if flood else 1e6)},
        contracts={"c": contract(**dict.fromkeys(demands, 1e-9 if flood else 1e4))},
        districts={name: district | lower.get(name, {}) for name, district in districts.items()},
        canals=canals,
    )


def random_demands(seed):
    return dict(zip("abcde", np.random.default_rng([seed, 1]).uniform(1, 12, 5).tolist(), strict=True))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_lower_class_never_displaces_a_higher_one(seed):
    demands, banker = random_demands(seed), {"banking_rate": 1, "basin": {"recharge": 50, "volume": 50}}
    crops = shared(seed, demands)("district_delivery")
    assert shared(seed, demands, **dict.fromkeys(demands, banker))("district_delivery") == approx(crops)
    contractors = shared(seed, demands, flood=True)("district_delivery")[0, :-1]
    assert shared(seed, demands, flood=True, outsider=town(50))("district_delivery")[0, :-1] == approx(
        contractors
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_equals_share_pro_rata_and_no_capacity_is_wasted(seed):
    demands = random_demands(seed)
    reaches = dict(zip(demands, np.random.default_rng(seed).uniform(2, 30, 5).tolist(), strict=True))
    run = simulate(
        1,
        reservoirs={"lake": lake(1e6, 1e6)},
        contracts={"c": contract(**dict.fromkeys(demands, 1e4))},
        districts={name: town(daily) for name, daily in demands.items()},
        canals={"main": canal("lake", **reaches)},
    )
    wanted, capacity = np.array(list(demands.values())), np.array(list(reaches.values()))
    met = run("district_delivery")[0] / wanted
    beyond = np.append(np.cumsum(wanted[::-1])[::-1], 0)
    most = min(beyond[0], *(beyond[0] - beyond[:-1] + capacity))  # the smallest cut of the canal
    assert run("district_delivery").sum() == approx(most)
    for below in range(1, 5):
        if capacity[below] >= beyond[below]:  # no bottleneck parts these two neighbours
            assert met[below] == approx(met[below - 1])
        assert met[below] <= met[below - 1] + SLACK
