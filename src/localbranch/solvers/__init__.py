"""SCIP and HiGHS behind one interface, and the clock and the child processes that they run under."""
