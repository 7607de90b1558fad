"""The simulation as a Mesa model. An agent stays compiled until a subclass takes over a decision."""

import inspect
import warnings
from collections.abc import Callable, Collection, Iterator, Mapping
from datetime import date, timedelta
from numbers import Integral, Real
from typing import Any, ClassVar, Self

import numpy as np

from .agents.own_rules import Decision
from .coupling.model import Model
from .engine.simulation import Simulation, Year
from .errors import InputError
from .inputs.text import suggestion

with warnings.catch_warnings():
    # In a notebook with no widgets, Mesa's own progress bar warns when it is imported.
    warnings.filterwarnings("ignore", "IProgress not found")
    import mesa

__all__ = ["AgentError", "BasinModel", "ContractManager", "District", "Operator"]

_MESA_VERSION = tuple(int(part) for part in mesa.__version__.split(".")[:2])


class AgentError(RuntimeError):
    """An agent's own rule failed. The message names the agent and the day, which a failed decision undoes."""


class _Agent(mesa.Agent):
    """Its attributes are the variables of its dimension: `storage` is `reservoir_storage`."""

    _dimension: ClassVar[str]
    _decisions: ClassVar[dict[str, Decision]]
    model: "BasinModel"

    def __init__(self, model: "BasinModel", id: str) -> None:
        super().__init__(model)
        self.id = id

    def __getattr__(self, name: str) -> Any:
        if "id" not in vars(self):
            raise AttributeError(name)
        panel, variable = self.model.basin._panel, f"{self._dimension}_{name}"
        if variable not in panel.variables and variable not in panel.lasting:
            own = [
                n.removeprefix(f"{self._dimension}_")
                for n in panel.variables
                if n.startswith(self._dimension)
            ]
            raise AttributeError(f"{self} has no {name}{suggestion(name, own)}")
        return panel.reader(variable, self.id)()

    def __repr__(self) -> str:
        return f"{type(self).__name__} {self.id}"

    @classmethod
    def _check(cls, id: str, labels: Mapping[str, Collection[str]]) -> None:
        """That the class can decide for a part with that id."""
        if id not in (known := labels.get(cls._dimension, ())):
            raise InputError(f"agents: there is no {cls._dimension} {id}{suggestion(str(id), known)}")
        for name in (name for name in dir(cls) if name.startswith("decide_") and name not in cls._decisions):
            raise InputError(f"agents: {cls.__name__}.{name} is not one of {', '.join(cls._decisions)}")

    @staticmethod
    def _run(simulation: Simulation, agents: Mapping[str, type], seed: int) -> Iterator[Year]:
        """The water years of an ensemble's member, as `BasinModel` steps them."""
        model = BasinModel.__new__(BasinModel)
        model.basin, model.seed = Model.__new__(Model), seed
        model.basin._begin(simulation)
        model._set_up(seed, agents, None, None)
        simulation.notes = {"steering": {"agents": model.basin._agents}}
        return model._years()

    def _state(self, table: str) -> Any:
        """Its own row."""
        cursor = self.model.basin._cursor
        return cursor.stepper.state.tables[table][cursor.simulation.labels[self._dimension].index(self.id)]


class Operator(_Agent):
    """Runs a reservoir."""

    _dimension, _decisions = "reservoir", {"decide_release": Decision.RELEASE}

    @property
    def monthly_forecast(self) -> list[float]:
        """Mean daily inflow expected in each month from January. Months gone by stand for next year's."""
        first_month = self.model.basin._cursor.simulation.system.first_month
        return np.roll(self._state("operator_state")["inflow"], first_month - 1).tolist()

    def decide_release(self, proposed: float) -> float:
        """Volume to let out today. Contractors' orders count towards it, and are met even beyond it."""
        return proposed


class ContractManager(_Agent):
    """Allocates a contract."""

    _dimension, _decisions = "contract", {"decide_allocation": Decision.ALLOCATION}

    @property
    def operator(self) -> Operator:
        """Of the reservoir that holds its water."""
        return self.model.agent(
            self.model.basin._cursor.simulation.system.contracts[self.id].reservoir, Operator
        )

    def decide_allocation(self, proposed: float) -> float:
        """Share of the contract's full size for this water year, as it stands today."""
        return proposed


