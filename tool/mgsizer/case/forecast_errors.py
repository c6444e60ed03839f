"""From the reliability settings to the terms of the chance constraints: reserve ≥ ±mean + factor·σ."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from mgsizer.case.case import Case
from mgsizer.case.timeseries import Floats

_HISTORY_MIXES = 21  # shares of each source tried in the search for the worst quantile


@dataclass(frozen=True)
class ErrorMoments:
    """Errors as fractions of the load and of scheduled PV and wind power."""

    load_mean: float
    load_sd: float
    pv_mean: float
    pv_sd: float
    wind_mean: float
    wind_sd: float
    load_pv_correlation: float


def error_moments(case: Case) -> ErrorMoments:
    """The typed moments; with `history`, each pasted column replaces its own."""
    settings, pasted = case.reliability, pasted_errors(case)
    moments = {"load_pv_correlation": settings.load_pv_correlation}
    for source in ("load", "pv", "wind"):
        errors = pasted.get(source)
        moments[f"{source}_mean"] = getattr(settings, f"{source}_error_mean") if errors is None else errors.mean()
        moments[f"{source}_sd"] = getattr(settings, f"{source}_error_sd") if errors is None else errors.std()
    if "load" in pasted or "pv" in pasted:
        paired = "load" in pasted and "pv" in pasted and moments["load_sd"] > 0 and moments["pv_sd"] > 0
        moments["load_pv_correlation"] = np.corrcoef(pasted["load"], pasted["pv"])[0, 1] if paired else 0.0
    return ErrorMoments(**{name: float(value) for name, value in moments.items()})


def pasted_errors(case: Case) -> dict[str, Floats]:
    """The columns of the error history that are in use, by source."""
    if case.reliability.error_distribution != "history":
        return {}
    return {source: errors for source, errors in vars(case.error_history).items() if errors is not None}


def violation_risks(case: Case) -> tuple[Floats, Floats]:
    """η up and η down in each step of the horizon."""

    def per_step(column: Floats | None, setting: float) -> Floats:
        return np.full(len(case.horizon), setting) if column is None else np.where(np.isnan(column), setting, column)

    return (
        per_step(case.horizon.violation_up, case.reliability.violation_up),
        per_step(case.horizon.violation_down, case.reliability.violation_down),
    )


def safety_factors(case: Case) -> tuple[Floats, Floats]:
    """How many standard deviations the up and the down reserve cover in each step."""
    risk_up, risk_down = violation_risks(case)
    return _safety_factor(case, risk_up, sign=1), _safety_factor(case, risk_down, sign=-1)


def _safety_factor(case: Case, risk: Floats, sign: int) -> Floats:
    match case.reliability.error_distribution:
        case "student_t":
            dof = case.reliability.student_t_dof
            factor = special.stdtrit(dof, 1 - risk) * np.sqrt((dof - 2) / dof)
        case "distribution_free":
            factor = np.sqrt((1 - risk) / risk)  # Cantelli's inequality
        case "history":
            factor = _history_factor(case, risk, sign)
        case _:
            factor = special.ndtri(1 - risk)
    return np.maximum(factor, 0.0)  # a negative factor would not be convex


def _history_factor(case: Case, risk: Floats, sign: int) -> Floats:
    """The worst standardised quantile over all mixes of the sources, because the mix depends on the design."""
    moments, pasted = error_moments(case), pasted_errors(case)
    in_use = ["load", *(kind for kind in ("pv", "wind") if case.enabled(kind))]
    varying = [source for source in in_use if getattr(moments, f"{source}_sd") > 0]
    sampled = [source for source in varying if source in pasted]
    factor = special.ndtri(1 - risk) if len(sampled) < len(varying) else np.zeros_like(risk)
    if not sampled:
        return factor
    net = np.array([(pasted[s] - pasted[s].mean()) / pasted[s].std() * (1 if s == "load" else -1) for s in sampled])
    covariance = np.atleast_2d(np.cov(net, bias=True))
    if "wind" in sampled:  # the cone treats wind as independent, so scale by the σ that the cone will use
        covariance[-1, :-1] = covariance[:-1, -1] = 0.0
    risks, position = np.unique(risk, return_inverse=True)
    for shares in np.ndindex(*[_HISTORY_MIXES] * len(sampled)):
        mix = np.array(shares) / (_HISTORY_MIXES - 1)
        if sum(shares) == _HISTORY_MIXES - 1 and (variance := mix @ covariance @ mix) > 1e-12:
            quantiles = np.quantile(sign * mix @ net, 1 - risks, method="inverted_cdf")
            factor = np.maximum(factor, quantiles[position] / np.sqrt(variance))
    return factor
