"""Patterns of dotted keys, such as `reservoirs.*.{exceedance,customary}`."""

import re
from collections.abc import Iterator
from itertools import product

from ..patching import Keys


class Patterns:
    """`*` stands for any one key, and braces for each of those in them. A pattern covers all below it."""

    def __init__(self, *patterns: str) -> None:
        self.listed = [keys for pattern in patterns for keys in _spelt_out(pattern)]
        self._by_section: dict[str, list[Keys]] = {}
        for pattern in self.listed:
            self._by_section.setdefault(pattern[0], []).append(pattern)

    def covering(self, keys: Keys) -> Keys | None:
        """The first that covers some keys."""
        for pattern in self._by_section.get(keys[0], ()):
            if len(pattern) > len(keys) or pattern[-1] not in ("*", keys[len(pattern) - 1]):  # as most are
                continue
            if all(a in ("*", b) for a, b in zip(pattern, keys, strict=False)):
                return pattern
        return None


def _spelt_out(pattern: str) -> Iterator[Keys]:
    choices = [piece.split(",") for piece in re.split(r"[{}]", pattern.replace(" ", ""))]
    return (tuple("".join(chosen).split(".")) for chosen in product(*choices))
