"""Reuses packed tables for as long as the parts that they were made from stay the same."""

from collections.abc import Callable
from typing import Any

from ...inputs.schema.system import System

_SECTIONS = frozenset(System.model_fields)


class _Watched:
    """Stands for a system, and notes each section that is read, by the system's own methods too."""

    def __init__(self, system: System, read: dict[str, None]) -> None:
        self._system, self._read = system, read

    def __getattr__(self, name: str) -> Any:
        if name in _SECTIONS:
            self._read[name] = None
            setattr(self, name, section := getattr(self._system, name))  # to be found at once next time
            return section
        return vars(System)[name].__get__(self)


class Cache:
    """Parts never change in place, so the same objects give the same result.

    It learns which sections each function reads, so none has to list them.
    """

    def __init__(self) -> None:
        self._read: dict[Callable[..., Any], dict[str, None]] = {}
        self._packed: dict[tuple[Any, ...], tuple[Any, ...]] = {}

    def once(self, pack: Callable[..., Any], system: System, *arguments: Any) -> Any:
        read = self._read.setdefault(pack, {})
        if (found := self._packed.get(self._key(pack, system, arguments))) is None:
            # Keeping the objects keeps their ids from being reused.
            found = pack(_Watched(system, read), *arguments), system, arguments
            self._packed[self._key(pack, system, arguments)] = found
        return found[0]

    def _key(self, pack: Callable[..., Any], system: System, arguments: tuple[Any, ...]) -> tuple[Any, ...]:
        sections = (getattr(system, name) for name in self._read[pack])
        ids = (tuple(map(id, own.values())) if isinstance(own, dict) else id(own) for own in sections)
        return pack, *map(id, arguments), *ids
