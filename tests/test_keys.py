"""Every key of the schema changes a result, or the user is told that it has no effect.

The keys are found by introspection. If one that you added fails here, give its table to a system in
`every_key/systems`, or a value that matters to the `special` ones. If a command does not read it, or it
needs another key, say so in `inputs/unused`.
"""

import threading
from dataclasses import replace
from datetime import date
from functools import partial
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pandas as pd
import pytest
from every_key import outcomes
from every_key.basins import DAYS, write, write_fitted, write_maps, write_observed
from every_key.schema_keys import schema_keys
from every_key.trials import Together, Trial, left_out, not_shown_to_act, unmet_needs

import acrefoot
from acrefoot.inputs.edits import edits_of
from acrefoot.inputs.loading import load_timeline
from acrefoot.inputs.unused.commands import AT_THE_START, LEFT_OUT
from acrefoot.inputs.unused.finding import NEEDS
from acrefoot.inputs.unused.patterns import Patterns
from acrefoot.inputs.unused.water_needs import UNREACHED

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

KEYS = set(schema_keys())
#: Where each key is shown to act: the first that covers it, and otherwise in a run.
HOMES = {
    "labels": Patterns("{name, caveat, units.currency, delta.name, delta.projects.*.name}"),
    "reading": Patterns("reading", "series.*.{signed, optional, longest_gap, equals}"),
    "fit": Patterns(
        "series.*.{follows, snow, like}", "records.allocations", "districts.*.follows_allocation"
    ),
    "replay": Patterns("records"),
    "expand": Patterns("totals"),
    "fetch": Patterns("sources"),
    "calibrate": Patterns("{free, reluctance}", "observations.*.{weight, bias_weight, scale}"),
    "validate": Patterns("observations"),
    "export": Patterns("names"),
    "report": Patterns("locations"),
    "ensemble": Patterns("finance.{interest, years}", "{banks, canals}.*.cost"),
    "finances": Patterns("finance"),
    "recharge": Patterns("raster", "methods.*.refill"),
    "plan": Patterns("plan"),
}


def home_of(key):
    if key.path[1:] == ("*", "name"):
        return "labels"
    return next((home for home, patterns in HOMES.items() if patterns.covering(key.path)), "run")


def keys_of(*homes):
    return {key for key in KEYS if home_of(key) in homes}


def read_by(command):
    """All but the keys of the forcing and of labels, which every command reads in the same way."""
    shared = keys_of("labels", "reading", "validate", "export", "report", "calibrate")
    shared |= {key for key in keys_of("fit") if key.path[0] == "series"}
    shared |= {key for key in KEYS if key.path == ("series", "*", "kind")}
    return {key for key in KEYS - shared if not LEFT_OUT[command].covering(key.path)}


@pytest.fixture(scope="module")
def projects(tmp_path_factory):
    return write_fitted(tmp_path_factory.mktemp("projects"))


@pytest.fixture(scope="module")
def rules(tmp_path_factory):
    return write_fitted(tmp_path_factory.mktemp("rules"), "rules")


@pytest.fixture
def aside(tmp_path):
    return write_observed(write(tmp_path, "bare", "aside"))


def test_the_walk_reaches_nested_tables_and_each_kind_of_index():
    found = set(map(repr, KEYS))
    assert found >= {
        "first_month (System)",
        "gauges.*.pulse.minimum_flow (Standard)",
        "delta.reverse_flow.bands.*.below (ReverseFlowBand)",
        "indices.*.series (AntecedentIndex)",
        "indices.*.series (SeriesIndex)",
        "wetlands.*.scheme.gravity.head_loss (Gravity)",
    }


def test_a_key_that_does_nothing_is_found(tmp_path):
    trial = Trial(write(tmp_path, "bare"), outcomes.simulated)
    keys = {key for key in KEYS if key.path in (("reservoirs", "*", "name"), ("reservoirs", "*", "capacity"))}
    assert [key.path[-1] for key in not_shown_to_act(keys, [trial])] == ["name"]


