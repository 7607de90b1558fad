"""A slip in an index, a column or a planned release gets one message, with its file, place and cause."""

import warnings

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import acrefoot
from acrefoot import InputError

SYSTEM = """
name = "creek"
units = { volume = "Mm3", flow = "Mm3/day", area = "ha", depth = "mm" }
series.inflow = { kind = "runoff", normal = [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1] }
reservoirs.lake = { capacity = 200, initial_storage = 120, inflow = "inflow", river = "pond" }
gauges.weir = {}
districts.town = {}
contracts.project = { reservoir = "lake", holders = { town = 300 } }
canals.main = { reservoirs = ["lake"], nodes.town.reach = 20 }

[reservoirs.pond]
capacity = 100
initial_storage = 20
river = "weir"
curve = { storage = [0, 100], elevation = [50, 70], area = [0, 900] }
"""
DAYS = pd.date_range("2000-10-01", "2003-09-30", name="date")
LATER = "[[changes]]\nstart = 2001-01-01\n"
USE = 'series.use = {}\ndistricts.town.demand = { series = "use" }\n'
CUT = 'series.cut.kind = "reading"\ndistricts.town.curtailment = { series = "cut" }\n'
PLANT = 'powerhouses.dam = { reservoirs = ["lake"], head = 50, rating = 5, target = %s }'


def index(kind="fullness", lake="lake", **keys):
    keys = {"reservoirs": f'["{lake}"]', "types": '["full", "low", "dry"]', "bounds": "[0.6, 0.3]"} | keys
    return f'indices.stage = {{ kind = "{kind}", {", ".join(f"{k} = {v}" for k, v in keys.items())} }}\n'


def curtailed(schedule):
    return f"{index()}districts.town.curtailment = {{ {schedule} }}"


def balance(keys, lake="lake"):
    return f"reservoirs.{lake}.balance.even = {{ {keys} }}"


def table(**columns):
    inflow = np.random.default_rng(0).lognormal(0, 0.3, len(DAYS)).round(3)
    return pd.DataFrame({"inflow": inflow, **columns}, DAYS)


def on(day, value, otherwise):
    return np.where(day == DAYS, value, otherwise)


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs the creek under a scenario, in a folder that leaves short names in the messages."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "creek").mkdir()
    (tmp_path / "creek" / "system.toml").write_text(SYSTEM)

    def run(scenario="", columns=None, **options):
        (tmp_path / "new.toml").write_text(f"format_version = 1\n{scenario}")
        (columns if isinstance(columns, pd.DataFrame) else table(**columns or {})).to_csv("days.csv")
        return acrefoot.run("creek", "new.toml", **{"forcing": "days.csv", "years": 1} | options)

    return run


def refusal(run, *arguments, **options):
    with pytest.raises(InputError) as raised:
        run(*arguments, **options)
    assert "\n" not in str(raised.value)
    return str(raised.value)


def doubts(run, *arguments, **options):
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        run(*arguments, **options)
    return [str(own.message) for own in told]


