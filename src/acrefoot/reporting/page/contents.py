"""Which charts and tables a report has, under which headings."""

import json

from ...inputs.schema.indices import RunoffIndex
from ...results.finances import FINANCES
from ...results.neighbours import intake_of
from ...results.odds import leading_indices
from ...studies.ensembles.metrics import DERIVED
from ..subject import Subject
from . import land_tables, studies, tables
from .blocks import Block, OfOneCase, Plot, Section
from .parts import CHARTS_OF, VARIABLES_OF

#: Of one kind in a section. A search finds the rest.
_MOST_PLOTS = 30
_FEATURED = 6
_TOTALS = (
    *("district_delivery", "district_shortage", "district_pumping", "district_recharge", "delta_outflow"),
    *("energy_generation", "energy_pumping", "reservoir_storage", "bank_balance"),
)


def overview(subject: Subject) -> Section:
    """What stands beside the map until a part is chosen."""
    blocks: list[Block | OfOneCase | None]
    leading: tuple[str, ...]
    if subject.is_comparison:
        leading = (
            "district_captured",
            "district_pumping",
            "reservoir_storage",
            "wetland_natural_area",
            "community_food_bought",
        )
        blocks = [_changes, *(Plot("difference", None, name) for name in leading)]
    elif subject.runs:
        blocks = [Plot("front"), Plot("sources"), Plot("total_storage")]
        blocks += [Plot("land_use", label) for label in subject.labels("wetland")[:1]]
        blocks += [Plot("food", label) for label in subject.labels("community")[:1]]
        blocks += [
            Plot("head", label) for label in subject.labels("aquifer")[:1] if not subject.system.reservoirs
        ]
        blocks += [
            Plot("flow", label) for label in subject.labels("gauge")[-1:] if not subject.system.reservoirs
        ]
    else:
        leading = ("district_delivery", "reservoir_storage", "wetland_natural_area", "community_food_bought")
        blocks = [Plot("bands", None, name) for name in leading]
    return Section("The whole system", blocks=[*studies.surfaces(subject), *blocks])


def sections_of(subject: Subject) -> list[Section]:
    """One with nothing to show is dropped when the page is written."""
    found = [_stress(subject), *[_differences(subject)] * subject.is_comparison]
    if subject.system.wetlands and not (subject.system.reservoirs or subject.labels("district")):
        return [*found, *_land(subject), _own_metrics(subject), _scores(subject)]
    if not subject.runs:
        return [
            *found,
            _districts(),
            _finances(subject),
            _exceedance(subject),
            _bands(subject),
            _stages(subject),
            *_land(subject),
            _own_metrics(subject),
        ]
    if subject.is_plan:
        days = _storage(subject), _rivers(subject)
        return [*found, _plan(subject), _districts(), *days, *_land(subject), _scores(subject)]
    return [
        *(*found, _districts(), _storage(subject), _rivers(subject), *_projects(subject), _network(subject)),
        *(
            _stages(subject),
            *_land(subject),
            _finances(subject),
            _binding(),
            _exceedance(subject),
            _scores(subject),
        ),
    ]


def _each(subject: Subject, name: str, dimension: str) -> list[Plot]:
    return [Plot(name, label) for label in subject.labels(dimension)[:_MOST_PLOTS]]


def _active(subject: Subject, variable: str) -> list[str]:
    """The parts in which it is ever above zero, from the largest."""
    sizes = [entry for case in subject.cases for entry in subject.means(variable, case).items()]
    ranked = dict.fromkeys(label for label, size in sorted(sizes, key=lambda own: -own[1]) if size > 0)
    return list(ranked)[:_MOST_PLOTS]


def _changes(subject: Subject) -> Plot | None:
    return Plot("changes", subject.case.name) if subject.focus else None


def _differences(subject: Subject) -> Section:
    plots = [Plot("difference", label, "pump_export") for label in subject.labels("pump")]
    plots += [Plot("difference", None, name) for name in _TOTALS]
    text = f"Each run or scenario is set against the first, {subject.cases[0].name}."
    return Section("Differences", text, [tables.side_by_side(subject), *plots, tables.changes])


def _stress(subject: Subject) -> Section:
    if not studies.stress_test(subject):
        return Section("Stress test")
    text = "A future is one sample of the keys. Its outcome is a mean over the members and the years."
    blocks = [studies.standing(subject), *studies.surfaces(subject), Plot("importance")]
    return Section("Stress test", text, blocks)


def _finances(subject: Subject) -> Section:
    text = "Of the districts that have a price for their water, or a budget. Choose one for its own charts."
    plots = [Plot("difference", None, "district_revenue"), Plot("finances"), Plot("default_risk")]
    return Section("Finances", text, [*plots, studies.finances])


def _own_metrics(subject: Subject) -> Section:
    """Those that the user's own functions gave an ensemble."""
    names = dict.fromkeys(name for case in subject.cases for name in subject.metrics(case))
    own = [name for name in names if name not in FINANCES and name not in DERIVED]
    return Section(
        "Own metrics", "", [Plot(kind, None, name) for name in own for kind in ("bands", "exceedance")]
    )


def _plan(subject: Subject) -> Section:
    is_money = json.loads(subject.run.attributes["plan"])["objective"] == "benefit"
    values = [
        Plot("bands", label, "water_value")
        for label in _active(subject, "water_value")[:_FEATURED]
        if is_money
    ]
    text = "The value of water is the gain from a unit more, in each year's last step." * bool(values)
    return Section("The plan", text, [tables.plan, tables.shadow_prices, Plot("front"), *values])


def _districts() -> Section:
    text = "What canals and banks do not supply is left to private wells. Choose a district for its charts."
    return Section("Districts", text, [Plot("supply"), tables.districts])


