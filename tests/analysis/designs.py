"""Designs written by hand, so that the analysis is tested without a solver."""

import dataclasses

import numpy as np

from mgsizer.analysis.audit.equipment import SCHEDULE_KINDS
from mgsizer.analysis.cash_flow import net_present_cost
from mgsizer.analysis.microgrid import Microgrid
from mgsizer.case.technology import Technology
from mgsizer.solution import Design, Plant, Solution
from tests.support import make_case, make_series


def make_grid(case, unserved_kw=0.0, **plants):
    """Each plant is a dict of Plant's fields, with lists or single values; what is left out is zero."""

    def column(values):
        return np.broadcast_to(np.array(values, float), len(case.horizon)).copy()

    def plant(fields):
        schedules = {name: column(fields.get(name, 0.0)) for name in SCHEDULE_KINDS}
        return Plant(kw=fields.get("kw", 0.0), kwh=fields.get("kwh", 0.0), **schedules)

    built = {tech.name: plant(plants.get(tech.name, {})) for tech in case.enabled()}
    return Microgrid(case, Design(built, column(unserved_kw), objective=0.0))


def make_solution(case, gap=0.0, unserved_kw=0.0, **plants):
    """The same as a solution whose stated cost is right."""
    grid = make_grid(case, unserved_kw, **plants)
    design = dataclasses.replace(grid.design, objective=net_present_cost(grid))
    status = "optimal" if gap <= case.solver.gap else "feasible"
    return Solution(status, "gap_reached", design, lower_bound=design.objective * (1 - gap))


def site_with_everything(changes=None, **sections):
    """Four hours with every kind of technology. `changes` alters fields of technologies, by name."""
    series = make_series(
        [100, 100, 100, 100],
        cooling_kw=[30, 30, 50, 30],
        heat_kw=20,
        ghi_w_m2=[0, 500, 1000, 0],
        outputs_per_kw={"wind": [0.5, 0.5, 0.5, 0.5]},
    )
    engine = {"capex_per_kw": 500, "fuel_price": 1, "fuel_per_kwh": 0.25, "co2_kg_per_kwh": 0.7}
    technologies = (
        Technology("DSL", **engine, unit_kw=100, min_load=0.2, ramp_up=1, ramp_down=1, heat_recovery=0.1),
        Technology("GAS", **engine, fuel_unit="m3", start_cost=2, min_up_h=2, min_down_h=2),
        Technology("PV", kind="pv", capex_per_kw=1000, lifetime_years=25),
        Technology("WT", kind="wind", capex_per_kw=2000, output_column="wind"),
        Technology("BAT", kind="battery", capex_per_kwh=300, round_trip_efficiency=0.64, soc_min=0.1, soc_max=0.9),
        Technology("EC", kind="electric_chiller", cop=3, min_load=0.5),
        Technology("AC", kind="absorption_chiller", cop=0.5),
        Technology("HP", kind="heat_pump", cop=2),
        Technology("BLR", kind="boiler", fuel_price=1, fuel_per_kwh=0.1),
        Technology("TANK", kind="thermal_store"),
        Technology("ICE", kind="cold_store"),
        Technology("DUMP", kind="dump_load"),
        Technology("OFF", enabled=False),
    )
    technologies = tuple(dataclasses.replace(tech, **(changes or {}).get(tech.name, {})) for tech in technologies)
    reliability = {"regulation": True, "n_minus_1": True, "load_error_sd": 0.05, "reserve_cost_per_kw_h": 0.01}
    reliability |= {"max_unserved_fraction": 0.01, "unserved_cost_per_kwh": 2, **sections.pop("reliability", {})}
    operation = {"commitment": "optimised", **sections.pop("operation", {})}
    project = {"lifetime_years": 10, "discount_rate": 0.05, "co2_tax_per_kg": 0.05}
    return make_case(series, *technologies, reliability=reliability, operation=operation, project=project, **sections)


def schedule_for_everything():
    """Meets every constraint of `site_with_everything`. 100 + 10 (EC) + 5 (HP) kW are used in each hour."""
    return {
        "DSL": {"kw": 200, "units_on": 1, "output_kw": [67, 50, 52.8125, 93], "contingency_kw": [25, 45, 45, 2]},
        "GAS": {"kw": 120, "units_on": [1, 0, 0, 1], "output_kw": [30, 0, 0, 0], "contingency_kw": [20, 0, 0, 20]},
        "PV": {"kw": 100, "output_kw": [0, 50, 90, 0]},
        "WT": {"kw": 20, "output_kw": 10},
        "BAT": {
            **{"kw": 150, "kwh": 400, "up_kw": 10, "down_kw": 10, "contingency_kw": 100},
            **{"output_kw": [8, 5, 0, 8], "charge_kw": [0, 0, 32.8125, 0], "soc_kwh": [200, 193.75, 220, 210]},
        },
        "EC": {"kw": 40, "units_on": 1, "output_kw": 30},
        "AC": {"kw": 10, "units_on": 1, "output_kw": [0, 10, 10, 0]},
        "HP": {"kw": 50, "output_kw": 10},
        "BLR": {"kw": 30, "output_kw": [15, 25, 20, 5]},
        "TANK": {"kw": 10, "kwh": 10, "charge_kw": [6, 0, 0, 0], "output_kw": [0, 0, 6, 0], "soc_kwh": [6, 6, 0, 0]},
        "ICE": {"kw": 10, "kwh": 10, "charge_kw": [0, 10, 0, 0], "output_kw": [0, 0, 10, 0], "soc_kwh": [0, 10, 0, 0]},
        "DUMP": {"kw": 5, "output_kw": [0, 0, 5, 0]},
        "unserved_kw": [0, 0, 0, 4],
    }
