"""The audit must notice faults, so these tests plant some."""

import numpy as np
import pytest
from tiny import canal, contract, lake, prepare, town

from acrefoot import BalanceError


@pytest.fixture
def simulation():
    return prepare(
        3,
        {"q": 1.0},
        scenario="[[changes]]\nstart = 2001-10-03\n"
        "set.canals.main.nodes.a.reach = 50\nset.contracts.c.holders.a = 999",
        reservoirs={"lake": lake(inflow="q"), "other": lake()},
        contracts={"c": contract(a=1000, b=1000)},
        districts={"a": town(1), "b": town(2)},
        canals={"main": canal("lake", a=99, b=99)},
    )


def test_a_canal_that_leaks_stops_the_run_on_that_day(simulation):
    links = simulation.periods[1].tables["links"]
    reach = np.flatnonzero(links["capacity"] == 99)[0]
    links["end"][reach] = links["start"][reach]
    with pytest.raises(
        BalanceError, match=r"on 2001-10-03, the point at canal main at b is out of balance by -2 TAF"
    ):
        simulation.run()


def test_a_delivery_charged_to_the_wrong_reservoir_stops_the_run(simulation):
    simulation.periods[1].tables["accounts"]["reservoir"][1] = 1
    with pytest.raises(
        BalanceError, match=r"on 2001-10-03, the pool of accounts on other is out of balance by 2 TAF"
    ):
        simulation.run()


def test_a_value_that_is_not_a_number_stops_the_run(simulation):
    simulation.forcing.values[1] = np.nan
    with pytest.raises(BalanceError, match="on 2001-10-02, the reservoir lake"):
        simulation.run()
