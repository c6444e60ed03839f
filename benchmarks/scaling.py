"""How `always_on` grows with the steps and the technologies: python -m benchmarks.scaling"""

import dataclasses
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measure import measure
from mgsizer.case.case import Case
from mgsizer.case.keys import apply_overrides
from mgsizer.workbook.form.book import write_input_workbook
from sample_cases.make_samples import hotel_samples

TECHNOLOGIES = 20


def in_quarter_hours(case: Case) -> Case:
    series = case.series
    hours, quarters = np.arange(len(series)), np.arange(4 * len(series))
    columns = {
        name: np.interp(quarters / 4, hours, getattr(series, name)).round(1)
        for name in ("electric_kw", "cooling_kw", "heat_kw", "ghi_w_m2", "temp_c")
    }
    time = series.time[0] + quarters * np.timedelta64(15, "m")
    return dataclasses.replace(case, series=dataclasses.replace(series, time=time, step_h=0.25, **columns))


def without_ramp_limits(case: Case) -> Case:
    """The sample's cannot bind within an hour, so this is the model that the hourly runs solve."""
    technologies = tuple(dataclasses.replace(tech, ramp_up=None, ramp_down=None) for tech in case.technologies)
    return dataclasses.replace(case, technologies=technologies)


def with_more_technologies(case: Case) -> Case:
    """Rival offers for each technology, dearer to buy and cheaper to run."""
    offers = list(case.technologies)
    for index in range(TECHNOLOGIES - len(offers)):
        tech, step = case.technologies[index % len(case.technologies)], 1 + index // len(case.technologies)
        prices = {"capex_per_kw": tech.capex_per_kw * (1 + step / 10), "fuel_price": tech.fuel_price * (1 - step / 50)}
        offers.append(dataclasses.replace(tech, name=f"{tech.name} {step + 1}", **prices))
    return dataclasses.replace(case, technologies=tuple(offers))


def main() -> None:
    sample = hotel_samples()["hotel_n1"]
    year = apply_overrides(sample.case, {"solver.time_limit_s": 900})
    cases = {f"{steps:,} hours": apply_overrides(year, {"operation.steps": steps}) for steps in (876, 2190, 8760)}
    cases["35,040 quarter-hours, no ramp limits"] = in_quarter_hours(without_ramp_limits(year))
    cases["35,040 quarter-hours"] = in_quarter_hours(year)
    cases[f"8,760 hours, {TECHNOLOGIES} technologies"] = with_more_technologies(year)
    print("| Case | Status | Time (s) | Memory (GB) | Time per step, against the first |\n|---|---|---|---|---|")
    first_s_per_step = None
    with tempfile.TemporaryDirectory() as name:
        book = Path(name) / "case.xlsx"
        for label, case in cases.items():
            write_input_workbook(book, dataclasses.replace(sample, case=case))
            run = measure(book, None, ())
            s_per_step = run.seconds / len(case.horizon)
            first_s_per_step = first_s_per_step or s_per_step
            figures = f"{run.seconds:.0f} | {run.peak_gb:.1f} | {s_per_step / first_s_per_step:.2f}"
            print(f"| {label} | {run.answer['status']} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
