import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from marsh import write
from pytest import approx

import acrefoot
from acrefoot.bmi import AcrefootBmi
from acrefoot.engine.stepper import Stepper

FOLDER = Path(acrefoot.__file__).parent / "inputs/systems/ga-mampa"
SCENARIOS = ["present", *sorted({file.stem for file in FOLDER.glob("scenarios/*")} - {"present"})]


@pytest.fixture(scope="module")
def history():
    return acrefoot.run("ga-mampa")


def test_the_cultivated_area_grows_as_in_the_report(history):
    area = history["wetland_cultivated_area"].sel(wetland="valley")
    assert (area.sel(time="1994-10-01"), area.sel(time="2007-09-30")) == (15, approx(91, rel=0.15))
    assert history.attrs["hydrology"] == "recorded"


def test_each_month_has_the_rain_and_the_river_of_the_record(history):
    record, months = pd.read_csv(FOLDER / "forcing.csv"), history.squeeze().resample(time="MS").sum()
    assert months["wetland_rain"].values == approx(record["rain (mm)"].values * 281e-5)
    seconds = 86400 * months["time"].dt.days_in_month.values
    assert months["wetland_river_inflow"].values == approx(record["river (m3/s)"].values * seconds / 1e6)


def assert_balanced(run):
    def change(name):
        return run[name].diff("time").values

    def flows(prefix, *names):
        return sum(run[f"{prefix}_{name}"].values[1:] for name in names)

    held = run["strip_area"] * (run["strip_pond"] + run["strip_unsaturated"] + run["strip_saturated"]) / 100
    came, to_river = (
        flows("wetland", "irrigation", "leakage"),
        flows("wetland", "runoff", "seepage", "scheme_seepage"),
    )
    net = flows("wetland", "rain", "upland_inflow") - flows("wetland", "evapotranspiration") + came - to_river
    assert held.sum("strip").diff("time").values == approx(net[:, 0], abs=1e-9)
    assert flows("wetland", "river_outflow") == approx(flows("wetland", "river_inflow") + to_river - came)
    assert flows("wetland", "natural_area", "cultivated_area", "fallow_area") == approx(110)
    food = flows("community", "food_grown", "food_bought") - flows("community", "food_eaten")
    assert change("community_food") == approx(food, abs=1e-7)
    assert change("community_cash") == approx(flows("community", "receipts") - flows("community", "spending"))
    for name in ("community_food", "community_cash", "wetland_natural_area", "strip_area", "strip_saturated"):
        assert run[name].min() >= 0


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_water_land_food_and_cash_balance(scenario):
    assert_balanced(acrefoot.run("ga-mampa", scenario))


@pytest.mark.parametrize("seed", range(1, 13))
def test_they_balance_with_any_numbers(seed):
    random = np.random.default_rng(seed)
    valley = {key: 10 ** random.uniform(-2, 1) for key in ("weather.rain", "weather.river", "upland_share")}
    valley |= {
        f"{land}.conductivity": 10 ** random.uniform(-3, 3) for land in ("natural", "cultivated", "scheme")
    }
    valley |= {"cultivated.rotations": {"maize": 0.3, "groundnut+tomato": random.uniform(0, 0.7)}}
    people = {"clearing.plenty": random.uniform(1, 1.5), "population": 10 ** random.uniform(2.5, 3.7)}
    people |= {"priority": random.random(), "growth": random.uniform(-0.003, 0.003)}
    settings = {"wetlands.valley": valley, "communities.villages": people}
    assert_balanced(acrefoot.run("ga-mampa", SCENARIOS[seed % 8], settings=settings, seed=seed, years=40))


@pytest.mark.parametrize(
    ("table", "field", "factor", "named"),
    [
        ("wetlands", "area", 1.01, "the wetland area of valley is out of balance by .* ha"),
        ("communities", "food_need", np.nan, "the (food|cash) of villages"),
        ("communities", "incomes", np.nan, "the cash of villages is out of balance by nan ZAR"),
        ("wetlands", "upland_share", np.nan, "the wetland valley"),
    ],
)
def test_an_imbalance_stops_the_run(monkeypatch, table, field, factor, named):
    advance = Stepper.advance

    def spoilt(self, first, end):
        advance(self, first, first + 1)
        rows = self._loaded[table].copy()  # since later runs share the packed tables
        rows[field] *= factor
        self._load({table: rows})
        advance(self, first + 1, end)

    monkeypatch.setattr(Stepper, "advance", spoilt)
    with pytest.raises(acrefoot.BalanceError, match=named):
        acrefoot.run("ga-mampa", years=1)


