"""Throughput of a batch with 2 jobs against 1: python -m benchmarks.batch [--steps N]

The folder holds 8 full-year cases, of which one is corrupt. Each run must give 7 results and one clear error.
"""

import argparse
import dataclasses
import json
import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from mgsizer.case.keys import apply_overrides
from mgsizer.workbook.form.book import write_input_workbook
from sample_cases.make_samples import hotel_samples

CASES = 8
CORRUPT = "case 4.xlsx"
TARGET_RATIO = 1.5
GAP = 0.02  # the template's. At the samples' 0.01 %, one case needs the search and outweighs the rest.


def make_folder(folder: Path, steps: int | None) -> None:
    samples = [hotel_samples()[name] for name in ("hotel_n1", "hotel_base", "hotel_modern")]
    for number in range(CASES):
        sample = samples[number % len(samples)]
        changes = {"DSL.fuel_price": f"x{1 + number / 20}", "operation.steps": steps, "solver.gap": GAP}
        case = apply_overrides(sample.case, changes)
        write_input_workbook(folder / f"case {number + 1}.xlsx", dataclasses.replace(sample, case=case))
    whole = (folder / CORRUPT).read_bytes()
    (folder / CORRUPT).write_bytes(whole[: len(whole) // 2])


def run_batch(folder: Path, jobs: int) -> tuple[float, dict[str, float]]:
    """Seconds for the whole process, and the cost of each case."""
    command = ["batch", str(folder), "--jobs", str(jobs), "--out", str(folder / f"with {jobs}"), "--json"]
    started = time.perf_counter()
    ended = subprocess.run([sys.executable, "-m", "mgsizer", *command], stdout=subprocess.PIPE, check=False)
    seconds = time.perf_counter() - started
    runs = json.loads(ended.stdout).get("runs", [])
    costs = {run["name"]: run["objective"] for run in runs if run["audit_passed"]}
    errors = [run["name"] for run in runs if "damaged" in run["message"]]
    if len(costs) != CASES - 1 or errors != [CORRUPT] or not ended.returncode:
        sys.exit(f"With {jobs} jobs: {len(costs)} results, errors in {errors}, exit status {ended.returncode}.")
    return seconds, costs


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, help="a shorter horizon, to try the benchmark itself")
    steps = parser.parse_args().steps
    with tempfile.TemporaryDirectory() as name:
        make_folder(Path(name), steps)
        (one_s, one_costs), (two_s, two_costs) = (run_batch(Path(name), jobs) for jobs in (1, 2))
    same = all(math.isclose(cost, two_costs[case], rel_tol=2e-4) for case, cost in one_costs.items())
    print("| Jobs | Results | Errors | Time (s) | Throughput against 1 job |\n|---|---|---|---|---|")
    for jobs, seconds in ((1, one_s), (2, two_s)):
        print(f"| {jobs} | {CASES - 1} | 1 | {seconds:.0f} | {one_s / seconds:.2f} |")
    print(f"\nThe target is {TARGET_RATIO}. The two runs' costs {'agree' if same else 'DIFFER'}.")
    return 0 if same and one_s / two_s >= TARGET_RATIO else 1


if __name__ == "__main__":
    sys.exit(main())