CYCLE = "".join(
    f'indices.{name} = {{ kind = "two_year", of = "{other}", types = ["wet", "dry"], bounds = [3] }}\n'
    for name, other in ("ab", "ba")
)
#: A scenario, the place of its slip, and words of the cause.
REFUSED = [
    (index(lake="lak"), "indices.stage.reservoirs", "lak is not a reservoir; did you mean lake?"),
    (index(reservoirs='"lake"'), "indices.stage.reservoirs", 'in square brackets, as in ["lake"]'),
    (index(reservoir='"lake"'), "indices.stage.reservoir", "did you mean reservoirs?"),
    (index("level"), "indices.stage.kind", "level is not a kind of index; choose from runoff, storage"),
    ('indices.stage.reservoirs = ["lake"]', "indices.stage.kind", "is required; choose from"),
    (index("elevation"), "indices.stage.reservoirs", "lake has no elevation; give it a `curve`"),
    (index(bounds="[0.3, 0.6]"), "indices.stage", "`bounds` must fall"),
    (index(bounds="[0.3]"), "indices.stage", "has 3 `types` and 1 `bounds`"),
    (index(bounds='["60%", "30%"]'), "indices.stage.bounds.1", "found '60%'; give a number"),
    (index(bounds="[true, 0.3]"), "indices.stage.bounds.1", "found True; give a number"),
    (index(bounds='[{ series = "inflow" }, 0.3]'), "indices.stage.bounds.1", "cannot be a column"),
    (index(leave_at="[0.5, 0.2]"), "indices.stage", "`leave_at` needs a level at or above each of `bounds`"),
    (index(revised_on='"04-01"'), "indices.stage.revised_on", 'as in ["04-01"]'),
    (index(revised_on="[2001-04-01]"), "indices.stage.revised_on.1", '"04-01" for a day of every year'),
    (index(takes_effect='"02-29"'), "indices.stage.takes_effect", "is not a day of every year"),
    ('indices.low = { kind = "flow", gauge = "lake" }', "indices.low.gauge", "lake is not a gauge"),
    ('indices.low = { kind = "flow", gauge = "weir", days = 0 }', "indices.low.days", "found 0"),
    (CYCLE, "indices.a.of", "b is not an index with year types that is listed earlier"),
    (curtailed('by = "stage", full = 0, low = 0.1'), "districts.town.curtailment", "has nothing for dry"),
    (curtailed('by = "stage", default = 0, dri = 1'), "districts.town.curtailment", "did you mean dry?"),
    (curtailed('by = "stag", default = 0'), "districts.town.curtailment.by", "did you mean stage?"),
    (curtailed("full = 0, low = 0.1, dry = 0.2"), "districts.town.curtailment", "name an index with by ="),
    (curtailed('by = "stage", default = 20'), "districts.town.curtailment", "give a number from 0 to 1"),
    (curtailed('by = "stage", at = [0.6, 0.2], values = [0, 1]'), "districts.town.curtailment", "rising"),
    (curtailed('by = "stage", default.by = "stage"'), "districts.town.curtailment", "only one index"),
    (balance('against = "lake"'), "reservoirs.lake.balance.even.against", "lake is not another reservoir"),
    (balance('against = "lake"', "pond"), "reservoirs.pond.balance.even.against", "lake is upstream"),
    ('reservoirs.lake.balance.against = "pond"', "reservoirs.lake.balance.against", "a name of its own"),
    (
        balance('against = "pond", levels = "elevation", down_to = 60'),
        "reservoirs.lake.balance.even.down_to",
        "lake has no elevation",
    ),
    (
        'series.top = { kind = "reading", unit = "TAF" }\n'
        + balance('against = "pond", levels = "elevation", up_to.series = "top"'),
        "reservoirs.lake.balance.even.up_to",
        "top is a volume",
    ),
    ("reservoirs.lake.yearly_release = 100", "reservoirs.lake.yearly_release", "such as volume, pattern"),
    (
        'reservoirs.lake.yearly_release = { volume = 100, pattern.series = "inflow" }',
        "reservoirs.lake.yearly_release.pattern",
        "cannot be a column of the forcing",
    ),
    ("reservoirs.lake.bank_storage = 8", "reservoirs.lake.bank_storage", "less than or equal to 1"),
    ('districts.town.demand.series = "use"', "districts.town.demand", "named under [series]"),
    ('districts.town.demand = "use"', "districts.town.demand", 'a column as { series = "use" }'),
    ('reservoirs.lake.max_release = "use"', "reservoirs.lake.max_release", 'as { series = "use" }'),
    ('districts.town.demand.column = "use"', "districts.town.demand", 'a column with series = "name"'),
    ('districts.town.municipal.series = "inflow"', "districts.town.municipal", "but `demand` can"),
    ('reservoirs.lake.capacity.series = "inflow"', "reservoirs.lake.capacity", "but `pool_limit` can"),
    (USE.replace("{}", '{ kind = "reading", unit = "mm" }'), "districts.town.demand", "use is a depth"),
    (USE.replace("{}", "{ signed = true }"), "districts.town.demand", "cannot be negative"),
    ('districts.town.curtailment.series = "inflow"', "districts.town.curtailment", "inflow is a flow"),
    (f"{CUT}series.cut.normal = {[20] * 12}", "series.cut.normal", "curtailment the value 20"),
    (USE.replace("{}", f"{{ normal = {[-1] * 12} }}"), "series.use.normal", "it must be from 0 up"),
    ("start_date = 2001", "start_date", "give a date as YYYY-MM-DD"),
    ("start_date = 1990-10-01", "start_date", "1990-10-01 is not in days.csv"),
    (f"{LATER}set.start_date = 2000-10-01", "start_date (from 2001-01-01)", "cannot change during a run"),
    (f"{LATER}set.{index()}", "indices.stage (from 2001-01-01)", "cannot be added during a run"),
    (f"{index()}{LATER}set.indices.stage.bounds = [0.5]", "indices.stage (from 2001-01-01)", "one fewer"),
]


@pytest.mark.parametrize(("scenario", "place", "cause"), REFUSED, ids=[own[1] for own in REFUSED])
def test_a_slip_is_refused_at_its_place(scenario, place, cause, run):
    message = refusal(run, scenario)
    assert message.startswith(f"new.toml: {place}: ")
    assert cause in message


