"""What must hold on any river network, tried on seeded random ones and checked from the results alone.

`ACREFOOT_SEEDS=2000` tries more of them.
"""

import os
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from random_networks import dams_above, downstream, random_network, shuffled
from tiny import lake, simulate

pytestmark = [
    pytest.mark.parametrize("seed", range(int(os.environ.get("ACREFOOT_SEEDS", 25)))),
    pytest.mark.filterwarnings("ignore:.*no effect"),
]
SLACK = 1e-9
#: A volume that is not rounding.
SOME = 1e-6


class Basin:
    """A random network, with its results."""

    def __init__(self, system):
        self.system, self.run = system, simulate(**system)
        self.gauges, self.lakes, self.canals = system["gauges"], system["reservoirs"], system["canals"]
        self.zeros = np.zeros(system["days"])

    def __call__(self, variable, label=None):
        return self.run(variable, label) if variable in self.run.dataset else self.zeros

    def total(self, variable):
        return self(variable).reshape(len(self.zeros), -1).sum(axis=1)

    def series(self, name):
        return self.system["forcing"].get(name, self.zeros)

    def above(self, node):
        return [name for name, part in (self.lakes | self.gauges).items() if part.get("river") == node]

    def leaving(self, node):
        return self("reservoir_river_release" if node in self.lakes else "gauge_flow", node)

    def arriving(self, node):
        return sum(map(self.leaving, self.above(node)), self.zeros)

    def opening(self, name):
        return np.r_[self.lakes[name]["initial_storage"], self("reservoir_storage", name)[:-1]]

    def own_inflow(self, name):
        return np.maximum(self.series(self.lakes[name].get("inflow")), -self.opening(name))

    def filled(self, name):
        canals = [canal for canal, own in self.canals.items() if name in own["nodes"]]
        return sum((self("canal_flow", f"{canal}:{name}") for canal in canals), self.zeros)

    def returned(self, node):
        """What districts and the aquifer send to a node."""
        cell, sent = self.system.get("aquifers", {}).get("cell", {}), self.zeros
        for name, district in self.system["districts"].items():
            sunk = self("district_percolation", name) * (name not in cell.get("under", ()))
            share = district.get("returns", {}).get(node, district.get("drains_to") == node)
            sent = sent + share * (self("district_drainage", name) + sunk)
        return sent - (self("stream_leakage", f"cell:{node}") if node in cell.get("streams", ()) else 0)

    def joining(self, node):
        """The same as it joins the river, which is a day later at or above a lake or an intake."""
        sent = self.returned(node)
        return np.r_[0, sent[:-1]] if self.is_drawn_on(node) else sent

    def is_drawn_on(self, node):
        drawn_on = {*self.lakes, *(canal["intake"] for canal in self.canals.values() if "intake" in canal)}
        return bool(drawn_on & {node, *downstream(self.system, node)})

    def foreseen(self, gauge):
        """Operators take it that returns which join on the day will be as they were the day before."""
        joined = self("gauge_exchange", gauge)
        return joined if self.is_drawn_on(gauge) else np.r_[0, joined[:-1]]


@cache
def any_basin(seed):
    return Basin(random_network(seed))


@cache
def prompt_basin(seed):
    """One in which all water arrives on the day that it sets off, so that each day can be judged alone."""
    return Basin(random_network(seed, delays=False, aquifers=False, changes=False))


def test_each_reach_balances(seed):
    basin = any_basin(seed)
    for name, gauge in basin.gauges.items():
        gain, held = basin.series(gauge.get("gains")), basin("gauge_in_transit", name)
        came = basin.arriving(name) + gain + basin("gauge_exchange", name) + basin("gauge_shortfall", name)
        went = sum(basin(f"gauge_{key}", name) for key in ("loss", "diversion", "flow"))
        assert_allclose(came - went, np.diff(held, prepend=held[0]), atol=SLACK)
        assert (basin("gauge_shortfall", name) <= np.maximum(-gain, 0) + SLACK).all()
        # A reach that has too little to give an aquifer owes it the rest.
        owed = np.cumsum(basin("gauge_exchange", name) - basin.joining(name))
        assert owed.min() > -SLACK
        assert owed.max() < SLACK or name in basin.system["aquifers"]["cell"]["streams"]


