"""The optimisation model in Pyomo: one module per part of the physics, one function per equation."""
