"""The Basic Model Interface 2.0, made from the registries of variables and of inputs."""

from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
from bmipy import Bmi
from numpy.typing import NDArray
from pydantic import ValidationError

from .coupling.model import Model
from .errors import InputError
from .inputs.guard import guarded
from .inputs.loading import BUNDLED, read_toml
from .inputs.messages import explain
from .inputs.schema.base import Part
from .results.output import check_output
from .results.units import udunits

__all__ = ["AcrefootBmi"]

Array = NDArray[Any]


class _Configuration(Part):
    """The arguments of `acrefoot.run`, or else a checkpoint to go on from."""

    system: str | None = None
    scenario: str | list[str] | None = None
    settings: dict[str, Any] | None = None
    forcing: str | None = None
    records: str | None = None
    start: date | None = None
    end: date | None = None
    years: int | None = None
    seed: int | None = None
    variables: list[str] | None = None
    checkpoint: str | None = None
    out: str | None = None


def _configured(path: Path) -> dict[str, Any]:
    """With paths taken from the file's own folder."""
    try:
        given = _Configuration.model_validate(read_toml(path)).model_dump(exclude_none=True)
    except ValidationError as error:
        keys, cause = explain(error, _Configuration)
        raise InputError(f"{path}: {'.'.join(keys)}: {cause}") from None
    if "checkpoint" in given and (others := set(given) - {"checkpoint", "out"}):
        raise InputError(f"{path}: {min(others)}: cannot be given with a checkpoint, which has its own")

    folder = path.resolve().parent
    for key in {"forcing", "records", "checkpoint", "out"} & set(given):
        given[key] = folder / given[key]
    if "system" in given and given["system"] not in (own.name for own in BUNDLED.iterdir()):
        given["system"] = folder / given["system"]
    names = [given["scenario"]] if isinstance(given.get("scenario"), str) else given.get("scenario", [])
    scenarios = [folder / name if (folder / name).is_file() else name for name in names]
    return given | ({"scenario": scenarios} if scenarios else {})


