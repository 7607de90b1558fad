"""What happened, in a few sentences and figures."""

import json
from pathlib import PurePath

import numpy as np

from ...hydrology.water_year import Floats
from ...inputs.normals import NORMALS
from ...results.cases import EnsembleCase, RunCase
from ...results.figures import amount, counted
from ..charts.shares import SOURCES, canals_in, sources_in
from ..subject import Subject
from ..words import HEADLINES, factor_of, name_of, signed
from .blocks import Card, Cards, Words
from .terms import with_unit_explained

#: A district whose water changes by less than this share of the largest change neither gains nor loses.
_NEGLIGIBLE = 0.01
#: For the figures whose own names do not fit after "more" or "less".
_NOUNS = {
    "district_delivery": "water delivered",
    "pump_export": "water exported",
    "aquifer_storage_change": "groundwater left in store",
    "crop_fallow": "land fallowed",
    "reservoir_storage": "water in reservoirs",
    "bank_balance": "water in banks",
}
_SHARES = {
    "district_delivery": "deliveries",
    "district_recovery": "groundwater banks",
    "district_pumping": "private wells",
}


def cards(subject: Subject, variables: list[str], label: str | None = None) -> Cards | None:
    """Yearly means. Those of a later case lead with their change from the first."""
    found, base = [], subject.cases[0]
    for name in (name for name in variables if subject.has(name, label)):
        values, unit = factor_of(name) * subject.yearly(name, label), subject.unit(name)
        has_base = subject.focus and subject.has(name, label, base)
        before = factor_of(name) * subject.yearly(name, label, base).mean() if has_base else None
        if (
            np.isnan(values).any()
            or (before is not None and np.isnan(before))
            or not (values.any() or before)
        ):
            continue
        scale = 1e6 if abs(values.mean()) >= 1e7 else 1  # more digits do not fit
        values, unit = values / scale, "million " * (scale > 1) + unit
        if before is None:
            low, high = map(amount, np.percentile(values, [10, 90]))
            detail = "only in this scenario" if subject.focus else f"{low} to {high}" * (values.size > 4)
            found.append(Card(name_of(name), amount(values.mean()), unit, detail))
        else:
            change = values.mean() - (before := before / scale)
            change *= abs(change) > 1e-9 * abs(before)
            detail = f"from {amount(before)}" + (
                f", {100 * change / before:+.1f}%" if before > 0 and change else ""
            )
            found.append(
                Card(
                    name_of(name), signed(float(f"{change:.2g}") if abs(change) < 1 else change), unit, detail
                )
            )
    spread = ", with the range that holds 80% of the water years" * any(own.detail for own in found)
    caption = f"Changes in the yearly mean from {base.name}" if subject.focus else f"Yearly means{spread}"
    return Cards(caption, found) if found else None


def headlines(subject: Subject) -> Cards | None:
    return cards(subject, list(HEADLINES))


def what_happened(subject: Subject) -> Words | None:
    if subject.focus:
        said = [_largest_changes(subject), *_gains_and_losses(subject)]
    else:
        said = [*supply_of(subject, None), *_exports(subject), *_storage(subject), *_land(subject)]
    return Words(with_unit_explained(" ".join(said), subject.volume)) if said else None


def _listed(things: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(things[:-1]), *things[-1:]]))


def _percent(share: float) -> str:
    if 1e-9 < share < 0.005 or 0.995 <= share < 1 - 1e-9:
        return "under 1%" if share < 0.5 else "over 99%"
    return f"{share:.0%}"


