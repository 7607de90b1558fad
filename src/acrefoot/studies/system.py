"""`acrefoot.System` and `acrefoot.init`: a system to change, held in memory or copied to a folder."""

import copy
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..inputs.coefficients import COEFFICIENTS_FILE, Coefficients, parse_coefficients
from ..inputs.edits import edits_of
from ..inputs.given import Source, SystemLike
from ..inputs.loading import BUNDLED, DEFAULT_SYSTEM, Loaded, base_of, patch_of
from ..inputs.patching import PatchError, value_at
from ..inputs.schema.system import FORMAT_VERSION
from ..inputs.text import suggestion
from ..inputs.timeline import Timeline
from ..results.output import new_folder

_CHANGED = "with_settings"


class System(Loaded):
    """A checked system with its fitted coefficients, which any function takes as its `system`.

    It is made from the name of a bundled system, a file or a folder, or a dict with the keys of such a
    file. It never changes: `with_settings` and `acrefoot.fit` each return another. Raises `InputError`
    for bad input.

        valley = acrefoot.System("valley")
        raised = valley.with_settings({"reservoirs.lake.capacity": 1.2 * valley["reservoirs.lake.capacity"]})
        raised.save("raised")
    """

    def __init__(self, system: SystemLike = DEFAULT_SYSTEM) -> None:
        self._base = base = base_of(system)
        self._timeline = Timeline(base.edits, base.folder, (), base.coefficients or Coefficients())
        self._timeline.check()

    def __repr__(self) -> str:
        system = self._timeline.system
        counts = [f"{name}: {len(own)}" for name, own in system if own and isinstance(own, dict)]
        state = "fitted" if self._base.coefficients else "not fitted"
        return f"<acrefoot.System {system.name} ({', '.join([state, *counts])})>"

    def __getitem__(self, key: str) -> Any:
        """The value at a dotted key, such as "reservoirs.lake.capacity", or else that key's default."""
        system = self._timeline.system
        try:
            return value_at(system.model_dump(warnings=False), str(key))
        except PatchError as error:
            raise InputError(f"{system.name}: {'.'.join(error.keys)}: {error}") from None

    def with_settings(self, settings: Mapping[str, Any]) -> "System":
        """A copy with other values or more parts, by dotted keys. Scenarios are laid over these."""
        base = self._base
        earlier = {edit.source for edit in base.edits if edit.source.startswith(_CHANGED)}
        source = f"{_CHANGED} (call {len(earlier) + 1})" if earlier else _CHANGED
        edits = (*base.edits, *edits_of(patch_of(settings, source), source))
        return System(Loaded(base._replace(edits=edits)))

    def to_dict(self) -> dict[str, Any]:
        """The keys that have been given, as one file would hold them. The coefficients are left out."""
        return copy.deepcopy(self._timeline.resolved)

    def save(self, folder: Source) -> None:
        """Write it to a new or empty folder, with its coefficients, its scenarios and the files it names."""
        import tomli_w

        base, contents = self._base, {"format_version": FORMAT_VERSION, **_without_none(self.to_dict())}
        copies = {Path("scenarios", file.name): file for file in base.scenarios.values()}
        for table, key in ((contents, "forcing"), (contents.get("raster", {}), "file")):
            if key in table:
                if not (file := base.folder / table[key]).is_file():
                    raise InputError(f"{file}: no such file, so it cannot be saved with the system")
                copies[Path(file.name)], table[key] = file, file.name
        with new_folder(Path(folder)) as scratch:
            _copy(copies, scratch)
            (scratch / "system.toml").write_text(tomli_w.dumps(contents), encoding="utf-8")
            if base.coefficients:
                (scratch / COEFFICIENTS_FILE).write_text(base.coefficients.to_json(), encoding="utf-8")


def with_coefficients(system: SystemLike, coefficients: Coefficients) -> System:
    """They are rounded as in their file, so that the system gives the same results once it is saved."""
    stored = parse_coefficients("the fitted coefficients", coefficients.to_json())
    return System(Loaded(base_of(system, fitted=False)._replace(coefficients=stored)))


def init(folder: Source, *, system: str = DEFAULT_SYSTEM) -> Path:
    """Write a copy of a bundled system, with its comments, to a new or empty folder, and return that."""
    if system not in (bundled := sorted(own.name for own in BUNDLED.iterdir())):
        raise InputError(f"system: {system} is not bundled{suggestion(str(system), bundled)}")
    original = BUNDLED / system
    with new_folder(Path(folder)) as scratch:
        _copy({file.relative_to(original): file for file in sorted(original.rglob("*.*"))}, scratch)
    return Path(folder)


def _copy(files: Mapping[Path, Path], folder: Path) -> None:
    for name, file in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, folder / name)


def _without_none(value: Any) -> Any:
    """TOML has no such value; a key that is left out means the same."""
    if isinstance(value, dict):
        return {key: _without_none(own) for key, own in value.items() if own is not None}
    return list(map(_without_none, value)) if isinstance(value, list) else value