class District(_Agent):
    """A district or a private user."""

    _dimension = "district"
    _decisions: ClassVar = {
        "decide_request": Decision.REQUEST,
        "decide_banking": Decision.BANKING,
        "decide_recovery": Decision.RECOVERY,
    }

    @property
    def banked(self) -> float:
        """Its balance in all banks."""
        basin = self.model.basin
        stakes = basin._cursor.simulation.structure.layout.stakes
        balances = basin._cursor.stepper.state.tables["stake_state"]["balance"]
        return float(sum(balances[row] for stake, row in stakes.items() if stake.user == self.id))

    def decide_request(self, proposed: float) -> float:
        """Contract water to order today for its crops and towns."""
        return proposed

    def decide_banking(self, proposed: float) -> float:
        """Contract water to send today to its basins and banks."""
        return proposed

    def decide_recovery(self, proposed: float) -> float:
        """Water to ask back today from its banks."""
        return proposed


_KINDS = Operator, ContractManager, District


def _batch_iteration() -> int | None:
    """The iteration for which `mesa.batch_run` is making a model, if it is. Mesa does not pass it on."""
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        if frame.f_globals.get("__name__") == "mesa.batchrunner" and "iteration" in frame.f_locals:
            return frame.f_locals["iteration"]
    return None


class _Default(int):
    """A number that can be told from the same one given by a caller."""


_NOT_GIVEN = _Default(0)


def _choose_seed(seed: int | None, rng: Any, iteration: int | None) -> Any:
    """The hydrology's seed, from whichever of `seed` and `rng` were given."""
    if _is_given(seed):
        if iteration and not _is_given(rng):
            warnings.warn(
                "every iteration with the same seed is the same run; for replicates, leave `seed` out",
                stacklevel=3,
            )
        return seed
    if _is_given(rng):
        return rng if isinstance(rng, Integral) else np.random.default_rng(rng).integers(1, 2**31)
    if iteration is not None:
        return iteration
    return np.random.default_rng().integers(1, 2**31) if seed is None or rng is None else 0


def _is_given(seed: Any) -> bool:
    return seed is not None and seed is not _NOT_GIVEN


def _for_every_kind(reporter: Any) -> Any:
    """An attribute's name gives None for the agents that lack it, where Mesa from 3.4 would raise."""
    return (lambda agent: getattr(agent, reporter, None)) if isinstance(reporter, str) else reporter