DOUBTED = [
    (index(bounds="[60, 30]"), "indices.stage.bounds", "a share and not a percentage"),
    (index(leave_at="[70, 40]"), "indices.stage.leave_at", "a share and not a percentage"),
    (index(initial=20, takes_effect='"01-01"'), "indices.stage.initial", "a share and not a percentage"),
    (index("storage"), "indices.stage.bounds", 'give the index kind = "fullness"'),
    (index("storage", bounds="[12e4, 6e4]"), "indices.stage.bounds", "from 0 to 200 Mm3"),
    (index("elevation", "pond", bounds="[210, 190]"), "indices.stage.bounds", "from 50 to 70 m"),
    (index("elevation", "pond", bounds="[15, 5]"), "indices.stage.bounds", "from 50 to 70 m"),
    (curtailed('by = "stage", at = [0, 60], values = [1, 0]'), "districts.town.curtailment.at", "percentage"),
    (index(initial=0.2), "indices.stage.initial", "has no effect on an index that is worked out afresh"),
    (
        f"{index(leave_at='[0.7, 0.4]')}{LATER}set.indices.stage.initial = 0.2",
        "indices.stage.initial (from 2001-01-01)",
        "it is read on the first day",
    ),
    (balance('against = "pond", down_to = 3500'), "reservoirs.lake.balance.even.down_to", "0 to 200 Mm3"),
    (balance('against = "pond", up_to = 60'), "reservoirs.lake.balance.even.up_to", "also an elevation"),
    (
        f"reservoirs.lake.yearly_release.volume = {list(range(12))}",
        "reservoirs.lake.yearly_release.volume",
        "the months in `pattern`",
    ),
    (
        "reservoirs.lake = { yearly_release.volume = 400, max_release = 1 }",
        "reservoirs.lake.yearly_release.volume",
        "more than the 366 Mm3 that `max_release` lets out",
    ),
    (PLANT % 500, "powerhouses.dam.target", "more than the plant's `rating`"),
]


@pytest.mark.parametrize(("scenario", "place", "cause"), DOUBTED, ids=[own[1] for own in DOUBTED])
def test_a_likely_slip_is_warned_of_once(scenario, place, cause, run):
    (message,) = doubts(run, scenario)
    assert message.startswith(f"new.toml: {place}: ")
    assert cause in message


@pytest.mark.parametrize(
    "scenario",
    [
        index(bounds="[1.01, 0]"),
        index("elevation", "pond", bounds="[71, 55]"),
        curtailed('by = "stage", at = [0, 1], values = [1, 0]'),
        balance('against = "pond", up_to = 60, levels = "storage"'),
        PLANT % 5,
    ],
)
def test_a_level_that_could_be_meant_is_not_doubted(scenario, run):
    assert doubts(run, scenario) == []


@pytest.mark.parametrize(
    ("scenario", "columns", "cause"),
    [
        (USE, {}, "has no column use"),
        (USE.replace("{}", "{ optional = true }"), {}, "column use: has no value on 2000-10-01"),
        (USE, {"use": np.where(DAYS.month == 1, np.nan, 2)}, "column use: has no value on 2001-01-01"),
        (USE, {"use": on("2001-01-05", -1, 2)}, "line 98, column use: found -1 Mm3/day on 2001-01-05"),
        (USE, {"use (mm)": 2}, 'column use: "mm" is not a known unit that converts to Mm3/day'),
        (CUT, {"cut": on("2001-01-05", 20, 0)}, "column cut: gives districts.town.curtailment the value 20"),
        (
            CUT.replace("districts", f"{LATER}set.districts"),
            {"cut": 20},
            "column cut: gives districts.town.curtailment the value 20 on 2001-01-01",
        ),
    ],
)
def test_a_bad_column_is_refused_in_the_tables_name(scenario, columns, cause, run):
    assert refusal(run, scenario, columns).startswith(f"days.csv: {cause}")


def test_a_dated_column_need_not_suit_its_key_on_other_days(run):
    scenario = "districts.town.demand = 0.5\n" + CUT.replace("districts", f"{LATER}set.districts")
    delivery = run(scenario, {"cut": np.where(DAYS.year == 2000, 20, 0.2)})["district_delivery"]
    assert delivery.sel(time=["2000-12-31", "2001-01-01"]).values.ravel() == approx([0.5, 0.4])


def test_a_column_is_converted_from_the_unit_in_its_heading(run):
    assert run(USE, {"use (ML/day)": 200})["district_demand"].values == approx(0.2)


def test_a_reading_with_a_unit_only_in_its_heading_is_warned_of(run):
    (message,) = doubts(run, CUT, {"cut (%)": 0.5})
    assert message.startswith("days.csv: column cut: is in %, and was taken as it stands")


def test_a_monthly_table_spreads_a_volume_and_holds_a_share(run):
    months = pd.period_range("2000-10", "2001-09", freq="M", name="month")
    found = run(USE + CUT, pd.DataFrame({"inflow (Mm3)": 30, "use (Mm3)": 14, "cut": 0.25}, months))
    assert found["district_demand"].sel(time="2001-02").values == approx(0.5)
    assert found["district_delivery"].sel(time="2001-02").values == approx(0.375)


