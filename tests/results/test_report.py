"""What a report holds, and what `acrefoot.plot` draws. test_browser.py reads reports as their readers do."""

import io
from pathlib import Path

import numpy as np
import pytest
from browsing import titles_in, words_in
from matplotlib.figure import Figure
from PIL import Image
from tiny import VALLEY, valley

import acrefoot
from acrefoot import InputError
from acrefoot.reporting.charts.catalogue import KINDS
from acrefoot.results.budgets import district_budget, river_budget
from acrefoot.results.cases import RunCase
from acrefoot.results.opening import results_of


@pytest.fixture(scope="module")
def california():
    return acrefoot.run(years=3, seed=2)


@pytest.fixture(scope="module")
def study():
    return acrefoot.ensemble(VALLEY, ["present", "raised-dam"], members=8, years=12)


def words_of(results, folder, **options):
    acrefoot.report(results, folder / "page.html", **options)
    return words_in(folder / "page.html")


def test_the_report_of_california_opens_with_what_happened_and_has_every_part(california, tmp_path):
    text, titles = words_of(california, tmp_path, ids="Shasta"), titles_in(tmp_path / "page.html")
    met = california["district_delivery"] + california["district_recovery"]
    need = california["district_demand"] + california["district_unmet"]
    served = np.divide(*(own.sum("district").values.reshape(3, 365).sum(axis=1) for own in (met, need)))
    for words in (
        f"Districts needed {float(need.sum()) / 3:,.0f} TAF a year. (One TAF is a thousand acre-feet",
        f"The hardest year was {1997 + served.argmin()}, when canals and banks met {served.min():.0%}.",
        f"Exports {float(california['pump_export'].sum()) / 3:,.0f} TAF a year",
        *("Hydrology is synthetic", "The run is blind: its rules", "Private pumping is the demand that"),
        *("X2 is where", "as compiled by N. Hagerty", "Asked for: Shasta"),
    ):
        assert words in text
    assert '"start": "reservoir/SHA"' in (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "of no part of the system" not in text
    for beginning in (
        *("Map", "Rivers, with", "Canals, wider", "Reservoirs and rivers", "From rivers and contracts"),
        *("Filling of", "X2", "Through the year", "Outlook at Banks", "Supply by source"),
        *("Carryover and banking of Wheeler", "What sets each pump's", "Reaches that are most often full"),
        *("Exports: Jones", "Year types: sacramento"),
    ):
        assert any(title.startswith(beginning) for title in titles), beginning
    for kind in ("reservoir", "district", "bank"):
        assert all(any(f"({own})" in title for title in titles) for own in california[kind].values)
    assert sum(title.startswith("Flow in ") for title in titles) == california.sizes["reach"]


def test_a_comparison_opens_with_who_gains_and_loses(tmp_path):
    before, after = valley(years=3), valley(years=3, settings={"canals.main.nodes.town.turnout": 0})
    change = (after["district_captured"] - before["district_captured"]).sum("time") / 3
    text = words_of({"open": before, "shut": after}, tmp_path)
    assert "Compared with open, shut has" in text
    assert f"One district loses surface water: town, by {-float(change.sel(district='town')):.3g} Mm3" in text
    assert titles_in(tmp_path / "page.html")[1:3] == [
        "Schematic of who gains and loses under shut",
        "shut: who gains and loses",
    ]


def test_a_difference_is_by_the_day_for_a_stock_and_by_the_year_for_a_flow():
    runs = (
        valley(years=2),
        valley(years=2, scenario="raised-dam", settings={"reservoirs.lake.initial_storage": 60}),
    )
    stored, released = (
        runs[1][name][:, 0] - runs[0][name][:, 0] for name in ("reservoir_storage", "reservoir_release")
    )
    line = acrefoot.plot(runs, "difference", "lake", variable="reservoir_storage").axes[0].lines[0]
    np.testing.assert_allclose(line.get_ydata(), stored, atol=1e-6)
    assert line.get_label() == "raised-dam" and stored.any()
    bars = acrefoot.plot(runs, "difference", "lake", variable="reservoir_release").axes[0].containers[0]
    np.testing.assert_allclose(bars.datavalues, [released[:365].sum(), released[365:].sum()], atol=1e-6)


def test_the_difference_between_scenarios_of_an_ensemble_is_taken_member_by_member(study):
    storage = study["reservoir_storage"].sel(reservoir="lake")
    change = storage.sel(scenario="raised-dam") - storage.sel(scenario="present")
    axes = acrefoot.plot(study, "difference", "lake", variable="reservoir_storage").axes[0]
    np.testing.assert_allclose(axes.lines[0].get_ydata(), change.mean("member"), atol=1e-6)
    highest = axes.collections[0].get_paths()[0].vertices[:, 1].max()
    assert highest == pytest.approx(float(change.quantile(0.95, "member").max()))


def test_the_map_puts_parts_where_their_locations_say_and_tells_of_strays(tmp_path):
    places = {"reservoirs.lake": (60, 179.5), "districts.town": (61, -179.5), "districts.twon": (0, 0)}
    settings = {
        f"locations.{key}": {"latitude": north, "longitude": east} for key, (north, east) in places.items()
    }
    run = valley(years=1, settings=settings)
    town, lake = (own.get_offsets()[0] for own in acrefoot.plot(run, "map").axes[0].collections[-2:])
    np.testing.assert_allclose(town - lake, [111.2 * np.cos(np.radians(60.5)), 111.2])
    assert "These locations are of no part of the system: district twon." in words_of(run, tmp_path)


def test_every_kind_of_chart_is_documented():
    page = (Path(__file__).parents[2] / "docs" / "guides" / "reports.md").read_text(encoding="utf-8")
    assert [name for name in KINDS if f"`{name}`" not in page] == []


@pytest.mark.parametrize(
    "arguments", [("storage", "Shasta"), ("district", "Westlands"), ("map",), ("supply",)]
)
def test_a_chart_is_drawn_on_the_axes_that_are_given(arguments, california):
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert acrefoot.plot(california, *arguments, ax=right) is figure
    assert right.has_data() and right.get_title("left")
    assert not (left.has_data() or figure.texts or figure.legends)


def test_a_figure_gives_a_notebook_its_picture_without_pyplot():
    picture = Image.open(io.BytesIO(acrefoot.plot(valley(years=1), "storage", "lake")._repr_png_()))
    assert (0, 114, 178, 255) in [colour for _, colour in picture.getcolors(1 << 16)]  # the line's blue


def test_runs_are_labelled_by_their_scenarios_and_still_known_by_their_files(tmp_path):
    files = [tmp_path / f"{name}.h5" for name in "abc"]
    for file, scenario in zip(files, ("present", "raised-dam", "present"), strict=True):
        valley(years=1, scenario=scenario, out=file).close()
    lines = acrefoot.plot(files, "storage", "lake").axes[0].lines
    assert [line.get_label() for line in lines[:3]] == ["present (a)", "raised-dam", "present (c)"]
    assert acrefoot.plot(files, "changes", "b").get_label().startswith("raised-dam: ")


def test_the_command_compares_runs_and_keeps_their_files(command):
    for name in ("present", "raised-dam"):
        valley(scenario=name, out=f"{name}.h5").close()
    assert command("report", "present.h5", "raised-dam.h5")[0] == 0
    assert "raised-dam: who gains" in Path("report.html").read_text(encoding="utf-8")
    assert "is an input of this command" in command("report", "present.h5", "--out", "present.h5")[2]
    assert "did you mean town?" in command("report", "present.h5", "--id", "twon")[2]
    assert "is not a results file" in command("report", "report.html", "--out", "other.html")[2]


@pytest.mark.parametrize(
    "options",
    [
        {"end": "1996-10-01"},
        {"start": "9999-01-01", "years": 2},
        {"years": 2, "variables": "reservoir_storage"},
    ],
)
def test_a_report_shows_what_an_odd_run_has(options, tmp_path):
    acrefoot.report(valley(forcing=None, **options), tmp_path / "page.html")
    titles = titles_in(tmp_path / "page.html")
    assert "lake" in titles
    assert ("Supply by source" in titles) == ("variables" not in options)


def test_storage_is_drawn_with_its_flood_curve_and_observations(basin):
    entry = {"variable": "reservoir_storage", "of": ["lake"], "file": "seen.csv", "column": "lake"}
    (basin / "seen.csv").write_text("date,lake\n2000-11-01,5\n2000-12-01,6\n2001-01-01,7\n")
    run = valley(settings={"observations.lake": entry})
    figure = acrefoot.plot(run, "storage", "lake", observed=basin, end="2001-09-30")
    lines = {line.get_label(): line.get_ydata() for line in figure.axes[0].lines}
    np.testing.assert_array_equal(lines["simulated"], run["reservoir_storage"][:365, 0])
    assert (min(lines["top of conservation"]), max(lines["top of conservation"])) == (200, 260)
    assert list(lines["observed"]) == [5, 6, 7]
    mean = float(run["reservoir_storage"].sel(time=["2000-11-01", "2000-12-01", "2001-01-01"]).mean())
    assert f"bias {100 * (mean - 6) / 6:.1f}%" in " ".join(figure.axes[0].get_title("left").split())


def test_exceedance_and_bands_are_of_the_members_years(study):
    one = study.sel(scenario="present")
    storage = one["reservoir_storage"].sel(reservoir="lake")
    curve = acrefoot.plot(one, "exceedance", "lake", variable="reservoir_storage").axes[0].lines[0]
    np.testing.assert_allclose(
        curve.get_xydata(), np.c_[100 * np.arange(1, 97) / 97, np.sort(storage, None)[::-1]]
    )
    median = acrefoot.plot(one, "bands", "lake", variable="reservoir_storage").axes[0].lines[0]
    np.testing.assert_allclose(median.get_ydata(), storage.median("member"))


def test_bottlenecks_are_the_share_of_days_at_capacity():
    run = valley(scenario="raised-dam")
    full = np.isclose(run["canal_flow"], run["canal_capacity"], rtol=1e-3).mean(axis=0)
    axes = acrefoot.plot(run, "bottlenecks").axes[0]
    assert axes.get_yticklabels()[0].get_text() == run["reach"].values[full.argmax()].replace(":", " to ")
    assert axes.get_xlim()[1] == pytest.approx(100 * full.max())


def test_what_enters_each_place_in_a_budget_leaves_it(california):
    case = RunCase("run", results_of(california))
    for into, out_of in (river_budget(case), district_budget(case)):
        for place in {end for _, end in into}:
            arriving = sum(size for (_, end), size in into.items() if end == place)
            assert arriving == pytest.approx(
                sum(size for (start, _), size in out_of.items() if start == place)
            )
    lost = california["reservoir_evaporation"].sum() / 3
    assert river_budget(case)[1]["All water", "Evaporation"] == pytest.approx(float(lost))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("storag", "SHA"), "did you mean storage"),
        (("storage",), "takes an id"),
        (("storage", "SHAA"), "has no reservoir SHAA; did you mean SHA"),
        (("district", "Fresno"), "Fresno could be City of Fresno"),
        (("difference", None), "takes a variable"),
        (("exceedance",), "takes a variable"),
    ],
)
def test_a_plot_that_cannot_be_drawn_is_refused(arguments, message, california):
    with pytest.raises(InputError, match=message):
        acrefoot.plot(california, *arguments)


def test_a_comparison_has_a_bank_that_only_the_second_run_has():
    added = {"banks.extra": {"members": {"town": {"initial_balance": 4}}}}
    figure = acrefoot.plot({"old": valley(years=1), "new": valley(years=1, settings=added)}, "bank", "extra")
    assert [set(line.get_ydata()) for line in figure.axes[0].lines] == [{4}]


def test_a_member_that_failed_in_one_scenario_counts_in_neither(study):
    failed = study.copy(deep=True)
    failed["error"].values[1, 0] = "x"
    lines = acrefoot.plot(failed, "exceedance", variable="reservoir_storage").axes[0].lines
    assert [len(line.get_xdata()) for line in lines] == [7 * 12] * 2


def test_results_that_have_lost_their_shape_are_refused(study):
    for results in (study.sel(district="town"), valley().resample(time="MS").mean(keep_attrs=True)):
        with pytest.raises(InputError, match=r"with a list|not successive days"):
            acrefoot.plot(results, "exceedance", variable="district_delivery")
