"""Which way the answers move, over thirty synthetic years of California and of the valley."""

from functools import cache

import pytest

import acrefoot
from acrefoot.inputs.loading import load_timeline

YEARS = 30
SEEDS = (1, 2)
VARIABLES = ["district_delivery", "district_demand", "contract_allocation"]
ANNOUNCED = {"reservoirs.lake.announcements": {"first_month": 3, "revised_on": ["04-01", "05-01", "06-01"]}}
BASINS = {
    "california": ("california", {}),
    "valley": ("valley", {}),
    "announcing valley": ("valley", ANNOUNCED),
}


def run(basin, seed, settings=None):
    system, own = BASINS[basin]
    return acrefoot.run(system, settings=own | (settings or {}), years=YEARS, seed=seed, variables=VARIABLES)


usual = cache(run)


def delivered(results):
    """For use. What is banked is only stored, and a higher dam stores some of that in its lake instead."""
    return float(results["district_delivery"].sum()) / YEARS


def raised(system, name, by):
    """A higher dam, which keeps the same space for floods."""
    dam = load_timeline(system).written["reservoirs"][name]

    def lifted(value):
        if isinstance(value, dict):
            return {key: own if key in ("by", "at") else lifted(own) for key, own in value.items()}
        return [lifted(own) for own in value] if isinstance(value, list) else value + by

    keys = [key for key in ("capacity", "flood_curve", "surplus_above") if key in dam]
    return {f"reservoirs.{name}.{key}": lifted(dam[key]) for key in keys}


def in_the_valleys(cases):
    return [(basin, *case) for basin in ("valley", "announcing valley") for case in cases]


#: A basin, a name, and what gives the settings.
MORE = [
    ("california", "runoff", lambda: {"climate.volume": 1.1}),
    ("california", "Shasta", lambda: raised("california", "SHA", 634)),
    ("california", "Oroville", lambda: raised("california", "ORO", 500)),
    ("california", "Millerton", lambda: raised("california", "MIL", 500)),
    ("california", "state San Luis", lambda: raised("california", "SLS", 300)),
    ("california", "federal San Luis", lambda: raised("california", "SLF", 300)),
    (
        "california",
        "Banks",
        lambda: {f"delta.projects.HRO.{key}": 10300 for key in ("capacity", "most_capacity")},
    ),
    ("california", "Jones", lambda: {"delta.projects.TRP.capacity": 6000}),
    *in_the_valleys(
        [
            ("runoff", lambda: {"climate.volume": 1.1}),
            ("storage", lambda: raised("valley", "lake", 60)),
        ]
    ),
]
LESS = [
    ("california", "runoff", {"climate.volume": 0.9}),
    ("california", "Banks", {"delta.projects.HRO.capacity": 5000}),
    ("california", "Jones", {"delta.projects.TRP.capacity": 3500}),
    ("california", "outflow", {"delta.minimum_outflow": 9000}),
    ("california", "export ratio", {"delta.export_ratio": 0.3}),
    ("california", "reverse flow", {"delta.reverse_flow.limit": -2000}),
    ("california", "Sacramento", {"gauges.WLK.minimum_flow": 8000}),
    *in_the_valleys([("minimum release", {"reservoirs.lake.minimum_release": 1.6})]),
]


def named(cases):
    return [pytest.param(basin, *rest, id=f"{basin}: {name}") for basin, name, *rest in cases]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("basin", "settings"), named(MORE))
def test_more_runoff_storage_or_pumping_capacity_raises_deliveries(basin, settings, seed):
    assert delivered(run(basin, seed, settings())) > delivered(usual(basin, seed))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("basin", "settings"), named(LESS))
def test_less_of_them_or_a_stricter_standard_lowers_deliveries(basin, settings, seed):
    assert delivered(run(basin, seed, settings)) < delivered(usual(basin, seed))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_stricter_standard_on_a_tributary_takes_from_its_users_what_the_projects_gain(seed):
    """They export most of the water that it sends to the delta, so the total hardly moves."""
    strict = run("california", seed, {"gauges.LGN.minimum_flow": 900})
    gains = (strict["district_delivery"] - usual("california", seed)["district_delivery"]).sum("time") / YEARS
    lost = -gains.sel(district="MTI")
    assert lost > 50
    assert gains.sum() < 0.1 * lost


