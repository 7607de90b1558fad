"""The bundled proposals for California, on the observed hydrology of 1997-2016."""

from functools import cache

import pytest

import acrefoot
from acrefoot.inputs.loading import load_timeline

PROPOSALS = ["sites", "delta-tunnel", "unimpaired-flow", "shasta-raise", "san-luis-raise", "flood-mar"]
TAF_A_DAY = 1.98347e-3  # in a cfs


@pytest.fixture(scope="module")
def run(data):
    variables = ["default", "balance_error", "gauge_flow", "delta_required_outflow"]
    forcing = data / "observed" / "forcing.csv"
    return cache(lambda *names: acrefoot.run(scenario=names, forcing=forcing, variables=variables))


def gain(run, scenario, *variables, **labels):
    return sum(
        float(run(scenario)[name].sel(labels).sum() - run("present")[name].sel(labels).sum()) / 20
        for name in variables
    )


@pytest.mark.parametrize(
    ("scenario", "variables", "labels", "sign"),
    [
        ("sites", ["district_delivery", "district_recharge"], {}, 1),
        ("delta-tunnel", ["pump_export"], {"pump": "HRO"}, 1),
        ("unimpaired-flow", ["district_delivery"], {"district": ["OSJ", "MTI", "MER"]}, -1),
        ("shasta-raise", ["district_delivery", "district_recharge"], {}, 1),
        ("san-luis-raise", ["pump_export"], {"pump": "TRP"}, 1),
        ("flood-mar", ["district_recharge"], {}, 1),
    ],
)
def test_each_has_the_published_sign(run, scenario, variables, labels, sign):
    assert sign * gain(run, scenario, *variables, **labels) > 0


def test_they_all_stack_in_either_order_and_the_water_balances(run):
    stacked = run(*PROPOSALS)
    assert stacked["balance_error"].max() < 1e-9
    for lake, before in (("SIT", 1000), ("SHA", 4552), ("SLF", 966)):
        assert stacked["reservoir_storage"].sel(reservoir=lake).max() > before
    assert stacked["pump_tunnel_export"].sum() > 0
    assert load_timeline(scenarios=PROPOSALS).system == load_timeline(scenarios=PROPOSALS[::-1]).system


def test_sites_fills_only_while_the_delta_is_in_excess_and_the_river_is_high(run):
    sites = run("sites")
    is_filling = sites["reservoir_inflow"].sel(reservoir="SIT") > 1e-6
    assert is_filling.sum() > 500
    assert (sites["delta_outflow"] >= 0.999 * sites["delta_required_outflow"])[is_filling].all()
    assert sites["gauge_flow"].sel(gauge="WLK")[is_filling].min() >= 10699 * TAF_A_DAY


def test_the_tunnel_leaves_the_required_outflow_and_its_lowest_bypass_flow(run):
    tunnel = run("delta-tunnel")
    taken = tunnel["pump_tunnel_export"].sel(pump="HRO")
    assert taken.max() == pytest.approx(6000 * TAF_A_DAY, rel=1e-4)
    assert (tunnel["delta_outflow"] >= 0.999 * tunnel["delta_required_outflow"])[taken > 1e-6].all()
    assert (tunnel["gauge_flow"].sel(gauge="RIO") - taken)[taken > 1e-6].min() >= 4999 * TAF_A_DAY


@pytest.mark.parametrize(("scenario", "lake"), [("shasta-raise", "SHA"), ("san-luis-raise", "SLF")])
def test_a_raised_dam_keeps_its_space_for_floods(scenario, lake):
    added = load_timeline(scenarios=[scenario]).system.reservoirs[lake].capacity
    added -= load_timeline().system.reservoirs[lake].capacity
    before, after = (
        acrefoot.run(scenario=name, years=1, variables="reservoir_pool")["reservoir_pool"].sel(reservoir=lake)
        for name in ("present", scenario)
    )
    assert (after - before).values == pytest.approx(added)
