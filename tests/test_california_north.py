"""California's northern users, and the San Joaquin below Friant."""

import pandas as pd
import pytest

import acrefoot
from acrefoot.inputs.loading import load_timeline

USERS = ["SRS", "NRF", "NCI", "NFA", "FSA", "YUB", "AMC", "OSJ", "MTI", "MER"]
REACHES = {"WLK": "SHA", "GRL": "ORO", "MRY": "YRS", "OBB": "NML", "LGN": "DNP"}
TAF_A_DAY = 1.98347e-3  # in a cfs


@pytest.fixture(scope="module", params=["given", "synthetic"])
def run(request):
    """Twenty years under present rules, with any settings."""
    given = request.param == "given"
    forcing = {"forcing": request.getfixturevalue("data") / "observed" / "forcing.csv"} if given else {}
    return lambda settings=None: acrefoot.run(years=20, settings=settings, **forcing)


@pytest.fixture(scope="module")
def base(run):
    return run()


@pytest.fixture(scope="module")
def history(data):
    return acrefoot.run(scenario="historical", forcing=data / "observed" / "forcing.csv")


def yearly(run, variable, **labels):
    return float(run[variable].sel(labels).sum()) / 20


@pytest.mark.parametrize(("district", "lake"), [("SRS", "SHA"), ("FSA", "ORO"), ("MTI", "DNP")])
def test_water_that_a_diverter_gives_up_reaches_the_delta_or_stays_in_storage(run, base, district, lake):
    cut = run({f"districts.{district}.curtailment": 1})

    def kept(own):
        """The other users have some of it, and so do the losses of reaches that had run dry."""
        lakes = own["reservoir_storage"].sel(reservoir=["SHA", "ORO", "YRS", "FOL", "NML", "DNP", "EXC"])
        others = yearly(own, "district_delivery", district=[name for name in USERS if name != district])
        return yearly(own, "delta_inflow") + float(lakes[-1].sum()) / 20 + others

    given_up = yearly(base, "district_delivery", district=district)
    assert given_up > 700
    assert yearly(cut, "district_delivery", district=district) == 0
    assert kept(cut) - kept(base) == pytest.approx(given_up, rel=0.02)
    assert yearly(cut, "delta_inflow") - yearly(base, "delta_inflow") > 0.85 * given_up
    assert yearly(cut, "reservoir_storage", reservoir=lake) > yearly(
        base, "reservoir_storage", reservoir=lake
    )


def test_a_higher_standard_on_the_sacramento_cuts_the_junior_users_most(run, base):
    strict = run({"gauges.WLK.minimum_flow": 8000})
    farms, settlers = (
        1
        - yearly(strict, "district_delivery", district=name)
        / yearly(base, "district_delivery", district=name)
        for name in ("NFA", "SRS")
    )
    assert farms > 0.05
    assert farms > settlers


def test_a_higher_standard_on_the_tuolumne_cuts_its_districts_before_the_lake_is_empty(run, base):
    strict = run({"gauges.LGN.minimum_flow": 900})
    lost = (base["district_delivery"] - strict["district_delivery"]).sel(district="MTI")
    has_water = strict["reservoir_storage"].sel(reservoir="DNP") > 400  # its dead pool is 309
    assert lost[has_water].sum() / 20 > 30


def test_taking_away_the_restoration_flows_lowers_the_flow_at_vernalis(run, base):
    without = run({"reservoirs.MIL.restoration_release": 0})
    assert yearly(base, "gauge_flow", gauge="VNS") - yearly(without, "gauge_flow", gauge="VNS") > 30


@pytest.fixture(scope="module")
def uncut(data):
    """With no transfers, which are cuts of the model's own on top of those in the table."""
    none = {f"delta.projects.{pump}.transfers.flow": 0 for pump in ("HRO", "TRP")}
    return acrefoot.run(scenario="historical", forcing=data / "observed" / "forcing.csv", settings=none)


@pytest.mark.parametrize(("gauge", "lake"), REACHES.items())
def test_given_gains_are_not_taken_twice(uncut, data, gauge, lake):
    """The river still gains what the table says, in summer and unless water went round the gauge."""
    table = pd.read_csv(data / "observed" / "forcing.csv", index_col="date", parse_dates=True)
    gained = uncut["gauge_flow"].sel(gauge=gauge) - uncut["reservoir_release"].sel(reservoir=lake)
    given, most = table[f"{lake}_gains"], load_timeline().system.gauges[gauge].diversion_capacity
    error = (gained.to_pandas() - TAF_A_DAY * given)[table.index.month.isin([6, 7, 8, 9]) & (given > -most)]
    diverted = uncut["gauge_diversion"].sel(gauge=gauge).to_pandas()[error.index]
    assert abs(error.mean()) < 0.03 * diverted.mean()


def test_the_federal_users_mean_deliveries_are_within_15_percent_of_the_record(history, data):
    scores = acrefoot.validate(history, data / "observed").query("group == 'north'")
    assert list(scores["count"]) == [19, 19, 3, 3]
    assert scores["bias_percent"].drop("northern_farm_drought").abs().max() < 15


@pytest.mark.xfail(strict=True, reason="16% low: their cut follows Shasta's simulated storage")
def test_the_northern_farms_deliveries_of_2013_to_2015_are_within_15_percent_too(history, data):
    assert (
        abs(acrefoot.validate(history, data / "observed").loc["northern_farm_drought", "bias_percent"]) < 15
    )


@pytest.mark.parametrize(("district", "name"), [("SRS", "settlement"), ("NFA", "northern_farm")])
def test_their_deliveries_fall_in_2014_and_2015_as_they_really_did(history, data, district, name):
    users = load_timeline().system.observations[f"{name}_deliveries"].where["user"]
    table = pd.read_csv(data / "observed" / "cvp_deliveries_annual.csv")
    real = table[table["user"].isin(users)].groupby("year")["delivered_af"].sum()
    days = history["district_delivery"].sel(district=district).to_pandas()
    ours = days.groupby(days.index.year).sum()
    for year in (2014, 2015):
        left, really_left = (own[year] / own.loc[1997:2013].mean() for own in (ours, real))
        assert left == pytest.approx(really_left, abs=0.15)
        assert left < 0.8
