"""SCIP and HiGHS behind one interface, and the clock that they run under."""
