"""From a Pyomo model to solved arrays: compile once, then change only numbers in HiGHS."""
