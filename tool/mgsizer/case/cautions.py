"""Settings that are allowed but probably not what was meant."""

from collections.abc import Iterator

from mgsizer.case.case import Case
from mgsizer.errors import Problem

_PLAUSIBLE_DISCOUNT_RATES = (0.002, 0.3)
_RAMP_LIKELY_IN_PERCENT = 5.0  # per hour; from 4 on, a ramp limits nothing even in a 15-minute step


def setting_cautions(case: Case) -> list[Problem]:
    return [*_percent_slips(case), *_idle_settings(case)]


def _percent_slips(case: Case) -> Iterator[Problem]:
    rate, (lowest, highest) = case.project.discount_rate, _PLAUSIBLE_DISCOUNT_RATES
    if rate and not lowest <= rate <= highest:
        yield Problem(
            f"A discount rate of {rate * 100:g}% is unusual.", "Six per cent is 6% or 0.06.", "project.discount_rate"
        )
    for tech in case.enabled("generator"):
        for field in ("ramp_up", "ramp_down"):
            if (ramp := getattr(tech, field)) is not None and ramp >= _RAMP_LIKELY_IN_PERCENT:
                yield Problem(
                    f"{ramp:g} means {ramp * 100:g}% of the size per hour, which is hardly a limit.",
                    f"If you meant {ramp:g}%, write {ramp:g}%.",
                    f"{tech.name}.{field}",
                )


def _idle_settings(case: Case) -> Iterator[Problem]:
    reliability = case.reliability
    if reliability.unserved_cost_per_kwh and not reliability.max_unserved_fraction:
        yield Problem(
            "Unserved load has a price, but none is allowed.",
            "Enter the share of the load that may go unserved.",
            "reliability.max_unserved_fraction",
        )
    if reliability.max_unserved_fraction and not reliability.unserved_cost_per_kwh:
        yield Problem(
            "Unserved load is free, so the design will shed all that is allowed.",
            "Give it a price.",
            "reliability.unserved_cost_per_kwh",
        )
    shift_steps = case.site.weather_shift_h / case.series.step_h
    if abs(shift_steps - round(shift_steps)) > 1e-6:
        yield Problem(
            f"The weather moves by whole steps, so the shift is {round(shift_steps) * case.series.step_h:g} h.",
            key="site.weather_shift_h",
        )
    for tech in case.enabled():
        if tech.remaining_years and not (tech.existing_kw or tech.existing_kwh):
            yield Problem(
                "The life left has no effect, as nothing exists yet.",
                "Enter the existing size.",
                f"{tech.name}.remaining_years",
            )
