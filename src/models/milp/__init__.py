"""The two Pyomo models, and the HiGHS driver."""
