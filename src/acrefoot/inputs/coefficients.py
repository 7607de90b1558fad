"""The file of fitted coefficients. Volumes are in the system's unit, and months in water-year order."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..hydrology.water_year import Floats
from .memo import by_contents
from .text import decoded

COEFFICIENTS_FILE = "coefficients.json"
FORMAT_VERSION = 1


@dataclass(frozen=True)
class Fit:
    """Named arrays, and the names of the series or contracts from which they predict."""

    inputs: tuple[str, ...]
    arrays: dict[str, Floats]


@dataclass(frozen=True)
class Coefficients:
    """Fits by keys such as "forecast.SHA_inf", "stand_in.SHA_inf", "demand.SOC" and "climate"."""

    fits: dict[str, Fit] = field(default_factory=dict)
    source: str = "the coefficients"
    #: Unit of volume and first month of the water year that they were fitted for.
    basis: tuple[str, int] | None = None

    def get(self, key: str, inputs: list[str]) -> dict[str, Floats] | None:
        """One fit, provided that the system still has it predict from the same inputs."""
        fit = self.fits.get(key)
        if fit and fit.inputs != tuple(inputs):
            raise InputError(
                f"{self.source}: {key}: was fitted to {', '.join(fit.inputs) or 'nothing'}, but the system "
                f"now gives {', '.join(inputs) or 'nothing'}; run `acrefoot fit` again"
            )
        return fit.arrays if fit else None

    @contextmanager
    def using(self, key: str) -> Iterator[None]:
        """Refuses a fit that turns out to lack an array, or to have one of the wrong shape."""
        try:
            yield
        except (KeyError, ValueError) as error:
            raise InputError(
                f"{self.source}: {key}: is damaged ({error}); run `acrefoot fit` again"
            ) from None

    def check_basis(self, volume: str, first_month: int) -> None:
        if self.basis not in (None, (volume, first_month)):
            raise InputError(
                f"{self.source}: was fitted for another volume unit or first month; run `acrefoot fit` again"
            )

    def to_json(self) -> str:
        """Four significant digits, with one fit on each line."""
        head = {"format_version": FORMAT_VERSION, "basis": self.basis}
        fits = {
            key: {"inputs": fit.inputs}
            | {name: _rounded(np.asarray(array).tolist()) for name, array in fit.arrays.items()}
            for key, fit in self.fits.items()
        }
        lines = [f"{json.dumps(k)}:{json.dumps(v, separators=(',', ':'))}" for k, v in (head | fits).items()]
        return "{\n" + ",\n".join(lines) + "\n}\n"


def _rounded(values: Any) -> Any:
    return list(map(_rounded, values)) if isinstance(values, list) else float(f"{values:.4g}") or 0


@by_contents
def read_coefficients(path: Path, data: bytes) -> Coefficients:
    return parse_coefficients(str(path), decoded(path, data))


def parse_coefficients(source: str, text: str) -> Coefficients:
    try:
        contents = json.loads(text)
        version, (volume, first_month) = contents.pop("format_version"), contents.pop("basis")
        fits = {
            key: Fit(tuple(fit.pop("inputs")), {name: np.array(array, float) for name, array in fit.items()})
            for key, fit in (contents if version == FORMAT_VERSION else {}).items()
        }
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{source}: is damaged ({error}); run `acrefoot fit` again") from None
    if version != FORMAT_VERSION:
        raise InputError(
            f"{source}: format_version: found {version!r}, but this acrefoot reads {FORMAT_VERSION}"
        )
    return Coefficients(fits, source, (volume, first_month))