class AcrefootBmi(Bmi):
    """Time is in days from the first. Each dimension is a grid, in the order of `model.labels`."""

    #: For ids, checkpoints and all else that the interface has no word for.
    model: Model

    @guarded()
    def initialize(self, config_file: str | None = None) -> None:
        options = _configured(Path(config_file)) if config_file else {}
        self._out: Path | None = options.pop("out", None)
        if self._out:
            check_output(self._out, [options.get("system"), options.get("checkpoint")])
        self.model = Model.restore(options["checkpoint"]) if "checkpoint" in options else Model(**options)
        self._panel, self._cursor = self.model._panel, self.model._cursor
        self._first = self._cursor.day
        self._grids = list(
            dict.fromkeys(map(self._panel.dimension, [*self._panel.variables, *self._panel.lasting]))
        )
        #: Arrays that callers hold.
        self._shared: dict[str, Array] = {}

    def update(self) -> None:
        self.update_until(self.get_current_time() + 1)

    def update_until(self, time: float) -> None:
        """Simulate every day that ends by then."""
        if not self.get_current_time() <= time <= self.get_end_time():
            raise InputError(
                f"time: found {time}; give {self.get_current_time():g} to {self.get_end_time():g}"
            )
        self.model.step(int(time - self.get_current_time()))
        self._refresh(self._shared)

    def finalize(self) -> None:
        if self._out and self.get_current_time():
            self.model.results(self._out).close()

    def get_component_name(self) -> str:
        return "acrefoot"

    def get_input_var_names(self) -> tuple[str, ...]:  # type: ignore[override]
        return (*self._panel.daily, *self._panel.lasting)

    def get_output_var_names(self) -> tuple[str, ...]:  # type: ignore[override]
        return (*self._panel.variables, *self._panel.lasting)

    def get_input_item_count(self) -> int:
        return len(self.get_input_var_names())

    def get_output_item_count(self) -> int:
        return len(self.get_output_var_names())

    def get_var_grid(self, name: str) -> int:
        return self._grids.index(self._panel.dimension(name))

    def get_var_type(self, name: str) -> str:
        return str(self._current(name).dtype)

    def get_var_units(self, name: str) -> str:
        self._panel.dimension(name)
        own = self._panel.variables.get(name) or self._panel.lasting[name]
        return udunits(own.unit, self._cursor.simulation.system.units)

    def get_var_itemsize(self, name: str) -> int:
        return self._current(name).itemsize

    def get_var_nbytes(self, name: str) -> int:
        return self._current(name).nbytes

    def get_var_location(self, name: str) -> str:
        self._panel.dimension(name)
        return "node"

    def get_start_time(self) -> float:
        return 0.0

    def get_current_time(self) -> float:
        return float(self._cursor.day - self._first)

    def get_end_time(self) -> float:
        return float(self._cursor.last_day + 1 - self._first)

    def get_time_units(self) -> str:
        return "d"

    def get_time_step(self) -> float:
        return 1.0

    def get_value(self, name: str, dest: Array) -> Array:
        dest[:] = self._current(name)
        return dest

    def get_value_at_indices(self, name: str, dest: Array, inds: Array) -> Array:
        dest[:] = self._current(name)[inds]
        return dest

    def get_value_ptr(self, name: str) -> Array:
        """It follows the run, and is read-only."""
        view = self._shared.setdefault(name, self._current(name)).view()
        view.flags.writeable = False
        return view

    def set_value(self, name: str, src: Array) -> None:
        self.set_value_at_indices(name, np.arange(self._current(name).size), src)

    def set_value_at_indices(self, name: str, inds: Array, src: Array) -> None:
        inds, src = np.ravel(inds), np.ravel(src)
        if len(inds) != len(src):
            raise InputError(f"{name}: found {len(src)} values for {len(inds)} places")
        # What is handed back as it was read keeps any schedule that it follows.
        is_new = (
            src != self._current(name)[inds] if name in self._panel.lasting else self._has_series(name)[inds]
        )
        labels = np.array(self._panel.labels.get(self._panel.dimension(name) or "", [""]))[inds[is_new]]
        self.model.set(name, dict(zip(labels.tolist(), src[is_new].tolist(), strict=True)))
        self._refresh([name])

    def _refresh(self, names: Iterable[str]) -> None:
        for name in self._shared.keys() & names:
            self._shared[name][:] = self._current(name)

    def _has_series(self, name: str) -> Array:
        """A reservoir that is filled by pumps alone has no inflow to set."""
        if name != "reservoir_inflow":
            return np.ones(self._current(name).size, bool)
        return np.array([bool(dam.inflow) for dam in self._cursor.simulation.system.reservoirs.values()])

    def _current(self, name: str) -> Array:
        self._panel.dimension(name)
        return self._panel.with_pending(name)

    def get_grid_rank(self, grid: int) -> int:
        return int(bool(self._grids[grid]))

    def get_grid_size(self, grid: int) -> int:
        return len(self._panel.labels[dimension]) if (dimension := self._grids[grid]) else 1

    def get_grid_type(self, grid: int) -> str:
        return "uniform_rectilinear" if self._grids[grid] else "scalar"

    def get_grid_shape(self, grid: int, shape: Array) -> Array:
        shape[:] = self.get_grid_size(grid)
        return shape

    def get_grid_spacing(self, grid: int, spacing: Array) -> Array:
        spacing[:] = 1
        return spacing

    def get_grid_origin(self, grid: int, origin: Array) -> Array:
        origin[:] = 0
        return origin

    def get_grid_x(self, grid: int, x: Array) -> Array:
        x[:] = np.arange(self.get_grid_size(grid))
        return x

    def get_grid_node_count(self, grid: int) -> int:
        return self.get_grid_size(grid)

    def _not_a_list(self, *arguments: Any, **named: Any) -> Any:
        raise NotImplementedError("each grid is a list of parts, with no place, edges or faces")

    get_grid_y = get_grid_z = get_grid_edge_count = get_grid_face_count = _not_a_list
    get_grid_edge_nodes = get_grid_face_edges = get_grid_face_nodes = get_grid_nodes_per_face = _not_a_list