def supply_of(subject: Subject, label: str | None) -> list[str]:
    """How the demand of one district, or of all, was met."""
    if not all(subject.has(name, label) for name in SOURCES):
        return []
    volumes = {name: subject.yearly(name, label) for name in sources_in(subject)}
    demand = np.sum(list(volumes.values()), axis=0)
    if not demand.any():
        return ["It has no demand of its own."] * bool(label)
    shares = {name: own.sum() / demand.sum() for name, own in volumes.items()}
    who = "Districts" if not label else f"Under {subject.case.name}, it" if subject.is_comparison else "It"
    said = [f"{who} needed {amount(demand.mean())} {subject.volume} a year."]
    if used := [name for name in _SHARES if shares[name] > 1e-9]:
        met = [f"{_SHARES[name]}{' met' * (name == used[0])} {_percent(shares[name])}" for name in used]
        said.append(f"{_listed(met).capitalize()}.")
    if shares.get("district_unmet", 0) > 1e-9:
        said.append(f"Of that need, {_percent(shares['district_unmet'])} went unmet.")
    surface = volumes["district_delivery"] + volumes["district_recovery"]
    served = np.divide(surface, demand, out=np.ones_like(demand), where=demand > 0)
    if np.ptp(served) > 0.01 and subject.runs:
        year, least = _year(subject, served), _percent(served.min())
        said.append(f"The hardest year was {year}, when {canals_in(subject)} met {least}.")
    elif np.ptp(served) > 0.01:
        least = _percent(np.percentile(served, 10))
        said.append(f"In one year of ten, {canals_in(subject)} met {least} or less.")
    return said


def _year(subject: Subject, values: Floats) -> int:
    """In which a run's value is least."""
    return subject.case.years[int(values[0].argmin())]


def _exports(subject: Subject) -> list[str]:
    if not (subject.has("pump_export") and (pumped := subject.yearly("pump_export")).any()):
        return []
    said = f"Exports from the delta averaged {amount(pumped.mean())} {subject.volume} a year"
    if subject.runs and pumped.size > 1:
        said += f", and fell to {amount(pumped.min())} in {_year(subject, pumped)}"
    return [f"{said}."]


def _storage(subject: Subject) -> list[str]:
    if not subject.has("reservoir_storage") or not (held := subject.yearly("reservoir_storage")).any():
        return []
    said = f"At the end of a year, reservoirs held {amount(held.mean())} {subject.volume}"
    if np.ptp(held) > 0.01 * held.mean() and subject.runs:
        said += f" on average, and only {amount(held.min())} in {_year(subject, held)}"
    elif np.ptp(held) > 0.01 * held.mean():
        said += f" on average, and {amount(np.percentile(held, 10))} or less in one year of ten"
    return [f"{said}."]


def _land(subject: Subject) -> list[str]:
    said, area, years = [], subject.system.units.area.replace("acre", "acres"), subject.case.years
    if subject.has(name := "aquifer_storage_change") and (change := subject.yearly(name).mean()):
        size = f"{amount(abs(change))} {subject.volume} a year"
        said.append(f"Groundwater {'rose' if change > 0 else 'fell'} by {size}.")
    if subject.has("crop_fallow") and (fallow := subject.yearly("crop_fallow").mean()):
        said.append(f"Farmers left {amount(fallow)} {area} fallow in a mean year.")
    if subject.has(name := "wetland_natural_area"):
        first, last = map(amount, subject.yearly(name).mean(axis=0)[[0, -1]])
        later = f", and {last} at the end of {years[-1]}" * (len(years) > 1)
        said.append(f"Natural wetland covered {first} {area} at the end of {years[0]}{later}.")
    if subject.has(name := "community_food_sufficiency"):
        share = float(np.mean(list(subject.means(name).values())))
        said.append(f"People grew {_percent(share)} of the food that they needed.")
    return said


def _largest_changes(subject: Subject) -> str:
    """Of the system's totals, in proportion to their size. That of deliveries always comes first."""
    base, moves = subject.cases[0], {}
    for name in (name for name in HEADLINES if subject.has(name) and subject.has(name, case=base)):
        before, after = (subject.yearly(name, case=own).mean() for own in (base, subject.case))
        if abs(after - before) > 1e-6 * abs(before):
            share = abs((after - before) / before) if before else np.inf
            size = f"{amount(abs(after - before))} {subject.unit(name)}"
            size += f" ({amount(round(100 * share, 1))}%)" if 0.001 <= share < 10 else ""
            words = f"{size} {'more' if after > before else 'less'} {_NOUNS.get(name, name_of(name).lower())}"
            moves[words] = np.inf if name == "district_delivery" else share
    if not moves:
        return f"No total that both record differs between {base.name} and {subject.case.name}."
    largest = _listed(sorted(moves, key=lambda words: -moves[words])[:3])
    return f"Compared with {base.name}, {subject.case.name} has {largest}."


