"""What calibration may move."""

from collections import defaultdict

from acrefoot.inputs.loading import load_timeline
from acrefoot.studies.calibration.parameters import Parameters

from .text import Parts, label, table


def parts() -> Parts:
    keys: dict[str, list[str]] = defaultdict(list)
    for parameter in Parameters(load_timeline(calibrated=False)).listed:
        steps = parameter.fields[0].split(".")
        is_nested = steps[0] == "delta" and steps[1] == "projects"
        keys[steps[0]].append(
            ".".join(steps[3:] if is_nested else steps[1 if steps[0] in ("delta", "land") else 2 :])
        )
    rows = [
        [label(section).capitalize(), str(len(own)), ", ".join(f"`{key}`" for key in dict.fromkeys(own))]
        for section, own in keys.items()
    ]
    total = ["**All**", str(sum(map(len, keys.values()))), ""]
    return {"calibrated": table(["Of", "Values", "Keys"], [*rows, total], align="---")}
