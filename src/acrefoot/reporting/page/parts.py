"""What the report shows of each part, once the reader has chosen it."""

from functools import partial

from ...engine.variables import VARIABLES
from ...inputs.network import Network, Node
from ...inputs.schema.rivers import DELTA
from ...results.naming import Named, node_kind, split_reach
from ...studies.ensembles.comparison import TRADED
from ..charts.map import name_of
from ..charts.reasons import LIMITED
from ..subject import Subject
from . import opening, studies, tables
from .blocks import Block, Links, OfOneCase, Plot, Section, Words

#: For each kind of part, the variables of its figures. The first two are also charted by year, and compared.
VARIABLES_OF = {
    "district": [
        *(
            "district_captured",
            "district_pumping",
            "district_demand",
            "district_delivery",
            "district_recovery",
        ),
        *("district_unmet", "district_recharge", "crop_fallow", "crop_lost_revenue"),
        *("district_revenue", "district_costs", "district_debt_coverage"),
    ],
    "reservoir": [
        "reservoir_storage",
        "reservoir_release",
        "reservoir_lowest_storage",
        "reservoir_inflow",
        "reservoir_elevation",
    ],
    "bank": ["bank_balance"],
    "pump": ["pump_export"],
    "delta": ["delta_outflow", "delta_x2", "delta_days_missed", "delta_inflow"],
    "contract": ["contract_allocation"],
    "gauge": ["gauge_flow", "gauge_days_missed"],
    "right": ["right_diversion"],
    "powerhouse": ["energy_generation"],
    "aquifer": ["aquifer_head", "aquifer_storage_change", "aquifer_recharge", "aquifer_pumping"],
    "wetland": [*(name for name in TRADED if name.startswith("wetland")), "wetland_cultivated_area"],
    "community": [name for name in TRADED if name.startswith("community")],
    "reach": ["canal_flow"],
}
#: And the charts of its days.
CHARTS_OF = {
    "district": ["sources", "district", "delivery", "carryover"],
    "reservoir": ["storage", "release", "elevation", "spills"],
    "bank": ["bank"],
    "pump": ["exports", "outlook"],
    "delta": ["outflow", "x2"],
    "contract": ["allocation", "allocation_season"],
    "gauge": ["flow"],
    "right": ["diversion"],
    "powerhouse": ["generation"],
    "aquifer": ["head"],
    "wetland": ["land_use", "water_table", "seepage", "river"],
    "community": ["food", "cash"],
    "reach": ["reach"],
}
#: Charts that say nothing unless one of these variables is above zero.
_ONLY_WITH = {
    "carryover": ("district_recharge", "district_carryover"),
    "spills": ("reservoir_flood_delivery",),
}
#: Of one kind, so that the page of a very large system still opens. Those that are asked for come on top.
MOST_PARTS = 300


def parts_shown(subject: Subject, chosen: list[Named]) -> list[Named]:
    """Of a kind that has too many, the largest."""
    found = []
    for kind, names in VARIABLES_OF.items():
        labels = [DELTA] * bool(subject.system.delta) if kind == "delta" else subject.labels(kind)
        if len(labels) > MOST_PARTS:
            sizes = subject.means("district_demand" if kind == "district" else names[0])
            labels = sorted(labels, key=lambda label: -abs(sizes.get(label, 0)))[:MOST_PARTS]
        found += [Named(kind, label) for label in labels]
    return list(dict.fromkeys([*found, *chosen]))


def page_of_part(subject: Subject, part: Named) -> Section:
    kind, label = part.dimension, None if part.dimension == "delta" else part.id
    names = [
        name for name in VARIABLES_OF[kind] if any(subject.has(name, label, own) for own in subject.cases)
    ]
    leading = names[:2]
    blocks: list[Block | OfOneCase | None] = [partial(_in_words, part=part)]
    blocks.append(partial(opening.cards, variables=names, label=label))
    blocks += [Plot("difference", label, name) for name in leading if subject.is_comparison]
    if (test := studies.stress_test(subject)) and test.metric in names:
        blocks += studies.surfaces(subject, label)
    if subject.runs:
        blocks += [Plot(name, label) for name in CHARTS_OF[kind] if is_worth_showing(subject, name, label)]
        blocks += [partial(tables.limits_on, part=part)] * (kind in LIMITED)
        blocks += [Plot("observed", name) for name in _observations(subject, part)]
    else:
        blocks += [Plot("sources", label)] * (kind == "district")
        blocks += [Plot("bands", label, name) for name in names if name in (*leading, "reservoir_elevation")]
    if "district_revenue" in names:
        blocks += [Plot("finances", label), *[Plot("bands", label, "district_reserve")] * (not subject.runs)]
    if kind != "reach" and (len(subject.case.years) > 4 or not subject.runs):
        blocks += [Plot("exceedance", label, name) for name in leading]
    blocks.append(Links("Joined to", _joined(subject, part)))
    return Section(name_of(subject, part), blocks=blocks)


