"""A reader who lands on one row of the reference finds what the key means, and its unit."""

import runpy
from pathlib import Path
from typing import Annotated, get_args

from acrefoot.inputs.schema.base import Amount, Fraction, Part, Volume
from acrefoot.inputs.schema.key_units import Unit
from acrefoot.inputs.schema.schedule import Schedule, Within

REFERENCE = runpy.run_path(str(Path(__file__).parents[1] / "docs" / "write_reference.py"))
unit_of = REFERENCE["unit_of"]
FIELDS = {
    f"{table.__name__}.{key}": field
    for table in REFERENCE["tables"]()
    for key, field in table.model_fields.items()
}


def schedule_rule(field):
    rules = (getattr(entry, "func", None) for entry in field.metadata)
    return next((rule for rule in rules if isinstance(rule, Within)), None)


def holds_numbers(annotation):
    return annotation in (int, float) or any(map(holds_numbers, get_args(annotation)))


def without_a_unit(fields):
    numeric = (key for key, own in fields.items() if holds_numbers(own.annotation) or schedule_rule(own))
    return [key for key in numeric if not unit_of(fields[key])]


def test_every_numeric_key_has_a_unit():
    assert without_a_unit(FIELDS) == [], "mark each with a `Unit`, or use a type such as `Volume`"


def test_a_missing_unit_is_found_wherever_the_numbers_are():
    class Table(Part):
        count: int
        optional: Amount | None
        nested: dict[str, list[tuple[str, float]]]
        scheduled: Schedule
        marked: dict[str, Volume] | None
        switch: bool
        name: str

    assert without_a_unit(Table.model_fields) == ["count", "optional", "nested", "scheduled"]


def test_a_keys_own_unit_overrides_that_of_its_type():
    class Table(Part):
        plain: Fraction
        rate: Annotated[Fraction, Unit.YEARLY_SHARE]
        rates: Annotated[list[Fraction], Unit.YEARLY_SHARE] | None

    units = [unit_of(field) for field in Table.model_fields.values()]
    assert units == [Unit.SHARE, Unit.YEARLY_SHARE, Unit.YEARLY_SHARE]


def test_a_schedules_unit_is_the_one_to_which_its_columns_are_converted():
    for key, field in FIELDS.items():
        if (rule := schedule_rule(field)) and rule.measure in ("flow", "volume", "depth"):
            assert unit_of(field).value.startswith(f"{{{rule.measure}}}"), key


def test_every_key_is_described():
    """A `kind` that only names its table is explained by the table."""
    lacking = [
        f"{table.__name__}.{key}"
        for table in REFERENCE["tables"]()
        for key in table.model_fields.keys() - REFERENCE["meanings"](table).keys()
        if key != "kind"
    ]
    assert lacking == []