def test_a_column_that_a_dated_change_brings_is_forecast_by_its_normal(run):
    """So it makes no difference whether a change that holds throughout the run has a date."""
    series = f"series.need.normal = {[0.1] * 6 + [1.5] * 3 + [0.1] * 3}\n"
    rule, columns = 'reservoirs.lake.minimum_release.series = "need"', {"need": 0.1}
    dated = run(f"{series}[[changes]]\nstart = 1990-01-01\nset.{rule}", columns)["reservoir_available"]
    assert dated.values == approx(run(series + rule, columns)["reservoir_available"].values)


@pytest.mark.parametrize(
    ("change", "variable"),
    [
        ("reservoirs.pond.bank_storage = 0.1", "reservoir_into_banks"),
        ("indices.wet.leave_at = [2]", "index_type"),
    ],
)
def test_a_key_that_a_dated_change_brings_is_recorded(change, variable, run):
    scenario = 'indices.wet = { kind = "series", series = "inflow", types = ["yes", "no"], bounds = [1] }\n'
    assert variable not in run(scenario)
    assert run(f"{scenario}{LATER}set.{change}")[variable].values.any()


def test_a_setting_is_blamed_for_its_own_slip(run):
    message = refusal(run, index(), settings={"indices.stage.bounds.2": 0.7})
    assert message.startswith("settings: indices.stage: `bounds` must fall")
    message = refusal(run, CUT, {"cut": 0.5}, settings={"districts.town.curtailment.times": -1})
    assert message.startswith("settings: districts.town.curtailment: found -1 in `times`")


def test_an_empty_table_is_not_taken_to_remove_a_balance(run):
    (message,) = doubts(run, balance('against = "pond"'), settings={"reservoirs.lake.balance": {}})
    assert message.startswith(
        "settings: reservoirs.lake.balance: has no effect, since an empty table removes"
    )


def test_with_no_forcing_a_column_needs_its_normal(run):
    assert refusal(run, USE, forcing=None).startswith("new.toml: series.use: is not fitted")
    found = run(USE.replace("{}", f"{{ normal = {[0.3] * 12} }}"), forcing=None)
    assert found["district_demand"].values == approx(0.3)


SYNTHETIC = {
    "run": ("run", "--out", "run.h5"),
    "generate": ("generate", "--out", "drawn.csv"),
    "ensemble": ("ensemble", "--members", 2, "--workers", 1, "--out", "members"),
}


@pytest.mark.parametrize("arguments", SYNTHETIC.values(), ids=SYNTHETIC)
def test_a_column_that_was_not_fitted_is_refused_before_any_work(arguments, run, command):
    run(USE, {"use": 0.2})
    assert command("fit", "--system", "creek", "--forcing", "days.csv")[0] == 0
    status, _, errors = command(*arguments, "--system", "creek", "--scenario", "new.toml", "--years", 2)
    assert status == 2
    assert errors.startswith("error: new.toml: series.use: is not fitted")


def test_fitted_columns_are_drawn_within_the_range_of_their_keys(run, command, tmp_path):
    summer = np.sin(np.pi * DAYS.day_of_year.values / 366) ** 4
    table(use=np.maximum(summer - 0.3, 0), cut=1.0 * (summer > 0.9)).to_csv("record.csv")
    (tmp_path / "creek" / "system.toml").write_text(USE + CUT + SYSTEM.replace("districts.town = {}", ""))
    assert command("fit", "--system", "creek", "--forcing", "record.csv")[0] == 0
    assert command("generate", "--system", "creek", "--years", 10, "--out", "drawn.csv")[0] == 0
    drawn = pd.read_csv("drawn.csv", comment="#")
    assert (drawn["use"].min(), drawn["cut"].min(), drawn["cut"].max()) == (0, 0, 1)

    tripled = {"districts.town.curtailment.times": 3}
    message = refusal(run, forcing=None, settings=tripled)
    assert message.startswith("settings: districts.town.curtailment: as it was fitted, cut gives")


@pytest.mark.parametrize("arguments", [("check", "days.csv"), ("fit", "--forcing", "days.csv")])
def test_checking_and_fitting_refuse_a_column_that_a_run_would(arguments, run, command, tmp_path):
    (tmp_path / "creek" / "system.toml").write_text(CUT + SYSTEM.replace("districts.town = {}", ""))
    table(cut=20).to_csv("days.csv")
    status, _, errors = command(*arguments, "--system", "creek")
    assert status == 2
    assert errors.startswith("error: days.csv: column cut: gives districts.town.curtailment the value 20")
