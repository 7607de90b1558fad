"""Where a run's water came from and went, in a mean year. What enters each place equals what leaves it."""

from collections import defaultdict

from .cases import Case, means

#: Volumes from one place to the next.
Ribbons = dict[tuple[str, str], float]
_NAMED_DISTRICTS = 12


def river_budget(case: Case) -> list[Ribbons]:
    def total(name: str) -> float:
        return sum(means(case, name).values()) if case.has(name) else 0.0

    inflow, release, evaporation, to_river = (
        total(f"reservoir_{name}") for name in ("inflow", "release", "evaporation", "river_release")
    )
    gained = {"Inflow to reservoirs": inflow - total("pump_export")}
    gained |= {"Rain on lakes": rain} if (rain := total("reservoir_rain")) else {}
    lost = {"Canals and diversions from lakes": release - to_river, "Evaporation": evaporation + rain}
    net = {("Drawn from storage", "Added to storage"): release + evaporation - inflow}
    if all(map(case.has, ("delta_inflow", "delta_outflow", "delta_use"))):
        lost = {"Delta outflow": total("delta_outflow"), **lost}
        net["Net gain along the rivers", "Net use along the rivers"] = total("delta_inflow") - to_river
        net["Net gain in the delta", "Net use in the delta"] = -total("delta_use")
    else:
        lost["Released to rivers, less exports" if total("pump_export") else "Released to rivers"] = (
            to_river - total("pump_export")
        )
    for (gain, loss), volume in net.items():
        gained[gain], lost[loss] = max(volume, 0), max(-volume, 0)
    return [
        {(name, "All water"): volume for name, volume in gained.items()},
        {("All water", name): volume for name, volume in sorted(lost.items(), key=lambda entry: -entry[1])},
    ]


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
        other *= abs(other) > 1e-9 * demand[user]
        sources["Others' floods, trades and in-lieu", shown[user]] += max(other, 0)
        sources["Recovered from banks", shown[user]] += recovery[user]
        sources["Private wells", shown[user]] += pumping[user]
        uses[shown[user], "Paid for by exchange"] += max(-other, 0)
    return [dict(sources), dict(uses)]


def contract_draws(case: Case) -> dict[str, dict[str, float]]:
    """By district and contract."""
    drawn: dict[str, dict[str, float]] = {user: {} for user in case.labels["district"]}
    for account, volume in means(case, "account_delivery").items():
        name = max((own for own in case.system.contracts if account.endswith(f":{own}")), key=len)
        drawn.setdefault(account[: -len(name) - 1], {})[name] = volume
    return drawn