def test_every_key_of_a_run_changes_its_results(projects, rules, tmp_path):
    federal, reversed_types = "delta.projects.federal", ["dry", "wet"]
    seasons = {f"indices.{name}.types": reversed_types for name in ("year", "storms", "season", "snow")}
    special = {
        "forcing": "drier.csv",
        "delta.projects.state.limit_share": Together(0.3, {f"{federal}.limit_share": 0.7}),
        "delta.projects.state.surplus_share": Together(0.3, {f"{federal}.surplus_share": 0.7}),
        **{key: Together(reversed_types, seasons) for key in seasons},
        "balance_sales.dry.bank": "hosted",
        "delta.spring_limit.most_forgone": 0,
        "indices.flush.when": "dry",
        "indices.last.leave_at": [400],
    }
    trials = [
        Trial(write(tmp_path / "farms", "farms"), outcomes.simulated, special={"root_zone.rain": "rain"}),
        Trial(write(tmp_path / "marsh", "marsh"), outcomes.simulated),
        Trial(tmp_path / "marsh", outcomes.simulated, settings={"communities.village.population": 1500}),
        Trial(write(tmp_path / "branches", "branches"), outcomes.simulated),
        Trial(write(tmp_path / "local", "local"), outcomes.simulated),
        Trial(rules, outcomes.simulated),
        Trial(projects, outcomes.simulated, special=special),
        Trial(write_fitted(tmp_path / "announced", "projects", "announced"), outcomes.simulated),
    ]
    assert not_shown_to_act(keys_of("run") | (keys_of("plan") & read_by("run")), trials) == []


def test_every_key_that_a_plan_reads_changes_it(tmp_path):
    def plan(system, **more):
        return Trial(write(tmp_path / system, system), outcomes.planned, "plan", tolerance=1e-4, **more)

    special = {"root_zone.rain": "rain", "plan.most_percolation": 0.15, "aquifers.east.bottom": 89.9}
    pond = {"area": 200, "depth": 3, "conductance": 0.002}
    monthly = {"plan.step": "month", "plan.districts.farm.pond": pond, "canals.main.nodes.farm.reach": 1}
    trials = [plan("small_plan"), plan("plan", special=special), plan("small_plan", settings=monthly)]
    trials.append(plan("plan", special={"gauges.weir.net_of": "vapour"}, only_special=True))
    season = {"crops.almond.season": ["06-01", "10-31"]}
    trials.append(plan("plan", special=season, only_special=True, settings={"plan.step": "month"}))
    refused = Patterns("{delta, private_users, pumping_plants.*.exports, rights.*.needs_excess}")
    keys = {key for key in read_by("plan") if not refused.covering(key.path)}
    assert keys >= keys_of("plan")
    assert not_shown_to_act(keys, trials) == []


@pytest.mark.parametrize("section", [{"delta": {}}, {"private_users.own": {"hosts": ["farm"]}}])
def test_a_plan_refuses_the_rest(section, tmp_path):
    with pytest.raises(acrefoot.InputError, match="is beyond the planner"):
        acrefoot.plan(write(tmp_path, "plan"), settings=section)


def test_every_key_that_recharge_reads_changes_it(tmp_path):
    raster = partial(Trial, write_maps(write(tmp_path, "raster")), outcomes.mapped, "recharge")
    maps = {f"raster.{key}": "other" for key in ("land_use", "water_table", "zones")}
    special = maps | {"raster.file": "other_land.nc", "raster.elevation": "height"}
    special |= {"raster.recharge_series": {"seepage": ["1"]}, "first_month": 4}
    soils = {"raster.soil": "land_use", "raster.soils": {"1": "loam", "2": "sand"}}
    trials = [raster(special=special), raster(special={"raster.soil": "other"}, settings=soils)]
    keys = {key for key in read_by("recharge") if key.path[0] not in ("series", "climate")}
    assert keys >= keys_of("recharge")
    assert not_shown_to_act(keys, trials) == []


def test_every_label_is_stored_with_the_results(projects, tmp_path):
    folders, stored = [projects, *(write(tmp_path / name, name) for name in ("farms", "marsh"))], set()
    for folder in folders:
        labels = [own for own in Trial(folder, None).entries if home_of(own.key) == "labels"]
        settings = {own.dotted: f"Label {number}." for number, own in enumerate(labels)}
        system = acrefoot.run(folder, settings=settings, end="2000-10-02").attrs["system"]
        stored |= {own.key for own in labels if settings[own.dotted] in system}
    assert stored == keys_of("labels")


