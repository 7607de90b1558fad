"""An agent-based, state-aware simulator of managed water systems.

These names, and those of `acrefoot.mesa` and `acrefoot.bmi`, are the public interface.
Everything in the subpackages may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .errors import BalanceError, InputError, SolverError
from .version import VERSION as __version__

if TYPE_CHECKING:
    from .studies.ensembles.comparison import compare
    from .studies.ensembles.running import ensemble
    from .studies.planning.running import plan
    from .studies.recharge.running import recharge
    from .studies.reporting.interface import plot, report
    from .studies.running import run
    from .studies.stepping.model import Model
    from .studies.validation import validate

__all__ = [
    "BalanceError",
    "InputError",
    "Model",
    "SolverError",
    "__version__",
    "compare",
    "ensemble",
    "plan",
    "plot",
    "recharge",
    "report",
    "run",
    "validate",
]
#: Each is imported when it is first used, so that the command can start up in its own way.
_MODULES = {
    "Model": "stepping.model",
    "compare": "ensembles.comparison",
    "ensemble": "ensembles.running",
    "plan": "planning.running",
    "plot": "reporting.interface",
    "recharge": "recharge.running",
    "report": "reporting.interface",
    "run": "running",
    "validate": "validation",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'acrefoot' has no attribute '{name}'")
    return getattr(import_module(f".studies.{_MODULES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
