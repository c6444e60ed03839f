"""The sentences at the top of the Summary: what the run found, and how far it can be trusted."""

import math

from mgsizer.analysis.wording import amount, percent
from mgsizer.errors import Problem
from mgsizer.result import Result

_STOPPED = {
    "time_limit": "the time limit ran out",
    "cancelled": "the run was stopped",
    "no_more_progress": "the search could get no further",
    "solver_failed": "the solver failed",
}
_ADVICE = {
    "time_limit": "Raise the time limit, or study fewer steps.",
    "cancelled": "Run it again and let it finish.",
}


def verdict(result: Result) -> str:
    stopped = _STOPPED.get(result.solution.stop_reason, "the search ended")
    if result.status == "infeasible":
        return "Infeasible: no design can meet these requirements with these technologies."
    if result.objective is None:
        advice = _ADVICE.get(result.solution.stop_reason, "See the warnings below.")
        return f"No design was found before {stopped}. One may still exist. {advice}"
    audited = "It passed the independent audit."
    if result.gap is None or result.lower_bound is None:
        return f"Feasible, but not proven optimal: {stopped} before any bound on the best cost was proven. {audited}"
    gap, target = gap_text(result.gap), percent(result.case.solver.gap)
    if result.status == "optimal":
        return (
            f"Optimal within the target gap of {target}: it is proven that no design saves more than {gap}. {audited}"
        )
    room = f"{amount(result.objective - result.lower_bound)} {result.case.project.currency}".strip()
    return (
        f"Feasible, but not proven optimal: {stopped} at a gap of {gap}, against a target of {target}. "
        f"A design that is up to {room} cheaper may exist. {audited.replace('It', 'This one')}"
    )


def gap_text(gap: float) -> str:
    """Rounded up, so that it never claims more than was proven."""
    return f"{max(1, math.ceil(round(gap * 1e4, 6))) / 100:g} %"


def warning_text(warning: Problem) -> str:
    """What is wrong comes first, and where comes last."""
    place = f"{warning.sheet}!{warning.cell}" if warning.cell else warning.sheet or warning.key
    return " ".join(filter(None, (warning.message, warning.remedy, place and f"({place})")))


def outage_exposure(result: Result) -> str:
    """For a design without N-1, what its owner risks."""
    if result.case.reliability.n_minus_1 or not result.reliability or not result.reliability.exposed_fraction:
        return ""
    return (
        f"Not designed for outages (N-1 is off): for {percent(result.reliability.exposed_fraction)} of the time, the "
        "trip of a single plant would shed load. The Reliability sheet has the details."
    )