def is_worth_showing(subject: Subject, chart: str, label: str | None) -> bool:
    if chart == "delivery":  # one run's deliveries are in its chart by source
        return subject.is_comparison or not all(map(subject.has, ("district_recovery", "district_pumping")))
    if chart == "elevation":
        return any((dam := own.system.reservoirs.get(label or "")) and dam.curve for own in subject.cases)
    sizes = [
        subject.means(name, own).get(label or "")
        for name in _ONLY_WITH.get(chart, ())
        for own in subject.cases
    ]
    return chart not in _ONLY_WITH or any(sizes)


def _in_words(subject: Subject, part: Named) -> Words | None:
    if part.dimension != "delta" and part.id not in subject.case.labels.get(part.dimension, ()):
        return Words(f"It is not in {subject.case.name}.")
    if part.dimension != "district" or not (said := opening.supply_of(subject, part.id)):
        return None
    shares = subject.kept(("performance", subject.focus), lambda: tables.performance(subject))
    if shares:
        said.append(f"Its {', '.join(f'{name} is {own[part.id]}' for name, own in shares.items())}.")
    return Words(" ".join(said))


def _observations(subject: Subject, part: Named) -> list[str]:
    """Those of the part alone, or of a district's own accounts, that its other charts do not show."""
    found = []
    for name, seen in subject.observed.items():
        dimension, of = VARIABLES[seen.entry.variable].dimension, seen.entry.of
        is_own = of == [part.id] and (dimension == part.dimension or (dimension, part.dimension) in _BASINS)
        is_drawn = is_own and seen is subject.observation(seen.entry.variable, part.id)
        are_accounts = (dimension, part.dimension) == ("account", "district") and bool(of)
        if (is_own and not (is_drawn and dimension not in ("district", "basin"))) or (
            are_accounts and all(own.startswith(f"{part.id}:") for own in of)
        ):
            found.append(name)
    return found


_BASINS = ("basin", "district"), ("basin", "bank")


def _joined(subject: Subject, part: Named) -> list[Named]:
    return subject.kept("joins", lambda: _joins(subject)).get(part, [])


def _joins(subject: Subject) -> dict[Named, list[Named]]:
    """The parts that each draws on, serves or lies next to."""
    pairs: list[tuple[Named, Named]] = []
    for system in (case.system for case in subject.cases):
        for name, contract in system.contracts.items():
            pairs.append((own := Named("contract", name), Named("reservoir", contract.reservoir)))
            pairs += [(own, Named("district", user)) for user in contract.holders]
        pairs += [
            (Named("bank", name), Named("district", user))
            for name, own in system.banks.items()
            for user in own.members
        ]
        pairs += [
            (Named("right", name), Named("district", user))
            for name, own in system.rights.items()
            for user in own.holders or ()
        ]
        pairs += [
            (Named("powerhouse", name), Named("reservoir", dam))
            for name, own in system.powerhouses.items()
            for dam in own.reservoirs
        ]
        for name, project in system.delta.projects.items() if system.delta else ():
            pairs += [
                (Named("pump", name), own)
                for own in (Named("delta", DELTA), Named("reservoir", project.storage))
            ]
        below: dict[Node, Node] = Network(system).below
        pairs += [(Named(*node), Named(*lower)) for node, lower in below.items()]
        for reach in subject.labels("reach"):
            node = split_reach(system, reach)[1]
            pairs.append((Named("reach", reach), Named(node_kind(system, node), node)))
    found: dict[Named, dict[Named, None]] = {}
    for one, other in pairs:
        found.setdefault(one, {})[other] = found.setdefault(other, {})[one] = None
    return {part: list(others) for part, others in found.items()}
