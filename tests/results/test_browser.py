"""Reports in a real browser, with no network. After each step its console must be empty."""

import json
import os
import re
from contextlib import ExitStack

import numpy as np
import pytest
from browsing import Reader, opened_browser, programs
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.ui import Select
from tiny import VALLEY, valley

import acrefoot
from acrefoot.engine.limits import DELIVERY
from acrefoot.reporting.page import writing

HOSTILE = '<img src=x onerror=alert(1)>"$x^$ & {{7*7}}'
#: Plotly has tags, entities and templates of its own.
MARKED_UP = "</script><a href=x>%{y}&lt;"


@pytest.fixture(scope="module")
def browser():
    if not all(programs()):
        reason = "the report's browser tests need chromium and chromedriver"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    with opened_browser() as opened:
        yield opened


@pytest.fixture
def read(browser, tmp_path):
    with ExitStack() as checks:

        def reader(results, width=1300, **options):
            acrefoot.report(results, tmp_path / "page.html", **options)
            found = Reader(browser, tmp_path / "page.html", width)
            checks.callback(found.check)
            return found

        yield reader


def span_of(reader, chart):
    return reader.run("return arguments[0].layout.xaxis.range", chart)


def value_in(words, name):
    return float(re.search(rf"{name} : ([\d,.]+)", words)[1].replace(",", ""))


def test_a_planner_searches_for_westlands_zooms_hovers_and_switches_scenario(read):
    shut = {"canals.CAA.nodes.WSL.turnout": 200}
    runs = {"today": acrefoot.run(years=3, seed=2), "narrow": acrefoot.run(years=3, seed=2, settings=shut)}
    reader = read(runs)
    assert re.search("loses surface water: Westlands|Westlands Water District loses", reader.text("#opening"))
    reader.search("westlands")
    assert reader.text("article h2 span") == "Westlands Water District"

    reader.drag(reader.chart("Westlands Water District (WSL)"), "1998-05-01", "1998-09-01")
    reader.drag(chart := reader.chart("Westlands Water District (WSL)"), "1998-07-05", "1998-07-25")
    span = span_of(reader, chart)
    assert "1998-07-03" < span[0] < "1998-07-07" and "1998-07-23" < span[1] < "1998-07-27"
    assert span_of(reader, reader.chart("Deliveries to Westlands")) == span
    assert all(1998 < end < 1998.5 for end in span_of(reader, reader.chart("How demand was met")))

    said = {}
    for name, option in (("narrow", "narrow"), ("today", "today (base)")):
        Select(reader.shown("#case")[0]).select_by_visible_text(option)
        said[name] = reader.hover(reader.chart("Westlands Water District (WSL)"), "1998-07-15")
        day = runs[name].sel(time="1998-07-15", district="WSL")
        assert "15 July 1998" in said[name]
        assert value_in(said[name], "delivered") == pytest.approx(
            float(day["district_delivery"]), rel=5e-3, abs=5e-3
        )
        limit = day["district_limit"]
        rule = dict(zip(limit.flag_values, limit.flag_meanings.split(), strict=True))[int(limit)]
        assert f"What set the delivery: {DELIVERY[rule].partition('{')[0]}" in said[name]
    assert "The capacity of the turnout to Westlands Water District" in said["narrow"]
    assert "turnout" not in said["today"]

    ActionChains(reader.browser, 0).double_click().perform()
    reader.wait(lambda: span_of(reader, reader.chart("Deliveries to Westlands"))[0] < "1996-10-02")

    chart = reader.chart("Map")
    lakes = reader.run("return arguments[0].data.findLast(own => own.name == 'reservoir')", chart)
    reader.click(chart, *max(zip(lakes["x"], lakes["y"], strict=True), key=lambda point: point[1]))
    reader.wait(lambda: reader.text("article h2 span") == "Shasta")
    reader.browser.back()
    reader.wait(lambda: reader.text("article h2 span") == "Westlands Water District")
    reader.search("aqueduct westl")
    assert "Flow in California Aqueduct to Westlands Water District" in reader.text("article")


