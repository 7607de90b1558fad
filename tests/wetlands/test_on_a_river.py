"""A wetland in the reach of a gauge. Its run starts on 1 October 2000."""

import marsh
import numpy as np
import pytest

import acrefoot
from acrefoot import InputError

SCHEME = marsh.LAND | {"area": 50, "gravity": {"intake": [0.02] * 12, "seepage": 1}}
LAKE_BELOW = {"reservoirs.low": {"capacity": 999, "initial_storage": 0}, "gauges.bridge.river": "low"}


def system(folder, months=3, **weather):
    """A dam with no lake passes the series `river` to the gauges `weir`, `bridge` and `mouth`."""
    file = marsh.write(folder, months, **weather) / "system.toml"
    text = file.read_text().replace('"river" = "river"', '"gauge" = "bridge"')
    rivers = """
        reservoirs.dam = { capacity = 0, initial_storage = 0, inflow = "river", river = "weir" }
        gauges = { weir = { river = "bridge" }, bridge = { river = "mouth" }, mouth = {} }
    """
    file.write_text(text.replace('"river" = {}', f'"river" = {{ normal = {[0] * 12} }}') + rivers)
    return folder


def by_month(run, variable, **labels):
    return run[variable].sel(labels).squeeze().resample(time="MS").sum().values


def simulate(folder, settings, **options):
    return acrefoot.run(system(folder, **options), settings=settings)


def test_what_its_scheme_takes_is_missing_downstream_through_the_next_month(tmp_path):
    run = simulate(tmp_path, {"wetlands.fen.scheme": SCHEME}, river=1)
    flow = run["gauge_flow"].sel(gauge="mouth").values
    assert flow == pytest.approx([1] * 31 + [1 - 0.62 / 30] * 30 + [1 - 0.6 / 31] * 31)
    assert by_month(run, "wetland_river_inflow") == pytest.approx([31, 30, 31])
    assert run["wetland_in_transit"].values[-1] == pytest.approx([-0.62])


def test_a_dam_upstream_limits_what_the_scheme_can_take(tmp_path):
    dam = {"reservoirs.dam.capacity": 999, "reservoirs.dam.minimum_release": 0.005}
    run = simulate(tmp_path, {"wetlands.fen.scheme": SCHEME, **dam}, months=1, river=1)
    assert by_month(run, "wetland_diversion") == pytest.approx([31 * 0.005])


@pytest.mark.parametrize("below", [{}, LAKE_BELOW], ids=["free", "above a lake"])
def test_a_dry_river_owes_what_it_cannot_give(tmp_path, below):
    run = simulate(tmp_path, {"wetlands.fen.scheme": SCHEME, **below}, river=[1, 0, 1])
    assert by_month(run, "wetland_exchange") == pytest.approx([0, 0, -0.62])
    assert by_month(run, "gauge_flow", gauge="bridge") == pytest.approx([31, 0, 31 - 0.62])


def test_what_it_drains_fills_a_lake_below(tmp_path):
    farmed = {"wetlands.fen.cultivated.area": 100, "wetlands.fen.runoff": [1] * 12}
    run = simulate(tmp_path, farmed | LAKE_BELOW, rain=[300, 0, 0])
    assert by_month(run, "wetland_runoff") == pytest.approx([0.3, 0, 0])
    assert by_month(run, "reservoir_inflow", reservoir="low") == pytest.approx([0, 0.3, 0])


def test_the_exchange_is_even_through_a_leap_february(tmp_path):
    run = simulate(tmp_path, {"wetlands.fen.scheme": SCHEME}, months=41, river=1)
    february = run["wetland_exchange"].sel(time="2004-02").values.ravel()
    assert february == pytest.approx([february[0]] * 29)
    assert february[0] < 0


@pytest.mark.parametrize("below", [{}, LAKE_BELOW], ids=["free", "above a lake"])
def test_the_river_keeps_its_volume_in_random_weather(tmp_path, below):
    random = np.random.default_rng(0)
    weather = {name: random.uniform(0, most, 24) for name, most in {"rain": 200, "sun": 150}.items()}
    weather["river"] = random.choice([0, 0.01, 1], 24)
    fen = {"wetlands.fen.scheme": SCHEME, "wetlands.fen.natural.conductivity": 0.5, "gauges.bridge.lag": 1.5}
    run = simulate(tmp_path, fen | below, months=24, **weather)
    gained = (run["wetland_river_outflow"] - run["wetland_river_inflow"]).sum() - run["wetland_in_transit"][
        -1
    ]
    passed = run["gauge_flow"].sel(gauge="bridge").sum() - run["wetland_river_inflow"].sum()
    assert abs(passed) > 0.1
    assert float(passed) == pytest.approx(float(gained[0]))


def test_a_checkpoint_keeps_what_is_in_transit(tmp_path):
    model = acrefoot.Model(system(tmp_path, river=1), settings={"wetlands.fen.scheme": SCHEME})
    model.step(40)
    model.checkpoint(tmp_path / "saved.h5")
    model = acrefoot.Model.restore(tmp_path / "saved.h5")
    model.step(1)
    assert model.results()["wetland_exchange"].values.ravel() == pytest.approx([-0.62 / 30])


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"wetlands.fen.gauge": "bridg"}, "did you mean bridge"),
        ({"wetlands.fen.river": "river"}, "either `river`"),
        ({"wetlands.fen.weather.river": 0.7}, "cannot scale the flow at a `gauge`"),
    ],
)
def test_a_river_that_makes_no_sense_is_refused(tmp_path, settings, words):
    with pytest.raises(InputError, match=words):
        simulate(tmp_path, settings)
