"""`acrefoot init`."""

import shutil
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..errors import InputError
from ..inputs.loading import BUNDLED, CALIBRATED_FILE, DEFAULT_SYSTEM
from ..inputs.text import suggestion
from ..results.output import make_folder
from ..results.parts import part_for, remove_stale_parts
from .printing import say

_SCRATCH = "system"


def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="A new or empty folder.")],
    system: Annotated[str, Option(metavar="NAME", help="A bundled system.")] = DEFAULT_SYSTEM,
) -> None:
    """Write a copy of a bundled system, to edit."""
    if system not in (bundled := sorted(own.name for own in BUNDLED.iterdir())):
        raise InputError(f"--system: {system} is not bundled{suggestion(system, bundled)}")
    remove_stale_parts(folder, _SCRATCH)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder}: is in use; give a new or empty folder")
    make_folder(folder)
    _copy(BUNDLED / system, folder)
    say(f"A copy of {system}: {folder}")
    if (folder / CALIBRATED_FILE).exists():
        say(f"{CALIBRATED_FILE} is laid over the other files, so change the values that it has there.")
    say(f"Check it with `acrefoot check {folder}`, and run it with `acrefoot run --system {folder}`.")


def _copy(system: Path, folder: Path) -> None:
    """Beside its place first, so that a full disk or an interrupt does not leave part of a system."""
    with part_for(folder / _SCRATCH) as scratch:
        for file in sorted(system.rglob("*.*")):
            copy = scratch / file.relative_to(system)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
        names = [own.name for own in scratch.iterdir()]
        try:
            for name in names:
                (scratch / name).rename(folder / name)
        except BaseException:
            for name in (name for name in names if not (scratch / name).exists()):
                (folder / name).rename(scratch / name)
            raise
