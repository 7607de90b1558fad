"""The whole system at a glance: a map, or a schematic if it has no locations."""

from math import floor, log10, sqrt

from ...errors import InputError
from ...inputs.text import suggestion
from ...results.figures import amount
from ...results.naming import Named
from ..subject import Subject
from ..words import shortened, signed
from .canals import reach_notes
from .chart import Chart, Path, Text
from .colours import BLUE, DIVERGING, GREY, INK, ORANGE, PALE, SKY, Scale
from .differences import changes_in
from .layouts import ROW, Layout, geographic, given_locations, locations_of, outline, parts_of
from .schematic import Places, sheet
from .shares import canals_in, sources_in

_MOST_NAMED = 20
#: The colour, the size and the notes of each district's symbol.
Looks = dict[str, tuple[str, float, list[str]]]


def system_map(subject: Subject, name: str | None) -> Chart:
    """Of the case with that name, or else the second. A later case is shown by its changes from the first."""
    names = [case.name for case in subject.cases]
    name = names[:2][-1] if name is None else subject.aliases.get(name, name)
    if name not in names:
        raise InputError(f"id: there is no run or scenario {name}{suggestion(name, names)}")
    subject = subject.on(names.index(name))
    system, located = subject.system, locations_of(subject.system)
    if is_map := len(located) > 1:
        layout = geographic(system)
        chart = Chart("Map", "map", size=(5.2, 6.6))
    else:
        layout = outline(system)
        chart = sheet("Schematic", ROW * (len(layout.places) + 1), 4.6)

    if name in subject.changes:
        chart.scale, looks = _by_change(subject, name)
        chart.title += f" of who gains and loses under {name}"
    else:
        chart.scale, looks = _by_supply(subject)
        chart.note = "A larger circle is a district with more demand. " * bool(looks)
    chart.note += _about_the_map(subject, layout) if is_map else _about_the_schematic(subject, layout)

    places, flows = Places(), subject.means("canal_flow")
    for link in layout.links:
        chart.add(Path(link.points, SKY if link.is_river else "#b9bec7", 1.8 if link.is_river else 1))
        if link.reach in flows:
            (x, y), (far_x, far_y) = link.points[-2:]
            at = ((x + far_x) / 2, (y + far_y) / 2) if is_map else (far_x, far_y - ROW / 2)
            places.add("reach", at, reach_notes(subject, link.reach), Named("reach", link.reach))
    for part, at in sorted(layout.places, key=lambda own: -looks.get(own[0].id, ("", 0))[1]):
        colour, size, notes = (
            looks.get(part.id, (None, None, [])) if part.dimension == "district" else (None, None, [])
        )
        is_rough = is_map and located[part].approximate
        notes = [name_of(subject, part), *notes, *["Its location is approximate"] * is_rough]
        if part.dimension == "canal":
            places.add("junction", at, notes)
        else:
            places.add(part.dimension, at, notes, part, colour, size and (size if is_map else 5 + size / 2.5))
    _write_names(chart, subject, layout)
    marks = places.marks()
    if name in subject.changes:  # who gains and loses must not be hidden
        marks.sort(key=lambda own: own.name == "district")
    return chart.add(*marks)


def name_of(subject: Subject, part: Named) -> str:
    delta = subject.system.delta
    return (delta and delta.name) or "The delta" if part.dimension == "delta" else subject.name(*part)


def _size(value: float, most: float) -> float:
    return 5 + 13 * sqrt(abs(value) / (most or 1))


def _by_supply(subject: Subject) -> tuple[Scale | None, Looks]:
    volumes = [subject.means(name) for name in sources_in(subject)]
    if not all(volumes):
        return None, {}
    scale = Scale(
        f"% of demand met by {canals_in(subject)}", 0, 100, ("#b2340a", ORANGE, "#f4f0d8", SKY, BLUE)
    )
    demand = {label: sum(own[label] for own in volumes) for label in volumes[0]}
    looks, most = {}, max(demand.values())
    for label, size in ((label, size) for label, size in demand.items() if size > 0):
        met = 100 * (volumes[0][label] + volumes[1][label]) / size
        notes = [
            f"Demand: {amount(size)} {subject.volume} a year",
            f"Met by {canals_in(subject)}: {met:.0f}%",
        ]
        looks[label] = scale.colour(met), _size(size, most), notes
    return scale, looks