def final_allocations(results, contract):
    allocation = results["contract_allocation"].sel(contract=contract).to_pandas()
    return allocation[allocation.index.strftime("%m-%d") == "09-30"]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("district", "settings", "contract", "other"),
    [
        ("SOC", {"districts.SOC.fitted_demand_share": 0.5}, "tableA", "WRM"),
        ("WSL", {"districts.WSL.loss_factor": 0.5}, "cvpdelta", "DLP"),
    ],
)
def test_a_contractor_that_conserves_raises_the_mean_allocation(district, settings, contract, other, seed):
    """A single year's can fall: a higher allocation leaves more carryover, which is delivered first."""
    before, after = usual("california", seed), run("california", seed, settings)
    assert final_allocations(after, contract).mean() > final_allocations(before, contract).mean()
    gains = (after["district_delivery"] - before["district_delivery"]).sum("time")
    assert gains.sel(district=district) < 0 < gains.sel(district=other)


def gains_from_conserving(basin, seed, settings):
    """Each year's change of allocation in a dry valley whose orchards cannot bank what they save."""
    settings = settings | {"banks.fan.basin.recharge": 0, "climate.volume": 0.7}
    before, after = (
        final_allocations(run(basin, seed, settings | {"districts.orchards.loss_factor": own}), "project")
        for own in (1.15, 0.8)
    )
    return after - before


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("basin", ["valley", "announcing valley"])
def test_conserving_raises_the_valleys_mean_allocation(basin, seed):
    assert gains_from_conserving(basin, seed, {}).mean() > 0


@pytest.mark.parametrize("seed", SEEDS)
def test_it_lowers_no_years_allocation_if_what_is_saved_is_neither_carried_over_nor_evaporated(seed):
    settings = {"contracts.project.carryover_limit": 0, "reservoirs.lake.evaporation_when_full": 0}
    gains = gains_from_conserving("valley", seed, settings)
    assert gains.min() > -1e-9
    assert gains.max() > 0.01


@pytest.fixture(scope="module", params=SEEDS)
def dry(request):
    """California with a quarter less runoff."""
    variables = [*VARIABLES, "account_delivery"]
    return acrefoot.run(
        settings={"climate.volume": 0.75}, years=YEARS, seed=request.param, variables=variables
    )


@pytest.mark.parametrize(
    ("senior", "junior", "whole"),
    [("exchange", "cvpdelta", (0.77, 1)), ("refuges", "cvpdelta", (0.75, 1)), ("friant1", "friant2", (1,))],
)
def test_a_junior_is_allocated_nothing_until_its_senior_has_all_that_its_contract_gives(
    senior, junior, whole, dry
):
    """Two of the contracts give less in a year that is critical at Shasta."""
    allocations = dry["contract_allocation"].to_pandas().round(9)
    has_some = allocations[junior] > 0
    assert 0.05 < has_some.mean() < 0.98
    assert allocations[senior][has_some].isin(whole).all()


@pytest.mark.parametrize(("senior", "contract"), [("OEX", "exchange"), ("SRF", "refuges")])
def test_a_senior_with_a_full_allocation_is_served_on_the_days_that_juniors_are(senior, contract, dry):
    """To December, since crops may need more than the contract, which then runs out before its year."""
    juniors = dry["account_delivery"].to_pandas().filter(regex=":cvpdelta$").sum(axis=1)
    is_full = dry["contract_allocation"].sel(contract=contract).to_pandas() == 1
    days = is_full & (juniors > 0.01) & (juniors.index.month >= 3)
    delivery, demand = (
        dry[f"district_{own}"].sel(district=senior).to_pandas() for own in ("delivery", "demand")
    )
    assert days.sum() > 1000
    assert (delivery >= 0.95 * demand)[days].all()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("basin", ["valley", "announcing valley"])
def test_a_senior_town_is_served_whole_on_every_day_that_the_orchards_draw(basin, seed):
    ranked = {
        "contracts.project.holders.town": 0,
        "contracts.project.rank": 2,
        "contracts.first": {"reservoir": "lake", "holders": {"town": 30}},
        "banks.fan.basin.recharge": 0,
        "climate.volume": 0.5,
    }
    results = run(basin, seed, ranked)
    served = (results["district_delivery"] / results["district_demand"]).to_pandas()
    assert served["orchards"].mean() < 0.8
    draws = served["orchards"] > 1e-4  # an announcement is found by bisection, to about that
    assert served["town"][draws].min() == pytest.approx(1)
