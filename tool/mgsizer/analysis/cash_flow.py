"""What is paid in each year of the project, and its present value: equation (1) with lifetimes and escalation."""

import numpy as np
import pandas as pd

from mgsizer.analysis import costs
from mgsizer.analysis.microgrid import Microgrid
from mgsizer.case.settings import Project
from mgsizer.case.technology import Technology
from mgsizer.case.timeseries import Floats
from mgsizer.solution import Plant

YEARLY_ITEMS = (*costs.OPEX_ITEMS, "unserved")
COST_ITEMS = ("capex", *YEARLY_ITEMS, "replacements", "salvage")
CASH_FLOW_COLUMNS = (*COST_ITEMS, "total", "discount_factor", "present_value", "cumulative_present_value")


def discount_factors(project: Project) -> Floats:
    """For years 0 to N."""
    return (1.0 + project.discount_rate) ** -np.arange(project.lifetime_years + 1.0)


def annuity_factor(project: Project) -> float:
    """The present value of 1 paid at the end of every year."""
    return float(discount_factors(project)[1:].sum())


def plant_cash_flow(grid: Microgrid, tech: Technology, plant: Plant) -> dict[str, Floats]:
    """One technology's payments in years 0 to N, by item. Salvage is negative."""
    project = grid.case.project
    years = np.arange(project.lifetime_years + 1.0)
    opex = costs.opex_per_year(grid, tech, plant)
    flows: dict[str, Floats] = {item: np.where(years > 0, cost, 0.0) for item, cost in opex.items()}
    flows["fuel"] = flows["fuel"] * (1.0 + project.fuel_escalation) ** (years - 1)
    flows["capex"] = costs.capex(grid, tech, plant) * (years == 0)

    new_kw, new_kwh = costs.new_size(tech, plant)
    power, power_left = _renewals(tech, project, tech.capex_per_kw, new_kw, plant.kw - new_kw)
    energy, energy_left = _renewals(tech, project, tech.capex_per_kwh, new_kwh, plant.kwh - new_kwh)
    flows["replacements"] = power + energy * _share_not_paid_as_wear(project, energy, flows["wear"])
    flows["salvage"] = np.where(years == years[-1], 0.0 - power_left - energy_left, 0.0)
    return flows


def _renewals(tech: Technology, project: Project, price: float, new: float, existing: float) -> tuple[Floats, float]:
    """What replacing the new and the existing part costs in each year, and what is left of both at the end."""
    end, life = project.lifetime_years, tech.lifetime_years
    payments, salvage = np.zeros(end + 1), 0.0
    for size, first_purchase in ((new, 0), (existing, tech.remaining_years or life or end)):
        purchases = range(first_purchase, end, life or end)
        payments[[year for year in purchases if year > 0]] += price * size
        if life and purchases:
            salvage += price * size * (purchases[-1] + life - end) / life
    return payments, salvage


def _share_not_paid_as_wear(project: Project, replacements: Floats, wear: Floats) -> float:
    """The wear cost saves up for new cells, so only what it leaves uncovered is charged again."""
    discount = discount_factors(project)
    replacement_value = float(replacements @ discount)
    return max(0.0, 1 - float(wear @ discount) / replacement_value) if replacement_value > 0 else 0.0


def cash_flow_table(grid: Microgrid) -> pd.DataFrame:
    discount = discount_factors(grid.case.project)
    flows = {item: np.zeros(len(discount)) for item in COST_ITEMS}
    for tech, plant in grid.plants():
        for item, payments in plant_cash_flow(grid, tech, plant).items():
            flows[item] += payments
    flows["unserved"][1:] = costs.unserved_cost_per_year(grid)
    total = np.sum(list(flows.values()), axis=0)
    present = total * discount
    sums = {"total": total, "discount_factor": discount, "present_value": present}
    return pd.DataFrame({**flows, **sums, "cumulative_present_value": present.cumsum()}).rename_axis("year")


def net_present_cost(grid: Microgrid) -> float:
    return float(cash_flow_table(grid)["present_value"].sum())
