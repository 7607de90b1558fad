"""`acrefoot init`."""

import shutil
import tempfile
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..errors import InputError
from ..inputs.loading import BUNDLED, CALIBRATED_FILE, DEFAULT_SYSTEM
from ..inputs.text import suggestion
from .printing import say


def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="A new or empty folder.")],
    system: Annotated[str, Option(metavar="NAME", help="A bundled system.")] = DEFAULT_SYSTEM,
) -> None:
    """Write a copy of a bundled system, to edit."""
    if system not in (bundled := sorted(own.name for own in BUNDLED.iterdir())):
        raise InputError(f"--system: {system} is not bundled{suggestion(system, bundled)}")
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder}: is in use; give a new or empty folder")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made a folder ({error.strerror})") from None
    # Copied beside its place first, so that a full disk does not leave part of a system.
    with tempfile.TemporaryDirectory(prefix=".", suffix=".part", dir=folder) as scratch:
        for file in sorted((BUNDLED / system).rglob("*.*")):
            copy = scratch / file.relative_to(BUNDLED / system)
            copy.parent.mkdir(exist_ok=True)
            shutil.copyfile(file, copy)
        for own in list(Path(scratch).iterdir()):
            own.rename(folder / own.name)
    say(f"A copy of {system}: {folder}")
    if (folder / CALIBRATED_FILE).exists():
        say(f"{CALIBRATED_FILE} is laid over the other files, so change the values that it has there.")
    say(f"Check it with `acrefoot check {folder}`, and run it with `acrefoot run --system {folder}`.")
