"""The two ways in which a run can stop on purpose."""


class InputError(ValueError):
    """Bad input. The message names the file, the place in it and the cause."""


class BalanceError(RuntimeError):
    """Water was made or lost. The message names the day and the place."""
