from dataclasses import replace

import pytest

from mgsizer import pipeline
from mgsizer.batch.discovery import COMPARISON_NAME
from mgsizer.solvers.solve import solve_here
from tests.commands.books import cells, diesel_cost, run_here, run_program, table_of, write_book, write_infeasible_book
from tests.workbook.soundness import assert_sound, parts_of


def test_a_broken_or_infeasible_workbook_never_stops_the_others(tmp_path):
    good = write_book(tmp_path / "c good.xlsx")
    (tmp_path / "a cut short.xlsx").write_bytes(good.read_bytes()[:3000])
    write_infeasible_book(tmp_path / "b too small.xlsx")
    ended = run_program(tmp_path, "--jobs", "1")
    assert ended.code == 1
    assert "of 3 done" in ended.err
    rows = table_of(cells(tmp_path / COMPARISON_NAME)["Comparison"], "Workbook")
    assert [row["Status"] for row in rows.values()] == ["error", "infeasible", "optimal"]
    assert "cut short or damaged" in rows["a cut short.xlsx"]["Message"]
    assert "40" in rows["b too small.xlsx"]["Message"]
    figures = [rows[good.name][header] for header in ("Net present cost", "CAPEX", "CO₂", "Diesel")]
    assert figures == pytest.approx([diesel_cost(100), 50_000, 700.8, 100], rel=1e-4)
    assert "Summary" in cells(good)
    assert "xl/charts/chart1.xml" in parts_of(tmp_path / COMPARISON_NAME)
    assert_sound(tmp_path / COMPARISON_NAME)


def test_a_second_run_solves_only_what_changed_unless_forced(tmp_path, solved_cases):
    same, edited = write_book(tmp_path / "same.xlsx", 10), write_book(tmp_path / "edited.xlsx", 20)
    assert run_here("solve", same).code == run_here("solve", edited, "--set", "Diesel.fuel_price=2").code == 0
    before = same.read_bytes()
    runs = run_here("batch", tmp_path, "--json").runs
    assert {name: run["reused"] for name, run in runs.items()} == {"same.xlsx": True, "edited.xlsx": False}
    assert [run["objective"] for run in runs.values()] == pytest.approx([diesel_cost(20), diesel_cost(10)])
    assert (len(solved_cases), same.read_bytes()) == (3, before)
    assert (run_here("batch", tmp_path).code, len(solved_cases)) == (0, 3)
    assert (run_here("batch", tmp_path, "--force").code, len(solved_cases)) == (0, 5)


def test_another_output_folder_leaves_the_inputs_alone_and_resumes(tmp_path, solved_cases):
    book = write_book(tmp_path / "north" / "site.xlsx")
    before = book.read_bytes()
    for _ in range(2):
        assert run_here("batch", tmp_path, "--recursive", "--out", tmp_path / "solved").code == 0
    assert (len(solved_cases), book.read_bytes()) == (1, before)
    assert "Summary" in cells(tmp_path / "solved" / "north" / "site.xlsx")
    assert (tmp_path / "solved" / COMPARISON_NAME).is_file()
    assert list(run_here("batch", tmp_path, "--recursive", "--json").runs) == ["north/site.xlsx"]


def test_a_design_cut_short_by_a_cancel_is_kept_but_solved_again(tmp_path, solved_cases, monkeypatch):
    def cancelled(case, **_):
        return replace(solve_here(case), status="feasible", stop_reason="cancelled", lower_bound=1.0)

    book = write_book(tmp_path / "site.xlsx")
    with monkeypatch.context() as patch:
        patch.setattr(pipeline, "solve_case", cancelled)
        assert run_here("batch", tmp_path).code == 1
    assert "Summary" in cells(book)
    assert run_here("batch", tmp_path, "--json").runs["site.xlsx"]["status"] == "optimal"


def test_a_workbook_that_is_open_gets_a_copy_and_its_row_says_so(tmp_path, solved_cases):
    write_book(tmp_path / "site.xlsx")
    (tmp_path / "~$site.xlsx").touch()
    assert "site (results).xlsx" in run_here("batch", tmp_path, "--json").runs["site.xlsx"]["message"]


def test_failures_of_one_kind_give_their_own_exit_status(tmp_path, solved_cases):
    write_book(tmp_path / "site.xlsx")
    ended = run_here("batch", tmp_path, "--json", "--set", "Diesel.colour=red")
    assert (ended.code, ended.json["status"]) == (2, "incomplete")
    assert "Diesel.colour" in ended.runs["site.xlsx"]["message"]
    assert run_here("batch", tmp_path, "--set", "Diesel.max_kw=1").code == 3
