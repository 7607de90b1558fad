"""`acrefoot check`."""

from typing import Annotated

from typer import Argument

from ..inputs.loading import DEFAULT_SYSTEM
from ..studies.checking import running as checking
from .options import Settings, SystemOption, settings_of
from .printing import say, show_table


def check(
    file: Annotated[str, Argument(metavar="FILE", help="A table, a system file or folder, or a scenario.")],
    system: SystemOption = DEFAULT_SYSTEM,
    settings: Settings = None,
) -> None:
    """Say what was understood of a file. A scenario or forcing is read against --system."""
    for block in checking.check(file, system, settings=settings_of(settings))._blocks:
        say(block) if isinstance(block, str) else show_table(block.headings, block.cells())
