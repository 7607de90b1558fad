import json
import os
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from selenium import webdriver
from tiny import VALLEY, valley

import acrefoot
from acrefoot import InputError
from acrefoot.results.budgets import district_budget, river_budget
from acrefoot.results.cases import RunCase
from acrefoot.results.opening import results_of

HOSTILE = '<img src=x onerror=alert(1)>"$x^$ & {{7*7}}'


@pytest.fixture(scope="module")
def california():
    return acrefoot.run(years=3, seed=2)


@pytest.fixture(scope="module")
def study():
    return acrefoot.ensemble(VALLEY, ["present", "raised-dam"], members=8, years=12)


@pytest.fixture(scope="module")
def browser():
    driver, program = shutil.which("chromedriver"), shutil.which("chromium") or shutil.which("google-chrome")
    if not (driver and program):
        reason = "the report's browser test needs chromium and chromedriver"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    options = webdriver.ChromeOptions()
    options.binary_location = program
    for flag in ("--headless=new", "--no-sandbox", "--disable-dev-shm-usage", "--no-proxy-server"):
        options.add_argument(flag)
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened


def visit(browser, page):
    """Its text, once it has shown itself sound both wide and narrow."""
    for width in (1300, 360):
        size = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        browser.get_log("performance")
        browser.get(page.as_uri())
        browser.execute_script("document.querySelectorAll('details').forEach(own => own.open = true)")
        events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
        asked = {
            own["params"]["request"]["url"] for own in events if own["method"] == "Network.requestWillBeSent"
        }
        assert {url for url in asked if not url.startswith(("data:", "chrome"))} == {page.as_uri()}
        assert browser.get_log("browser") == []
        assert browser.execute_script("return document.documentElement.scrollWidth") <= width
        sizes = "return [...document.querySelectorAll('figure > svg')].map(own => own.clientHeight)"
        assert min(browser.execute_script(sizes)) > 50
    assert browser.execute_script("return document.querySelectorAll('script, img, iframe').length") == 0
    ids = browser.execute_script("return [...document.querySelectorAll('[id]')].map(own => own.id)")
    assert len(ids) == len(set(ids))
    return browser.execute_script("return document.body.textContent")


def test_the_report_of_california_is_whole_and_works_offline(browser, california, tmp_path):
    acrefoot.report(california, tmp_path / "page.html", ids="WRM")
    text = visit(browser, tmp_path / "page.html")
    for title in (
        *(
            "synthetic",
            "Private pumping is the demand that canals leave",
            "Rivers, with",
            "Canals, wider",
            "Reservoirs and rivers",
            "From rivers and contracts",
        ),
        *("Shasta (SHA)", "Filling of", "Banks Pumping Plant", "X2", "Through the year", "Outlook at HRO"),
        *("Supply by source", "supply left", "Carryover and banking of WRM", "Kern Water Bank (KWB)"),
        *(
            "What sets each reservoir's",
            "What sets each pump's",
            "What sets each district's",
            "most often full",
        ),
        *("Exports: TRP", "Year types: sacramento"),
    ):
        assert title in text
    assert re.search(rf"Exports\s*{float(california['pump_export'].sum()) / 3:,.0f} ", text)


def test_the_report_of_an_ensemble_compares_its_scenarios(browser, study, tmp_path):
    acrefoot.report(study, tmp_path / "page.html")
    text = visit(browser, tmp_path / "page.html")
    assert all(
        words in text for words in ("raised-dam: who gains", "95% interval", "Ensemble bands", "reliability")
    )


def test_names_stay_text(browser, basin, tmp_path):
    system = basin / "system.toml"
    quoted = json.dumps(HOSTILE)
    system.write_text(
        re.sub('"?orchards"?', lambda _: quoted, system.read_text()).replace('"valley"', quoted)
    )
    settings = {
        f"{part}.name": f"</text></svg>{HOSTILE}" for part in ("reservoirs.lake", "banks.fan", "canals.main")
    }
    acrefoot.report(acrefoot.run(basin, years=2, settings=settings), tmp_path / "page.html")
    text = visit(browser, tmp_path / "page.html")
    assert browser.title == f"Run of {HOSTILE}"
    assert f"{HOSTILE} " in text and "</text></svg><img" in text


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
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert 'aria-label="lake"' in page
    assert ("Supply by source" in page) == ("variables" not in options)


def test_storage_is_drawn_with_its_flood_curve_and_observations(basin):
    entry = {"variable": "reservoir_storage", "of": ["lake"], "file": "seen.csv", "column": "lake"}
    (basin / "seen.csv").write_text("date,lake\n2000-11-01,5\n2000-12-01,6\n2001-01-01,7\n")
    run = valley(settings={"observations.lake": entry})
    figure = acrefoot.plot(run, "storage", "lake", observed=basin, end="2001-09-30")
    lines = {line.get_label(): line.get_ydata() for line in figure.axes[0].lines}
    np.testing.assert_array_equal(lines["simulated"], run["reservoir_storage"][:365, 0])
    assert (min(lines["top of conservation"]), max(lines["top of conservation"])) == (200, 260)
    assert list(lines["observed"]) == [5, 6, 7]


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
    assert axes.get_yticklabels()[0].get_text() == run["reach"].values[full.argmax()]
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
