"""Cost, bound, gap, time and memory of `auto` beside `scip`: python -m benchmarks.solvers [NAME]...

Both methods get the same gap and time limit. Exits with 1 if a cost from `auto` misses its reference.
"""

import argparse
import sys

from benchmarks.cases import ALWAYS_ON, DAYS, SEARCHED, Run
from benchmarks.measure import Measured, measure

HEADER = "| Case | Method | Cost | Bound | Gap | First design (s) | 5 % (s) | 2 % (s) | Time (s) | Against auto | GB |"


def row(run: Run, method: str, measured: Measured, auto_seconds: float | None) -> str:
    def shown(value: float | None, form: str) -> str:
        return "none" if value is None else format(value, form)

    answer = measured.answer
    cells = [run.name, method, *(shown(answer.get(key), ",.0f") for key in ("objective", "lower_bound"))]
    cells += [
        shown(answer.get("gap"), ".2%"),
        *(shown(measured.seconds_until(gap), ".0f") for gap in (1.0, 0.05, 0.02)),
    ]
    cells += [f"{measured.seconds:.0f}", f"{measured.seconds / auto_seconds:.1f}" if auto_seconds else ""]
    return f"| {' | '.join(cells)} | {measured.peak_gb:.1f} |"


def main() -> int:
    runs = {run.name: run for run in (*DAYS, *ALWAYS_ON, *SEARCHED)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"all if none; of: {'; '.join(runs)}")
    parser.add_argument("--methods", nargs="+", choices=("auto", "scip"), default=["auto", "scip"])
    parser.add_argument("--gap", type=float, default=0.02, help="for the searched years; the others use 0.0001")
    parser.add_argument("--time-limit", type=float, default=345, help="in seconds")
    options = parser.parse_args()
    if unknown := set(options.names) - set(runs):
        parser.error(f"unknown: {'; '.join(unknown)}")

    print(HEADER, "|---" * (HEADER.count("|") - 1) + "|", sep="\n")
    missed = []
    for run in [runs[name] for name in options.names or runs]:
        limits = [
            f"solver.gap={options.gap if run in SEARCHED else 0.0001}",
            f"solver.time_limit_s={options.time_limit}",
        ]
        auto_seconds = None
        for method in options.methods:
            measured = measure(run.workbook, run.series_file, [*run.settings, *limits, f"solver.method={method}"])
            print(row(run, method, measured, auto_seconds), flush=True)
            if method == "auto":
                auto_seconds = measured.seconds
                if not (measured.answer.get("audit_passed") and run.accepts(measured.answer["objective"])):
                    missed.append(f"{run.name}: {measured.answer.get('message') or 'not the reference cost'}")
    print(*missed, sep="\n")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