def _gains_and_losses(subject: Subject) -> list[str]:
    if (table := subject.changes.get(subject.case.name)) is None:
        return []
    sizes, is_unclear = table["change"].abs(), (table["low"] < 0) & (table["high"] > 0)
    change, said = table["change"][~is_unclear & (sizes > max(_NEGLIGIBLE * sizes.max(), 1e-9))], []
    for verb, own in (("gain", change[change > 0]), ("lose", -change[change < 0])):
        if own.empty:
            said.append(f"No district {'clearly ' * bool(is_unclear.any())}{verb}s surface water.")
            continue
        name, size = (
            subject.name("district", str(own.idxmax())),
            f"{amount(own.max())} {subject.volume} a year",
        )
        if len(own) == 1:
            said.append(f"One district {verb}s surface water: {name}, by {size}.")
        else:
            said.append(f"{len(own)} districts {verb} surface water, and {name} {verb}s the most, {size}.")
    return said


def about(subject: Subject) -> Words:
    """What the case in focus is, and how far to trust it."""
    case = subject.case
    said = (
        _of_run(case)
        if isinstance(case, RunCase)
        else _of_ensemble(case)
        if isinstance(case, EnsembleCase)
        else []
    )
    if subject.focus and subject.runs and not _has_same_hydrology(subject):
        said.append(
            f"Its hydrology or dates are not those of {subject.cases[0].name}, which also changes results."
        )
    return Words(" ".join([*said, subject.system.caveat]).strip())


def _has_same_hydrology(subject: Subject) -> bool:
    runs = subject.runs[0].results, subject.run
    return len({(own.attributes.get("forcing_sha256"), own.dates[0], own.dates[-1]) for own in runs}) == 1


def _of_run(case: RunCase) -> list[str]:
    run, about = case.results, case.results.attributes
    said = [f"Scenario {' + '.join(json.loads(about['scenario_names']))}, {run.dates[0]} to {run.dates[-1]}."]
    if "plan" in about:
        plan = json.loads(about["plan"])
        return [
            *said,
            f"This is the best plan for {plan['objective']}, made with foresight.",
            f"Hydrology is from {PurePath(about['forcing']).name}.",
            f"Each day has the mean flows of its {plan['step']}.",
        ]
    if about["hydrology"] == "synthetic":
        said.append(f"Hydrology is synthetic (seed {about['seed']}), and not the real flows of those years.")
    elif about["forcing"] == NORMALS:
        said.append(f"Hydrology is {NORMALS}, so every year is the same.")
    else:
        name = PurePath(about["forcing"]).name
        filled = sum(sum(days.values()) for days in json.loads(about["forcing_fills"]).values())
        said.append(
            f"Hydrology is from {name}"
            + f", with {counted(filled, 'missing value')} filled" * bool(filled)
            + "."
        )
    if about["records"] != "none":
        said.append("Records of what people did were replayed.")
    elif case.system.reservoirs:
        said.append(
            "The run is blind: its rules made every decision, with no record of what people really did."
        )
    said += json.loads(about["forcing_doubts"])
    if "balance_error" in run.values:
        worst = run.series("balance_error").max()
        said.append(f"Every store and account balanced on every day, to {worst:.0e} of the water that moved.")
    return said + ["It has no whole water year, so a figure for a year is for the whole run."] * (
        not case.has_whole_years
    )


def _of_ensemble(case: EnsembleCase) -> list[str]:
    about, failed = case.runs.attrs, case.runs["error"].size - case.count
    source = (
        f"synthetic hydrology (seed {about['seed']})"
        if about["hydrology"] == "synthetic"
        else "hydrology from files"
    )
    size = f"{counted(case.count, 'run')} of {counted(len(case.years), 'water year')}"
    said = [f"Scenario {case.runs['scenario'].values.item()}: {size}, on {source}."]
    if (samples := case.runs.sizes.get("sample", 1)) > 1:
        said.append(
            f"They cover {samples:,} futures, or samples of its keys, which most figures take together."
        )
    return said + [
        f"{counted(failed, 'run')} failed here or in another scenario, and no figure counts them."
    ] * bool(failed)
