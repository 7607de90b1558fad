"""California's hydropower beside its meters."""

import pandas as pd
import pytest

import acrefoot

PLANTS = {"shasta": "SHA", "hyatt": "ORO", "folsom": "FOL", "new_melones": "NML"}
PLANTS |= {"don_pedro": "DNP", "exchequer": "EXC", "pine_flat": "PFT"}


def test_validate_sets_each_plant_beside_its_metered_generation(data):
    run = acrefoot.run(scenario="historical", forcing=data / "observed" / "forcing.csv")
    scores = acrefoot.validate(run, data / "observed").query("group == 'hydropower'")
    table = pd.read_csv(data / "benchmarks" / "hydropower_annual.csv").query("year <= 2015")
    metered = table.groupby("reservoir")["net_generation_gwh"].mean()[list(PLANTS.values())].to_numpy()
    ours = run["energy_generation"].sel(powerhouse=list(PLANTS), time=slice("2013", "2015")).sum("time") / 3

    assert list(scores.index) == [f"{name}_generation" for name in PLANTS]
    assert scores["observed_mean"].to_numpy() == pytest.approx(metered)
    assert scores["bias_percent"].to_numpy() == pytest.approx(100 * (ours.values / metered - 1))
    assert float(ours.sum()) == pytest.approx(metered.sum(), rel=0.15)
