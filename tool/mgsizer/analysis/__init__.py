"""What follows from a design without a solver: audit, costs and stress tests."""
