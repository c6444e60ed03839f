import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mgsizer.case.field_values import parse_field
from mgsizer.case.validation import SECTION_FIELDS, TECHNOLOGY_FIELDS
from mgsizer.case.values import BadCell, BadValueError, decimal_mark_of, parse_flag, parse_number

FIELDS = TECHNOLOGY_FIELDS | SECTION_FIELDS["project"] | SECTION_FIELDS["operation"] | SECTION_FIELDS["solver"]
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=300)

# fmt: off
NUMBERS = {
    " 12 ": 12, "0,246": 0.246, ",5": 0.5, "1910,5": 1910.5, "1,910.50": 1910.5, "1.910,50": 1910.5,
    "1\u00a0910,5": 1910.5, "1'910": 1910, "1,234,567": 1234567, "1.234.567": 1234567, "12,34,567": 1234567,
    "$1,910.00": 1910, "1910 €": 1910, "USD 700": 700, "-$5": -5, "−0.4 %": -0.004, "7%": 0.07, "1,250%": 0.0125,
    "(5)": -5, "5-": -5, "1e3": 1000, "4,2E-04": 0.00042, "１２": 12, "'12": 12, "1.234": 1.234,
}
NOT_NUMBERS = [
    "", "abc", "1,234", "1,23,4", "1.2.3", "1 2", "5-10", "-5-", "nan", "inf", "1e999", "10²", "1_000", "1.5 2", ".",
    True, float("nan"), datetime.date(2025, 5, 1), BadCell("Broken.", "Mend it."),
]
# fmt: on


@pytest.mark.parametrize(("text", "number"), NUMBERS.items())
def test_numbers_as_typed(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize("value", NOT_NUMBERS)
def test_what_is_not_clearly_a_number_is_refused(value):
    with pytest.raises(BadValueError):
        parse_number(value)


@pytest.mark.parametrize(("neighbours", "number"), [(["0.5"], 1234), (["0,5"], 1.234), (["1.000.000"], 1.234)])
def test_neighbours_settle_the_decimal_mark(neighbours, number):
    assert parse_number("1,234", decimal_mark_of(neighbours)) == number


def test_neighbours_that_disagree_settle_nothing():
    assert decimal_mark_of(["0.5", "0,5", "text", 2.5]) is None


@pytest.mark.parametrize(("value", "flag"), [(" YES ", True), ("Sí", True), (1.0, True), (False, False), ("n", False)])
def test_flags(value, flag):
    assert parse_flag(value) is flag


@pytest.mark.parametrize("value", ["maybe", 2, -1, 0.1, "?"])
def test_other_words_are_not_flags(value):
    with pytest.raises(BadValueError):
        parse_flag(value)


@pytest.mark.parametrize(
    ("field", "typed", "unit", "value"),
    [
        ("discount_rate", "6 %", "%", 0.06),
        ("kind", " Electric Chiller ", "", "electric_chiller"),
        ("commitment", "Optimized", "", "optimised"),
        ("max_kw", "no limit", "kW", None),
        ("max_kw", "500 kW", "kW", 500),
        ("max_kw", "1,5 MW", "kW", 1500),
        ("max_kw", 1.5, "MW", 1500),
        ("max_kw", 100, "TR", 351.6852842),
        ("capex_per_kw", 1.1, "€/Wp", 1100),
        ("capex_per_kw", 1.1, "k$/kW", 1100),
        ("capex_per_kw", "700 $/kW", "", 700),
        ("capex_per_kw", "-", "", 0),
        ("co2_tax_per_kg", 70, "$/t", 0.07),
        ("fuel_per_kwh", 246, "L/MWh", 0.246),
        ("self_discharge_per_h", "2.4%", "% per day", 0.001),
        ("time_limit_s", "5 min", "s", 300),
        ("heat_recovery", "90%", "", 0.9),
        ("lifetime_years", "15 years", "", 15),
    ],
)
def test_fields_as_typed(field, typed, unit, value):
    assert parse_field(FIELDS[field], typed, unit=unit) == value


@pytest.mark.parametrize(
    ("field", "typed", "unit", "advice"),
    [
        ("discount_rate", 6, "", "write 6% or 0.06"),
        ("temperature_coefficient", -0.4, "", "write -0.4% or -0.004"),
        ("capex_per_kw", -1, "", "0 or more"),
        ("capex_per_kw", "70%", "", "x0.7"),
        ("capex_per_kw", 1e30, "", "too large"),
        ("capex_per_kw", 5, "$/kWh", "in $/kW"),
        ("capex_per_kw", 5, "kEUR/kW", "in $/kW"),
        ("max_kw", "500 kVA", "", "in kW"),
        ("max_kw", "500 or so", "", "not a number"),
        ("noct_c", 70, "°F", "in °C"),
        ("cop", 0, "", "above 0"),
        ("lifetime_years", 12.5, "", "whole number"),
        ("kind", "batery", "", "Did you mean battery?"),
    ],
)
def test_refusals_say_what_to_do(field, typed, unit, advice):
    with pytest.raises(BadValueError) as refusal:
        parse_field(FIELDS[field], typed, unit=unit)
    assert advice in str(refusal.value)


@seeded
@given(st.integers(0, 10**11), st.sampled_from([",.", ".,", " ,", "'."]))
def test_grouped_numbers_with_decimals_read_back(cents, marks):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert parse_number(text) == cents / 100


@seeded
@given(st.sampled_from(list(FIELDS.values())), st.text("0123456789.,-+eE %$()'kWx²٣") | st.text() | st.floats())
def test_anything_typed_gives_a_value_that_reads_back_or_a_message(spec, typed):
    try:
        value = parse_field(spec, typed)
    except BadValueError as refusal:
        assert refusal.message and refusal.remedy
    else:
        assert parse_field(spec, value) == value
