"""Calibration keeps what it has packed, and its runs are yet those of a system that is read afresh."""

import pickle

import numpy as np
import pytest
from tiny import same

from acrefoot.engine.simulation import Simulation
from acrefoot.inputs.edits import edits_of
from acrefoot.inputs.loading import load_timeline
from acrefoot.inputs.memo import forget_all
from acrefoot.inputs.replay import Records
from acrefoot.studies.calibration import variants
from acrefoot.studies.calibration.parameters import Parameters
from acrefoot.studies.running import choose_forcing


@pytest.mark.parametrize("scenarios", [["historical"], ["historical", "groundwater"]])
def test_a_variant_runs_as_it_would_alone_whatever_came_before(scenarios, monkeypatch):
    monkeypatch.setattr(variants, "_KEPT", 4)
    timeline = load_timeline(scenarios=scenarios)
    forcing, parameters = choose_forcing(timeline, None, "2007-10-01", years=2), Parameters(timeline)
    kept, random, vector = variants.Variants(timeline), np.random.default_rng(0), parameters.start
    found = []
    for share in (0, 0.02, 1, 0.1, 0.02, 0.3):
        moves = random.normal(0, 0.05, len(vector)) * (random.random(len(vector)) < share)
        settings = parameters.settings(vector := np.clip(vector + moves, 0, 1))
        variant, tables = kept.packed(settings, forcing, Records())
        found.append(Simulation(variant, forcing, tables=tables).run()[1])
        forget_all()
        alone = load_timeline(scenarios=scenarios).with_habits(edits_of(settings, "free"))
        assert same(found[-1], Simulation(alone, forcing).run()[1])
    assert not same(found[1], found[2])


def test_only_the_tables_of_a_habit_that_moves_are_packed_again():
    timeline = load_timeline()
    kept, forcing = variants.Variants(timeline), choose_forcing(timeline, None, years=1)

    def tables(factor):
        settings = {"districts.WSL.loss_factor": factor, "reservoirs.SHA.exceedance": 80}
        return kept.packed(settings, forcing, Records())[1][1][0].tables

    first, second = tables(1.1), tables(1.2)
    assert second["indices"] is first["indices"]
    assert second["operators"] is first["operators"]
    assert second["users"].tobytes() != first["users"].tobytes()
    kept = pickle.loads(pickle.dumps(kept))  # as for a worker
    assert tables(1.2)["users"].tobytes() == second["users"].tobytes()