DAILY = "date,flow\n2001-01-01,1\n2001-01-02,{}\n2001-01-03,3\n"
HOURLY = "date,flow\n" + "".join(
    f"{at}{{0}},{at.day}\n" for at in pd.date_range("2001-01-01", periods=96, freq="h")
)
GAP = "date,flow\n2001-01-01,1\n2001-01-09,3\n"
#: For each key of reading, a table that it bears on and a value.
TABLES = {
    "reading.columns": ("date,flow,other\n2001-01-01,1,2\n", {"flow": "other"}),
    "reading.sites": ("site,date,flow\nA,2001-01-01,1\nB,2001-01-01,2\n", {"flow": "B"}),
    "reading.dates": ("date,flow\n01/02/2001,1\n", "day-first"),
    "reading.first_year": ("date,flow\n13-Jan-97,1\n14-Jan-97,1\n", 1800),
    "reading.time_zone": (HOURLY.format("Z"), "+10"),
    "reading.stamps": (HOURLY.format(""), "end"),
    "reading.missing": (DAILY.format(2), [2]),
    "reading.decimal_mark": ("date;flow\n2001-01-01;1,234\n", "comma"),
    "reading.repeated_dates": (DAILY.format("2\n2001-01-02,5"), "last"),
    "reading.outliers": (DAILY.format(-2), "missing"),
    "reading.units": (DAILY.format(2), {"flow": "cfs"}),
    "reading.fixed_width": ("2001   1  10\n2001   2  20\n", {"year": 4, "month": 8, "flow": 12}),
    "reading.sheet": (None, "second"),
    "series.flow.signed": (DAILY.format(-2), True),
    "series.flow.longest_gap": (GAP, 2),
    "series.flow.optional": ("date,flow\n2001-01-01,1\n2001-06-01,3\n", True),
    "series.more.equals": (DAILY.format(2), {"flow": 2}),
}


def test_every_key_of_reading_changes_what_is_read(tmp_path):
    def trial(dotted, text, value):
        folder, normal = tmp_path / dotted, {"normal": [5] * 12}
        file = write(folder) / ("table.csv" if text else "table.xlsx")
        if text:
            file.write_text(text)
        else:
            with pd.ExcelWriter(file) as book:
                for flow, sheet in enumerate(("first", "second")):
                    pd.DataFrame({"date": ["2001-01-01"], "flow": flow}).to_excel(
                        book, sheet_name=sheet, index=False
                    )
        series = {"flow": normal, "more": normal | {"optional": True}}
        settings = {
            "forcing": file.name,
            "series": series,
            "gauges.weir.gains": "flow",
            "reservoirs.lake": {"capacity": 1, "initial_storage": 0},
        }
        return Trial(folder, outcomes.read, special={dotted: value}, settings=settings, only_special=True)

    trials = [trial(dotted, *own) for dotted, own in TABLES.items()]
    assert not_shown_to_act(keys_of("reading"), trials) == []


def test_every_key_of_records_and_fitting_changes_what_they_give(projects):
    replays = {
        "records.demand.1": ("demand", {"district": "village"}),
        "records.demand.2": ("towns", {"district_column": "place"}),
        "records.reverse_flow": ("limits", {}),
        "records.crop_areas": ("areas", {}),
    }
    special = {
        f"{at}.{key}": value
        for at, (file, more) in replays.items()
        for key, value in ({"file": f"other_{file}.csv", "column": "other"} | more).items()
    }
    assert not_shown_to_act(keys_of("replay"), [Trial(projects, outcomes.replayed, special=special)]) == []
    special = {
        "series.side.follows": ["south"],
        "series.south.snow": "pack",
        "series.side.like": ["pack"],
        "records.allocations.file": "other_allocations.csv",
        "records.allocations.columns": {"state": "other"},
        "records.allocations.first_year": 2002,
        "districts.city.follows_allocation": "federal",
    }
    assert not_shown_to_act(keys_of("fit"), [Trial(projects, outcomes.fitted, "fit", special=special)]) == []
    totals = Trial(projects, outcomes.expanded, "expand", special={"totals.spring.months": [3, 4]})
    assert not_shown_to_act(keys_of("expand"), [totals]) == []


