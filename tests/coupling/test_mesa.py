import gc
import json
import weakref
from contextlib import suppress
from datetime import date, timedelta

import mesa
import numpy as np
import pytest
from tiny import VALLEY, same, valley

import acrefoot
from acrefoot.mesa import AgentError, BasinModel, ContractManager, District, Operator

KINDS = {
    "decide_release": (Operator, "reservoir"),
    "decide_allocation": (ContractManager, "contract"),
    **dict.fromkeys(("decide_request", "decide_banking", "decide_recovery"), (District, "district")),
}


def with_rule(name, rule):
    return type("Mine", (KINDS[name][0],), {name: rule})


def in_valley(**options):
    return BasinModel(VALLEY, **{"forcing": VALLEY / "forcing.csv", "years": 2, **options})


def finished(model):
    model.run_model()
    return model.basin.results()


def test_with_no_overrides_it_is_a_mesa_model_and_the_plain_run():
    model = BasinModel(years=2, seed=3)
    assert isinstance(model, mesa.Model)
    assert [len(own) for own in (model.operators, model.managers, model.districts, model.agents)] == [
        14,
        13,
        77,
        104,
    ]
    assert same(results := finished(model), acrefoot.run(years=2, seed=3))
    assert model.steps == 730
    assert model.operators.get("storage") == results["reservoir_storage"][-1].values.tolist()
    assert model.agent("tableA").operator is model.agent("SLS")
    assert sum(model.districts.get("banked")) == pytest.approx(results["bank_balance"][-1].sum())


def test_agents_that_agree_with_every_proposal_change_nothing():
    labels, agents = acrefoot.Model(years=1).labels, {}
    for kind, dimension in set(KINDS.values()):
        rules = {name: lambda self, proposed: proposed for name in KINDS if KINDS[name][0] is kind}
        agents |= dict.fromkeys(labels[dimension], type("Agrees", (kind,), rules))
    assert same(finished(BasinModel(years=1, agents=agents)), acrefoot.run(years=1))


def test_an_operator_sees_todays_state_and_forecast_and_sets_the_release():
    seen = []

    def rule(self, proposed):
        seen.append((self.inflow, self.forecast, proposed, self.monthly_forecast[self.model.date.month - 1]))
        return 30

    results = finished(BasinModel(end="1996-10-30", agents={"SHA": with_rule("decide_release", rule)}))
    shasta, plain = results.sel(reservoir="SHA"), acrefoot.run(end="1996-10-01").sel(reservoir="SHA")
    inflow, forecast, proposed, this_month = np.transpose(seen)
    assert np.array_equal([inflow, forecast], [shasta["reservoir_inflow"], shasta["reservoir_forecast"]])
    assert proposed[0] == plain["reservoir_river_release"]
    assert this_month.mean() == pytest.approx(inflow.mean(), rel=0.4)
    assert (shasta["reservoir_river_release"] == 30).all()
    assert json.loads(results.attrs["steering"]) == {"agents": ["Mine SHA: decide_release"]}


def test_a_manager_that_scales_the_proposal_does_not_compound_it():
    rule = with_rule("decide_allocation", lambda self, proposed: 1.01 * proposed)
    settings = {"contracts.project.firm_from": "10-02", "contracts.project.holders.orchards": 5000}
    ours = finished(in_valley(agents={"project": rule}, settings=settings, years=1))["contract_allocation"]
    plain = valley(settings=settings, years=1)["contract_allocation"]
    assert np.allclose(ours, 1.01 * plain, rtol=1e-5)
    assert not np.isclose(ours, plain, rtol=1e-3).any()


def test_a_district_gets_what_it_asks_for_and_the_results_say_why(command):
    rule = with_rule("decide_request", lambda self, proposed: self.demand / 2)
    model = in_valley(agents={"town": rule}, end="2000-10-20", years=None)
    town = finished(model).sel(district="town")
    assert np.allclose(town["district_delivery"], town["district_demand"] / 2)
    model.basin.results("run.h5").close()
    assert "own rule" in command("explain", "run.h5", "--date", "2000-10-05", "--id", "town")[1]


def test_a_district_can_bank_and_recover_when_the_built_in_rule_would_not():
    class Saver(District):
        def decide_request(self, proposed):
            return proposed if self.model.steps <= 10 else 0

        def decide_banking(self, proposed):
            return 0.05 if self.model.steps <= 10 else 0

        def decide_recovery(self, proposed):
            return 0.01 if self.model.steps > 10 else 0

    town = finished(in_valley(agents={"town": Saver}, end="2000-10-20", years=None)).sel(district="town")
    assert town["district_recharge"].values == pytest.approx([0.05] * 10 + [0] * 10)
    assert town["district_recovery"].values == pytest.approx([0] * 10 + [0.01] * 10)