def test_a_run_restored_in_the_middle_of_a_month_is_the_same(history, tmp_path):
    model = acrefoot.Model("ga-mampa")
    model.run_to("1996-02-28")
    model.checkpoint(tmp_path / "saved.h5")
    restored = acrefoot.Model.restore(tmp_path / "saved.h5")
    restored.run_to()
    assert restored.results().equals(history.sel(time=slice("1996-02-29", None)))


def test_a_rotation_can_begin_on_a_date(history, tmp_path):
    (file := tmp_path / "onions.toml").write_text(
        "[[changes]]\nstart = 2000-10-01\n"
        'set.wetlands.valley.scheme.rotations = { maize = 0.5, "maize+onion" = 0.5 }'
    )
    run = acrefoot.run("ga-mampa", file)
    assert_balanced(run)
    before = {"time": slice(None, "2000-09-30")}
    assert run["community_cash"].sel(before).values == approx(history["community_cash"].sel(before).values)
    onions = run["planting_harvest"].sel(planting="valley:scheme:maize+onion:onion")
    assert str(onions["time"][onions > 0].values[0])[:10] == "2001-10-31"


def test_a_seed_draws_whole_years_of_the_record(history):
    def river(run):
        return run["wetland_river_inflow"].sel(time=run["time"].dt.month == 1).values.ravel()[30::31].round(9)

    long, short = (acrefoot.run("ga-mampa", seed=1, years=years) for years in (60, 5))
    assert long.attrs["hydrology"] == "synthetic"
    assert set(river(long)) == set(river(history))
    assert list(river(short)) == list(river(long)[:5]) != list(river(history)[:5])


def test_a_generated_trace_is_synthetic_and_can_be_run(history, tmp_path, command):
    command("generate", "--system", "ga-mampa", "--years", 13, "--out", "trace.csv")
    rain = acrefoot.run("ga-mampa", forcing=tmp_path / "trace.csv")["wetland_rain"]
    assert rain.shape == history["wetland_rain"].shape and not np.allclose(rain, history["wetland_rain"])


@pytest.mark.parametrize("form", ["dates", "year and month", "reversed"])
def test_months_may_be_written_in_other_ways(history, tmp_path, form):
    table = pd.read_csv(FOLDER / "forcing.csv")
    months = pd.to_datetime(table.pop("month"))
    keys = {"year": months.dt.year, "month": months.dt.month}
    table = table.assign(**{"date": months + pd.offsets.MonthEnd()} if form == "dates" else keys)
    table[:: -1 if form == "reversed" else 1].to_csv(tmp_path / "mine.csv", index=False)
    assert acrefoot.run("ga-mampa", forcing=tmp_path / "mine.csv").equals(history)


def test_a_months_volume_is_its_total(history, tmp_path):
    table = pd.read_csv(FOLDER / "forcing.csv").rename(
        columns={"month": "date", "rain (mm)": "rain (mm/month)"}
    )
    table["river (Mm3)"] = table.pop("river (m3/s)") * pd.to_datetime(table["date"]).dt.days_in_month * 0.0864
    table.to_csv(tmp_path / "mine.csv", index=False)
    run = acrefoot.run("ga-mampa", forcing=tmp_path / "mine.csv")
    assert run["wetland_river_outflow"].values == approx(history["wetland_river_outflow"].values)


@pytest.mark.parametrize(
    ("line", "said"),
    [("1997-05", "line 34, column month"), ("1997-13", '"1997-13" is not'), ("", "on 1997-06-01")],
)
def test_a_wrong_month_is_named(tmp_path, line, said):
    lines = (FOLDER / "forcing.csv").read_text().splitlines()
    lines[33] = line and lines[33].replace("1997-06", line)
    (tmp_path / "mine.csv").write_text("\n".join(lines))
    with pytest.raises(acrefoot.InputError, match=said):
        acrefoot.run("ga-mampa", forcing=tmp_path / "mine.csv")


def test_a_copy_that_is_fitted_to_its_record_still_runs_it(history, command):
    command("init", "mine", "--system", "ga-mampa")
    assert command("fit", "--system", "mine", "--forcing", "mine/forcing.csv")[0] == 0
    assert acrefoot.run("mine").equals(history)


