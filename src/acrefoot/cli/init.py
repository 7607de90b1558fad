"""`acrefoot init`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..inputs.loading import CALIBRATED_FILE, DEFAULT_SYSTEM
from ..studies import system as systems
from .printing import say


def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="A new or empty folder.")],
    system: Annotated[str, Option(metavar="NAME", help="A bundled system.")] = DEFAULT_SYSTEM,
) -> None:
    """Write a copy of a bundled system, to edit."""
    systems.init(folder, system=system)
    say(f"A copy of {system}: {folder}")
    if (folder / CALIBRATED_FILE).exists():
        say(f"{CALIBRATED_FILE} is laid over the other files, so change the values that it has there.")
    say(f"Check it with `acrefoot check {folder}`, and run it with `acrefoot run --system {folder}`.")
