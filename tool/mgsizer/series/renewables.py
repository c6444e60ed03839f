"""What one kW of PV or wind can deliver in each step."""

import numpy as np

from mgsizer.case.case import Case
from mgsizer.case.technology import Technology
from mgsizer.case.timeseries import Floats

STC_IRRADIANCE_W_M2 = 1000.0
STC_TEMPERATURE_C = 25.0


def output_per_kw(case: Case, tech: Technology) -> Floats:
    """Available kW per kW installed, over the case's horizon."""
    if tech.output_column:
        return case.horizon.outputs_per_kw[tech.output_column]
    return pv_output_per_kw(tech, case.horizon.ghi_w_m2, case.horizon.temp_c)


def pv_output_per_kw(tech: Technology, irradiance_w_m2: Floats, ambient_c: Floats) -> Floats:
    """Equations (9) and (10)."""
    cell_c = ambient_c + irradiance_w_m2 * (tech.noct_c - 20) / 800
    temperature_factor = 1 + (cell_c - STC_TEMPERATURE_C) * tech.temperature_coefficient
    return np.maximum(0.0, tech.derating * irradiance_w_m2 / STC_IRRADIANCE_W_M2 * temperature_factor)
