"""On random small sites, what the optimiser promises is what the audit and the simulations find."""

import numpy as np
import pytest

from mgsizer.case.technology import Technology
from mgsizer.result import analyse
from mgsizer.solvers.solve import solve_here
from tests.model.by_hand import battery, boiler, chiller, engine, pv, wind
from tests.support import make_case, make_series


def random_site(seed, method="auto"):
    rng = np.random.default_rng(seed)

    def either(*options):
        return options[rng.integers(len(options))]

    def aging():
        return {
            "lifetime_years": either(None, 4, 30),
            "fixed_capex": either(0, 0, 5000),
            "existing_kw": either(0, 0, 40),
        }

    weather = {"ghi_w_m2": [0, 400, 900, 0], "outputs_per_kw": {"wind": rng.uniform(0, 1, 4)}}
    series = make_series(
        rng.uniform(30, 100, 4), either(1.0, 0.5), cooling_kw=rng.uniform(0, 40, 4), heat_kw=20, **weather
    )
    running = {
        "min_load": 0.3,
        "fuel_no_load_per_h": either(0, 2),
        "start_cost": either(0, 1),
        "min_up_h": either(0, 2),
    }
    technologies = (
        engine(**running, **aging(), unit_kw=either(None, 40), ramp_up=either(None, 0.9), heat_recovery=0.3),
        engine("GAS", fuel_per_kwh=0.3, fuel_no_load_per_kw_h=0.03, ramp_down=either(None, 0.8)),
        pv(**aging(), unit_kw=either(None, 20)),
        wind(capex_per_kw=4000, unit_kw=either(None, 30)),
        battery(**aging(), round_trip_efficiency=0.85, soc_min=0.2, self_discharge_per_h=0.001, cycles_to_failure=9000),
        chiller(),
        boiler(),
        Technology("DUMP", kind="dump_load", capex_per_kw=50, enabled=either(True, False)),
    )
    reliability = {
        **{"n_minus_1": True, "n_minus_1_scope": either("plant", "unit"), "sustained_n_minus_1": either(True, False)},
        **{"regulation": True, "load_error_sd": 0.05, "pv_error_sd": 0.15, "wind_error_sd": 0.2},
        **{"load_pv_correlation": rng.uniform(-1, 1), "error_distribution": either("normal", "student_t")},
        **{"reserve_cost_per_kw_h": either(0, 0.01), "reserve_duration_h": either(0.25, 1, 2)},
        **{"max_unserved_fraction": either(0, 0.05), "unserved_cost_per_kwh": 0.4},
    }
    return make_case(
        series,
        *technologies,
        reliability=reliability,
        operation={"commitment": either("always_on", "optimised")},
        project={"lifetime_years": 10, "discount_rate": 0.06, "fuel_escalation": 0.02},
        solver={"gap": 0.01, "time_limit_s": 20, "method": method},
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_design_keeps_its_promises(seed):
    case = random_site(seed)
    result = analyse(case, solve_here(case))
    report = result.reliability
    assert result.audit_passed
    assert (report.forecast_errors["exceeded"] < 0.051).all()
    assert report.exposed_fraction == 0
    if case.reliability.sustained_n_minus_1:
        engines = report.trips["planned_for"] & report.trips["technology"].isin(["DSL", "GAS"])
        assert (report.ride_through.loc[engines, "lasts_week_fraction"] == 1).all()
