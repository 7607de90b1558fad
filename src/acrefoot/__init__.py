"""An agent-based, state-aware simulator of managed water systems.

These names, and those of `acrefoot.mesa` and `acrefoot.bmi`, are the public interface.
Everything in the subpackages may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .errors import BalanceError, InputError, SolverError
from .version import VERSION as __version__

if TYPE_CHECKING:
    from .coupling.looking_ahead import outlook
    from .coupling.model import Model
    from .planning.running import plan
    from .reporting.interface import plot, report
    from .reporting.recharge import recharge
    from .reporting.scoring import cross_validate, validate
    from .studies.calibration.calibrating import calibrate
    from .studies.checking.running import check
    from .studies.ensembles.comparison import compare
    from .studies.ensembles.running import ensemble
    from .studies.ensembles.stress import stress_test
    from .studies.fetching.running import fetch
    from .studies.finances import finances
    from .studies.fitting.running import fit
    from .studies.reading_results import explain, export, in_words
    from .studies.running import run
    from .studies.system import System, init
    from .studies.traces import expand, generate

__all__ = [
    "BalanceError",
    "InputError",
    "Model",
    "SolverError",
    "System",
    "__version__",
    "calibrate",
    "check",
    "compare",
    "cross_validate",
    "ensemble",
    "expand",
    "explain",
    "export",
    "fetch",
    "finances",
    "fit",
    "generate",
    "in_words",
    "init",
    "outlook",
    "plan",
    "plot",
    "recharge",
    "report",
    "run",
    "stress_test",
    "validate",
]
#: Each is imported when it is first used, so that the command can start up in its own way.
_MODULES = {
    "Model": "coupling.model",
    "System": "studies.system",
    "calibrate": "studies.calibration.calibrating",
    "check": "studies.checking.running",
    "compare": "studies.ensembles.comparison",
    "cross_validate": "reporting.scoring",
    "ensemble": "studies.ensembles.running",
    "expand": "studies.traces",
    "finances": "studies.finances",
    "fit": "studies.fitting.running",
    "generate": "studies.traces",
    "explain": "studies.reading_results",
    "export": "studies.reading_results",
    "fetch": "studies.fetching.running",
    "in_words": "studies.reading_results",
    "init": "studies.system",
    "outlook": "coupling.looking_ahead",
    "plan": "planning.running",
    "plot": "reporting.interface",
    "recharge": "reporting.recharge",
    "report": "reporting.interface",
    "run": "studies.running",
    "stress_test": "studies.ensembles.stress",
    "validate": "reporting.scoring",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'acrefoot' has no attribute '{name}'")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
