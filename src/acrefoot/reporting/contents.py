"""Which plots a report has, under which headings."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ..errors import InputError
from ..inputs.schema.indices import RunoffIndex
from ..inputs.text import suggestion
from ..results.cases import means
from ..results.neighbours import intake_of
from ..results.odds import leading_indices
from ..studies.ensembles.comparison import TRADED
from . import land_tables, tables
from .plots.subject import Subject
from .tables import Table

#: Of one kind in a section, so that the page of a very large system still opens.
_MOST_PLOTS = 30
_FEATURED = 3


class Plot(NamedTuple):
    name: str
    label: str | None = None
    variable: str | None = None


@dataclass
class Section:
    heading: str
    text: str
    plots: list[Plot]
    tables: list[Table | None] = field(default_factory=list)


def sections_of(subject: Subject, ids: list[str]) -> list[Section]:
    """A plot that needs a variable which was not recorded is dropped when it is drawn."""
    districts = _labels(subject, "district", None)
    for label in (label for label in ids if label not in districts):
        raise InputError(f"--id: there is no district {label}{suggestion(label, districts)}")
    if subject.system.wetlands and not (subject.system.reservoirs or districts):
        return _land(subject)
    if not subject.runs:
        return [
            *_comparison(subject),
            _exceedance(subject, ids),
            _bands(subject, ids),
            *_stages(subject),
            _districts(subject, []),
            *_land(subject),
        ]
    if len(subject.runs) > 1:
        return [*_comparison(subject), _exceedance(subject, ids), *_days(subject), *_land(subject)]
    storage, rivers, delta, allocations, banks = _days(subject)
    if "plan" in subject.run.attributes:
        values = [Plot("bands", label, "water_value") for label in _active(subject, "water_value")]
        if json.loads(subject.run.attributes["plan"])["objective"] != "benefit":
            values = []  # which would not be in money
        text = "The value of water is the gain from a unit more, in each year's last step." * bool(values)
        return [
            Section(
                "The plan",
                text,
                [Plot("front"), *values[: _FEATURED * 2]],
                tables.plan(subject),
            ),
            replace(storage, text="At the end of each step, joined by straight lines."),
            replace(rivers, text="Each day has the mean flow of its step."),
            replace(_districts(subject, ids), text="Where each district's water comes from."),
            *_land(subject),
        ]
    return [
        Section(
            "Network",
            "Not to scale. A reservoir's figure is what it lets into the river, and not into canals."
            + " A gauge's is what its intakes leave." * subject.system.has_intakes,
            [Plot("rivers"), *[Plot("canals")] * bool(subject.system.canals)],
        ),
        Section(
            "Where the water went",
            "In a mean water year."
            + " Exports stay within the system, and are counted where they are used."
            * bool(subject.system.delta),
            [Plot("budget"), Plot("deliveries")],
        ),
        *(
            storage,
            *_stages(subject),
            rivers,
            delta,
            allocations,
            _districts(subject, ids or _featured(subject)),
            banks,
        ),
        *_land(subject),
        Section(
            "What binds",
            "How often each rule or capacity set the amount. `acrefoot explain` gives any one day.",
            [
                *(Plot("limits", kind) for kind in ("district", "right", "reservoir", "pump")),
                Plot("bottlenecks"),
            ],
            [tables.limits(subject)],
        ),
        _exceedance(subject, ids),
    ]


def _labels(subject: Subject, dimension: str, most: int | None = _MOST_PLOTS) -> list[str]:
    return list(dict.fromkeys(label for case in subject.cases for label in case.labels.get(dimension, ())))[
        :most
    ]


def _active(subject: Subject, variable: str) -> list[str]:
    """The parts in which it is ever above zero, from the largest."""
    sizes = [entry for case in subject.cases if case.has(variable) for entry in means(case, variable).items()]
    return list(dict.fromkeys(label for label, size in sorted(sizes, key=lambda own: -own[1]) if size > 0))[
        :_MOST_PLOTS
    ]


def _featured(subject: Subject) -> list[str]:
    return list(
        dict.fromkeys(
            label
            for name in ("delivery", "recovery")
            for label in _active(subject, f"district_{name}")[:_FEATURED]
        )
    )


def _days(subject: Subject) -> list[Section]:
    def each(name: str, dimension: str) -> list[Plot]:
        return [Plot(name, label) for label in _labels(subject, dimension)]

    is_alone = len(subject.runs) == 1
    spills = [Plot("spills", label) for label in _active(subject, "reservoir_flood_delivery") if is_alone]
    seasons = [*each("allocation_season", "contract"), *each("outlook", "pump")] if is_alone else []
    return [
        Section(
            "Storage",
            "The top of conservation is the flood curve, less any restriction and the operator's margin.",
            [*each("storage", "reservoir"), *each("elevation", "reservoir"), *spills],
        ),
        _rivers(subject),
        Section(
            "Exports and the delta",
            "Flows are averaged over as many days as the plot's width needs.",
            [*each("exports", "pump"), Plot("x2"), Plot("outflow")],
        ),
        Section(
            "Allocations",
            "As a share of each contract's full size. They are revised every day.",
            [*seasons, *each("allocation", "contract")],
        ),
        Section(
            "Groundwater banks",
            "Members' balances together. Banks that stay empty are left out.",
            [Plot("bank", label) for label in _active(subject, "bank_balance")],
        ),
    ]


def _rivers(subject: Subject) -> Section:
    """The gauges that have an intake or a plant, that end a reach which delays or loses, or that are last."""
    system, plants = subject.system, subject.system.powerhouses
    marked = {intake_of(system, name) for name in system.canals} | {own.gauge for own in plants.values()}
    gauges = [
        name
        for name, own in system.gauges.items()
        if name in marked or own.lag or own.travel_days or own.loss or not own.river
    ]
    plots = [Plot("flow", name) for name in gauges[:_MOST_PLOTS]]
    plots += [Plot("diversion", name) for name in _labels(subject, "right")]
    plots += [Plot("generation", name) for name, own in plants.items() if own.gauge][:_MOST_PLOTS]
    text = "A gauge's flow is what its intakes leave. Flows are averaged as the plot's width needs."
    return Section("Rivers and rights", text, plots, [tables.rights(subject)])


def _districts(subject: Subject, ids: list[str]) -> Section:
    text = "How demand was met. Whatever canals and banks do not supply is left to private wells."
    text += " Choose the districts that are shown in detail with `--id`." * bool(subject.runs)
    text += f" These figures are for {subject.cases[0].name}." * (len(subject.cases) > 1)
    banking = (
        set(_active(subject, "district_recharge") + _active(subject, "district_carryover")) if ids else set()
    )
    details = [
        Plot(name, label)
        for label in ids
        for name in ("district", "carryover")
        if name == "district" or label in banking
    ]
    return Section("Districts", text, [Plot("supply"), *details], [tables.districts(subject)])


def _land(subject: Subject) -> list[Section]:
    heads = [
        Plot("head", label) if subject.runs else Plot("bands", label, "aquifer_head")
        for label in _labels(subject, "aquifer")
    ]
    aquifers = Section(
        "Aquifers",
        "Heads are heights above the system's datum. A fall in storage is overdraft.",
        heads,
        [land_tables.aquifers(subject, case) for case in subject.cases],
    )
    farms = Section(
        "Farms",
        "Both are against the base year. Revenue is lost to fallowing and to stress.",
        [
            Plot("fallowing"),
            Plot("lost_revenue"),
            *(Plot("bands", None, name) for name in ("crop_fallow", "crop_lost_revenue")),
        ],
        [land_tables.farms(subject, case) for case in subject.cases],
    )
    has_farms = any(case.has("crop_fallow") for case in subject.cases)
    return [aquifers] * bool(heads) + [farms] * has_farms + _wetlands(subject)


def _wetlands(subject: Subject) -> list[Section]:
    def each(dimension: str, names: Iterable[str]) -> list[Plot]:
        """One run is shown by the month, and several by the year."""
        labels = _labels(subject, dimension)
        if len(subject.runs) == 1:
            return [Plot(name, label) for label in labels for name in names]
        return [
            Plot("bands", label, name) for label in labels for name in TRADED if name.startswith(dimension)
        ]

    if not any(case.system.wetlands for case in subject.cases):
        return []
    spread = " Lines are medians, and bands hold 90% of the members." * (not subject.runs)
    return [
        Section(
            "Wetlands",
            f"Land is cleared when food runs short, and the river gains what seeps through it.{spread}",
            each("wetland", ("land_use", "water_table", "seepage", "river")),
        ),
        Section(
            "Communities",
            "Food is bought when the store is empty. Income leaves out the crops that are eaten.",
            each("community", ("food", "cash")),
            [land_tables.valuation(subject)],
        ),
    ]


def _yearly(subject: Subject, name: str, ids: list[str]) -> list[Plot]:
    plots = [Plot(name, label, "pump_export") for label in _labels(subject, "pump")]
    totals = (
        "delta_outflow",
        "district_delivery",
        "district_shortage",
        "district_pumping",
        "district_recharge",
        "energy_generation",
        "energy_pumping",
    )
    plots += [Plot(name, None, variable) for variable in (*totals, "reservoir_storage", "bank_balance")]
    return plots + [Plot(name, label, "district_delivery") for label in ids]


def _exceedance(subject: Subject, ids: list[str]) -> Section:
    plots = _yearly(subject, "exceedance", ids)
    if not subject.runs:
        plots += [Plot("exceedance", label, "contract_allocation") for label in _labels(subject, "contract")]
    typed = [
        name
        for name, index in subject.system.indices.items()
        if isinstance(index, RunoffIndex) and index.types
    ]
    plots += [Plot("year_types", name) for name in typed[:2] if subject.runs]
    return Section("Exceedance", "How often a water year has more than each amount.", plots)


def _bands(subject: Subject, ids: list[str]) -> Section:
    plots = _yearly(subject, "bands", ids)
    plots += [Plot("bands", label, "reservoir_storage") for label in _labels(subject, "reservoir")]
    curved = [name for name, dam in subject.system.reservoirs.items() if dam.curve]
    plots += [Plot("bands", label, "reservoir_elevation") for label in curved[:_MOST_PLOTS]]
    plots += [Plot("bands", label, "bank_balance") for label in _active(subject, "bank_balance")]
    return Section(
        "Ensemble bands",
        "The median of the members in each water year, and the band that holds 90% of them.",
        plots,
    )


def _stages(subject: Subject) -> list[Section]:
    if not any(case.has("index_type") for case in subject.cases):
        return []
    text = "The zone, stage or tier that each index is in on the last day of each water year."
    return [
        Section("Stages and tiers", text, [Plot("odds", name) for name in leading_indices(subject.system)])
    ]


def _comparison(subject: Subject) -> list[Section]:
    text = (
        f"The mean yearly change from {subject.cases[0].name} in the surface water that each district "
        "obtains, to use or to store. Changes under 1% of the largest are not drawn. A bar is grey if it has "
        "an interval that includes zero."
    )
    plots = [Plot("changes", name) for name in subject.changes]
    return [
        Section(
            "Who gains and who loses",
            text,
            plots,
            [tables.changes(subject, name) for name in subject.changes],
        )
    ]
