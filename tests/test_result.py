import json
import pickle

import pandas as pd
import pytest

from mgsizer.errors import Problem
from mgsizer.result import analyse
from mgsizer.solution import Shortfall, Solution
from tests.analysis.designs import make_solution, schedule_for_everything, site_with_everything
from tests.model.by_hand import engine
from tests.support import make_case, make_series

SHORTFALL = Shortfall("cooling", "No chiller can make 50 kW.", "Enable one.", 50.0, first_step=2)
UNSOLVED = [
    Solution("infeasible", "infeasible", shortfalls=(SHORTFALL,)),
    Solution("no_solution", "time_limit", lower_bound=10.0, warnings=(Problem("Out of time."),)),
]


@pytest.fixture(scope="module")
def result():
    case = site_with_everything()
    solution = make_solution(case, gap=0.03, **schedule_for_everything())
    return analyse(case, solution, baseline=UNSOLVED[0])


def strict_json(result):
    text = result.to_json()
    assert text.isascii()
    return json.loads(text, parse_constant=pytest.fail)


def test_the_json_has_the_promised_fields(result):
    found = strict_json(result)
    assert (found["status"], found["audit_passed"], found["capex"]) == ("feasible", True, 420_000)
    assert found["gap"] == pytest.approx((found["objective"] - found["lower_bound"]) / found["objective"])
    assert (found["opex_per_year"], found["co2_t_per_year"]) == pytest.approx((232_844.22, 448.8816))
    assert found["sizes"]["PV"] == {"kw": 100}
    assert found["sizes"]["BAT"] == {"kw": 150, "kwh": 400}
    assert found["sizes"]["DSL"] == {"kw": 200, "units": 2}
    assert found["reliability"]["trips"]["DSL"]["worst_time"] == "2025-01-01T01:00:00"
    assert found["reliability"]["ride_through"]["DSL"]["shortest_time"] is None
    assert found["generators_only"]["status"] == "infeasible"


@pytest.mark.parametrize("solution", UNSOLVED)
def test_without_a_design_the_json_and_the_tables_keep_their_shape(result, solution):
    unsolved = analyse(result.case, solution)
    found = strict_json(unsolved)
    assert list(found) == list(result.to_dict())
    assert (found["status"], found["lower_bound"]) == (solution.status, solution.lower_bound)
    assert (found["objective"], found["capex"], found["sizes"], found["audit_passed"]) == (None, None, {}, False)
    assert [shortfall["message"] for shortfall in found["shortfalls"]] == [s.message for s in solution.shortfalls]
    assert found["warnings"] == [str(warning) for warning in solution.warnings]
    for name, table in vars(unsolved).items():
        if isinstance(table, pd.DataFrame):
            full = getattr(result, name)
            assert table.empty
            assert list(table.columns) == list(full.columns[: len(table.columns)])
            assert (table.index.name, table.columns.names) == (full.index.name, full.columns.names)


def test_a_site_without_load_has_no_cost_of_energy():
    case = make_case(make_series([0, 0]), engine())
    result = analyse(case, make_solution(case))
    found = strict_json(result)
    assert (found["objective"], found["cost_of_energy_per_kwh"], found["renewable_fraction"]) == (0, None, None)
    assert result.reliability.trips.empty


@pytest.mark.parametrize("name", ["=1+1", "total", "electric_load_kw", "Générateur №1"])
def test_a_technology_can_have_any_name(name):
    case = make_case(make_series([10, 20]), engine(name))
    result = analyse(case, make_solution(case, **{name: {"kw": 20, "units_on": 1, "output_kw": [10, 20]}}))
    assert strict_json(result)["sizes"] == {name: {"kw": 20}}
    assert list(result.dispatch[name, "output_kw"]) == [10, 20]


def test_a_result_can_be_sent_to_another_process(result):
    assert pickle.loads(pickle.dumps(result)).to_json() == result.to_json()


def test_a_result_prints_in_one_line(result):
    assert repr(result) == "<Result: feasible, net present cost 2,181,127, gap 3.00%>"
