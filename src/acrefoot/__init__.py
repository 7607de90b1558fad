"""An agent-based, state-aware simulator of managed water systems.

These names are the public interface. Everything in the subpackages may change.
"""

from .errors import BalanceError, InputError
from .studies.ensembles.comparison import compare
from .studies.ensembles.running import ensemble
from .studies.reporting.interface import plot, report
from .studies.running import run
from .studies.validation import validate
from .version import VERSION as __version__

__all__ = [
    "BalanceError",
    "InputError",
    "__version__",
    "compare",
    "ensemble",
    "plot",
    "report",
    "run",
    "validate",
]
