"""An ensemble's folder: its settings, and each finished run until the summary holds them all."""

import json
import re
import shutil
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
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
from .design import Run, joint_hash

FORMAT_VERSION = 1
SUMMARY = "summary.nc"
_SETTINGS, _RUNS, _DAILY, _LOCK = "ensemble.json", "unfinished", "daily", ".lock"
#: Among the unfinished runs: the summary of a finished ensemble that is being given more members.
_EARLIER = "earlier.nc"
#: The hash of each member's forcing, by which a table that has yet to be used may be mended.
_TABLES = "forcing_tables"
_OWN_CODE = ("metrics", "agents")


class Folder:
    """Files appear whole or not at all, so a kill at any moment loses only the runs under way."""

    def __init__(self, path: Path, *, is_bundled: bool = False) -> None:
        """A bundled system's own values may change with the rules."""
        self._revisable = ("system", "coefficients") if is_bundled else ()
        self.path, self.summary, self._runs = path, path / SUMMARY, path / _RUNS
        #: Whether its runs were made before a correction that moves results. Known once it is claimed.
        self.has_earlier_rules = False
        self.earlier, self._members = self._runs / _EARLIER, 0

    @contextmanager
    def claimed(self, settings: dict[str, Any], tables: Sequence[str] = ()) -> Iterator[Self]:
        """For these settings for good, and for this command alone until it ends or is killed.

        `tables` are the hashes of the members' forcing, if it is not synthetic.
        """
        settings = {"format_version": FORMAT_VERSION, "rules": RULES_EDITION, **settings}
        settings |= {_TABLES: list(tables)} if tables else {}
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
            stored = self._stored()
            self._members = stored.get("members", 0)
            changed = self._allowed_changes(stored, settings)
            self.has_earlier_rules = self._check(stored | changed, settings)
            if changed:
                self._change(stored | changed | ({_TABLES: list(tables)} if tables else {}))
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

    def _stored(self) -> dict[str, Any]:
        with unguarded():  # since it is written again if the rules have changed
            text = read_text(self.path / _SETTINGS)
        try:
            return dict(json.loads(text))
        except (ValueError, TypeError):
            raise InputError(f"{self.path / _SETTINGS}: is damaged; give another folder") from None

    def _allowed_changes(self, stored: dict[str, Any], settings: dict[str, Any]) -> dict[str, Any]:
        """Those that leave true every run that has been made: more members, and mends to what is unused."""
        is_finished, tables = self.is_finished, settings.get(_TABLES, [])
        if not isinstance(self._members, int) or settings["members"] < self._members:
            return {}
        used = {run.member for run in self.stored_runs()}
        used |= set(range(self._members if is_finished else self.kept_members))
        keys = ["members", *(() if used else _OWN_CODE), *(() if used else ("metric_variables",))]
        before = stored.get(_TABLES, [])
        is_mended = (
            tables
            and len(before) == self._members
            and all(before[n] == tables[n] for n in used if n < len(before))
        )
        if is_mended or stored.get("forcing") == joint_hash(tables[: self._members]):
            keys.append("forcing")
        return {key: settings[key] for key in keys if stored.get(key) != settings[key]}

    def _change(self, settings: dict[str, Any]) -> None:
        """A finished summary is put among the runs first, so that a kill at any moment loses none of it."""
        if self.is_finished:
            if self.has_earlier_rules:
                raise InputError(
                    f"{self.path}: was finished under rules that have since been corrected, so it cannot be "
                    "given more members; give another folder"
                )
            check_output(self.summary)
            with part_for(self._runs) as part:
                part.mkdir()
                try:
                    (part / _EARLIER).hardlink_to(self.summary.resolve())
                except OSError:
                    shutil.copyfile(self.summary, part / _EARLIER)
                part.rename(self._runs)
        if not self.has_earlier_rules:  # which is started again
            write_text(self.path / _SETTINGS, json.dumps(settings, indent=2) + "\n")
        self._members = settings["members"]

    def _check(self, stored: dict[str, Any], settings: dict[str, Any]) -> bool:
        """Refuse other settings, and return whether the folder is of an earlier edition of the rules."""
        is_earlier = stored.get("rules", 1) in range(1, RULES_EDITION)
        if not is_earlier and stored["rules"] != RULES_EDITION and not self.is_finished:
            raise InputError(f"{self.path}: was begun by a later acrefoot; upgrade to resume it")
        revised = [key for key in self._revisable if is_earlier and stored.get(key) != settings[key]]
        for key, value in settings.items():
            if (
                key not in ("rules", _TABLES, *revised)
                and stored.get(key) != value
                and (key in stored or key in _OWN_CODE or not is_earlier)
            ):
                is_hash = str(value).startswith("sha256:")
                cause = f"other {key} values" if is_hash else f"{key} {stored.get(key)}, and not {value}"
                cause = _other_code(key, stored.get(key), value) if key in _OWN_CODE else cause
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
        for file in (*made, *self._runs.glob(_EARLIER), *self.path.glob(f"{_DAILY}/*.h5")):
            file.unlink()
        write_text(self.path / _SETTINGS, json.dumps(settings, indent=2) + "\n")
        self.has_earlier_rules = False

    @property
    def is_finished(self) -> bool:
        try:
            with h5py.File(self.summary) as file:
                is_whole = not file.attrs["failed_runs"] and len(file["member"]) == self._members
                return is_whole and not self._runs.exists()
        except (OSError, KeyError):
            return False

    @property
    def kept_members(self) -> int:
        """How many the ensemble had when it was last finished, if it is now being given more."""
        try:
            with h5py.File(self.earlier) as file:
                return len(file["member"])
        except (OSError, KeyError):
            return 0

    def stored_runs(self) -> set[Run]:
        """Those that have a file, which may yet turn out to be damaged."""
        return set(_runs_in(self._runs, ".npz"))

    def prepare_summary(self) -> None:
        check_output(self.summary)
        make_folder(self._runs)

    def prepare_daily(self, is_done: Callable[[Run], bool]) -> None:
        make_folder(self.path / _DAILY)
        for run in (run for run in _runs_in(self.path / _DAILY, ".h5") if not is_done(run)):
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


def _runs_in(folder: Path, suffix: str) -> Iterator[Run]:
    names = (re.fullmatch(r"(\d+)-(\d+)-(\d+)", file.stem) for file in folder.glob(f"*{suffix}"))
    return (Run(*map(int, name.groups())) for name in names if name)


def _other_code(key: str, stored: Any, given: Any) -> str:
    stored, given = dict(stored or {}), dict(given or {})
    if stored.keys() != given.keys():
        return f"{key} {', '.join(stored) or 'none'}, and not {', '.join(given) or 'none'}"
    return f"other code in {key} for {', '.join(name for name in given if given[name] != stored[name])}"


def with_ensemble_files(sources: Iterable[str]) -> Iterator[Path]:
    """Some results files, and for each that is a summary the other files of its ensemble."""
    for source in map(Path, filter(None, sources)):
        yield source
        if source.name == SUMMARY:
            yield source.with_name(_SETTINGS)
            yield from source.parent.glob(f"{_DAILY}/*.h5")
            yield from source.parent.glob(f"{_RUNS}/*.n[cp]*")
