import re
import runpy
import shutil
from pathlib import Path

import pytest
from data_exchange import california_stations, serving
from following import ROOT, follow

import acrefoot
from acrefoot.inputs.loading import BUNDLED

DOCS = ROOT / "docs"
README = ROOT / "README.md"
PAGES = [README, *sorted(DOCS.rglob("*.md"))]
#: The tutorials are followed as written. Other pages' long commands are cut short by these options.
SHORTER = {
    "ensemble": {"--members": 2, "--years": 2},
    "fetch": {"--end": "1997-09-30"},
    "outlook": {"--date": "1997-01-31", "--members": 2},
    "recharge": {"--end": "1953-09-30"},
}


def test_the_reference_pages_are_current():
    for name, page in runpy.run_path(DOCS / "write_reference.py")["PAGES"].items():
        assert (DOCS / "reference" / name).read_text(encoding="utf-8") == page(), "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_somewhere(page):
    for file, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if heading:
            titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]


def test_every_page_and_bundled_system_is_listed():
    contents, readme = (page.read_text(encoding="utf-8") for page in (DOCS / "README.md", README))
    assert [page for page in DOCS.glob("*/*.md") if f"({page.parent.name}/{page.name})" not in contents] == []
    assert [system.name for system in BUNDLED.iterdir() if f"[`{system.name}`]" not in readme] == []


@pytest.fixture
def tutorial(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def followed(name):
        names = follow(DOCS / "tutorials" / f"{name}.md")
        assert capsys.readouterr().err == ""
        return names

    return followed


def test_the_first_study_finds_that_the_partners_gain(tutorial):
    tutorial("california")
    assert acrefoot.compare("repair").at["all partners", "low"] > 0
    present, drier = (acrefoot.export(run, variables=["pump_export"]) for run in ("present.h5", "drier.h5"))
    assert drier.sum(numeric_only=True).sum() < present.sum(numeric_only=True).sum()


def test_the_higher_dam_of_ones_own_basin_helps_the_farms(tutorial):
    reliability = tutorial("your-basin")["reliability"]
    assert reliability["town"].min() > 0.99
    assert reliability.at["higher", "farms"] > reliability.at["present", "farms"]


def test_ones_own_agents_cool_the_river_at_the_orchards_cost(tutorial):
    names = tutorial("your-agent")
    assert (names["days"]["temperature"] > 21).sum() < names["warm_days"] / 4
    assert names["cost"].at["orchards", "change"] < names["cost"].at["town", "change"] < 0


def test_the_drought_plan_has_its_three_stages_and_keeps_the_lake_higher(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    follow(DOCS / "guides" / "rules.md")
    said, warned = capsys.readouterr()
    assert ("emergency" in said, warned) == (True, "")
    plain, planned = (acrefoot.run("valley", own, years=30) for own in ([], ["drought.toml"]))
    assert set(planned["index_type"].values.ravel()) == {0, 1, 2, 3}
    assert planned["reservoir_storage"].min() > plain["reservoir_storage"].min()


def test_the_readme_and_then_every_other_page_can_be_followed_in_one_folder(data, command, monkeypatch):
    shutil.copytree(ROOT / "examples", "examples")
    shutil.copy(data / "as-found" / "dayflow.csv", "dayflow.csv")
    assert command("run")[0] == 0  # which is how `make run` ends
    used = set()

    def shortly(name, *arguments):
        options = SHORTER.get(name, {}) | ({"--url": mock.url} if name == "fetch" else {})
        options |= {"--front": 2} if "--front" in arguments else {}
        status, _, errors = command(name, *arguments, *(word for pair in options.items() for word in pair))
        assert (status, "warning" in errors) == (0, False), (page.name, name, arguments, errors)
        used.add(name)

    with serving(monkeypatch) as mock:
        mock.series = california_stations(data)
        for page in PAGES:
            if page.parent.name != "tutorials":
                follow(page, shortly)
    assert used >= {*SHORTER, "plan", "report"}
    assert Path("valley.html").exists()
    assert acrefoot.check("partners.toml").kind == "scenario"