def test_every_price_and_budget_changes_the_finances(tmp_path):
    special = {"finance.districts.farm.plants": ["pumps"], "finance.contracts.project.plants": ["store"]}
    banked = {
        "districts.town.recovery_trigger": 1,
        "contracts.project.exchangeable": True,
        "districts.farm.recovery_trigger": 1,
        "banks.fan.members.farm": {"share": 0.3, "initial_balance": 50},
    }
    folder = write(tmp_path, "bare", "banked", "priced")
    trial = Trial(folder, outcomes.paid, special=special, settings=banked)
    assert not_shown_to_act(keys_of("finances"), [trial]) == []


class Stations(BaseHTTPRequestHandler):
    """Each station's sensor reports its own rising numbers, which differ by the hour."""

    def do_GET(self):
        query = {key: own[0] for key, own in parse_qs(urlsplit(self.path).query).items()}
        sensor, step = query["SensorNums"], query["dur_code"]
        times = pd.date_range("2000-10-01", "2000-10-21", freq="h" if step == "H" else "D")
        rows = ["STATION_ID,DURATION,SENSOR_NUMBER,SENSOR_TYPE,DATE TIME,OBS DATE,VALUE,DATA_FLAG,UNITS"]
        for station in query["Stations"].split(","):
            for number, at in enumerate(times.strftime("%Y%m%d %H%M")):
                value = int(sensor) * (ord(station) + number)
                rows += [f"{station},{step},{sensor},X,{at},{at},{value}, ,CFS"] * (
                    query["Start"] <= "2000-10-01" <= query["End"]
                )
        self.send_response(200)
        self.end_headers()
        self.wfile.write("".join(f"{row}\r\n" for row in rows).encode())

    def log_message(self, *_):
        pass


