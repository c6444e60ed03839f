"""Results of designs run by simple rules, so that the sheets are tested without a solver."""

from datetime import datetime

import numpy as np

from mgsizer.analysis.baseline import generators_only
from mgsizer.case.technology import Technology
from mgsizer.report.run_info import RunInfo
from mgsizer.result import analyse
from tests.analysis.designs import make_solution, schedule_for_everything, site_with_everything
from tests.support import make_case, make_series

RUN = RunInfo(datetime(2025, 6, 1, 9, 30), "site.xlsx", fingerprint="0123456789abcdef", version="1.0")


def everything():
    case = site_with_everything()
    return analyse(case, make_solution(case, gap=0.03, **schedule_for_everything()))


def hotel(days=17, step_h=1.0, engine="Diesel", peak_day=9, with_pv=True, **project):
    """An engine, PV, a battery that moves 200 kWh from noon to the evening, and a chiller. Gas is never built."""
    hours = np.arange(round(days * 24 / step_h)) * step_h
    hour, day = hours % 24, hours // 24
    load = 300 + 90 * np.sin((hour - 13) / 24 * 2 * np.pi) + 20 * np.sin(day / 9) + 80 * (day == peak_day)
    sun = np.maximum(0.0, np.sin((hour - 6) / 12 * np.pi)) * (0.75 + 0.25 * np.sin(day * 1.7))
    cooling = 120 + 90 * sun
    fuel = {"fuel_price": 0.9, "fuel_per_kwh": 0.27, "co2_kg_per_kwh": 0.7, "variable_om_per_kwh": 0.01}
    case = make_case(
        make_series(load, step_h, cooling_kw=cooling, outputs_per_kw={"sun": sun}),
        Technology("PV", kind="pv", capex_per_kw=900, fixed_om_per_kw_year=15, output_column="sun"),
        Technology("Gas", capex_per_kw=800, **fuel),
        Technology(engine, capex_per_kw=600, **fuel),
        Technology("Battery", kind="battery", capex_per_kwh=300, lifetime_years=8),
        Technology("Chiller", kind="electric_chiller", capex_per_kw=400, cop=4),
        project={"lifetime_years": 15, "discount_rate": 0.06, "co2_tax_per_kg": 0.05, **project},
        reliability={"regulation": True, "load_error_sd": 0.02, "reserve_cost_per_kw_h": 0.01},
        solver={"gap": 0.01},
    )
    demand, reserve = load + cooling / 4, 1.645 * 0.02 * load
    charge, discharge = 50.0 * ((hour >= 10) & (hour < 14)), 50.0 * ((hour >= 18) & (hour < 22))
    pv = np.minimum(400 * sun * with_pv, demand + charge - 40)
    stored = 100 + np.cumsum(charge - discharge) * step_h
    chiller = {"Chiller": {"kw": 210, "units_on": 1, "output_kw": cooling}}
    running = {"kw": 600, "units_on": 1, "down_kw": reserve}
    plants = {
        "PV": {"kw": 400 * with_pv, "output_kw": pv},
        engine: {**running, "output_kw": demand + charge - discharge - pv},
        "Battery": {
            "kw": 90,
            "kwh": 320,
            "charge_kw": charge,
            "output_kw": discharge,
            "soc_kwh": stored,
            "up_kw": reserve,
        },
    }
    baseline = None
    if case.project.compare_generators_only:
        alone = {engine: {**running, "output_kw": demand, "up_kw": reserve}}
        baseline = make_solution(generators_only(case), **alone, **chiller)
    return analyse(case, make_solution(case, gap=0.00412, **plants, **chiller), baseline)
