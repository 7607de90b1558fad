"""Many dated changes give what laying every one of them over the system would, with less work."""

import json
import random
from datetime import date, timedelta

import pytest

from acrefoot.inputs.edits import by_address, edits_of, in_force
from acrefoot.inputs.patching import merged

FIRST = date(2001, 1, 1)


def day(number):
    return FIRST + timedelta(number)


def laid_over(edits):
    """As JSON, so that the order of the keys counts."""
    system = {}
    for edit in edits:
        system = merged(system, edit.patch)
    return json.dumps(system)


def all_on(when, edits):
    return [edit for edit in edits if (edit.start or date.min) <= when < (edit.until or date.max)]


@pytest.mark.parametrize("seed", range(20))
def test_the_edits_that_count_give_the_same_parts_as_all_that_hold(seed):
    draw = random.Random(seed)
    edits = list(edits_of({"reservoirs.a": {"capacity": 1, "diversion": [0] * 12}}, "system"))
    keys = ["a.capacity", "a.dead_pool", "a.diversion.3", "a.customary.firm", "b.capacity", "b.name"]
    for number in range(60):
        patch = {f"reservoirs.{key}": number for key in draw.sample(keys, draw.randint(1, 3))}
        if draw.random() < 0.2:
            patch["reservoirs.a.diversion"] = [number] * 12
        start, until = (draw.choice([None, day(n)]) for n in sorted(draw.sample(range(40), 2)))
        edits += edits_of(patch, "scenario", start=start, until=until)

    found = dict(in_force(edits, day(5), day(30)))
    turns = {own for edit in edits for own in (edit.start, edit.until) if own and day(5) < own <= day(30)}
    assert list(found) == sorted({day(5), *turns})
    for when, groups in found.items():
        expected = by_address(all_on(when, edits))
        assert list(groups) == list(expected)
        assert list(map(laid_over, groups.values())) == list(map(laid_over, expected.values()))


def test_a_key_may_reach_inside_a_list_that_an_outdated_change_gave():
    patches = [{"diversion": 1}, {"diversion": [2] * 12}, {"diversion.3": 5}, {"diversion": 7}]
    edits = [e for n, own in enumerate(patches) for e in edits_of({"reservoirs.a": own}, "", start=day(n))]
    parts = [
        json.loads(laid_over(groups["reservoirs", "a"])) for _, groups in in_force(edits, day(2), day(3))
    ]
    assert [part["a"]["diversion"] for part in parts] == [[2, 2, 5, *[2] * 9], 7]


@pytest.mark.parametrize("end", ["start", "until"])
def test_a_days_work_does_not_grow_with_the_changes_that_hold(end):
    edits = [e for n in range(300) for e in edits_of({"reservoirs.a.capacity": n}, "", **{end: day(n)})]
    assert max(len(groups["reservoirs", "a"]) for _, groups in in_force(edits, day(0), day(298))) == 2