def test_the_whole_system_balances_from_the_forcing_to_the_outfalls(seed):
    basin = any_basin(seed)
    came = basin.total("gauge_shortfall") + basin.total("gauge_exchange")
    came += sum(basin.series(gauge.get("gains")) for gauge in basin.gauges.values())
    came += sum(basin.own_inflow(name) + basin.joining(name) for name in basin.lakes)
    came += basin.joining("delta")
    went = basin.arriving(None) + basin("delta_outflow") + basin("delta_use")
    went += sum(map(basin.total, ("gauge_loss", "reservoir_evaporation", "district_delivery")))
    for name, dam in basin.lakes.items():
        active = basin.opening(name) + basin.own_inflow(name) - basin("reservoir_evaporation", name)
        went += np.clip(active - dam.get("dead_pool", 0), 0, dam.get("diversion", 0))
    held, transit = basin.total("reservoir_storage"), basin.total("gauge_in_transit")
    first = sum(dam["initial_storage"] for dam in basin.lakes.values()) + transit[0]
    assert_allclose(came - went, np.diff(held + transit, prepend=first), atol=SLACK)
    assert basin("balance_error").max() <= SLACK


def test_nothing_is_negative_or_beyond_its_limit(seed):
    basin = any_basin(seed)
    signed = ("aquifer_", "stream_", "series_", "delta_use", "reservoir_inflow", "reservoir_available")
    signed += (
        "gauge_exchange",
        "account_supply",
        "account_carryover",
        "district_supply",
        "reservoir_forecast",
    )
    for name, values in basin.run.dataset.items():
        assert np.isfinite(values.values).all(), name
        assert name.startswith(signed) or name.endswith("_at") or values.values.min() > -SLACK, name
    assert (basin("canal_flow") <= basin("canal_capacity") + SLACK).all()
    for name, right in basin.system["rights"].items():
        taken = basin("right_diversion", name)
        assert used_this_year(basin, name).max() <= right.get("volume", np.inf) + SLACK
        assert taken[:39].max() <= right.get("flow", np.inf) + SLACK  # which may then be changed


def used_this_year(basin, right):
    return np.concatenate([year.cumsum() for year in np.split(basin("right_diversion", right), [20])])


def never(is_wrong, *parts):
    assert not is_wrong.any(), (*parts, np.flatnonzero(is_wrong).tolist())


def stretch(basin, gauge):
    """It and the gauges below it, as far as a reservoir or the delta."""
    for node in (gauge, *downstream(basin.system, gauge)):
        if node not in basin.gauges:
            return
        yield node


def with_other_diversions(basin, more):
    """Each gauge's flow had its intakes taken `more`, negative if it lacks that. Dams do as they did."""

    @cache
    def left(name):
        gauge = basin.gauges[name]
        arriving = sum(
            np.maximum(left(n), 0) if n in basin.gauges else basin.leaving(n) for n in basin.above(name)
        )
        flow = (1 - gauge.get("loss", 0)) * arriving + basin.series(gauge.get("gains"))
        return flow + basin.foreseen(name) - basin("gauge_diversion", name) - more.get(name, 0)

    return {name: left(name) for name in basin.gauges}


def natural_diversions(basin, junior_to):
    """By gauge, what was taken of the river's own flow under rights with a later priority."""
    taken = dict.fromkeys(basin.gauges, basin.zeros)
    for name, right in basin.system["rights"].items():
        if right["priority"] > junior_to and "backed_by" not in right:
            gauge = basin.canals[right["canal"]]["intake"]
            taken[gauge] = taken[gauge] + basin("right_diversion", name)
    return taken


def wants_more(basin, name):
    """The days on which a right could have brought more water to a district that was short."""
    right = basin.system["rights"][name]
    canal, taken = basin.canals[right["canal"]], basin("right_diversion", name)
    is_open = taken < right.get("flow", np.inf) - SOME
    is_open &= used_this_year(basin, name) < right.get("volume", np.inf) - SOME
    is_short, most = np.zeros_like(is_open), canal.get("capacity", np.inf)
    for place, node in canal["nodes"].items():
        is_open &= basin("canal_flow", f"{right['canal']}:{place}") < min(node["reach"], most) - SOME
        if place in basin.system["districts"] and place in right.get("holders", [place]):
            is_short |= is_open & (basin("district_shortage", place) > SOME)
    return is_short