@pytest.mark.parametrize("name", KINDS)
def test_impossible_answers_are_limited_by_the_physics(name):
    random = np.random.default_rng(0)
    answers = [np.inf, -np.inf, 1e300, -5, 0, 1e-300, 0.3, 40]
    rule = with_rule(name, lambda self, proposed: answers[random.integers(len(answers))])
    ids = acrefoot.Model(years=1).labels[KINDS[name][1]]
    results = finished(BasinModel(years=1, agents=dict.fromkeys(ids, rule)))
    assert all(np.isfinite(results[variable]).all() for variable in results)
    for variable in ("reservoir_storage", "bank_balance", "district_pumping", "district_delivery"):
        assert results[variable].min() >= -1e-9
    assert (abs(results["canal_flow"]) <= results["canal_capacity"] + 1e-9).all()
    assert results["reservoir_storage"].sel(reservoir="SHA").min() > 450  # the dead pool, less evaporation


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda self: float("nan"), "returned nan"),
        (lambda self: None, "returned None"),
        (lambda self: 1 / 0, "ZeroDivisionError"),
        (lambda self: self.suply, "did you mean supply"),
        (lambda self: self.model.basin.step(), "cannot be called from a decision"),
    ],
)
def test_a_fault_names_the_agent_and_the_day_which_can_be_tried_again(fault, words):
    faults = [fault]

    def rule(self, proposed):
        return faults.pop()(self) if faults and self.model.date == date(2001, 3, 4) else proposed

    model = in_valley(agents={"orchards": with_rule("decide_request", rule)})
    with pytest.raises(AgentError, match=f"Mine orchards: decide_request on 2001-03-04: .*{words}"):
        model.run_model()
    model.step()
    assert model.date == date(2001, 3, 5)
    assert model.steps == getattr(model, "time", model.steps) == 155
    assert same(finished(model), valley(years=2))


@pytest.mark.parametrize("fault", [ValueError, KeyboardInterrupt])
@pytest.mark.parametrize("place", ["decision", "agent", "model"])
def test_after_any_fault_each_day_is_still_simulated_and_collected_once(place, fault):
    days = [date(2000, 10, 5), date(2000, 10, 2)]

    def fail(where, today):
        if where == place and days and today == days[-1]:
            days.pop()
            raise fault

    class Town(District):
        def decide_request(self, proposed):
            fail("decision", self.model.date)
            return proposed

        def step(self):
            fail("agent", self.model.date - timedelta(1))

    class Mine(BasinModel):
        def step(self):
            super().step()
            fail("model", self.date - timedelta(1))

    reporters = {"day": lambda model: model.date.day}
    model = Mine(
        VALLEY, start="2000-10-01", end="2000-10-05", agents={"town": Town}, model_reporters=reporters
    )
    for _ in range(7 if place == "decision" else 5):
        with suppress(AgentError, fault):
            model.step()
    assert (days, model.running, model.steps) == ([], False, 5)
    assert model.datacollector.model_vars["day"] == [1, 2, 3, 4, 5, 6]


@pytest.mark.skipif(not hasattr(mesa.Model, "run_until"), reason="Mesa schedules events from 3.5")
def test_scheduled_events_keep_their_days_after_a_fault():
    answers, seen = [0, 0, 0, 0, None, 0], []
    model = in_valley(agents={"town": with_rule("decide_request", lambda self, proposed: answers.pop())})

    def look():
        seen.append(model.date)

    model.schedule_event(look, at=3)
    with pytest.raises(AgentError):
        model.run_until(5)
    model.run_until(5)
    assert (seen, model.date) == ([date(2000, 10, 4)], date(2000, 10, 6))


def test_a_finished_model_is_freed():
    model = in_valley(end="2000-10-03", years=None)
    model.run_model()
    model = weakref.ref(model)
    gc.collect()
    assert model() is None


@pytest.mark.parametrize(
    ("agents", "words"),
    [
        ({"orchard": District}, "did you mean orchards"),
        ({"lake": District}, "no district lake"),
        ({"lake": int}, "give a subclass"),
        ({"town": type("Typo", (District,), {"decide_requests": min})}, "is not one of decide_request,"),
    ],
)
def test_agents_that_would_do_nothing_are_refused(agents, words):
    with pytest.raises(acrefoot.InputError, match=words):
        in_valley(agents=agents)


def test_agents_step_after_each_day_and_are_collected():
    class Counter(District):
        total = 0

        def step(self):
            self.total += self.delivery

    model = in_valley(agents={"town": Counter}, agent_reporters={"id": "id", "storage": "storage"}, years=1)
    results, collected = finished(model), model.datacollector.get_agent_vars_dataframe()
    assert model.agent("town").total == pytest.approx(results["district_delivery"].sel(district="town").sum())
    assert collected.query("id == 'lake'")["storage"].tolist() == [
        120,
        *results["reservoir_storage"].values[:, 0],
    ]