def _storage(subject: Subject) -> Section:
    text = "The top of conservation is the most that the operator keeps, so as to leave room for floods."
    if subject.is_plan:
        text = "At the end of each step, joined by straight lines."
    return Section("Reservoirs", text, _each(subject, "storage", "reservoir"))


def _rivers(subject: Subject) -> Section:
    """The gauges that have an intake or a plant, that end a reach which delays or loses, or that are last."""
    system, plants = subject.system, subject.system.powerhouses
    marked = {intake_of(system, name) for name in system.canals} | {own.gauge for own in plants.values()}
    gauges = [
        name
        for name, own in system.gauges.items()
        if name in marked or own.lag or own.travel_days or own.loss or not own.river
    ]
    plots = [Plot("flow", name) for name in gauges[:_MOST_PLOTS]] + _each(subject, "diversion", "right")
    plots += [Plot("generation", name) for name, own in plants.items() if own.gauge][:_MOST_PLOTS]
    return Section("Rivers", "A gauge's flow is what its intakes leave.", [tables.rights, *plots])


def _projects(subject: Subject) -> list[Section]:
    banks = [Plot("bank", label) for label in _active(subject, "bank_balance")]
    return [
        Section("Delta", "", [*_each(subject, "exports", "pump"), Plot("outflow"), Plot("x2")]),
        Section(
            "Allocations",
            "As a share of each contract's full size. They are revised every day.",
            _each(subject, "allocation", "contract"),
        ),
        Section(
            "Banks", "Members' balances together. Groundwater banks that stay empty are left out.", banks
        ),
    ]


def _network(subject: Subject) -> Section:
    system = subject.system
    text = "Flows are those of a mean water year. A reservoir's figure is what it lets into the river."
    text += " A gauge's is what its intakes leave." * system.has_intakes
    text += " Exports stay within the system, and are counted where they are used." * bool(system.delta)
    plots = [Plot("budget"), Plot("deliveries"), Plot("rivers"), *[Plot("canals")] * bool(system.canals)]
    return Section("Flows", text, plots)


def _binding() -> Section:
    plots = [Plot("limits", kind) for kind in ("reservoir", "pump", "right", "district")]
    text = "How often each rule or capacity set the amount. Hover over a part's own chart for any one day."
    return Section("What binds", text, [Plot("bottlenecks"), *plots, tables.limits, tables.reaches])


def _land(subject: Subject) -> list[Section]:
    heads = [
        Plot("head", label) if subject.runs else Plot("bands", label, "aquifer_head")
        for label in subject.labels("aquifer")[:_MOST_PLOTS]
    ]
    farms = [Plot("fallowing"), Plot("lost_revenue")]
    farms += [Plot("bands", None, name) for name in ("crop_fallow", "crop_lost_revenue")]
    return [
        Section(
            "Aquifers",
            "Heads are heights above the system's datum. A fall in storage is overdraft.",
            [land_tables.aquifers, *heads],
        ),
        Section(
            "Farms",
            "Both are against the base year. Revenue is lost to fallowing and to stress.",
            [*farms, land_tables.farms],
        ),
        *_wetlands(subject),
    ]


def _wetlands(subject: Subject) -> list[Section]:
    def each(dimension: str) -> list[Plot]:
        """Runs are shown by the month, and ensembles and comparisons by the year."""
        labels, is_yearly = subject.labels(dimension)[:_MOST_PLOTS], subject.is_comparison or not subject.runs
        plots = [
            Plot("bands", label, name) for label in labels for name in VARIABLES_OF[dimension] if is_yearly
        ]
        return plots + [
            Plot(name, label) for label in labels for name in CHARTS_OF[dimension] if subject.runs
        ]

    return [
        Section(
            "Wetlands",
            "Land is cleared when food runs short, and the river gains what seeps through it.",
            each("wetland"),
        ),
        Section(
            "Communities",
            "Food is bought when the store is empty. Income leaves out the crops that are eaten.",
            [*each("community"), land_tables.valuation(subject)],
        ),
    ]


def _yearly(subject: Subject, name: str) -> list[Plot]:
    plots = [Plot(name, label, "pump_export") for label in subject.labels("pump")]
    return plots + [Plot(name, None, variable) for variable in _TOTALS]


def _exceedance(subject: Subject) -> Section:
    plots, indices = _yearly(subject, "exceedance"), subject.system.indices
    if subject.runs:
        typed = [name for name, index in indices.items() if isinstance(index, RunoffIndex) and index.types]
        plots += [Plot("year_types", name) for name in typed[:2]]
    else:
        plots += [
            Plot("exceedance", label, "contract_allocation")
            for label in subject.labels("contract")[:_MOST_PLOTS]
        ]
    return Section("Exceedance", "How often a water year has more than each amount.", plots)


def _bands(subject: Subject) -> Section:
    plots = _yearly(subject, "bands")
    plots += [
        Plot("bands", label, "reservoir_storage") for label in subject.labels("reservoir")[:_MOST_PLOTS]
    ]
    plots += [Plot("bands", label, "bank_balance") for label in _active(subject, "bank_balance")]
    text = "The median of the members in each water year, and the band that holds 90% of them."
    return Section("Ensemble bands", text, plots)


def _stages(subject: Subject) -> Section:
    text = "The zone, stage or tier that each index is in on the last day of each water year."
    return Section("Stages and tiers", text, [Plot("odds", name) for name in leading_indices(subject.system)])


def _scores(subject: Subject) -> Section:
    text = (
        "For r², the Nash-Sutcliffe efficiency (NSE) and the Kling-Gupta efficiency (KGE), 1 is perfect. "
        "Bias is the mean error as a share of the observed mean."
    )
    plots = [Plot("observed", name) for name in subject.observed]
    return Section("Scores", text, [tables.scores, *plots] if plots else [])
