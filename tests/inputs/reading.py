"""Reads made-up tables."""

import re
import shlex

import pytest
from tiny import VALLEY

from acrefoot import InputError
from acrefoot.cli.printing import reworded
from acrefoot.inputs.loading import load_timeline, parse_setting
from acrefoot.inputs.schema.exchange import Reading
from acrefoot.inputs.schema.series import Series
from acrefoot.inputs.tables import Table

SYSTEM = load_timeline(VALLEY).system
CFS = 0.028316846592  # m3/s


def table_of(folder, contents, name="flow", **reading):
    """For a system whose only series has that name."""
    path = folder / "table.csv"
    if contents is not None:
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
    return Table(path, SYSTEM.model_copy(update={"reading": Reading(**reading), "series": {name: Series()}}))


def read(folder, contents, name="flow", unit="m3/s", kind="flow", **reading):
    """The days and values of a series."""
    days, values = table_of(folder, contents, name, **reading).series(name, unit, kind).daily()
    return days.astype(str).tolist(), values


def as_advised(folder, contents, match, name="flow", **how):
    """What is read once the first setting that a refusal advises is given."""
    with pytest.raises(InputError, match=match) as refusal:
        read(folder, contents, name, **how)
    option = shlex.split(re.search(r"--set ('[^']*'|\S+)", reworded(str(refusal.value)))[1])[0]
    dotted, value = parse_setting(option)
    _, key, *inner = dotted.split(".")
    return read(folder, contents, name, **{**how, key: {inner[0]: value} if inner else value})