def test_a_day_less_at_the_start_changes_little(history):
    late = acrefoot.run("ga-mampa", start="1994-10-02")
    assert late["wetland_cultivated_area"][-1] == approx(history["wetland_cultivated_area"][-1], abs=1)


def test_bmi_spells_every_unit(tmp_path):
    (tmp_path / "bmi.toml").write_text('system = "ga-mampa"')
    (model := AcrefootBmi()).initialize(str(tmp_path / "bmi.toml"))
    units = {name: model.get_var_units(name) for name in model.get_output_var_names()}
    assert units["wetland_biomass"] == "t hectare-1"


def test_the_trade_off_follows_each_option(tmp_path, command):
    summary = acrefoot.ensemble("ga-mampa", SCENARIOS, members=12, years=13, out=tmp_path)
    change = {name: acrefoot.compare(summary, scenario=name)["change"] for name in SCENARIOS[1:]}
    signs = {
        name: np.sign(own[["community_food_bought", "wetland_natural_area"]]).tolist()
        for name, own in change.items()
    }
    assert signs["repaired-canals"] == signs["drip"] == [-1, 1]
    assert signs["drier"] == signs["population-growth"] == [1, -1]
    assert signs["protected"] == [1, 1]
    assert change["drier"]["wetland_dry_season_flow"] < change["drip"]["wetland_dry_season_flow"] < 0

    assert set(SCENARIOS) <= set(command("compare", tmp_path)[1].split())
    printed = json.loads(command("compare", tmp_path, "--json")[1])
    assert [own["scenario"] for own in (printed, *printed["others"])] == SCENARIOS[1:]


def test_two_runs_of_the_record_can_be_compared(history):
    protected = acrefoot.run("ga-mampa", "protected")
    row = acrefoot.compare(history, protected).loc["wetland_natural_area"]
    ends = protected["wetland_natural_area"].sel(time=protected["time"].dt.strftime("%m%d") == "0930")
    assert row["scenario"] == approx(ends.mean()) and np.isnan(row["low"])
    with pytest.raises(acrefoot.InputError, match="other hydrology"):
        acrefoot.compare(history, acrefoot.run("ga-mampa", seed=1, years=13))


def test_the_report_draws_the_land_and_the_people(history, tmp_path):
    acrefoot.report(history, tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert all(
        f"<h3>{own}: " in page for own in ("Land", "Water table", "Groundwater", "River", "Food", "Cash")
    )
    assert "Value of wild plants" in page
    bars = acrefoot.plot(history, "food", "villages").axes[0].containers[0]
    assert sum(bar.get_height() for bar in bars) == approx(history["community_food_grown"].sum())


@pytest.mark.parametrize(
    ("key", "value", "said"),
    [
        ("wetlands.fen.rain", "river", "rain: river is not a `reading`"),
        ("wetlands.fen.natural.water_table", 11, "water_table: must be from"),
        ("wetlands.fen.cultivated.area", 101, "more than the wetland's 100"),
        ("wetlands.fen.cultivated.rotations", {"grain": 0.6, "bean": 0.6}, "add up to 1.2"),
        ("wetlands.fen.cultivated.rotations", {"grain+reed": 1}, "two crops on the land in month 11"),
        ("wetlands.fen.cultivated.rotations", {"grian": 1}, "grian is not a crop.*grain"),
        ("crops.bean.rooting", [1, 1], "a share for each stage"),
        ("communities.folk.wetland", "bog", "bog is not a wetland"),
        ("forcing", "lost.csv", "forcing: there is no file"),
        ("climate.volume", 0.5, "its own `weather`"),
    ],
)
def test_mistakes_are_named(tmp_path, key, value, said):
    with pytest.raises(acrefoot.InputError, match=f"settings: .*{said}"):
        acrefoot.run(write(tmp_path, people={}), settings={key: value})


@pytest.mark.parametrize("key", ["area", "base", "scheme.area"])
def test_land_cannot_appear_during_a_run(tmp_path, key):
    (file := tmp_path / "more.toml").write_text(
        f"[[changes]]\nstart = 2000-10-01\nset.wetlands.valley.{key} = 200"
    )
    with pytest.raises(acrefoot.InputError, match=r"more\.toml: wetlands\.valley.*cannot change"):
        acrefoot.run("ga-mampa", file)