def test_no_senior_is_short_while_a_junior_who_could_have_supplied_it_diverts(seed):
    """With the juniors' water put back, a little more for the senior must harm a minimum flow or another."""
    basin = prompt_basin(seed)
    actual, natural = with_other_diversions(basin, {}), natural_diversions(basin, 0)
    for name, right in basin.system["rights"].items():
        own = basin.canals[right["canal"]]["intake"]
        juniors = natural_diversions(basin, right["priority"])
        more = {gauge: -taken for gauge, taken in juniors.items()}
        freed = with_other_diversions(basin, more)
        tried = with_other_diversions(basin, more | {own: more[own] + SOME})
        is_harmless, is_helped = tried[own] >= 0, freed[own] > actual[own] + SOME
        for gauge in stretch(basin, own):
            is_drawn_on = basin("gauge_diversion", gauge) > juniors[gauge] + SLACK
            least = basin.gauges[gauge].get("minimum_flow", np.where(is_drawn_on, 0, -np.inf))
            is_harmless &= tried[gauge] >= np.minimum(least, freed[gauge]) - 1e-12
            is_helped |= freed[gauge] > actual[gauge] + SOME
            if gauge != own:  # stored water on its way to another intake is not the senior's to take
                is_harmless &= basin("gauge_diversion", gauge) < natural[gauge] + SLACK
        if dams_above(basin.system, own):  # which make up a dry reach's loss, but leave nothing over
            is_harmless &= (basin.series(basin.gauges[own].get("gains")) >= 0) | (actual[own] > SOME)
        if basin.gauges[gauge].get("river") == "delta":
            is_harmless &= basin("delta_outflow") > basin("delta_required_outflow") + SOME
        never(wants_more(basin, name) & is_harmless & is_helped, name)


def test_minimum_flows_come_before_rights(seed):
    basin = prompt_basin(seed)
    actual = with_other_diversions(basin, {})
    freed = with_other_diversions(basin, {g: -taken for g, taken in natural_diversions(basin, 0).items()})
    for name, gauge in basin.gauges.items():
        least = np.minimum(gauge.get("minimum_flow", 0), freed[name])
        never(np.maximum(actual[name], 0) < least - SLACK, name)


def test_a_standard_is_met_whenever_a_supplier_has_water_and_outlets(seed):
    basin = prompt_basin(seed)

    def has_outlets(name):
        return basin.leaving(name) < basin.lakes[name].get("max_release", np.inf) - SOME

    actual = with_other_diversions(basin, {})
    for name, gauge in basin.gauges.items():
        is_short = np.maximum(actual[name], 0) < gauge.get("minimum_flow", 0) - SOME
        for dam in dams_above(basin.system, name):
            # Canals fill a lake after its release is set.
            held = basin("reservoir_storage", dam) - basin.filled(dam)
            could = held > basin.lakes[dam].get("dead_pool", 0) + SOME
            could &= has_outlets(dam)
            for node in downstream(basin.system, dam):
                if node in basin.gauges:
                    could &= (basin.gauges[node].get("loss", 0) < 1) & (basin("gauge_shortfall", node) == 0)
                elif basin.lakes[node]["capacity"]:
                    could &= has_outlets(node) & (
                        basin.opening(node) >= basin.lakes[node].get("dead_pool", 0)
                    )
                if node == name:
                    break
            never(is_short & could, name, dam)


def test_a_dam_with_no_delay_below_it_meets_a_standard_whatever_is_on_its_way(seed):
    """One is added just above each standard. With no other stored water or return flow, it lacks no news."""
    system = random_network(seed, aquifers=False, changes=False) | {"contracts": {}}
    for part in (*system["rights"].values(), *system["districts"].values()):
        for key in ("backed_by", "returns", "drains_to"):
            part.pop(key, None)
    name, gauge = next(iter(system["gauges"].items()))
    system["gauges"]["last"] = {"minimum_flow": 6, "suppliers": {"near": 1}}
    system["gauges"]["last"] |= {"river": gauge["river"]} if "river" in gauge else {}
    system["reservoirs"]["near"], gauge["river"] = lake(river="last"), "last"
    gauge["lag"] = 1.5
    basin = Basin(system)
    never((basin("gauge_flow", "last") < 6 - SOME) & (basin("reservoir_storage", "near") > SOME), name)


def test_shuffling_the_file_changes_nothing(seed):
    basin = any_basin(seed)
    first, second = basin.run.dataset, simulate(**shuffled(basin.system, seed)).dataset
    second = second.sel({name: first[name] for name in first.dims if name not in ("time", "link")})
    for name in first:
        if first[name].dtype.kind == "f" and name != "balance_error":
            assert_allclose(second[name], first[name], rtol=SLACK, atol=SLACK, err_msg=name)
