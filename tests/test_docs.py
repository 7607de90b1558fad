import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest
from following import follow

import acrefoot

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)


def test_the_reference_pages_are_current():
    for name, page in runpy.run_path(ROOT / "docs" / "write_reference.py")["PAGES"].items():
        assert (ROOT / "docs" / name).read_text(encoding="utf-8") == page(), "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for file, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if heading:
            titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]


def test_the_drought_plan_has_its_three_stages_and_keeps_the_lake_higher(command):
    shutil.copytree(ROOT / "examples" / "valley", "examples/valley")
    Path("drought.toml").write_text(blocks("docs/rules.md", "toml")[0])
    for line in blocks("docs/rules.md", "sh")[0].splitlines():
        status, said, warned = command(*shlex.split(line)[1:])
        assert (status, warned) == (0, "")
    assert "emergency" in said
    plain, planned = (acrefoot.run("examples/valley", own, years=30) for own in ([], ["drought.toml"]))
    assert set(planned["index_type"].values.ravel()) == {0, 1, 2, 3}
    assert planned["reservoir_storage"].min() > plain["reservoir_storage"].min()


@pytest.mark.parametrize("page", ["your-basin", "wetlands", "colorado"])
def test_the_guides_commands_work(page, command):
    lines = [line for block in blocks(f"docs/{page}.md", "sh") for line in block.splitlines()]
    commands = [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("acrefoot")]
    assert len(commands) > 2
    assert [command(*arguments)[0] for arguments in commands] == [0] * len(commands)


@pytest.mark.parametrize("page", ["scenarios", "ensembles"])
def test_the_scenarios_in_the_manual_run(page, command):
    Path("mine.toml").write_text(blocks(f"docs/{page}.md", "toml")[0])
    assert command("run", "--scenario", "mine.toml", "--years", 12)[0] == 0


@pytest.mark.parametrize(
    ("page", "word"),
    [("python", "HRO"), ("ensembles", "unit_cost"), ("reports", "valley.html"), ("coupling", "FOL")],
)
def test_the_python_in_the_manual_runs(page, word, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples" / "valley", "examples/valley")
    exec("\n".join(blocks(f"docs/{page}.md", "python")), {})
    assert word in capsys.readouterr().out or Path(word).exists()


@pytest.mark.parametrize("page", ["finances", "stress-tests"])
def test_the_studies_of_the_valley_run(page, command):
    shutil.copytree(ROOT / "examples" / "valley", "examples/valley")
    Path("priced.toml").write_text("".join(blocks(f"docs/{page}.md", "toml")))
    for line in blocks(f"docs/{page}.md", "sh")[0].splitlines():
        status, _, errors = command(*shlex.split(line)[1:])
        assert (status, "warning" in errors) == (0, False), line
    exec("\n".join(blocks(f"docs/{page}.md", "python")), {})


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