def test_every_key_of_a_source_changes_what_is_fetched_from_a_mock(aside, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    special = {
        "sources.south.plausible": [0, 1.4],
        "sources.south.within": [0, 1],
        "sources.snow.peaks": {"B": 1},
    }
    with HTTPServer(("127.0.0.1", 0), Stations) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        fetched = partial(outcomes.fetched, f"http://127.0.0.1:{server.server_port}/")
        lacking = not_shown_to_act(keys_of("fetch"), [Trial(aside, fetched, "fetch", special=special)])
        server.shutdown()
    assert lacking == []


@pytest.mark.parametrize(
    ("home", "outcome", "special"),
    [
        (
            "validate",
            outcomes.scored,
            {
                "observations.lake.variable": "reservoir_release",
                "observations.lake.file": "other_seen.csv",
                "observations.lake.column": "other",
                "observations.lake.plus": ["other"],
                "observations.lake.minus": ["other"],
                "observations.lake.where": {"site": ["B"]},
                "observations.lake.in_force_on": ["03-01", "07-01"],
                "observations.lake.group": "lakes",
                "observations.lake.published": "0.9",
            },
        ),
        ("calibrate", outcomes.misfit, {"free": [["reservoirs.lake.early_release", 0, 1]]}),
        ("ensemble", outcomes.paid, {}),
        (
            "export",
            outcomes.exported,
            {
                "names.other.variables": {"reservoir_storage": "S*"},
                "names.other.parts": {"reservoir": {"lake": "L"}},
            },
        ),
    ],
)
def test_every_key_of_another_command_changes_what_it_gives(home, outcome, special, aside):
    assert not_shown_to_act(keys_of(home), [Trial(aside, outcome, home, special=special)]) == []


def test_every_key_of_a_location_changes_the_map(projects):
    parts = "reservoirs.upper", "gauges.weir", "delta", "pumps.state", "districts.farm", "banks.fan"
    places = {f"locations.{own}": {"latitude": at, "longitude": 9 - at} for at, own in enumerate(parts, 1)}
    trial = Trial(projects, outcomes.charted, "report", {"locations.credit": "A survey"}, places)
    assert not_shown_to_act(keys_of("report"), [trial]) == []


@pytest.mark.parametrize(
    ("command", "outcome", "systems"),
    [
        ("run", outcomes.simulated, ("raster", "plan", "aside")),
        ("plan", outcomes.planned, ("raster", "marsh", "plan", "unplanned", "aside")),
        ("recharge", outcomes.mapped, ("projects", "farms", "marsh", "plan", "aside", "raster")),
    ],
)
def test_what_a_command_is_said_to_leave_out_changes_nothing(command, outcome, systems, tmp_path):
    special = {"forcing": "drier.csv", "free": [["reservoirs.lake.early_release", 0, 1]]}
    trial = Trial(write_maps(write(tmp_path, *systems)), outcome, command, special=special)
    changed, patterns = left_out(trial)
    assert set(LEFT_OUT[command].listed) - patterns == set()
    assert trial.differences(changed) == []


def test_a_key_that_lacks_what_it_needs_changes_nothing(tmp_path):
    def trial(*systems, outcome=outcomes.simulated, command="run", **more):
        return Trial(write_maps(write(tmp_path / "-".join(systems), *systems)), outcome, command, **more)

    maps = {"raster.elevation": "height", "raster.soils": {"1": "sand"}}
    trials = [
        trial("bare"),
        trial("bare", "banked"),
        trial("bare", "aside", special={"observations.use.scale": 1}, only_special=True),
        Trial(
            tmp_path / "bare-banked",
            outcomes.simulated,
            settings={"delta.spring_limit": {"season": 1, "binds": []}},
            special={"delta.spring_limit.most_forgone": 0, "delta.spring_limit.lifted_above": 0},
            only_special=True,
        ),
        trial("unpeopled"),
        trial(
            "bare",
            "priced",
            outcome=outcomes.paid,
            settings={"finance.power_price": 0, "finance.districts.farm.plants": ["pumps"]},
        ),
        trial("bare", outcome=outcomes.paid, settings={"finance.contracts.project.price": 1}),
        trial("small_plan", outcome=outcomes.paid, settings={"districts.farm.water_price": 0.01}),
        trial("farms", settings={"soils.loam.capillary_rise": 0}),
        trial("small_plan", outcome=outcomes.planned, command="plan"),
        trial("bare", outcome=outcomes.paid, command="ensemble"),
        trial("raster", outcome=outcomes.mapped, command="recharge", settings=maps),
    ]
    warned = [own for trial in trials for own in unmet_needs(trial) if own.cause != UNREACHED.cause]
    assert [own for own in warned if own.differences] == []
    needs = {(pattern, need.cause) for need in NEEDS if need is not UNREACHED for pattern in need.keys.listed}
    assert needs - {(own.pattern, own.cause) for own in warned} == set()


def test_a_starting_value_that_is_dated_later_changes_nothing(projects, rules, tmp_path):
    patterns = set()
    folders = projects, rules, *(write(tmp_path / name, name) for name in ("farms", "marsh"))
    priced = Trial(write(tmp_path / "priced", "bare", "priced"), outcomes.paid)
    for trial in (*(Trial(folder, outcomes.simulated) for folder in folders), priced):
        changed = trial.timeline
        for entry in (own for own in trial.entries if AT_THE_START.covering(own.key.path)):
            if entry.key.owner == "AntecedentIndex" or not (variant := next(trial.variants(entry), None)):
                continue
            edit = variant.edits[-1]
            dated = edits_of(
                {entry.dotted: dict(edit.values()).popitem()[1]}, "later", start=date(2001, 3, 1)
            )
            changed = replace(changed, given=(*changed.given, *dated))
            patterns |= {own.pattern for own in trial.told(changed)}
        assert trial.differences(changed) == []
    assert patterns == set(AT_THE_START.listed)


def test_an_antecedent_index_starts_each_year_from_a_value_that_is_dated_later(rules):
    trial = Trial(rules, outcomes.simulated)
    dated = edits_of({"indices.storms.initial": 30}, "later", start=date(2001, 3, 1))
    changed = replace(trial.timeline, given=(*trial.timeline.given, *dated))
    assert trial.told(changed) == []
    assert "index_value" in trial.differences(changed)


def test_a_forecasts_persistence_changes_a_projection_into_the_next_water_year(rules):
    def projected(persistence):
        fit = timeline.coefficients.fits["forecast.north"]
        fit = replace(fit, arrays=fit.arrays | {"persistence": np.full(12, persistence)})
        fits = replace(timeline.coefficients, fits=timeline.coefficients.fits | {"forecast.north": fit})
        return outcomes.simulated(timeline.with_coefficients(fits))["index_value"][:, -1]

    ahead = {"kind": "storage", "reservoirs": ["upper"], "projected_for": "02-01"}
    timeline = load_timeline(rules, settings={"indices.winter": ahead})
    change = pd.Series(projected(0.5) - projected(0.0), DAYS)
    assert change["2001-08-15"] > 0 > change["2002-08-15"]  # after a wet year, and a dry one
