"""Changes a system one key at a time, and sees whether the results change and what the user is told."""

from copy import copy
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from acrefoot import BalanceError, InputError, SolverError
from acrefoot.inputs.loading import load_timeline
from acrefoot.inputs.unused.commands import LEFT_OUT
from acrefoot.inputs.unused.finding import NEEDS, unused_keys
from acrefoot.inputs.unused.patterns import Patterns

from .schema_keys import entries, other_values

_NEEDY = Patterns(*(".".join(pattern) for need in NEEDS for pattern in need.keys.listed))


class Together(NamedTuple):
    """A value that the schema accepts only if other keys change with it, as shares that add up to 1."""

    value: object
    others: dict


class Trial:
    """A system under one command. `outcome` gives the results of its timeline, as a table of arrays."""

    def __init__(
        self, folder, outcome, command="run", special=None, settings=None, tolerance=1e-9, only_special=False
    ):
        self.timeline = load_timeline(folder, settings=settings)
        self.command, self._outcome, self._tolerance = command, outcome, tolerance
        #: For the keys whose type gives no value that matters: a value, or `Together`.
        self.special = special or {}
        self.entries = list(entries(self.timeline.system))
        assert self.special.keys() <= {entry.dotted for entry in self.entries}
        self.entries = [entry for entry in self.entries if entry.dotted in self.special or not only_special]

    @cached_property
    def usual(self):
        return self._outcome(self.timeline)

    def with_settings(self, settings):
        """One whose usual results have those settings too."""
        other = copy(self)
        other.timeline = self.timeline.with_settings(settings, "--set")
        vars(other).pop("usual", None)
        return other

    def variants(self, entry, timeline=None):
        """The timelines with each other value for a key that the schema accepts."""
        special = [self.special[entry.dotted]] if entry.dotted in self.special else []
        for value in special or other_values(entry, self.timeline.system):
            value, others = value if isinstance(value, Together) else (value, {})
            changed = (timeline or self.timeline).with_settings(others | {entry.dotted: value}, "--set")
            try:
                _ = changed.system
            except InputError:
                continue
            yield changed

    def told(self, timeline):
        """What is found of the last setting. The commands for other work than simulating tell nothing."""
        if self.command not in LEFT_OUT:
            return []
        return list(unused_keys(timeline, timeline.edits[-1:], self.command, None))

    def differences(self, timeline):
        """The results that both have, and that are not the same."""
        return list(self._differing(timeline))

    def _differing(self, timeline):
        usual, found = self.usual, self._outcome(timeline)
        return (name for name in usual if name in found and not self._same(usual[name], found[name]))

    def _same(self, first, second):
        first, second = np.asarray(first), np.asarray(second)
        if (
            (is_equal := np.array_equal(first, second))
            or first.shape != second.shape
            or first.dtype.kind != "f"
        ):
            return is_equal
        size = np.abs(first[np.isfinite(first)]).max(initial=1)
        return np.allclose(first, second, 0, self._tolerance * size, equal_nan=True)

    def attempts(self, entry):
        """For each other value, whether it changes the results. A refusal or a warning does not count."""
        for timeline in self.variants(entry):
            try:
                yield not self.told(timeline) and any(self._differing(timeline))
            except (InputError, SolverError):
                yield False
            except BalanceError as error:
                raise AssertionError(f"with {timeline.edits[-1].patch}: {error}") from error


def not_shown_to_act(keys, trials):
    """Those of some keys that change the results of none of the trials."""

    def acts(key):
        places = [(trial, entry) for trial in trials for entry in trial.entries if entry.key == key]
        places.sort(key=lambda place: place[1].dotted not in place[0].special)
        return any(roundrobin(*(trial.attempts(entry) for trial, entry in places)))

    return [key for key in sorted(keys) if not acts(key)]


def roundrobin(*iterators):
    """The first of each, then the second of each, and so on. None is read before it is needed."""
    waiting = list(iterators)
    for iterator in waiting:
        for value in islice(iterator, 1):
            waiting.append(iterator)
            yield value


class Warned(NamedTuple):
    dotted: str
    pattern: tuple[str, ...]
    cause: str
    differences: list[str]


def unmet_needs(trial):
    """Each key that is told of something it lacks, with the results that it changes all the same."""
    seen = set()
    for entry in (own for own in trial.entries if _NEEDY.covering((*own.key.path, "*"))):
        timeline = next(trial.variants(entry), None)
        for own in trial.told(timeline) if timeline else ():
            if not LEFT_OUT[trial.command].covering(own.keys) and (entry.key, own.cause) not in seen:
                seen.add((entry.key, own.cause))
                # A gauge's required flow only repeats its standard, whether or not anyone can meet it.
                moved = [name for name in trial.differences(timeline) if name != "gauge_required_flow"]
                yield Warned(entry.dotted, own.pattern, own.cause, moved)


def left_out(trial):
    """The timeline with every key changed that is said to be left out, and the patterns that said so."""
    timeline, keys, patterns = trial.timeline, set(), set()
    for entry in trial.entries:
        is_due = entry.key not in keys and LEFT_OUT[trial.command].covering(entry.key.path)
        if is_due and (changed := next(trial.variants(entry, timeline), None)):
            timeline, told = changed, trial.told(changed)
            assert {own.cause for own in told} == {None}, entry.dotted
            keys.add(entry.key)
            patterns |= {own.pattern for own in told}
    return timeline, patterns
