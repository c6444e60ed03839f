import pytest


@pytest.fixture
def solved_cases(monkeypatch):
    """Has the commands solve for real but without starting processes, and lists the cases that they solve."""
    from tests.commands.books import solve_in_this_process

    return solve_in_this_process(monkeypatch)
