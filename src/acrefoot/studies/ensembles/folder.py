"""An ensemble's folder: its settings, and each finished run until the summary holds them all."""

import json
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self
from zipfile import BadZipFile

import h5py
import numpy as np

from ...engine.simulation import Block
from ...errors import InputError
from ...inputs.guard import resolved, unguarded
from ...inputs.text import read_text
from ...results.figures import counted
from ...results.locks import Lock, try_lock
from ...results.output import check_output, check_writable, make_folder, replacing, write_text
from ...results.parts import part_for, remove_stale_parts
from ...version import RULES_EDITION
from .design import Run

FORMAT_VERSION = 1
SUMMARY = "summary.nc"
_SETTINGS, _RUNS, _DAILY, _LOCK = "ensemble.json", "unfinished", "daily", ".lock"


class Folder:
    """Files appear whole or not at all, so a kill at any moment loses only the runs under way."""

    def __init__(self, path: Path, *, is_bundled: bool = False) -> None:
        """A bundled system's own values may change with the rules."""
        self._revisable = ("system", "coefficients") if is_bundled else ()
        self.path, self.summary, self._runs = path, path / SUMMARY, path / _RUNS
        #: Whether its runs were made before a correction that moves results. Known once it is claimed.
        self.has_earlier_rules = False

    @contextmanager
    def claimed(self, settings: dict[str, Any]) -> Iterator[Self]:
        """For these settings for good, and for this command alone until it ends or is killed."""
        settings = {"format_version": FORMAT_VERSION, "rules": RULES_EDITION, **settings}
        self._check_place()
        make_folder(self.path)
        try:
            lock = (self.path / _LOCK).open("a")
        except PermissionError as error:
            raise InputError(f"{self.path}: cannot be written ({error.strerror})") from None
        with lock:
            if try_lock(lock) is Lock.BUSY:
                raise InputError(f"{self.path}: another command is running this ensemble")
            remove_stale_parts(self.path, _RUNS)
            for folder in (self._runs, self.path / _DAILY):
                remove_stale_parts(folder, "*")
            if not (self.path / _SETTINGS).exists():
                self._store(settings)
            self.has_earlier_rules = self._check(settings)
            if self.has_earlier_rules and not self.is_finished:
                self._start_again(settings)
            yield self

    def _check_place(self) -> None:
        taken = [name for name in (SUMMARY, _RUNS, _DAILY) if (self.path / name).exists()]
        if taken and not (self.path / _SETTINGS).exists():
            raise InputError(f"{self.path}: has {taken[0]} but no {_SETTINGS}; give another folder")
        for above in (own := resolved(self.path), *own.parents):
            if above.name == _RUNS and (above.parent / _SETTINGS).exists():
                raise InputError(
                    f"{self.path}: would be deleted when the ensemble in {above.parent} is finished; give "
                    "another folder"
                )

    def _store(self, settings: dict[str, Any]) -> None:
        """A link never replaces a file, so the first of two commands wins even where there are no locks."""
        file = self.path / _SETTINGS
        with part_for(file) as part:
            part.write_text(json.dumps(settings, indent=2) + "\n", encoding="utf-8")
            try:
                file.hardlink_to(part)
            except OSError:
                if not file.exists():  # the file system has no links
                    part.replace(file)

    def _check(self, settings: dict[str, Any]) -> bool:
        """Refuse other settings, and return whether the folder is of an earlier edition of the rules."""
        with unguarded():  # since it is written again if the rules have changed
            text = read_text(self.path / _SETTINGS)
        try:
            stored = dict(json.loads(text))
        except (ValueError, TypeError):
            raise InputError(f"{self.path / _SETTINGS}: is damaged; give another folder") from None
        is_earlier = stored.get("rules", 1) in range(1, RULES_EDITION)
        if not is_earlier and stored["rules"] != RULES_EDITION and not self.is_finished:
            raise InputError(f"{self.path}: was begun by a later acrefoot; upgrade to resume it")
        revised = [key for key in self._revisable if is_earlier and stored.get(key) != settings[key]]
        for key, value in settings.items():
            if (
                key not in ("rules", *revised)
                and stored.get(key) != value
                and (key in stored or not is_earlier)
            ):
                is_hash = str(value).startswith("sha256:")
                cause = f"other {key} values" if is_hash else f"{key} {stored.get(key)}, and not {value}"
                raise InputError(
                    f"{self.path}: holds an ensemble with {cause}; repeat its settings to resume it, or "
                    "give another folder"
                )
        if revised and self.is_finished:
            warnings.warn(
                f"{self.path}: was finished with other values, or by an acrefoot whose bundled system "
                "differed. Its results are kept as they are; give another folder to have them made again",
                stacklevel=2,
            )
        return is_earlier

    def _start_again(self, settings: dict[str, Any]) -> None:
        """The settings change last, so that a kill leaves no old run to be taken for a new one."""
        if made := list(self._runs.glob("*.npz")):
            warnings.warn(
                f"{self.path}: was begun under rules that have since been corrected, so the "
                f"{counted(len(made), 'run')} that it held will be made again",
                stacklevel=2,
            )
        for file in (*made, *self.path.glob(f"{_DAILY}/*.h5")):
            file.unlink()
        write_text(self.path / _SETTINGS, json.dumps(settings, indent=2) + "\n")
        self.has_earlier_rules = False

    @property
    def is_finished(self) -> bool:
        try:
            with h5py.File(self.summary) as file:
                return not file.attrs["failed_runs"] and not self._runs.exists()
        except (OSError, KeyError):
            return False

    def prepare_summary(self) -> None:
        check_output(self.summary)
        make_folder(self._runs)

    def prepare_daily(self, runs: list[Run]) -> None:
        make_folder(self.path / _DAILY)
        for run in runs:
            check_writable(self.daily_file(run))

    def daily_file(self, run: Run) -> Path:
        return self.path.resolve() / _DAILY / f"{run.name}.h5"

    def has_daily(self, run: Run) -> bool:
        """False if its file is gone or damaged."""
        try:
            h5py.File(self.daily_file(run)).close()
        except OSError as error:
            return isinstance(error, BlockingIOError)  # another program has it
        return True

    def save(self, run: Run, metrics: Block) -> None:
        with replacing(self._runs / f"{run.name}.npz") as temporary, temporary.open("wb") as file:
            np.savez(file, **metrics)  # type: ignore[arg-type]

    def load(self, run: Run) -> Block | None:
        """None if the run is yet to be made, or its file was damaged."""
        try:
            with (self._runs / f"{run.name}.npz").open("rb") as file, np.load(file) as stored:
                return dict(stored)
        except (FileNotFoundError, BadZipFile, EOFError, ValueError):
            return None

    def finish(self) -> None:
        """Renamed first, so that a kill while deleting does not look like lost runs."""
        with part_for(self._runs) as scrap:
            self._runs.rename(scrap)


def with_ensemble_files(sources: Iterable[str]) -> Iterator[Path]:
    """Some results files, and for each that is a summary the other files of its ensemble."""
    for source in map(Path, filter(None, sources)):
        yield source
        if source.name == SUMMARY:
            yield source.with_name(_SETTINGS)
            yield from source.parent.glob(f"{_DAILY}/*.h5")
            yield from source.parent.glob(f"{_RUNS}/*.npz")
