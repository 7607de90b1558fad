"""Writes the assumed budgets at the end of California's finances.toml. Run it when deliveries have moved."""

import acrefoot
from acrefoot.inputs.loading import BUNDLED

FILE, HEADING = BUNDLED / "california" / "finances.toml", "[finance.districts]\n"
#: The rule, which that file's comment gives in words.
DEBT_SHARE, COVERAGE = 0.15, 1.5


def budget(sales: float, costs: float) -> dict[str, float]:
    size = max(sales, costs)
    debt_service = DEBT_SHARE * size
    return {
        "assessments": size + costs + COVERAGE * debt_service - sales,
        "fixed_costs": size,
        "debt_service": debt_service,
        "initial_reserve": size,
        "most_reserve": size,
    }


def rows() -> list[str]:
    none = dict.fromkeys(("assessments", "fixed_costs"), 0)
    run = acrefoot.run(years=200, seed=0)
    settings = {f"finance.districts.{key}": none for key in acrefoot.finances(run)["district"].values}
    means = acrefoot.finances(run, settings=settings).mean("water_year").to_pandas()
    lines = []
    for district, row in means.iterrows():
        sums = budget(row["district_revenue"], row["district_costs"])
        cells = ", ".join(f"{key} = {int(float(f'{value:.3g}')):_}" for key, value in sums.items())
        lines.append(f"{district} = {{ {cells} }}\n")
    return lines


if __name__ == "__main__":
    FILE.write_text("".join([FILE.read_text().partition(HEADING)[0], HEADING, *rows()]))
