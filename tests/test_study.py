import threading
from dataclasses import replace

import pytest

from mgsizer.batch.runner import RunOptions
from mgsizer.case.study_plan import Change, Scenario, StudyPlan, Sweep
from mgsizer.study import solve_study, study_workbook
from mgsizer.workbook.reader import read_workbook
from tests.commands.books import DIESEL, cells, diesel_cost, run_here, run_program, table_of, write_book
from tests.workbook.soundness import assert_sound

PLAN = StudyPlan(
    scenarios=(Scenario("=1+1", (Change(("Diesel.max_kw",), ("60",)),)),),
    sweeps=(Sweep("Fuel", (Change(("Diesel.fuel_price",), ("1", "2")),)),),
)


@pytest.fixture
def book(tmp_path):
    return write_book(tmp_path / "site.xlsx", plan=PLAN)


def test_a_study_as_a_process_has_a_row_for_each_run_even_if_infeasible(book):
    ended = run_program("study", book, "--json", "--jobs", "1")
    assert (ended.code, ended.json["status"]) == (0, "complete")
    assert ended.runs["Fuel: 2"]["overrides"] == {"Diesel.fuel_price": "2"}
    rows = table_of(cells(book)["Study"], "Run")
    assert {name: (row["Status"], row["Difference"]) for name, row in rows.items()} == {
        "Base": ("optimal", ""),
        "=1+1": ("infeasible", ""),
        "Fuel: 1": ("optimal", "same inputs"),
        "Fuel: 2": ("optimal", "dearer"),
    }
    assert rows["Fuel: 2"]["Net present cost"] == pytest.approx(diesel_cost(100, 2), rel=1e-5)
    assert "Only 24 h are studied" in str(cells(book)["Study"])
    assert_sound(book)
    assert list(book.parent.iterdir()) == [book]


def test_equal_runs_are_solved_once_and_kept_beside_a_solves_results(book, solved_cases):
    assert (run_here("study", book).code, len(solved_cases)) == (0, 3)
    assert (run_here("solve", book).code, len(solved_cases)) == (0, 4)
    assert (run_here("study", book).code, len(solved_cases)) == (0, 4)
    assert {"Summary", "Study", "Sweep 1 Fuel"} <= set(cells(book))
    assert (run_here("study", book, "--force").code, len(solved_cases)) == (0, 7)


def test_a_study_that_is_cut_off_resumes_from_its_journal(book, solved_cases):
    def power_cut(name, outcome):
        options.cancel.set()
        raise SystemExit

    options, before = RunOptions(jobs=1, on_finished=power_cut), book.read_bytes()
    with pytest.raises(SystemExit):
        study_workbook(book, options)
    assert book.read_bytes() == before
    (journal,) = set(book.parent.iterdir()) - {book}
    journal.write_text(journal.read_text() + '\n{"version": "0.')
    assert [run["reused"] for run in run_here("study", book, "--json").runs.values()] == [True, False, True, False]
    assert not journal.exists()


def test_a_study_cancelled_at_once_changes_nothing(book, solved_cases):
    cancel, before = threading.Event(), book.read_bytes()
    cancel.set()
    study, written = study_workbook(book, RunOptions(cancel=cancel))
    assert (study.exit_code, written, book.read_bytes(), solved_cases) == (1, None, before, [])


@pytest.mark.parametrize("command", ["study", "check"])
def test_a_mistyped_key_is_reported_before_any_solving(tmp_path, solved_cases, command):
    plan = replace(PLAN, sweeps=(Sweep("Fuel", (Change(("Diesel.fuel_prise",), ("1", "2")),)),))
    ended = run_here(command, write_book(tmp_path / "site.xlsx", plan=plan), "--json")
    (problem,) = ended.json["problems"]
    assert (ended.code, solved_cases, problem["sheet"]) == (2, [], "Scenarios")
    assert problem["cell"]
    assert "Diesel.fuel_price" in problem["remedy"]


def test_a_workbook_without_a_study_says_where_to_set_one_up(tmp_path):
    ended = run_here("study", write_book(tmp_path / "site.xlsx"))
    assert (ended.code, "Scenarios: No study is set up." in ended.err) == (2, True)


def test_the_price_of_reliability_by_hand(tmp_path, solved_cases):
    engines = (DIESEL, replace(DIESEL, name="Spare"))
    plan, errors = StudyPlan(price_of_reliability=True), {"load_error_sd": 0.1}
    inputs = read_workbook(write_book(tmp_path / "site.xlsx", technologies=engines, plan=plan, reliability=errors))
    sheet = solve_study(inputs, RunOptions()).sheets()[1]
    costs = sheet.values(sheet.charts[0].series[0].values)
    reserve_kw = 1.644854 * 10
    assert costs[:2] == pytest.approx([500 * 100, 500 * (100 + reserve_kw)], rel=1e-4)
    assert costs[2] == pytest.approx(500 * 2 * (100 + reserve_kw), rel=1e-4)
