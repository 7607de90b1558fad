"""The ways in which a run can stop on purpose."""


class InputError(ValueError):
    """Bad input. The message names the file, the place in it and the cause."""


class NotFittedError(InputError):
    """A system is sound, but cannot run until its coefficients have been fitted."""


class BalanceError(RuntimeError):
    """Water, or a wetland's land, food or cash, was made or lost. The message names the day and the place."""


class SolverError(RuntimeError):
    """A plan's solver stopped without an answer."""
