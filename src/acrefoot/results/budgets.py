"""Where a run's water came from and went, in a mean year. What enters each place equals what leaves it."""

from collections import defaultdict

from ..inputs.network import Network
from .cases import Case, means
from .neighbours import OUTFLOWS

#: Volumes from one place to the next.
Ribbons = dict[tuple[str, str], float]
_NAMED_DISTRICTS = 12


def river_budget(case: Case) -> list[Ribbons]:
    """Water that passes from one reservoir to another, by river or canal, is counted once."""

    def total(name: str) -> float:
        return sum(means(case, name).values()) if case.has(name) else 0.0

    inflow, release, evaporation, to_river, filled, rain = (
        total(f"reservoir_{name}")
        for name in ("inflow", "release", "evaporation", "river_release", "canal_inflow", "rain")
    )
    exported, diverted, seeped = map(total, ("pump_export", "gauge_diversion", "gauge_loss"))
    arrived, left = _river_flows(case)
    gained = {"Inflow to reservoirs": inflow - exported - filled - arrived, "Rain on lakes": rain}
    taken = "Canals and diversions" + " from lakes" * (not diverted)
    lost = {taken: release - to_river + diverted - filled, "Evaporation": evaporation + rain}
    lost["Lost in reaches"] = seeped
    net = {("Drawn from storage", "Added to storage"): release + evaporation - inflow}
    rivers, unaccounted = ("Net gain along the rivers", "Net use along the rivers"), diverted + seeped
    unaccounted += arrived - to_river
    if all(map(case.has, ("delta_inflow", "delta_outflow", "delta_use"))):
        lost = {"Delta outflow": total("delta_outflow"), **lost}
        net[rivers] = total("delta_inflow") + unaccounted
        net["Net gain in the delta", "Net use in the delta"] = -total("delta_use")
    elif case.has("gauge_flow") and not case.system.delta:
        lost["Leaves by the rivers"], net[rivers] = left, left + unaccounted
    else:
        lost["Released to rivers" + ", less exports" * bool(exported)] = -unaccounted - exported
    for (gain, loss), volume in net.items():
        volume *= abs(volume) > 1e-9 * (inflow + left)
        gained[gain], lost[loss] = max(volume, 0), max(-volume, 0)
    return [
        {(name, "All water"): volume for name, volume in gained.items()},
        {("All water", name): volume for name, volume in sorted(lost.items(), key=lambda entry: -entry[1])},
    ]


def _river_flows(case: Case) -> tuple[float, float]:
    """What the rivers bring to reservoirs, and what they take out of the system."""
    flows = {kind: means(case, name) for kind, name in OUTFLOWS.items() if case.has(name)}
    ends = defaultdict[str, float](float)
    for node, below in Network(case.system).below.items():
        ends[below.kind] += flows.get(node.kind, {}).get(node.name, 0.0)
    return ends["reservoir"], ends["outfall"]


def district_budget(case: Case) -> list[Ribbons]:
    """Water that changes hands is drawn under one district's contract and used by another."""
    demand, recovery, pumping, recharge = (
        means(case, f"district_{name}") for name in ("demand", "recovery", "pumping", "recharge")
    )
    ranked = sorted(demand, key=lambda user: pumping[user] - demand[user] - recharge[user])
    rest = f"{len(ranked) - _NAMED_DISTRICTS} other districts"
    shown = {
        user: user if at < _NAMED_DISTRICTS or len(ranked) == at + 1 == _NAMED_DISTRICTS + 1 else rest
        for at, user in enumerate(ranked)
    }
    drawn = contract_draws(case)
    diverted = means(case, "district_diversion") if case.has("district_diversion") else {}

    sources, uses = defaultdict[tuple[str, str], float](float), defaultdict[tuple[str, str], float](float)
    for user in ranked:
        uses[shown[user], "Crops and towns"] += demand[user]
        uses[shown[user], "Basins and banks"] += recharge[user]
    for name, contract in case.system.contracts.items():
        for user in ranked:
            sources[f"{contract.name or name} ({contract.reservoir})", shown[user]] += drawn[user].get(
                name, 0
            )
    for user in ranked:
        other = demand[user] + recharge[user] - recovery[user] - pumping[user] - sum(drawn[user].values())
        other -= diverted.get(user, 0)
        other *= abs(other) > 1e-9 * demand[user]
        sources["Diverted from rivers", shown[user]] += diverted.get(user, 0)
        sources["Others' floods, trades and in-lieu", shown[user]] += max(other, 0)
        sources["Recovered from banks", shown[user]] += recovery[user]
        sources["Private wells", shown[user]] += pumping[user]
        uses[shown[user], "Paid for by exchange"] += max(-other, 0)
    return [dict(sources), dict(uses)]


def contract_draws(case: Case) -> dict[str, dict[str, float]]:
    """By district and contract."""
    drawn: dict[str, dict[str, float]] = {user: {} for user in case.labels["district"]}
    for account, volume in means(case, "account_delivery").items() if case.labels.get("account") else ():
        name = max((own for own in case.system.contracts if account.endswith(f":{own}")), key=len)
        drawn.setdefault(account[: -len(name) - 1], {})[name] = volume
    return drawn