def test_the_page_unpacks_each_day_to_four_digits(read):
    run = valley(years=3)
    reader = read(run, ids="lake")
    days, values = reader.run("const own = arguments[0].data[0]; return [own.x, own.y]", reader.chart("lake"))
    assert days == np.datetime_as_string(run["time"].values, "D").tolist()
    np.testing.assert_allclose(
        values, run["reservoir_storage"][:, 0], atol=5e-4 * float(run["reservoir_storage"].median())
    )

    first, last = reader.shown("#years input")
    first.send_keys(Keys.CONTROL, "a", Keys.NULL, last.get_attribute("value"), Keys.TAB)
    start, end = (np.datetime64(own[:10]) for own in span_of(reader, reader.chart("Release from lake")))
    assert (
        abs(np.array([start, end]) - np.array([days[-365], days[-1]], "datetime64[D]")).astype(int).max() <= 2
    )


def test_a_long_run_far_in_the_future_is_shown_as_means_and_says_so(read, monkeypatch):
    monkeypatch.setattr(writing, "_MOST_POINTS", 200)
    run = valley(forcing=None, start="9999-10-01", years=2)
    reader = read(run, ids="lake")
    assert "means over 7 days" in reader.text("#opening")
    years, values = reader.run(
        "const own = arguments[0].data[0]; return [own.x, own.y]", reader.chart("lake")
    )
    assert years[0] == pytest.approx(9999.75, abs=0.01)
    assert values[1] == pytest.approx(float(run["reservoir_storage"][7:14].mean()), rel=1e-3)


@pytest.mark.parametrize("kind", ["run", "ensemble"])
def test_every_page_works_on_a_phone_and_names_stay_text(kind, read, basin):
    system, quoted = basin / "system.toml", json.dumps(HOSTILE)
    system.write_text(
        re.sub('"?orchards"?', lambda _: quoted, system.read_text()).replace('"valley"', quoted)
    )
    settings = {f"{part}.name": MARKED_UP for part in ("reservoirs.lake", "banks.fan", "canals.main")}
    if kind == "run":
        results = {MARKED_UP: acrefoot.run(basin, years=2, settings=settings)}
        results[HOSTILE] = acrefoot.run(
            basin, years=2, settings=settings | {"reservoirs.lake.minimum_release": 9}
        )
    else:
        samples = {"climate.volume": [0.5, 1], "caveat": [HOSTILE, MARKED_UP]}
        settings["districts.town.water_price"] = 0.1
        results = acrefoot.ensemble(basin, members=2, years=3, settings=settings, samples=samples)
    reader = read(results, width=390)
    assert reader.browser.title.endswith(f" of {HOSTILE}")
    drawn = reader.run("return arguments[0].textContent", reader.chart("Schematic"))
    assert MARKED_UP in drawn and HOSTILE in drawn
    for tab in [own.get_attribute("text") for own in reader.shown("nav a")]:
        reader.go(tab)
        reader.look_at_all()
    reader.search("onerror")
    assert HOSTILE in reader.look_at_all()
    reader.search("lake")
    assert reader.text("article h2 span") == MARKED_UP
    if kind == "run":
        assert f"{MARKED_UP} : " in reader.hover(reader.chart("Release from"), "1997-06-01")
    else:
        reader.go("Stress test")
        assert MARKED_UP in reader.run("return arguments[0].textContent", reader.chart("Surface water"))
    assert reader.run("return document.querySelectorAll('img, iframe, svg a, [onerror]').length") == 0


def test_a_table_sorts_and_leads_to_its_parts(read):
    reader = read(acrefoot.ensemble(VALLEY, members=2, years=2))
    reader.go("Districts")
    reader.run("arguments[0].click()", next(own for own in reader.shown("th button") if own.text == "demand"))
    demands = [float(own) for own in reader.text("td:nth-child(2)").split()]
    assert len(set(demands)) > 1 and demands == sorted(demands, reverse=True)
    name, link = reader.text("tr:first-child td:first-child"), reader.shown("td a")[0]
    reader.run("arguments[0].click()", link)
    reader.wait(lambda: reader.text("article h2 span") == name)
    assert "Its reliability is" in reader.text("article")


def test_the_last_year_has_its_label_at_the_edge_of_a_chart(read):
    reader = read(acrefoot.ensemble(VALLEY, members=2, years=3))
    reader.go("Ensemble bands")
    assert "1999" in reader.run("return arguments[0].innerText", reader.chart("Deliveries"))