def _by_change(subject: Subject, name: str) -> tuple[Scale | None, Looks]:
    table, unit = changes_in(subject, name), f"{subject.volume} a year"
    most = round(float(table["change"].abs().max()), 9) or 1
    scale, looks = Scale(f"change in surface water, {unit}", -most, most, DIVERGING), {}
    for label, row in table.iterrows():
        notes = [f"{signed(row['change'])} {unit}, from {amount(row['base'])}"]
        notes += ["Its 95% interval includes zero"] * bool(is_unclear := row["low"] < 0 < row["high"])
        colour = PALE if is_unclear else scale.colour(row["change"])
        looks[str(label)] = colour, _size(row["change"], most) - 1.5, notes
    return scale, looks


def _write_names(chart: Chart, subject: Subject, layout: Layout) -> None:
    if chart.kind == "sheet":
        left = max((x for _, (x, _) in layout.places), default=0) + 0.2
        for part, (_, y) in layout.places:
            words = shortened(name_of(subject, part), int(15 * (chart.size[0] - left)))
            chart.add(
                Text((left, y), words, colour=GREY)
                if part.dimension == "canal"
                else Text((left, y), words, part=part)
            )
        return
    xs, ys = zip(*(at for _, at in layout.places), strict=True)
    span, named = max(max(xs) - min(xs), max(ys) - min(ys)) or 1, list[tuple[float, float]]()
    for part, (x, y) in layout.places:
        is_landmark = part.dimension in ("reservoir", "delta") or len(layout.places) <= _MOST_NAMED
        if is_landmark and all(abs(y - v) > 0.015 * span or abs(x - u) > 0.15 * span for u, v in named):
            named.append((x, y))
            words, gap = shortened(name_of(subject, part).partition(",")[0], 24), 3 * "\u00a0"
            near = [
                u - x
                for u, v in zip(xs, ys, strict=True)
                if abs(v - y) < 0.02 * span and abs(u - x) < 0.2 * span
            ]
            is_left = sum(own > 0.01 * span for own in near) > sum(own < -0.01 * span for own in near)
            chart.add(Text((x, y), words + gap, 7.5, "right") if is_left else Text((x, y), gap + words, 7.5))
    length, x, y = 10.0 ** floor(log10(span / 4)), min(xs), min(ys)
    chart.add(
        Path([(x, y), (x + length, y)], INK, 1.5),
        Text((x, y + 0.005 * span), f"{length:g} km", 7.5, level="bottom"),
    )


def _about_the_map(subject: Subject, layout: Layout) -> str:
    system = subject.system
    parts, located = parts_of(system), locations_of(system)
    rough = sum(own.approximate for own in located.values())
    said = ["Lines join parts in their order along rivers and canals, and are not the real courses."]
    said += [system.locations.credit] * bool(system.locations.credit)
    said += [f"Points that are only approximate: {rough} of {len(located)}."] * bool(rough)
    missing = sum(
        part not in located for part in parts if part.dimension in ("reservoir", "district", "bank")
    )
    said += [f"Reservoirs, districts and banks with no location, which a search finds: {missing}."] * bool(
        missing
    )
    return " ".join(said) + _strays(subject)


def _about_the_schematic(subject: Subject, layout: Layout) -> str:
    said = "Water runs down the page, in blue by rivers and in grey by canals. It is not to scale."
    missing = len(set(parts_of(subject.system)) - {part for part, _ in layout.places})
    return (
        said
        + f" Parts that do not fit, which a search finds: {missing:,}." * bool(missing)
        + _strays(subject)
    )


def _strays(subject: Subject) -> str:
    known = {part for case in subject.cases for part in parts_of(case.system)}
    strays = [
        f"{kind} {label}" for kind, label in given_locations(subject.system) if (kind, label) not in known
    ]
    return f" These locations are of no part of the system: {', '.join(strays)}." * bool(strays)
