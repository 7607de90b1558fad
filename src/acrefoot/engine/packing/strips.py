"""How wetlands are divided into strips, each of one kind of land under one rotation."""

from collections.abc import Iterator
from typing import NamedTuple

from ...inputs.patching import PatchError
from ...inputs.schema.system import System
from ...inputs.schema.wetlands import crops_in

#: In the order in which the kernel numbers them.
COVERS = ("natural", "cultivated", "fallow", "scheme")
#: The rotation of farmland that has none.
BARE = "(bare)"


class Strip(NamedTuple):
    wetland: str
    cover: str
    rotation: str = ""

    @property
    def crops(self) -> list[str]:
        return [] if self.rotation in ("", BARE) else crops_in(self.rotation)

    def label(self, crop: str | None = None) -> str:
        """Its own, or that of one of its crops."""
        return ":".join(filter(None, (*self, crop if len(self.crops) > 1 else None)))


def strips_of(system: System) -> Iterator[Strip]:
    for name, wetland in system.wetlands.items():
        for cover in COVERS:
            if land := wetland.farmlands.get(cover):
                yield from (Strip(name, cover, rotation) for rotation in (*land.rotations, BARE))
            elif cover != "scheme":
                yield Strip(name, cover)


def check_lasting(period: System, whole: System) -> None:
    """Refuse a dated change that would make or lose land, with the water and the people on it."""
    for section in ("wetlands", "communities"):
        for name in getattr(whole, section).keys() - getattr(period, section).keys():
            raise PatchError((section, name), "cannot be added during a run, though its numbers can change")
    for name, own in period.communities.items():
        if own.wetland != whole.communities[name].wetland:
            raise PatchError(("communities", name, "wetland"), "cannot change during a run")
    for name, wetland in period.wetlands.items():
        if wetland.gauge != whole.wetlands[name].gauge:
            raise PatchError(("wetlands", name, "gauge"), "cannot change during a run")
        areas = [(w.area, w.base, w.scheme and w.scheme.area) for w in (wetland, whole.wetlands[name])]
        if areas[0] != areas[1]:
            raise PatchError(
                ("wetlands", name),
                "its `area`, its `base` and its scheme's `area` cannot change during a run",
            )
