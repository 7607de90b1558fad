"""A district that hedges in its own way, beside the built-in rule. The hydrology is synthetic.

Westlands spends its supply at an even share of its remaining demand, and keeps a reserve for late summer.
"""

from acrefoot.mesa import BasinModel, District


class Hedger(District):
    def decide_request(self, proposed: float) -> float:
        if self.supply >= self.remaining:
            return proposed
        reserve = 0.15 * self.supply if self.model.date.month in range(3, 8) else 0
        return self.reachable * (self.supply - reserve) / self.remaining


def late_summer_deliveries(agents: dict[str, type], years: int = 5) -> float:
    reporters = {
        "month": lambda model: model.date.month,
        "delivery": lambda model: model.agent("WSL").delivery,
    }
    model = BasinModel(years=years, seed=1, agents=agents, model_reporters=reporters, variables=[])
    model.run_model()
    days = model.datacollector.get_model_vars_dataframe()
    return days.loc[days["month"].shift().isin([8, 9]), "delivery"].sum() / years


if __name__ == "__main__":
    print("Westlands' deliveries in August and September, TAF a year")
    print(f"built-in rule: {late_summer_deliveries({}):.0f}")
    print(f"hedging:       {late_summer_deliveries({'WSL': Hedger}):.0f}")