class BasinModel(mesa.Model):
    """One step is one day. Further arguments are those of `acrefoot.Model`.

    `agents` gives the subclass for each id that has one. The reporters are those of a `DataCollector`.

    `seed` draws the hydrology, and Mesa's `rng` seeds the agents' generators. Either alone does both.
    With neither, the seed is 0, and with None it is a fresh one; in `mesa.batch_run` both mean the number
    of the iteration.
    """

    if _MESA_VERSION >= (3, 4):

        def __new__(cls, *arguments: Any, **options: Any) -> Self:
            # Where batch_run finds `seed` in the class's signature, it overwrites the seeds that it sweeps.
            return super().__new__(cls)

    def __init__(
        self,
        *arguments: Any,
        agents: Mapping[str, type] | None = None,
        model_reporters: Mapping[str, Any] | None = None,
        agent_reporters: Mapping[str, Any] | None = None,
        seed: int | None = _NOT_GIVEN,
        rng: Any = _NOT_GIVEN,
        **options: Any,
    ) -> None:
        iteration = _batch_iteration()
        chosen = _choose_seed(seed, rng, iteration)
        #: The water system, to read and to set.
        self.basin = Model(*arguments, seed=chosen, **options)
        #: The seed that was used. Give it as `seed` to repeat the run.
        self.seed = int(chosen)
        if not (_is_given(seed) and _is_given(rng)):
            rng = self.seed
        if (model_reporters or agent_reporters) and iteration is not None:
            model_reporters = {"seed": "seed", **(model_reporters or {})}
        self._set_up(rng, agents, model_reporters, agent_reporters)

    def _set_up(
        self,
        rng: Any,
        agents: Mapping[str, type] | None,
        model_reporters: Mapping[str, Any] | None,
        agent_reporters: Mapping[str, Any] | None,
    ) -> None:
        super().__init__(rng=int(rng) if isinstance(rng, Integral) else rng)
        self._by_id: dict[tuple[type, str], _Agent] = {}
        self.operators, self.managers, self.districts = self._populate(dict(agents or {}))
        self._stepped = [agent for agent in self._by_id.values() if type(agent).step is not mesa.Agent.step]
        self._take_over_decisions()
        self._collects = bool(model_reporters or agent_reporters)
        of_agents = {name: _for_every_kind(own) for name, own in (agent_reporters or {}).items()}
        self.datacollector = mesa.DataCollector(dict(model_reporters or {}), of_agents)
        if self._collects:
            self.datacollector.collect(self)

    @property
    def date(self) -> date:
        """The day being decided, or else the next to be simulated."""
        return self.basin.date

    def agent(self, id: str, kind: type | None = None) -> Any:
        """The agent with an id. `kind` is needed only where agents of two kinds share one."""
        found = [
            own for base in _KINDS if (own := self._by_id.get((base, id))) and isinstance(own, kind or base)
        ]
        if len(found) != 1:
            hint = suggestion(id, [own for _, own in self._by_id])
            raise InputError(
                f"id: {id} is " + ("of several kinds; give `kind`" if found else f"not an agent{hint}")
            )
        return found[0]

    def step(self) -> None:
        """Simulate a day, call `step` on the agents that define it, and collect."""
        try:
            self.basin.step()
        except BaseException:
            self.steps -= 1
            if _MESA_VERSION >= (3, 4):
                self.time -= 1
            raise
        try:
            for agent in self._stepped:
                agent.step()
        except Exception as error:
            raise AgentError(f"{agent}: step after {self.date - timedelta(1)}: {error!r}") from error
        finally:
            self._close_day()

    def _years(self) -> Iterator[Year]:
        """Run to the end, giving each water year as it is finished."""
        cursor = self.basin._cursor
        try:
            while not self.basin.finished:
                self.step()
                dates, rows = cursor.recording.latest
                for _ in range(len(dates) - 1):
                    self.step()
                yield Year(dates, rows)
            cursor.simulation.forcing_hash = cursor.recording.forcing_hash(cursor.today)
        finally:
            getattr(mesa.Agent, "_ids", {}).pop(self, None)
            cursor.recording.forget()

    def _close_day(self) -> None:
        if self._collects:
            self.datacollector.collect(self)
        if self.basin.finished:
            self.running = False
            getattr(mesa.Agent, "_ids", {}).pop(self, None)  # by which Mesa would keep every run in memory

    def _do_step(self) -> None:
        """From Mesa 3.5 a step is an event, which schedules the next one only if it raises nothing."""
        try:
            super()._do_step()
        except BaseException:
            self._default_schedule._schedule_next(self.time + 1)
            raise

    def _populate(self, chosen: dict[str, type]) -> list[Any]:
        labels = self.basin.labels
        for id, own in chosen.items():
            if not (isinstance(own, type) and issubclass(own, _KINDS)):
                raise InputError(f"agents: {id}: give a subclass of Operator, ContractManager or District")
            own._check(id, labels)
        sets = []
        for kind in _KINDS:
            for id in labels[kind._dimension]:
                own = chosen.get(id, kind)
                self._by_id[kind, id] = (own if issubclass(own, kind) else kind)(self, id)
            sets.append(self.agents.select(agent_type=kind))
        return sets

    def _take_over_decisions(self) -> None:
        rules: dict[Decision, list[tuple[int, Callable[[float], float]]]] = {}
        for (kind, id), agent in self._by_id.items():
            for name, decision in agent._decisions.items():
                if getattr(type(agent), name) is not getattr(kind, name):
                    row = self.basin._panel.labels[agent._dimension].index(id)
                    rules.setdefault(decision, []).append((row, self._guarded(agent, name)))
                    self.basin._agents.append(f"{agent}: {name}")
        self.basin._cursor.use(rules)

    def _guarded(self, agent: _Agent, name: str) -> Callable[[float], float]:
        decide, cursor = getattr(agent, name), self.basin._cursor

        def rule(proposed: float) -> float:
            try:
                answer = decide(proposed)
            except Exception as error:
                raise AgentError(f"{agent}: {name} on {cursor.today}: {error!r}") from error
            if not isinstance(answer, float | Real) or answer != answer:
                raise AgentError(f"{agent}: {name} on {cursor.today}: returned {answer!r}; return a number")
            return float(answer)

        return rule
