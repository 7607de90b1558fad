"""Which of an ensemble's runs have yet to be made."""

import warnings
from collections.abc import Iterator
from itertools import chain

from .design import Design, Run
from .folder import Folder
from .summary import Contents, kept_members


class Backlog:
    """They are found as they are needed, so that the first starts at once.

    A finished ensemble keeps its summary, and at most makes daily files that have been lost.
    """

    def __init__(self, design: Design, folder: Folder, contents: Contents) -> None:
        self._design, self._folder, self._contents = design, folder, contents
        self.is_finished, self._has_warned = folder.is_finished, False
        self._kept = design.members if self.is_finished else kept_members(folder, contents)
        self._files = {run for run in folder.stored_runs() if self._kept <= run.member < design.members}
        self.stored_count = self._kept * design.shape[0] * design.shape[1] + len(self._files)

    def is_stored(self, run: Run) -> bool:
        return run.member < self._kept or run in self._files

    def is_done(self, run: Run) -> bool:
        """What was stored may be damaged."""
        if not self.is_stored(run) or (self._design.daily and not self._folder.has_daily(run)):
            return False
        if run.member < self._kept:
            return True
        if (metrics := self._folder.load(run)) is None:
            return False
        if (lacking := self._contents.lacking(run, metrics)) and not self._has_warned:
            self._has_warned = True
            warnings.warn(
                f"{self._folder.path}: was begun by an acrefoot that kept no {', '.join(lacking)}, so the "
                "runs that it made have NaN there; give another folder to have all made again",
                stacklevel=2,
            )
        self._contents.own.add(run, metrics)
        return True

    def runs(self) -> Iterator[Run]:
        """Those with nothing stored come first, and the rest are checked meanwhile."""
        stored = self._design.runs() if self._design.daily else sorted(self._files)
        left = chain(
            (run for run in self._design.runs() if not self.is_stored(run)),
            (run for run in stored if self.is_stored(run) and not self.is_done(run)),
        )
        for number, run in enumerate(left):
            if self._folder.has_earlier_rules and not number:
                warnings.warn(
                    f"{self._folder.path}: was finished under rules that have since been corrected, so the "
                    "daily files that are made again may differ from its summary; give another folder to "
                    "have all made again",
                    stacklevel=2,
                )
            yield run
