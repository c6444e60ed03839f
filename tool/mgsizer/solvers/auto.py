"""The default method: the cheapest tool that proves the gap."""

import dataclasses

import numpy as np

from mgsizer.model.coefficients import compile_case
from mgsizer.model.program import Program
from mgsizer.solvers.always_on import relax_and_round
from mgsizer.solvers.grouping import Groups
from mgsizer.solvers.horizon import Optimum
from mgsizer.solvers.scip import solve_with_scip
from mgsizer.solvers.tracker import Tracker
from mgsizer.solvers.tree import tightened


def solve_automatically(program: Program, tracker: Tracker) -> None:
    tracker.announce("Solving the relaxation")
    case = program.case
    if case.operation.commitment == "optimised":
        steady = dataclasses.replace(case, operation=dataclasses.replace(case.operation, commitment="always_on"))
        relax_and_round(compile_case(steady), tracker)
    relaxed = relax_and_round(program, tracker)
    tracker.prove(relaxed.bound if isinstance(relaxed, Optimum) else relaxed)
    if tracker.finished:
        return
    box = program.box
    if tracker.design:
        box = tightened(program, Groups(np.arange(program.steps)), box, (), tracker.cost, tracker)
    solve_with_scip(program, box, tracker)
