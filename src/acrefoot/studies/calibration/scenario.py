"""A calibration's result, as a scenario file."""

import json
import re
from collections.abc import Mapping
from typing import Any

from ...inputs.schema.system import FORMAT_VERSION


def scenario_text(settings: Mapping[str, Any], description: str) -> str:
    """One table for each part, and one line for each number or calendar."""
    tables: dict[str, list[str]] = {}
    for key, value in settings.items():
        *part, field = map(_key, key.split("."))
        entries = value.items() if isinstance(value, dict) and "by" in value else [(None, value)]
        lines = [f"{field}{f'.{_key(name)}' if name else ''} = {inline(entry)}" for name, entry in entries]
        tables.setdefault(".".join(part), []).extend(lines)
    head = f"format_version = {FORMAT_VERSION}\ndescription = {inline(description)}\n"
    return head + "".join(f"\n[{name}]\n" + "\n".join(lines) + "\n" for name, lines in tables.items())


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else inline(name)


def inline(value: Any) -> str:
    """A value as TOML, on one line."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(key)} = {inline(entry)}" for key, entry in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(inline, value)) + "]"
    return json.dumps(value, ensure_ascii=False).removesuffix(".0")
