"""An ensemble's folder: its settings, and each finished run until the summary holds them all."""

import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Self
from zipfile import BadZipFile

import h5py
import numpy as np

from ...engine.simulation import Block
from ...errors import InputError
from ...inputs.text import read_text
from ...results.output import replacing, write_text
from .design import Run

FORMAT_VERSION = 1
SUMMARY = "summary.nc"
_SETTINGS, _RUNS, _DAILY, _LOCK = "ensemble.json", "unfinished", "daily", ".lock"


class Folder:
    """Files appear whole or not at all, so a kill at any moment loses only the runs under way."""

    def __init__(self, path: Path, settings: dict[str, Any]) -> None:
        self.path, self.summary, self._runs = path, path / SUMMARY, path / _RUNS
        settings = {"format_version": FORMAT_VERSION, **settings}
        if (path / _SETTINGS).exists():
            self._check(settings)
            return
        if taken := [name for name in (SUMMARY, _RUNS, _DAILY) if (path / name).exists()]:
            raise InputError(f"{path}: has {taken[0]} but no {_SETTINGS}; give another folder")
        try:
            path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{path}: cannot be made a folder ({error.strerror})") from None
        write_text(path / _SETTINGS, json.dumps(settings, indent=2) + "\n")

    def _check(self, settings: dict[str, Any]) -> None:
        text = read_text(self.path / _SETTINGS)
        try:
            stored = dict(json.loads(text))
        except (ValueError, TypeError):
            raise InputError(f"{self.path / _SETTINGS}: is damaged; give another folder") from None
        for key, value in settings.items():
            if stored.get(key) != value:
                is_hash = str(value).startswith("sha256:")
                cause = f"other {key} values" if is_hash else f"{key} {stored.get(key)}, and not {value}"
                raise InputError(
                    f"{self.path}: holds an ensemble with {cause}; repeat its settings to resume it, or "
                    "give another folder"
                )

    @contextmanager
    def locked(self) -> Iterator[Self]:
        """Keeps out a second command where the file system can. The lock goes with a killed process."""
        with (self.path / _LOCK).open("a") as file:
            with suppress(ImportError, OSError):
                import fcntl

                try:
                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except BlockingIOError:
                    raise InputError(f"{self.path}: another command is running this ensemble") from None
            yield self

    @property
    def is_finished(self) -> bool:
        try:
            with h5py.File(self.summary) as file:
                return not file.attrs["failed_runs"] and not self._runs.exists()
        except (OSError, KeyError):
            return False

    def open(self, daily: bool) -> None:
        for name in (_RUNS, _DAILY) if daily else (_RUNS,):
            (self.path / name).mkdir(exist_ok=True)
        for scrap in (*self.path.glob(f".{SUMMARY}.*.part"), *self.path.glob(f"{_DAILY}/.*.part")):
            scrap.unlink()

    def daily_file(self, run: Run) -> Path:
        return self.path.resolve() / _DAILY / f"{run.name}.h5"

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
        scrap = self.path / f".{_RUNS}.part"
        shutil.rmtree(scrap, ignore_errors=True)
        shutil.rmtree(self._runs.rename(scrap))
